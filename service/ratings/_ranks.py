"""One player's place on a whole scoreboard: the rungs above theirs, and a count within it."""

from sqlalchemy import ColumnElement, Connection, Table, func, select, union

from engines.values import PlayerId
from service.players import Realm, players, suspensions
from service.ratings import _ladder as ladder
from service.ratings._runs import RunRow, last_rung_ends, rungs
from service.ratings._selection import unindexed
from service.ratings._skill import GAMES_TO_ESTABLISH, display, least_rating
from service.ratings._tables import runs, standings

_ERASED = select(players.c.id).where(players.c.realm == Realm.ERASED.value)
UNRANKED = union(_ERASED, select(suspensions.c.player_id))
"""The ladders count these players too, since nothing in the log says who they are."""


def holds_a_rank(player: ColumnElement[int] | PlayerId) -> ColumnElement[bool]:
    """The player is neither erased nor suspended."""
    erased = players.alias()
    gone = select(erased).where(erased.c.id == player, erased.c.realm == Realm.ERASED.value)
    return ~gone.exists() & ~select(suspensions).where(suspensions.c.player_id == player).exists()


def rank_of_rating(
    connection: Connection, kind: str, rating: float, *, established: bool = False
) -> int:
    """Ranks it among all players, or with `established` among those who are not provisional."""
    own, rung = standings.c, display(rating)
    # Ratings are equal if they are to the three decimals that are given out.
    least = round(rating, 3) + 0.0005
    counted = [unindexed(own.games) >= GAMES_TO_ESTABLISH] if established else []
    on_rung = select(func.count()).where(own.kind == kind, own.rating > least, *counted)
    above = connection.scalar(on_rung.where(own.rating < least_rating(rung + 1))) or 0
    board = ladder.of_established(kind) if established else kind
    above += ladder.entries_above(connection, board, rung)
    return (
        1 + above - _unranked(connection, standings, kind, unindexed(own.rating) > least, *counted)
    )


def rank_of_best_run(connection: Connection, kind: str, player: PlayerId) -> int | None:
    """Returns None without a win."""
    theirs = select(runs).filter_by(player_id=player, kind=kind)
    best = connection.execute(theirs.order_by(unindexed(runs.c.merit).desc()).limit(1)).first()
    if best is None or not best.wins:
        return None
    merit, end = runs.c.merit, last_rung_ends(RunRow(*best))
    on_rung = select(func.count()).where(runs.c.kind == kind, merit > best.merit, merit <= end)
    above = connection.scalar(on_rung) or 0
    above += sum(ladder.entries_above(connection, *rung) for rung in rungs([best]))
    return 1 + above - _unranked(connection, runs, kind, unindexed(merit) > best.merit)


def _unranked(connection: Connection, table: Table, kind: str, *above: ColumnElement[bool]) -> int:
    theirs = table.c.player_id.in_(UNRANKED), unindexed(table.c.kind) == kind
    return connection.scalar(select(func.count()).where(*theirs, *above)) or 0
