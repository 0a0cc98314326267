"""The SQL views, and the page that documents them."""

import csv
import json
import re
from collections import Counter
from datetime import UTC, datetime

import pytest
from alembic.migration import MigrationContext
from alembic.operations import Operations
from sqlalchemy import Text, inspect, text

from engines.table import TABLE_EVENTS
from service.base import StorageError, timestamp
from service.kernel import create_views, detach_views, open_existing
from service.ratings import display, display_in_sql
from service.records._views import VIEWS
from tests.fixtures.stored_games import FOLDER, game_ids, load_as_released
from tests.harness.commands import answer, run
from tests.harness.servers import ROOT
from tests.harness.stored import sql
from tests.harness.varied_history import PRIVATE, RESIGNED, TAKEN_BACK, varied_history

PAGE = (ROOT / "docs" / "history.md").read_text(encoding="utf-8")
TABLE_TAGS = {each.tag for each in TABLE_EVENTS}


@pytest.fixture
def history(db):
    return varied_history(db)


def plain(name, value):
    """It evens out the two databases' types."""
    if isinstance(value, datetime):
        return timestamp(value.astimezone(UTC))
    if name in ("rated", "annulled", "bot", "bot_account", "provisional"):
        return bool(value)
    return json.loads(value) if name == "data" and isinstance(value, str) else value


def views(db):
    def rows(connection, view):
        found = connection.execute(text(f"SELECT * FROM {view}")).mappings()
        return sorted(({name: plain(name, v) for name, v in r.items()} for r in found), key=str)

    with open_existing(db) as database, database.reading() as connection:
        return {view.name.removeprefix("history_"): rows(connection, view.name) for view in VIEWS}


def test_the_views_say_what_the_downloads_do(history, tmp_path):
    for format in ("csv", "jsonl"):
        run("records", "--format", format, "--output", tmp_path / format, "--db", history)
    games = list(map(json.loads, (tmp_path / "jsonl").read_text().splitlines()))
    found = views(history)

    def as_in(view, rows):
        return sorted(({name: row[name] for name in found[view][0]} for row in rows), key=str)

    assert found["games"] == as_in("games", games)
    assert found["results"] == as_in("results", (g | p for g in games for p in g["players"]))
    headings = next(csv.reader((tmp_path / "csv").read_text(encoding="utf-8").splitlines()))
    assert headings == [*found["results"][0], "colour"]
    assert {(r["game"], r["player"], r["at"], r["display"]) for r in found["ratings"]} == {
        (r["game"], r["player"], r["ended_at"], r["rating_after"])
        for r in found["results"]
        if r["rated"] and r["kind"] != "mastermind"
    }
    fields = "type", "at", "seconds", "seat"
    expected = {
        (game["game"], event["version"]): [(event["data"] | event).get(name) for name in fields]
        for game in games
        for event in game["events"]
        if game["ended_at"] and event["type"] not in TABLE_TAGS
    }
    moves = {(move["game"], move["version"]): move for move in found["moves"]}
    assert expected.keys() - moves.keys() == {(TAKEN_BACK, version) for version in (5, 6, 7, 8)}
    assert all([move[name] for name in fields] == expected[key] for key, move in moves.items())
    standing = [
        (m["number"], m["data"]["square"]) for m in moves.values() if m["game"] == TAKEN_BACK
    ]
    assert any(move["seconds"] is not None for move in moves.values())
    assert standing == [(1, 44), (2, 29)]
    assert PRIVATE not in {row["game"] for rows in found.values() for row in rows}
    for name in (name for rows in found.values() for name in rows[0]):
        assert f"`{name}`" in PAGE


def test_the_views_follow_erasure_rebuild_and_damage(history):
    ((black,),) = sql(
        history, f"SELECT player_id FROM seats WHERE game_id = {RESIGNED} AND seat = 1"
    )
    run("erase", black, "--by", "id", "--db", history)
    erased = views(history)
    assert "Zoë" not in str(erased) and f"Player {black:08x}" in str(erased["ratings"])
    run("rebuild", "--db", history)
    assert views(history) == erased
    sql(history, "UPDATE events SET data = '{' WHERE game_id = :id AND version = 5", id=RESIGNED)
    run("set-aside", RESIGNED, "--db", history)
    assert views(history)["moves"] == [m for m in erased["moves"] if m["game"] != RESIGNED]
    ratings = [-70.5, -0.021, -0.02, -0.019, 0.0, 0.0194, 0.02, 3.438, 45.5]
    in_sql = ", ".join(display_in_sql(f"CAST({each} AS double precision)") for each in ratings)
    assert sql(history, f"SELECT {in_sql}") == [tuple(map(display, ratings))]


def test_a_migration_may_change_any_table_under_a_reader_s_own_view(history):
    sql(history, "CREATE VIEW wins AS SELECT player FROM history_results WHERE result = 'win'")
    before = views(history), sorted(sql(history, "SELECT * FROM wins"))
    with open_existing(history) as database, database.writing() as connection:
        detach_views(connection)
        with Operations(MigrationContext.configure(connection)).batch_alter_table("games") as games:
            games.alter_column("clock", type_=Text())
        create_views(connection)
    assert (views(history), sorted(sql(history, "SELECT * FROM wins"))) == before


def test_an_upgrade_makes_the_views_anew_and_keeps_what_is_built_on_them(db):
    load_as_released(db, FOLDER / "adjourn-0.2.0.sql")
    with open_existing(db, older=True) as database, database.writing() as connection:
        # It stands for an earlier release's view, with fewer columns and other tables.
        connection.exec_driver_sql("CREATE VIEW history_games AS SELECT game_id AS game FROM turns")
        connection.exec_driver_sql("CREATE VIEW own AS SELECT game FROM history_games")
    run("migrate", "--db", db)
    with open_existing(db) as database:
        names = database.read(lambda connection: inspect(connection).get_view_names())
    assert set(names) == {"own", *(view.name for view in VIEWS)}
    assert set(sql(db, "SELECT * FROM own")) == set(sql(db, "SELECT id FROM games WHERE listed"))


def test_a_role_with_the_page_s_grant_sees_nothing_else(postgres_db):
    running = game_ids(varied_history(postgres_db), "playing")["rummy"]
    (grant,) = re.findall(r"GRANT SELECT[^;]+", PAGE)
    sql(postgres_db, f"CREATE ROLE analyst; {grant}")

    def as_analyst(query):
        with open_existing(postgres_db) as database, database.reading() as connection:
            connection.exec_driver_sql("SET LOCAL ROLE analyst")
            return connection.exec_driver_sql(query).all()

    assert as_analyst(f"SELECT status FROM history_games WHERE game = {running}") == [("playing",)]
    for view, hidden in (("games", PRIVATE), ("results", PRIVATE), ("moves", running)):
        # It would fail if it were tried on a hidden row.
        assert as_analyst(f"SELECT 1 FROM history_{view} WHERE 1 / (game - {hidden}) < 2")
    with pytest.raises(StorageError, match="permission denied"):
        as_analyst("SELECT * FROM events")


def block(language, words):
    (found,) = (b for b in re.findall(rf"```{language}\n(.*?)```", PAGE, re.S) if words in b)
    return found


def test_the_page_s_question_in_sql(history):
    rows = [row for row in sql(history, block("sql", "opponent")) if row[1] == "Bob"]
    assert {row[0] for row in rows} == {"rummy", "loveletter", "backgammon"}
    for kind, _, games, above in rows:
        met = answer("versus", "Ann", "Bob", "--kind", kind, "--db", history)
        assert (games, above) == (len(met["games"]), met["wins"])


def test_the_page_s_questions_in_pandas_and_duckdb(sqlite_db, tmp_path, monkeypatch):
    varied_history(sqlite_db)
    monkeypatch.chdir(tmp_path)
    run(*block("sh", "results.csv").split()[1:])
    exec(block("python", "pandas.read_sql"), found := {})
    rated = sql(sqlite_db, "SELECT id FROM games WHERE kind = 'othello' AND rated")
    firsts = [run("show", game, "--download").out[:2] for (game,) in rated]
    assert found["openings"].games.to_dict() == Counter(firsts)
    assert found["openings"].score.between(0, 1).all()
    exec(block("python", "duckdb.sql"), found)
    kind, player, _, games, gain = found["climbers"].fetchall()[0]
    theirs = (
        "SELECT display FROM history_ratings WHERE kind = :kind AND player_id = :id ORDER BY at"
    )
    shown = [rating for (rating,) in sql(sqlite_db, theirs, kind=kind, id=player)]
    assert (games, gain) == (len(shown), shown[-1] - shown[0]) and gain > 0
