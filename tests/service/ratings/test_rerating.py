"""The migration that re-rates must arrive at what a rebuild does."""

from contextlib import closing
from random import Random

from alembic import command
from sqlalchemy import MetaData, insert, select

from service.games import games, seats
from service.kernel._databases._opening import _config, connect, migrate_schema, open_for_serving
from service.ratings import _ladder as ladder
from service.ratings import meetings, ratings, standings
from service.ratings._tables import runs
from tests.harness.results import add_results

KEPT = (games, seats, runs)


def derived(connection):
    queries = [select(standings), select(ratings), select(meetings), ladder.COUNTS]
    return [set(connection.execute(query)) for query in queries]


def test_an_upgrade_rates_every_stored_result_as_play_would(db, tmp_path):
    rng, names = Random(2), [f"p{n}" for n in range(8)]
    with open_for_serving(str(tmp_path / "today.db")) as today:
        for kind, sizes in [("othello", [2]), ("loveletter", [2, 3, 5]), ("mastermind", [1])]:
            tables = [rng.sample(names, rng.choice(sizes)) for _ in range(40)]
            add_results(today, kind, *({n: rng.randint(0, 2) * 700 for n in t} for t in tables))
        add_results(today, "othello", {"p1": 1, "p2": 0}, bot="p2")
        expected = today.read(derived)
        rows = {t.name: today.read(lambda c, t=t: c.execute(select(t)).all()) for t in KEPT}
    with closing(connect(db, create=True)) as old:
        with old.writing() as connection:
            command.upgrade(_config(connection), "0001")
            (released := MetaData()).reflect(connection)
            for name, stored in rows.items():
                table = released.tables[name]
                values = [{c.name: row._mapping[c.name] for c in table.c} for row in stored]
                connection.execute(insert(table), values)
        migrate_schema(old)
        assert old.read(derived) == expected and all(expected)
