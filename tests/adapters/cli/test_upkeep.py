"""`verify` and `rebuild`."""

import sqlite3
from contextlib import closing

from service.base import _wall_clock as wall_clock
from service.operations import _replaying as replaying
from tests.clients.othello import WIPE_OUT, pair, play
from tests.fixtures.stored_games import game_ids, play_to_the_end
from tests.harness.commands import error_of, is_sound, problems_in, run
from tests.harness.snapshots import contents
from tests.harness.stored import sql


def test_verify_counts_what_it_has_checked(stored):
    ((events,),) = sql(stored, "SELECT count(*) FROM events")
    assert run("verify", "--db", stored).out == f"12 games, {events} events: no problems.\n"


def test_verify_names_every_damaged_game(stored):
    expected = []
    for game, (damage, problem) in zip(
        game_ids(stored, "playing").values(),
        [
            ("DELETE FROM events", "is missing"),
            ("UPDATE events SET data = '{\"secret\"'", "is unreadable: the fields do not fit"),
            ("UPDATE events SET type = 'nonsense'", "is unreadable: unknown event type"),
            ("UPDATE events SET revision = 99", "is unreadable: unknown revision"),
            ("UPDATE events SET at = -1", "has an impossible time"),
        ],
        strict=True,
    ):
        sql(stored, f"{damage} WHERE game_id = {game} AND version = 8")
        expected.append((game, f"game {game}: event 8 {problem}"))
    damaged = [problem for problem in problems_in(stored) if problem.startswith("game ")]
    for found, (_, start) in zip(damaged, sorted(expected), strict=True):
        assert found.startswith(start) and "secret" not in found


def test_verify_finds_the_same_when_it_shares_the_work_out(stored, monkeypatch):
    sql(stored, "UPDATE events SET data = '' WHERE version = 8")
    alone = run("verify", "--db", stored, status=1).out
    monkeypatch.setattr(replaying, "GAMES_IN_A_SHARE", 3)
    assert run("verify", "--db", stored, status=1).out == alone
    assert alone.count("is unreadable") > 5


def test_verify_names_an_event_that_is_well_formed_but_wrong(stored_file):
    game = game_ids(stored_file, "playing")["backgammon"]
    by_a_stranger = "data = json_set(data, '$.seat', 9)"
    sql(stored_file, f"UPDATE events SET {by_a_stranger} WHERE game_id = {game} AND version = 11")
    assert problems_in(stored_file) == [f"game {game}: event 11 makes no sense in its game"]


def test_verify_notices_a_lost_ending_and_a_lost_player(stored):
    game = game_ids(stored, "finished")["othello"]
    sql(stored, f"DELETE FROM events WHERE game_id = {game} AND type = 'finished'")
    sql(stored, "DELETE FROM players WHERE name = 'robot'")
    problems = problems_in(stored)
    assert f"projection games: the row of id {game} differs from the log" in problems
    assert sum(": player " in problem for problem in problems) == 2


def test_verify_notices_a_damaged_index(stored_file):
    with closing(sqlite3.connect(stored_file)) as connection:
        where = "SELECT rootpage FROM sqlite_master WHERE name = 'players_by_name'"
        ((page,),), ((size,),) = connection.execute(where), connection.execute("PRAGMA page_size")
    with open(stored_file, "r+b") as file:  # noqa: PTH123
        start = file.seek((page - 1) * size)
        file.seek(start + file.read(size).index(b"robot"))
        file.write(b"rabot")
    assert any("file: " in each and "players_by_name" in each for each in problems_in(stored_file))


def test_rebuild_mends_each_projection_that_verify_names(stored):
    before = contents(stored)
    damages = [
        "UPDATE games SET status = 'waiting' WHERE kind = 'rummy'",
        "DELETE FROM seats WHERE kind = 'othello'",
        "UPDATE standings SET mu = mu + 0.000001",
        "INSERT INTO ratings VALUES (5, 'othello', 1, 5, 1.0, 1, 0, 0)",
        "UPDATE meetings SET lead = 0",
        "UPDATE ladder SET entries = 9",
        "UPDATE runs SET wins = 7",
        "INSERT INTO turns VALUES (5, 'othello', 0, 5, 1, 1000)",
        "UPDATE period_standings SET played = 9",
        "UPDATE period_runs SET wins = 7",
        "UPDATE rivalries SET rated = 9",
        "INSERT INTO paces VALUES (5, 'othello', 2, 1)",
        "INSERT INTO early_forfeits VALUES (5, 5, 1, true)",
    ]
    for damage in damages:
        sql(stored, damage)
    named = {problem.partition(":")[0] for problem in problems_in(stored)}
    damaged = {next(filter(str.islower, damage.split())) for damage in damages}
    assert named == {"jobs", *(f"projection {table}" for table in damaged)}
    assert run("rebuild", "--db", stored).out == "Rebuilt the projections of 12 games.\n"
    assert contents(stored) == before and is_sound(stored)


def test_rebuilt_ratings_are_the_live_ones_even_if_the_clock_went_back(serve, stored, monkeypatch):
    server = serve(stored)
    play_to_the_end(server, ["mastermind", "loveletter"])
    now = wall_clock.now
    for hours, users in enumerate([(1, 2), (2, 3), (3, 1), (2, 1), (1, 3), (1, 2)]):
        monkeypatch.setattr(
            wall_clock, "now", lambda back=hours: now() - back * 3600 * wall_clock.SECOND
        )
        play(*pair(server, users=users), WIPE_OUT)
    assert "in use" in error_of("rebuild", "--db", stored)
    server.stop()
    live = contents(stored)
    run("rebuild", "--db", stored)
    assert contents(stored) == live and len(live["ratings"]) == 22
    assert is_sound(stored)
