"""A new table must not be forgotten by `export`, `import`, `verify`, `rebuild` or `erase`."""

import pytest
from sqlalchemy import delete, insert, inspect, or_, select

from service.kernel import NoExport, declared_tables, whole_schema
from service.kernel._databases._opening import open_existing
from service.operations._export import TABLES
from service.players._tables import name_forms
from tests.fixtures.stored_games import game_ids, move
from tests.harness.commands import answer, is_sound, problems_in, run
from tests.harness.snapshots import PROJECTIONS, contents
from tests.harness.stored import sql

DERIVED = {
    t.table for t in declared_tables() if t.export in (NoExport.PROJECTION, NoExport.DERIVED)
}
ABOUT_A_PLAYER = {name for t in declared_tables() if isinstance(t.erase, list) for name in t.erase}


@pytest.fixture
def ann(stored):
    """An account, with a row in each table that an export holds."""
    run("key", "Ann", "--db", stored)
    ((ann,),) = sql(stored, "SELECT id FROM players WHERE name = 'Ann'")
    game = game_ids(stored, "finished")["rummy"]
    run("annul", str(game), "--db", stored)
    run("annul", str(game), "--undo", "--db", stored)
    plan = ["--kind", "othello", "--format", "swiss", "--clock", "5m+3s", "--organiser", "Ann"]
    made = answer("tournament", "create", "Open", *plan, "--db", stored)
    run("tournament", "enter", made["id"], "Ann", "--db", stored)
    values = dict.fromkeys(ABOUT_A_PLAYER, ann) | {"game_id": game, "kind": "rummy"}
    values["server_id"] = None
    values["server_id"] = None
    held = contents(stored)
    others = {bool: True, int: 1, str: "text"}
    with open_existing(stored) as database, database.writing() as connection:
        for table in TABLES.values():
            if not held[table.name]:
                row = {c.name: values.get(c.name, others[c.type.python_type]) for c in table.c}
                connection.execute(insert(table), row)
    return ann


def test_each_stored_table_says_what_export_and_erasure_do_with_it(stored):
    with open_existing(stored) as database:
        found = database.read(lambda connection: inspect(connection).get_table_names())
    assert sorted(found) == sorted(["alembic_version", *(t.table.name for t in declared_tables())])


def test_each_exported_table_arrives_whole(stored, ann, tmp_path):
    move(stored, copy := str(tmp_path / "copy.db"))
    before = contents(stored)
    assert contents(copy) == before and is_sound(copy)
    assert all(before[table.name] for table in TABLES.values())


def test_verify_misses_each_derived_table_and_rebuild_brings_it_back(stored, ann):
    before = contents(stored)
    with open_existing(stored) as database, database.writing() as connection:
        emptied = [t for t in DERIVED if connection.execute(delete(t)).rowcount]
    problems = "\n".join(problems_in(stored))
    assert name_forms in emptied
    assert [t.name for t in emptied if f"{t.name}:" not in problems] == []
    run("rebuild", "--db", stored)
    assert is_sound(stored) and contents(stored) == before


def test_a_name_that_is_reserved_for_nobody_is_found(stored_file):
    sql(stored_file, "INSERT INTO name_forms VALUES ('form', 0, 7)")
    assert problems_in(stored_file) == ["projection name_forms: the rows of player 7 are wrong"]


def test_an_erased_player_is_left_only_in_what_follows_from_the_log(stored, ann):
    run("erase", "Ann", "--db", stored)
    with open_existing(stored) as database, database.reading() as connection:
        for table in set(whole_schema().sorted_tables) - set(PROJECTIONS):
            if theirs := [c == ann for c in table.c if c.name in ABOUT_A_PLAYER]:
                assert not connection.execute(select(table).where(or_(*theirs))).all(), table.name
    assert is_sound(stored)
