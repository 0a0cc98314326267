"""What an append to a game means for its players' inboxes. A live move means nothing here."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from engines import referee
from engines.table import Exit, Forfeited, Seated
from service.games import GameAppend
from service.inbox._wording import GAME_ENDED, TURN_STARTED
from service.kernel import Database
from service.notes import Alert, alert, alerts_are_heard, inbox_changed


def announce(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    """A watched inbox follows its games by their ids, so only a new seat needs a notice."""
    events = (event for append in appends if append.state for event in append.events)
    if seated := [each.player for each in events if isinstance(each, Seated) and not each.bot]:
        inbox_changed(connection, seated)
    if alerts_are_heard():
        alerts = [each for append in appends if append.state for each in _results(append)]
        alerts += [each for append in appends if append.table.terms.slow for each in _turns(append)]
        alert(connection, alerts)


def _results(append: GameAppend) -> Iterator[Alert]:
    if not (table := append.table).started:
        return
    forfeits = [each for each in append.events if isinstance(each, Forfeited)]
    # Those who play a live game out have seen it end, and its last move should cost nothing more.
    if not (table.terms.slow or forfeits):
        return
    out = [each.seat for each in forfeits if each.exit is not Exit.RESIGNED]
    for seat in (*out, *(table.remaining if table.over else ())):
        if not (occupant := table.seats[seat]).bot:
            yield Alert(occupant.player, GAME_ENDED, "Your game has ended.", append.id)


def _turns(append: GameAppend) -> Iterator[Alert]:
    """A deal and "ready" are turns too, though no clock runs for them."""
    rules, before, game = append.rules, append.before, append.game
    if rules is None or before is None or game is None:
        return
    clock = append.slow_turn.clock if append.slow_turn else None
    afresh = clock.starting if clock else ()
    already = referee.waiting_for(rules, before)
    for seat in referee.waiting_for(rules, game):
        if (seat in afresh or seat not in already) and not (who := game.table.seats[seat]).bot:
            yield Alert(who.player, TURN_STARTED, "It is your turn.", append.id)
