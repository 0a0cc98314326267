"""A player's unfinished games, with those that wait for them first."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, field
from math import inf

from sqlalchemy import Connection, bindparam, func, select

from engines.clock import Reading
from engines.values import GameId, PlayerId, Seat
from service.games import STILL_SEATED, HostedGame, seats, turns
from service.history._awaited import recall_turn, remember_turn, replay_turns
from service.history._clocks import TimedTurn, read_clocks
from service.history._games import ListedGame, games_by_id

MOST_UNFINISHED = 1000

_DEADLINE = (
    select(func.min(turns.c.deadline))
    .where(turns.c.game_id == seats.c.game_id, turns.c.player_id == seats.c.player_id)
    .scalar_subquery()
)
_ORDER = _DEADLINE.asc().nulls_last(), seats.c.opened_at.desc()
_RANKED = (
    select(
        seats.c.player_id,
        seats.c.game_id,
        func.row_number().over(partition_by=seats.c.player_id, order_by=_ORDER).label("place"),
        func.count().over(partition_by=seats.c.player_id).label("total"),
    )
    .where(seats.c.player_id.in_(bindparam("players", expanding=True)), STILL_SEATED)
    .subquery()
)
_UNFINISHED = select(_RANKED).where(_RANKED.c.place <= bindparam("most")).order_by(_RANKED.c.place)


@dataclass(frozen=True)
class OwnGame(ListedGame):
    your_turn: bool = False
    """It can be so in a lobby too: to deal, say, or to be ready."""
    clock: Reading | None = None
    time_left: float | None = None
    """These are the player's own seconds, once the game has started, unless they are on holiday."""
    waiting_for: list[Seat] = field(default_factory=list, kw_only=True)
    version: int = field(default=0, kw_only=True)


@dataclass
class Unfinished:
    games: list[GameId] = field(default_factory=list)
    more: int = 0
    """It says how many games were left out."""


def unfinished_of(
    connection: Connection, players: Collection[PlayerId]
) -> dict[PlayerId, Unfinished]:
    """Past the limit, those with a deadline for the player are kept, and then the newest."""
    found = {player: Unfinished() for player in players}
    wanted = {"players": list(players), "most": MOST_UNFINISHED}
    for player, game, place, total in connection.execute(_UNFINISHED, wanted).all():
        found[player].games.append(game)
        found[player].more = total - place
    return found


def games_of(
    connection: Connection, hosted: Mapping[str, HostedGame], player: PlayerId, now: int
) -> list[OwnGame]:
    """Lists the most pressing first. `now` is `Uptime.stamp()`. A server asks `Inboxes` instead."""
    ids = unfinished_of(connection, [player])[player].games
    return _with_turns(connection, hosted, player, now, ids, private_too=True)


def games_to_resume(
    connection: Connection, hosted: Mapping[str, HostedGame], player: PlayerId, most: int
) -> list[ListedGame]:
    """The list is for anyone to see, so it has no private lobbies.

    The order is the same at any time.
    """
    ids = unfinished_of(connection, [player])[player].games
    own = _with_turns(connection, hosted, player, 0, ids, private_too=False)[:most]
    listed = games_by_id(connection, [game.id for game in own])
    return [listed[game.id] for game in own]


def own_game(listed: ListedGame, timed: TimedTurn, player: PlayerId, now: int) -> OwnGame:
    turn = timed.turn
    table = turn.table
    if (seat := table.seat_of(player)) is None:
        return OwnGame(**vars(listed))
    reading = timed.reading(now)
    timed_now = table.started and seat not in table.paused
    return OwnGame(
        **vars(listed),
        your_turn=seat in turn.awaited,
        clock=reading,
        time_left=reading.remaining[seat] if reading and timed_now else None,
        waiting_for=list(turn.awaited),
        version=turn.end.version,
    )


def by_urgency(games: Iterable[OwnGame]) -> list[OwnGame]:
    def urgency(game: OwnGame) -> tuple[bool, float, bool]:
        left = inf if game.time_left is None else game.time_left
        return not game.your_turn, left, game.started_at is None

    return sorted(games, key=urgency)


def _with_turns(
    connection: Connection,
    hosted: Mapping[str, HostedGame],
    player: PlayerId,
    now: int,
    ids: list[GameId],
    *,
    private_too: bool,
) -> list[OwnGame]:
    listed = games_by_id(connection, ids, private_too=private_too)
    clocks = read_clocks(connection, [id for id, game in listed.items() if game.kind in hosted])
    known = {id: turn for id, clock in clocks.items() if (turn := recall_turn(clock.end))}
    unknown = [clock.end for id, clock in clocks.items() if id not in known]
    known |= {t.end.game: remember_turn(t) for t in replay_turns(connection, hosted, unknown)}
    return by_urgency(
        own_game(listed[id], clocks[id].timing(known[id]), player, now) for id in ids if id in known
    )
