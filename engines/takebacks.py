"""Taking a move back against the computer. It is an event, and the log keeps the move too."""

from collections.abc import Iterable
from typing import Any

from engines.contract import AnyRules, Game, Undo
from engines.table import TableEvent, TakenBack
from engines.values import Decision, Event, Refusal, Seat, Viewer

NOT_IN_THIS_GAME = Refusal("No move can be taken back in this game.")
ONLY_AGAINST_THE_COMPUTER = Refusal("A move can be taken back only against the computer.")
NOTHING_TO_TAKE_BACK = Refusal("You have no move to take back.")
SEEN_TOO_MUCH = Refusal("You have seen a hidden card since that move, so it stands.")


def take_back(rules: AnyRules, game: Game[Any], seat: Seat) -> Decision:
    """Takes back the seat's last move, and all that has happened since."""
    if not rules.retractable:
        return NOT_IN_THIS_GAME
    if seat != game.table.lone_person:
        return ONLY_AGAINST_THE_COMPUTER
    if game.undo is None:
        return NOTHING_TO_TAKE_BACK
    return SEEN_TOO_MUCH if game.undo.barred else [TakenBack(seat, game.undo.events)]


def may_take_back(game: Game[Any], viewer: Viewer | None) -> bool:
    undo, table = game.undo, game.table
    return undo is not None and not undo.barred and not table.over and viewer == table.lone_person


def note(rules: AnyRules, game: Game[Any], event: Event, person: Seat) -> Undo | None:
    """Returns the way back after an event, from the game before it."""
    undo = game.undo
    if type(event) in rules.retractable and getattr(event, "seat", None) == person:
        undo = Undo(game.play, 0, False, undo, game.clock)
    if undo is None:
        return None
    barred = undo.barred or rules.uncovers(event, person)
    return Undo(undo.play, undo.events + 1, barred, undo.earlier, undo.clock)


def restore(undo: Undo | None, taken: TakenBack) -> tuple[Any, Undo | None]:
    """Returns the state to go back to, and the way further back. Raises ValueError."""
    left = taken.events
    while undo is not None and left > undo.events:
        left -= undo.events
        undo = undo.earlier
    if undo is None or left != undo.events:
        raise ValueError("no move began there")
    if (earlier := undo.earlier) is None:
        return undo.play, None
    since = earlier.events + taken.events + 1
    return undo.play, Undo(earlier.play, since, earlier.barred, earlier.earlier, earlier.clock)


def standing(events: Iterable[Event]) -> list[Event]:
    """Returns a whole log as if nothing that was taken back had been played."""
    kept: list[tuple[int, Event]] = []
    for place, event in enumerate(events):
        if isinstance(event, TakenBack):
            first = place - event.events
            kept = [(n, each) for n, each in kept if n < first or isinstance(each, TableEvent)]
        else:
            kept.append((place, event))
    return [event for _, event in kept]
