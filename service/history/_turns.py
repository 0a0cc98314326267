"""A player's unfinished games, with those that wait for them first."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import inf

from sqlalchemy import Connection, bindparam, select

from engines import referee
from engines.clock import Clock, Reading
from engines.table import Table
from engines.values import GameId, PlayerId, Seat
from service.base import DamagedGame
from service.games import ClockSnapshot, HostedGame, events, read_game, read_snapshots, replay_log
from service.history._games import ListedGame, unfinished_games


@dataclass(frozen=True)
class OwnGame(ListedGame):
    your_turn: bool = False
    clock: Reading | None = None
    """A live clock is as it stood when a player last moved, came or went."""
    time_left: float | None = None
    """The player's own seconds, once the game has started."""


@dataclass(frozen=True)
class _Turn:
    table: Table
    clock: Clock | None
    awaited: tuple[Seat, ...]


_MOST_REMEMBERED = 2000
_REMEMBERED: dict[tuple[int, ...], _Turn] = {}
"""By game, and by the version and time of its last event."""
_LAST_EVENT = (
    select(events.c.version, events.c.at)
    .where(events.c.game_id == bindparam("game"))
    .order_by(events.c.version.desc())
    .limit(1)
)


def games_of(
    connection: Connection, hosted: Mapping[str, HostedGame], player: PlayerId, now: int
) -> list[OwnGame]:
    """The most pressing first. `now` is `Uptime.stamp()`."""
    listed = unfinished_games(connection, player, private_too=True)
    snapshots = read_snapshots(connection, [game.id for game in listed])
    own = [
        _with_turn(connection, hosted[game.kind], game, player, now, snapshots.get(game.id))
        for game in listed
        if game.kind in hosted
    ]
    return sorted(own, key=lambda g: (not g.your_turn, inf if g.time_left is None else g.time_left))


def _with_turn(
    connection: Connection,
    hosted_game: HostedGame,
    listed: ListedGame,
    player: PlayerId,
    now: int,
    snapshot: ClockSnapshot | None,
) -> OwnGame:
    try:
        turn = _turn_in(connection, hosted_game, listed.id)
    except DamagedGame:
        return OwnGame(**vars(listed))
    if (seat := turn.table.seat_of(player)) is None:
        return OwnGame(**vars(listed))
    reading = None
    if (clock := turn.clock) and clock.deadline is not None:
        reading = clock.reading(turn.table.seats, max(0, now - clock.began), running=True)
    elif clock:
        spent = snapshot.spent if snapshot and snapshot.turn == clock.turn else 0
        reading = clock.reading(turn.table.seats, spent)
    return OwnGame(
        **vars(listed),
        your_turn=seat in turn.awaited,
        clock=reading,
        time_left=reading.remaining[seat] if reading and turn.table.started else None,
    )


def _turn_in(connection: Connection, hosted_game: HostedGame, game_id: GameId) -> _Turn:
    """An open lobby asks every few seconds, so a game is replayed only when it has moved on."""
    latest = game_id, *(connection.execute(_LAST_EVENT, {"game": game_id}).first() or ())
    if (turn := _REMEMBERED.get(latest)) is not None:
        return turn
    rules, stored = hosted_game.rules, read_game(connection, game_id)
    game = referee.unopened(rules)
    for *_, after in replay_log(rules, hosted_game.codec, stored):
        game = after
    turn = _Turn(game.table, game.clock, referee.waiting_for(rules, game))
    if len(_REMEMBERED) >= _MOST_REMEMBERED:
        _REMEMBERED.clear()
    if stored:
        _REMEMBERED[game_id, stored[-1].version, stored[-1].at] = turn
    return turn
