"""Long histories, written straight into the projections."""

from collections import Counter
from contextlib import contextmanager
from random import Random

from sqlalchemy import delete, insert, text

from service.base import _wall_clock as wall_clock
from service.games import games as games_table
from service.games import seats
from service.kernel import in_batches
from service.kernel._databases._opening import open_existing
from service.ratings import _ladder, _runs
from service.ratings._feature import FEATURE as RATINGS
from service.ratings._tables import RATED, ladder, period_runs, runs
from tests.harness.results import finished_game, store

# Numbers from 1, and ids spread over the whole range as random ones are.
NUMBERS = (
    "WITH RECURSIVE n(i) AS (SELECT CAST(1 AS BIGINT) UNION ALL SELECT i + 1 FROM n WHERE i < {})"
)
GAME = "(i * 2654435761 % 4294967291)"
KIND = "CASE i % 3 WHEN 0 THEN 'othello' WHEN 1 THEN 'rummy' ELSE 'backgammon' END"
STATUS = "CASE i % 100 WHEN 0 THEN 'abandoned' ELSE 'finished' END"
SPAN = 2 * 365 * 86_400 * wall_clock.SECOND
PLAYERS = "players (id, realm, identifier, name, search_name, protected, created_at)"
A_PLAYER = "i, 'name', 'p' || i, 'p' || i, 'p' || i, false, 0 FROM n"
_SIDES = "n, (SELECT 0 s UNION SELECT 1) t"


def insertion(table, count, columns):
    return f"INSERT INTO {table} {NUMBERS.format(count)} SELECT {columns}"


def invent_results(db, games):
    """That many games over two years, among a tenth as many players, each with one rival.

    Players 7 and 8 have a tenth of all games. Every player is on the boards of Othello and
    Mastermind, where half of the runs tie. A tenth of them played today, one in twenty has 100
    games or more, and 60 have 1,000.
    """
    players, now = games // 10, wall_clock.now()
    time = f"({now - SPAN} + i * {SPAN // games})"
    first = f"(CASE i % 10 WHEN 9 THEN 7 ELSE 1 + 2 * (i / 10 % {players // 2}) END)"
    played = "(CASE WHEN i <= 60 THEN 1000 WHEN i % 20 = 0 THEN 100 ELSE 1 + i % 20 END)"
    last_at = f"({now} - CASE WHEN i % 10 = 7 THEN i ELSE {GAME} % 1000 * {SPAN // 1000} END)"
    rating = f"({GAME} % 40000 / 1000.0)"
    best_wins = "'[[9.0,1,5,0],[8.0,2,5,0],[7.0,3,5,0],[6.0,4,5,0],[5.0,5,5,0]]'"
    standing = f"25, 1, {rating}, {played}, 0, 0, {last_at}, {played}, 1, 1, {best_wins}, '[0]'"
    fillings = {
        PLAYERS: (players, A_PLAYER),
        "games (id, kind, status, listed, rated, opened_at, started_at, ended_at)": (
            games,
            f"{GAME}, {KIND}, {STATUS}, true, true, {time}, {time}, {time} + 1 FROM n ORDER BY 1",
        ),
        "seats": (
            games,
            f"{GAME}, s, {first} + s, false, NULL, 'draw', 1, 32, {KIND}, {STATUS}, {time},"
            f" {time} + 1 FROM {_SIDES} ORDER BY 1",
        ),
        "ratings": (
            games,
            f"{first} + s, 'othello', {time}, {GAME}, {rating}, 0, 0, 0"
            f" FROM {_SIDES} ORDER BY 1, 3",
        ),
        "meetings": (games, f"{first}, {first} + 1, {KIND}, {time}, {GAME}, 0 FROM n ORDER BY 1"),
        "standings": (
            players,
            f"i, CASE s WHEN 0 THEN 'othello' ELSE 'mastermind' END, {standing} FROM {_SIDES}",
        ),
        "feed": (games, f"{time} + s, {GAME}, s = 1, 0 FROM {_SIDES} ORDER BY 1"),
    }
    statements = [insertion(table, count, columns) for table, (count, columns) in fillings.items()]
    statements += [
        "DELETE FROM ladder",
        "INSERT INTO ladder SELECT kind, 1500 + (CAST(round(rating * 1000) AS INT) + 20) / 40, 0,"
        " count(*) FROM standings WHERE kind = 'othello' GROUP BY 1, 2",
        "INSERT INTO ladder SELECT 'othello/established', rung, 0, entries FROM ladder",
        "INSERT INTO rivalries SELECT player_id, other_id, kind, 0, 0, count(*), count(*)"
        " FROM meetings GROUP BY 1, 2, 3",
    ]
    with _filling(db) as (database, connection):
        for statement in statements:
            connection.execute(text(statement))
        _invent_runs(database, connection, players, now)


def _invent_runs(database, connection, players, now):
    rng = Random(0)
    for some in in_batches(range(1, players + 1)):
        rows = []
        for player in some:
            score, wins = (
                (1500, 1) if player % 2 else (rng.randrange(1000, 10_000), player % 20 + 1)
            )
            at = now - (player if player % 10 == 6 else rng.randrange(SPAN))
            merit = _runs._merit(score, wins, 4, at, player)
            rows.append(
                (player, "mastermind", player, "{}", 9, str(score), wins, 4, True, at, merit)
            )
        database.insert_many(connection, runs, rows)
        database.insert_many(
            connection,
            period_runs,
            [p for r in rows for p in _runs.in_its_periods(_runs.RunRow(*r))],
        )
        _ladder.record(database, connection, Counter(_runs.rungs(rows)))


def invent_a_club(db, games, players):
    """That many games of Othello over two years, between players drawn by lot, really rated.

    Before them, `cheat` has beaten 30 of the players. Only those games have a log.
    """
    rng, began = Random(0), wall_clock.now() - SPAN
    with _filling(db) as (database, connection):
        connection.execute(text(insertion(PLAYERS, players, A_PLAYER)))
        for number in range(1, 31):
            bought = finished_game(
                connection, "othello", {"cheat": 1, f"p{number}": 0}, days_ago=731
            )
            store(database, connection, [bought])
        ids = sorted(rng.sample(range(10**6, 2**32), games))
        times = rng.sample(range(began, began + SPAN), games)
        for some in in_batches(zip(ids, times, strict=True)):
            listed, seated = [], []
            for game, at in some:
                listed.append(
                    {
                        "id": game,
                        "kind": "othello",
                        "status": "finished",
                        "listed": True,
                        "rated": True,
                    }
                    | dict.fromkeys(("opened_at", "started_at", "ended_at"), at)
                )
                for seat, player in enumerate(rng.sample(range(1, players + 1), 2)):
                    placing = ("loss", 2, 0) if seat else ("win", 1, 1)
                    seated.append(
                        (game, seat, player, False, None, *placing, "othello", "finished", at, at)
                    )
            connection.execute(insert(games_table), listed)
            database.insert_many(connection, seats, seated)
        for table in (*RATED, ladder):
            connection.execute(delete(table))
        if database.shared:
            connection.execute(text("ANALYZE"))
        RATINGS.rebuild(connection, database, connection, lambda *_: None)


@contextmanager
def _filling(db):
    with open_existing(db) as database, database.writing() as connection:
        if not database.shared:
            connection.exec_driver_sql("PRAGMA cache_size = -500000")
        yield database, connection
        if database.shared:
            connection.execute(text("ANALYZE"))
