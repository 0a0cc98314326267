"""An inbox as a series of events: first what is in it, and then whatever is new."""

from collections.abc import Iterator

from attrs import evolve

from engines.values import GameId
from service.history import ListedGame, TimedTurn
from service.inbox._contents import Contents, InboxItem
from service.inbox._reading import InboxReader
from service.inbox._wording import GAME_STARTED


async def events_between(
    reader: InboxReader, before: Contents | None, after: Contents, now: int
) -> list[InboxItem]:
    """A turn that began and ended between the two is left out. `now` is an uptime."""
    first = before is None
    before = before or evolve(after, turns={}, waiting=(), endings={}, notes=())
    # Whoever was at the table has been told of its ending there, so it is in no inbox.
    left = [g for g in before.turns if g not in after.turns and g not in after.endings]
    gone = (await reader.listed(left)).values() if left else ()
    ended = [g for g in gone if g.started_at and (g.ended_at or _is_out(after, g))]
    ended += [after.listed[game] for game in after.endings if game not in before.endings]
    happened = [after.ending_item(game) for game in ended]
    happened += [after.item(note, now) for note in after.notes if note not in before.notes]
    known = {(each.type, each.game, each.tournament, each.at) for each in before.waiting}
    return [
        *sorted(happened, key=lambda item: item.at),
        *_starts(before, after, first=first),
        *(after.turn_item(g, now) for g in after.due() if _is_new(before.turns.get(g), after, g)),
        *(
            after.item(each, now)
            for each in after.others_due()
            if (each.type, each.game, each.tournament, each.at) not in known
        ),
    ]


def _starts(before: Contents, after: Contents, *, first: bool) -> Iterator[InboxItem]:
    """At first, a player who has moved in a game is taken to know that it has started."""
    for game, timed in after.turns.items():
        turn, earlier = timed.turn, before.turns.get(game)
        if (earlier and earlier.turn.table.started) or not turn.table.started:
            continue
        listed = after.listed[game]
        if listed.started_at and not (first and turn.table.seat_of(after.player) in turn.moved):
            yield InboxItem(GAME_STARTED, "Your game has started.", listed.started_at, listed)


def _is_new(earlier: TimedTurn | None, after: Contents, game: GameId) -> bool:
    """Only a clock counts turns. Without one, a turn of several steps is told again after each."""
    now = after.turns[game].turn
    if earlier is None or (seat := now.table.seat_of(after.player)) not in earlier.turn.awaited:
        return True
    was = earlier.turn
    if was.clock and now.clock and now.table.started:
        presses = now.clock.turn - was.clock.turn
        # Where several are on turn, another's move presses the clock too.
        return presses != 0 and not (presses == 1 and seat in now.clock.going_on)
    return now.end != was.end


def _is_out(after: Contents, game: ListedGame) -> bool:
    return any(each.id == after.player and each.exit for each in game.players)
