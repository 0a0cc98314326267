"""Queries that replay only as much of a game as their answer needs."""

from typing import Any, NamedTuple

from sqlalchemy import Connection

from engines.values import Names
from service.history._games import ListedGame
from service.history._hosted import HostedGames
from service.history._replays import ALL_VERSIONS, EventList, GameState, Replay, page_length


class LastPosition(NamedTuple):
    listed: ListedGame
    over: bool
    view: Any
    names: Names


def game_state(
    connection: Connection, hosted: HostedGames, game: int, version: int | None
) -> GameState:
    return _at_version(connection, hosted, game, version).state(version)


def game_events(
    connection: Connection,
    hosted: HostedGames,
    game: int,
    after: int,
    limit: int | None,
    states: bool,
    patches: bool,
) -> EventList:
    versions = range(after, after + page_length(limit, states) + 1)
    replay = Replay(connection, hosted, game, versions, hosted.checkpoints)
    return replay.events(after, limit, states, patches)


def last_position(connection: Connection, hosted: HostedGames, game: int) -> LastPosition:
    replay = _at_version(connection, hosted, game, None)
    return LastPosition(replay.listed, replay.over, *replay.position())


def _at_version(
    connection: Connection, hosted: HostedGames, game: int, version: int | None
) -> Replay:
    """The replay is good for that version alone, or with None for the last."""
    wanted = ALL_VERSIONS[-1] if version is None else version
    return Replay(connection, hosted, game, range(wanted, wanted + 1), hosted.checkpoints)
