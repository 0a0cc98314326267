"""What games add to the explorer's counts."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from hashlib import blake2b
from itertools import islice, pairwise
from typing import Any, NamedTuple

from attrs import Factory, define
from sqlalchemy import Connection

from engines import referee, takebacks
from engines.contract import AnyRules
from engines.table import Continued, Finished, TableEvent
from engines.values import Event, GameId
from service.base import DamagedGame
from service.games import (
    WHOLE_LOG,
    HostedGame,
    StoredEvent,
    by_game,
    decode,
    events,
    kind_of,
    summarise,
)
from service.openings._tables import EVERYONE

DRAWN = 2
"""It is the place of draws among the results, after each seat's wins."""


class Key(NamedTuple):
    position: int
    player_id: int
    seat: int
    move: int


@define
class Tally:
    results: defaultdict[Key, list[int]] = Factory(lambda: defaultdict(lambda: [0, 0, 0]))
    unreadable: list[GameId] = Factory(list)
    """These are the games that were left out for damage."""

    def rows(self) -> list[tuple[int, ...]]:
        """They come in the order of their keys, in which servers do not deadlock."""
        return sorted((*key, *results) for key, results in self.results.items())


def position_key(rules: AnyRules, state: Any) -> int:
    """It has 47 bits, which SQLite stores in six bytes."""
    assert rules.openings is not None
    position = rules.kind.encode() + rules.openings.position(state)
    return int.from_bytes(blake2b(position, digest_size=6).digest()) >> 1


def move_key(position_after: int) -> int:
    """Should two positions share a key, this still keeps their moves apart."""
    return position_after >> 16


def tally(
    connection: Connection, hosted: Mapping[str, HostedGame], changes: Iterable[Sequence[int]]
) -> Tally:
    """Each change is a game's id, and 1 to add it or -1 to take it out."""
    found, change_of = Tally(), {GameId(game): change for game, change in changes if change}
    for rows in by_game(connection.execute(WHOLE_LOG.where(events.c.game_id.in_(change_of))).all()):
        try:
            counts = list(_counts(hosted, rows))
        except (DamagedGame, LookupError, ValueError):
            found.unreadable.append(rows[0].game_id)
            continue
        for key, result in counts:
            found.results[key][result] += change_of[rows[0].game_id]
    return found


def _counts(
    hosted: Mapping[str, HostedGame], rows: Sequence[StoredEvent]
) -> Iterator[tuple[Key, int]]:
    game = hosted.get(kind_of(rows[0]))
    # A game that was played on from another would count that one's opening twice.
    if not (game and game.rules.openings) or any(row.type == Continued.tag for row in rows):
        return
    summary = summarise(rows)
    if summary is None or not isinstance(ending := summary.table.ending, Finished):
        return
    result = (0, 1)[ending.winners[0]] if len(ending.winners) == 1 else DRAWN
    sides = [(EVERYONE, EVERYONE), *((o.player, seat) for seat, o in summary.table.seats.items())]
    played = takebacks.standing(decode(game.codec, row) for row in rows)
    positions = islice(_positions(game.rules, played), game.rules.openings.depth + 2)
    for before, after in pairwise(positions):
        for player, seat in sides:
            yield Key(before, player, seat, move_key(after)), result


def _positions(rules: AnyRules, played: Iterable[Event]) -> Iterator[int]:
    """Yields the position before the first move, and the one after each."""
    state, begun = referee.unopened(rules).play, False
    for event in played:
        is_move = not isinstance(event, TableEvent)
        if is_move and not begun:
            yield position_key(rules, state)
        state, begun = rules.evolve(state, event), begun or is_move
        if is_move:
            yield position_key(rules, state)
