"""Reads inboxes. However many are asked for at once, they take turns, and none is refused."""

from collections.abc import Collection, Mapping, Sequence
from functools import partial

import trio
from attrs import evolve
from sqlalchemy import Connection

from engines.values import GameId, PlayerId
from service.games import LiveGames
from service.history import (
    HostedGames,
    ListedGame,
    StoredClock,
    TimedTurn,
    Turn,
    games_by_id,
    read_clocks,
    recall_turn,
    remember_turn,
    replay_turns,
)
from service.inbox._contents import Contents
from service.inbox._stored import Stored, read_stored
from service.kernel import Bulk, Context, QueryRunner, Reader, in_batches

PLAYERS_AT_A_TIME = 25
_REPLAYS_AT_A_TIME = 100
_REPLAYERS = 2


class InboxReader:
    """Its methods raise StorageError, or WorkerFailed."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._tables, self._query_runner = context.part(LiveGames), context.part(QueryRunner)
        self._hosted = HostedGames(each.plain_rules for each in self._tables.hosted.values())
        self.thread = Reader(context.database, 1, PLAYERS_AT_A_TIME)
        self._replaying = trio.CapacityLimiter(_REPLAYERS)

    async def read(self, player: PlayerId) -> Contents:
        (contents,) = await self._complete([await self.thread.run(Bulk(self._stored, player))])
        return contents

    async def read_many(self, players: Sequence[PlayerId]) -> list[Contents]:
        return await self._complete(await self.thread.run(partial(self._stored, players=players)))

    async def turns(self, games: Collection[GameId]) -> dict[GameId, TimedTurn]:
        return await self._timed(await self.thread.run(partial(read_clocks, ids=games)))

    async def listed(self, games: Collection[GameId]) -> dict[GameId, ListedGame]:
        return await self.thread.run(partial(games_by_id, ids=games, private_too=True))

    def _stored(self, connection: Connection, players: Sequence[PlayerId]) -> list[Stored]:
        return read_stored(connection, players, self._hosted, self._context.clock())

    async def _complete(self, stored: Sequence[Stored]) -> list[Contents]:
        timed = await self._timed({g: c for each in stored for g, c in each.clocks.items()})
        return [evolve(each.contents, turns={g: timed[g] for g in each.clocks}) for each in stored]

    async def _timed(self, clocks: Mapping[GameId, StoredClock]) -> dict[GameId, TimedTurn]:
        found = {game: timed for game, clock in clocks.items() if (timed := self._known(clock))}
        unknown = [clock.end for game, clock in clocks.items() if game not in found]
        for ends in in_batches(unknown, _REPLAYS_AT_A_TIME):
            async with self._replaying:
                await self._query_runner.wait_for_calm()
                turns = await self._query_runner.ask(list, replay_turns, self._hosted, ends)
            for turn in turns:
                found[turn.end.game] = self._timing(clocks[turn.end.game], remember_turn(turn))
        return found

    def _known(self, clock: StoredClock) -> TimedTurn | None:
        end, turn = clock.end, recall_turn(clock.end)
        if turn is None and (table := self._tables.loaded(end.kind, end.game)) is not None:
            journal = table.journal
            if (journal.version, journal.at) == (end.version, end.at):
                turn = remember_turn(Turn.of(end, table.rules, journal.game))
        return None if turn is None else self._timing(clock, turn)

    def _timing(self, clock: StoredClock, turn: Turn) -> TimedTurn:
        """A lone server has only its memory to say whether a live clock runs."""
        table = self._tables.loaded(turn.end.kind, turn.end.game)
        live = turn.clock is not None and not turn.clock.control.slow
        if not live or table is None or self._context.database.shared:
            return clock.timing(turn)
        since = self._context.uptime.stamp() if table.stopwatch.running else None
        return TimedTurn(turn, table.stopwatch.spent(), since)
