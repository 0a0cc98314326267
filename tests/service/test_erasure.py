from service.games import _leaving as leaving
from service.kernel import open_existing
from service.moderation._erasure import erase_records
from tests.adapters.web.program import Program
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually


def with_games(server, count):
    ann = Program(server, "Ann")
    for _ in range(count):
        assert ann.post("/games", kind="othello", against="friend").is_success
    return ann


def test_many_unfinished_games_end_a_few_to_a_transaction(serve, sqlite_db):
    ann = with_games(serve(sqlite_db, web=True), 25)
    assert ann.http.request("DELETE", "/me", json={"recovery_code": ann.recovery_code}).is_success
    pieces = sql(sqlite_db, "SELECT count(*) FROM games WHERE ended_at > 0 GROUP BY ended_at")
    assert sorted(pieces) == [(5,), (leaving._GAMES_AT_A_TIME,), (leaving._GAMES_AT_A_TIME,)]
    assert not sql(sqlite_db, "SELECT * FROM jobs")


def test_an_erasure_that_is_cut_off_is_finished_by_a_server(serve, sqlite_db):
    ann = with_games(server := serve(sqlite_db, web=True), 2)
    with open_existing(sqlite_db) as database, database.writing() as connection:
        erase_records(ann.id, connection)
    server.restart()
    server.jump(60)
    eventually(lambda: statuses(sqlite_db) == ["abandoned"] * 2)
