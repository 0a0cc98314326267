"""A new game against the computer, which begins with the first moves of one that is over."""

from collections.abc import Mapping, Sequence
from itertools import takewhile

from engines import referee, takebacks
from engines.contract import AnyRules
from engines.table import Continued, Opened, Seated, Started, TableEvent, Terms
from engines.values import Decision, Event, GameId, PlayerId, Refusal, Seat

NOTHING_TO_PLAY = Refusal("There is no move to make in that position. Choose another.")


def continuation(
    rules: AnyRules,
    game: GameId,
    events: Sequence[Event],
    version: int,
    players: Mapping[bool, PlayerId],
    seat: Seat | None,
    terms: Terms,
) -> Decision:
    """Returns the new game's first events.

    `players` has the person and the bot, by whether it is a bot.

    The person takes `seat`, or the side that is to move. The old game's seed is kept, so that
    the throws that are copied can still be checked against it.
    """
    if not (rules.analyst and rules.analyst.plays_on):
        return Refusal(f"A game of {rules.title} cannot be played on.")
    start = next((n for n, event in enumerate(events, 1) if isinstance(event, Started)), None)
    if start is None or not 0 <= version <= len(events):
        return NOTHING_TO_PLAY
    version = max(version, start)
    consequences = tuple(rules.analyst.consequences)
    following = takewhile(lambda event: isinstance(event, consequences), events[version:])
    before = _own(events[:start])
    moves = _own(takebacks.standing([*events[:version], *following]))[len(before) :]
    to_move = referee.waiting_for(rules, referee.replay(rules, [*events[:start], *moves]))
    if not to_move:
        return NOTHING_TO_PLAY
    seat = to_move[0] if seat is None else seat
    if seat not in range(rules.max_seats):
        return Refusal(f"The seat is from 0 to {rules.max_seats - 1}.")
    old = events[0]
    assert isinstance(old, Opened)
    seated = [Seated(Seat(n), players[n != seat], n != seat) for n in range(rules.max_seats)]
    opened = Opened(rules.kind, private=True, terms=terms, fairness=old.fairness)
    return [opened, *before, *seated, Started(), *moves, Continued(game)]


def _own(events: Sequence[Event]) -> list[Event]:
    return [event for event in events if not isinstance(event, TableEvent)]
