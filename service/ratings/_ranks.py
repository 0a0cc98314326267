"""One player's place on a whole scoreboard: the rungs above theirs, and a count within it."""

from sqlalchemy import Connection, func, select

from engines.values import PlayerId
from service.ratings._ladder import entries_above
from service.ratings._runs import beyond_rung, rung
from service.ratings._selection import unindexed
from service.ratings._skill import display, least_rating
from service.ratings._tables import runs, standings


def rank_of_rating(connection: Connection, kind: str, rating: float) -> int:
    own = display(rating)
    better = select(func.count()).where(
        standings.c.kind == kind,
        # Ratings are equal if they are to the three decimals that are given out.
        standings.c.rating > round(rating, 3) + 0.0005,
        standings.c.rating < least_rating(own + 1),
    )
    return 1 + entries_above(connection, kind, own) + (connection.scalar(better) or 0)


def rank_of_best_run(connection: Connection, kind: str, player: PlayerId) -> int | None:
    """None without a win."""
    theirs = select(runs.c.merit, runs.c.score, runs.c.wins).filter_by(player_id=player, kind=kind)
    best = connection.execute(theirs.order_by(unindexed(runs.c.merit).desc()).limit(1)).first()
    if best is None or not best.wins:
        return None
    score = int(best.score)
    better = select(func.count()).where(
        runs.c.kind == kind, runs.c.merit > best.merit, runs.c.merit < beyond_rung(score)
    )
    return 1 + entries_above(connection, kind, rung(score)) + (connection.scalar(better) or 0)
