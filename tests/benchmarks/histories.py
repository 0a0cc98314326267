"""Long histories, written straight into the projections."""

from sqlalchemy import text

from service.base import _wall_clock as wall_clock
from service.kernel._databases._opening import open_existing

# Numbers from 1, and ids spread over the whole range as random ones are.
NUMBERS = (
    "WITH RECURSIVE n(i) AS (SELECT CAST(1 AS BIGINT) UNION ALL SELECT i + 1 FROM n WHERE i < {})"
)
GAME = "(i * 2654435761 % 4294967291)"
KIND = "CASE i % 3 WHEN 0 THEN 'othello' WHEN 1 THEN 'rummy' ELSE 'backgammon' END"
STATUS = "CASE i % 100 WHEN 0 THEN 'abandoned' ELSE 'finished' END"
SPAN = 2 * 365 * 86_400 * wall_clock.SECOND
_SIDES = "n, (SELECT 0 s UNION SELECT 1) t"


def insertion(table, count, columns):
    return f"INSERT INTO {table} {NUMBERS.format(count)} SELECT {columns}"


def invent_results(db, games):
    """That many games over two years, among a tenth as many players, each with one rival.

    Every player is on the boards of Othello and Mastermind. A tenth of them played today, one in
    twenty has 100 games or more, and 60 have 1,000.
    """
    players, now = games // 10, wall_clock.now()
    time = f"({now - SPAN} + i * {SPAN // games})"
    first = f"(1 + 2 * (i % {players // 2}))"
    played = "(CASE WHEN i <= 60 THEN 1000 WHEN i % 20 = 0 THEN 100 ELSE 1 + i % 20 END)"
    last_at = f"({now} - CASE WHEN i % 10 = 7 THEN i ELSE {GAME} % 1000 * {SPAN // 1000} END)"
    rating, score = f"({GAME} % 40000 / 1000.0)", f"(1000 + {GAME} % 9000)"
    best_wins = "'[[9.0,1,5,0],[8.0,2,5,0],[7.0,3,5,0],[6.0,4,5,0],[5.0,5,5,0]]'"
    merit = f"'004' || {score} || '0000000001' || {GAME}"
    standing = f"25, 1, {rating}, {played}, 0, 0, {last_at}, {played}, 1, 1, {best_wins}"
    fillings = {
        "players": (players, "i, 'name', 'p' || i, 'p' || i, 'p' || i, false, 0 FROM n"),
        "games (id, kind, status, listed, rated, opened_at, started_at, ended_at)": (
            games,
            f"{GAME}, {KIND}, {STATUS}, true, true, {time}, {time}, {time} + 1 FROM n ORDER BY 1",
        ),
        "seats": (
            games,
            f"{GAME}, s, {first} + s, false, NULL, 'draw', 1, 32, {KIND}, {STATUS}, {time}"
            f" FROM {_SIDES} ORDER BY 1",
        ),
        "ratings": (
            games,
            f"{first} + s, 'othello', {time}, {GAME}, {rating}, 0, 0, 0"
            f" FROM {_SIDES} ORDER BY 1, 3",
        ),
        "meetings": (games, f"{first}, {first} + 1, {time}, {GAME}, {KIND}, 0 FROM n ORDER BY 1"),
        "standings": (
            players,
            f"i, CASE s WHEN 0 THEN 'othello' ELSE 'mastermind' END, {standing} FROM {_SIDES}",
        ),
        "runs": (
            players,
            f"i, 'mastermind', i, '{{}}', 9, '' || {score}, {played}, 4, true, {last_at}, {merit}"
            " FROM n",
        ),
        "feed": (games, f"{time} + s, {GAME}, s = 1 FROM {_SIDES} ORDER BY 1"),
    }
    statements = [insertion(table, count, columns) for table, (count, columns) in fillings.items()]
    statements += [
        "DELETE FROM ladder",
        "INSERT INTO ladder SELECT kind, 1500 + (CAST(round(rating * 1000) AS INT) + 20) / 40, 0,"
        " count(*) FROM standings WHERE kind = 'othello' GROUP BY 1, 2",
        "INSERT INTO ladder SELECT kind, 4000 + CAST(score AS INT) / 10, 0, count(*) FROM runs"
        " GROUP BY 1, 2",
    ]
    with open_existing(db) as database, database.writing() as connection:
        if not database.shared:
            connection.exec_driver_sql("PRAGMA cache_size = -500000")
        for statement in statements + ["ANALYZE"] * database.shared:
            connection.execute(text(statement))
