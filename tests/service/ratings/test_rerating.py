"""However ratings are worked out anew, they must be what play would have made them."""

from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from itertools import count
from random import Random

import pytest
from alembic import command
from sqlalchemy import MetaData, insert, select

from service.games import events, games, seats, summaries_of
from service.kernel._databases._opening import _config, connect, migrate_schema, open_for_serving
from service.players import Attribution
from service.ratings import _ladder as ladder
from service.ratings import _rerating as rerating
from service.ratings import _standings as standings
from service.ratings import annul_game, finish_rerating, meetings, rivalries
from service.ratings._tables import RATED, runs
from tests.harness.results import add_results, finished_game, store

NAMES = [f"p{n}" for n in range(8)]
SIZES = {"othello": [2], "loveletter": [2, 3, 5], "mastermind": [1]}


def play(database, rng, *days_ago, kind=None):
    with database.writing() as connection:
        appends = []
        for days in days_ago:
            its = kind or rng.choice(list(SIZES))
            table = rng.sample(NAMES[: 2 if its == "mastermind" else None], rng.choice(SIZES[its]))
            scores = {name: rng.randint(0, 2) * 700 for name in table}
            appends.append(finished_game(connection, its, scores, days_ago=days))
        store(database, connection, appends)
    return [append.id for append in appends]


def rated(connection, tables=RATED):
    found = {table.name: set(connection.execute(select(table))) for table in tables}
    return found | {"ladder": set(connection.execute(ladder.COUNTS))}


@pytest.fixture
def as_played(tmp_path):
    """Gives the ratings of a server on which only the games that count were ever played."""
    with open_for_serving(str(tmp_path / "as_played.db")) as other:

        def rate(log):
            ids = log.scalars(
                select(games.c.id).where(games.c.rated).order_by("ended_at", "id")
            ).all()
            found = summaries_of(log, ids)
            with other.engine.connect() as connection:
                other._begin_writing(connection)
                standings.record(other, connection, [found[id] for id in ids])
                return rated(connection)

        yield rate


def annul(database, *ids, undo=False):
    for game in ids:
        database.write(lambda db, game=game: annul_game(db, game, Attribution(), undo=undo))


def finish(database):
    finish_rerating(database, lambda *_: None)


def test_ratings_become_what_they_would_have_been_and_come_back(database, as_played):
    rng = Random(0)
    played = play(database, rng, *range(900, 0, -10))
    before, chosen = database.read(rated), [*rng.sample(played, 12), played[-1]]
    annul(database, *chosen)
    finish(database)
    after = database.read(rated)
    assert after == database.read(as_played)
    assert [name for name in after if after[name] == before[name]] == []
    annul(database, *chosen, undo=True)
    finish(database)
    assert database.read(rated) == before


class Crash(Exception):
    pass


@pytest.mark.parametrize("kind", ["loveletter", "mastermind"])
def test_games_crashes_annulments_and_a_second_worker_may_come_at_any_step(
    database, db, as_played, monkeypatch, long, kind
):
    monkeypatch.setattr(rerating, "_ROWS_AT_A_TIME", 5)
    rng, steps = Random(kind), count()
    played = play(database, rng, *range(100, 0, -7), kind=kind)

    @contextmanager
    def interrupted():
        chance = rng.random() if next(steps) < 25 else 1
        if chance < 0.5:
            # Some of these end before games that are stored already, as by a slow clock.
            played.extend(play(other, rng, rng.choice([0, 0, 50]), kind=kind))
        elif chance < 0.58:
            annul(other, rng.choice(played), undo=rng.random() < 0.3)
        elif chance < 0.62:
            finish(other)
        elif chance < 0.66:
            raise Crash
        yield

    monkeypatch.setattr(database, "taking_turns", interrupted)
    with closing(connect(db, create=False)) as other:
        for _ in range(40 if long else 2):
            steps = count()
            annul(database, *rng.sample(played, 2))
            while database.read(rerating.is_rerating):
                with suppress(Crash):
                    finish(database)
            assert database.read(rated) == database.read(as_played)


@pytest.mark.parametrize("db", ["postgres_db"], indirect=True)
def test_two_servers_rate_games_while_two_workers_re_rate(database, as_played, monkeypatch):
    monkeypatch.setattr(rerating, "_ROWS_AT_A_TIME", 5)
    played = play(database, Random(0), *range(100, 0, -5), kind="othello")
    annul(database, played[0])

    def go_on_playing(seed):
        for number in range(12):
            play(database, Random(f"{seed} {number}"), 0, kind="othello")

    with ThreadPoolExecutor(4) as pool:
        tasks = [pool.submit(go_on_playing, seed) for seed in (1, 2)]
        for task in [*tasks, *[pool.submit(finish, database) for _ in range(2)]]:
            task.result()
    assert database.read(rated) == database.read(as_played)


def test_an_upgrade_rates_every_stored_result_as_play_would(db, tmp_path):
    derived, kept = [*RATED, meetings, rivalries], (events, games, seats, runs)
    with open_for_serving(str(tmp_path / "today.db")) as today:
        play(today, Random(2), *range(600, 0, -5))
        add_results(today, "othello", {"p1": 1, "p2": 0}, bot="p2")
        expected = today.read(lambda connection: rated(connection, derived))
        rows = {t.name: today.read(lambda c, t=t: c.execute(select(t)).all()) for t in kept}
    with closing(connect(db, create=True)) as old:
        with old.writing() as connection:
            command.upgrade(_config(connection), "0001")
            (released := MetaData()).reflect(connection)
            for name, stored in rows.items():
                table = released.tables[name]
                values = [{c.name: row._mapping[c.name] for c in table.c} for row in stored]
                connection.execute(insert(table), values)
        migrate_schema(old)
        assert old.read(lambda connection: rated(connection, derived)) == expected
        assert all(expected.values())
