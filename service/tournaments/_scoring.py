"""Reads what a tournament's games have come to."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from itertools import groupby
from operator import itemgetter
from typing import Any

from sqlalchemy import Connection, bindparam, select

from engines.table import Exit, Result
from engines.values import Event, GameId
from service.base import DamagedStream
from service.games import Annulment, games, seats
from service.kernel import Append, Database, in_batches
from service.tournaments._engine import progress
from service.tournaments._engine.events import Verdict
from service.tournaments._engine.state import Pairing, Tournament
from service.tournaments._owed import owe_progress
from service.tournaments._wishes import change

_ENDED = (
    select(games.c.id, games.c.annulled, *seats.c["player_id", "exit", "result"])
    .join(seats, seats.c.game_id == games.c.id)
    .where(
        games.c.id.in_(bindparam("ids", expanding=True)),
        games.c.ended_at.is_not(None),
    )
    .order_by(games.c.id)
)


def score_games(
    connection: Connection, tournament: Tournament, again: Collection[GameId] = ()
) -> list[Event]:
    """Scores the games that have ended, and those named `again` even if they have been scored."""
    pairings = {
        game: pairing
        for pairing in tournament.pairings()
        for game in pairing.games
        if game in again or game == pairing.unscored
    }
    outcomes = {
        game: _outcome(pairings[game], list(rows))
        for ids in in_batches(pairings)
        for game, rows in groupby(connection.execute(_ENDED, {"ids": ids}).all(), itemgetter(0))
    }
    return progress.score(tournament, outcomes) if outcomes else []


def follow_annulments(
    database: Database, connection: Connection, appends: Sequence[Append[Annulment]]
) -> None:
    """The standings are corrected in the same transaction, so even with no server running."""
    ids = {GameId(append.id) for append in appends}
    fixtures = (append.state.game.table.fixture for append in appends if append.state)
    for id in sorted({fixture.tournament for fixture in fixtures if fixture}):
        with suppress(DamagedStream):
            changed = change(connection, id, lambda found: score_games(connection, found, ids))
            if isinstance(changed, Tournament):
                owe_progress(connection, changed.plan.kind, id)


def _outcome(pairing: Pairing, rows: Sequence[Any]) -> Verdict:
    first, second = sorted(rows, key=lambda row: pairing.players.index(row.player_id))
    if first.annulled:
        return Verdict.VOID
    if first.exit == second.exit == Exit.TIMED_OUT:
        return Verdict.BOTH_ABSENT
    if first.result is None:
        return Verdict.VOID
    if first.result == second.result:
        return Verdict.DRAWN
    if first.result == Result.WIN:
        return Verdict.SECOND_ABSENT if second.exit == Exit.TIMED_OUT else Verdict.FIRST_WON
    return Verdict.FIRST_ABSENT if first.exit == Exit.TIMED_OUT else Verdict.SECOND_WON
