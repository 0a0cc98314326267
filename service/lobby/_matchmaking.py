"""Finds public tables, in rounds: one look at the lobbies serves all who have asked since the last.

A round only says where each player should go. They sit down in their own tasks, all at once, so
that their commits share a batch. Whoever is refused there is in the next round.
"""

from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Mapping, Sequence
from contextlib import suppress
from copy import copy
from functools import partial
from itertools import groupby
from math import inf
from typing import Any

import trio
from attrs import Factory, define

from engines import referee
from engines.contract import Game
from engines.table import Abandoned, Status, Terms, Unseated
from engines.values import Decision, GameId, PlayerId, Refusal
from service.base import SECOND, AdjournError, DamagedGame
from service.games import HostedGame, LiveGames, free_vacant_seats
from service.kernel import Context
from service.lobby import _lookups as lookups
from service.lobby._attendance import is_present
from service.lobby._closing import withdraw_offer
from service.lobby._lookups import HeldSeat
from service.lobby._planning import OpenTable, Plan
from service.lobby._vetoes import RatingLimits, Vetoes
from service.players import players_by_id

TABLES_IN_PLAY = Refusal("Every table is in the middle of a game.")
TABLES_FULL = Refusal("Every table is full.")
_MOST_IN_A_ROUND = 500


@define(eq=False)
class Seeker:
    player: PlayerId
    terms: Terms
    join: Callable[[GameId], Awaitable[Refusal | None]]
    open: Callable[[], Awaitable[GameId | Refusal]]
    avoid: set[GameId] = Factory(set)
    absent_hosts: bool = False
    """It pairs with a host who has only just left, as Othello's protocol lets a client be told."""
    limits: RatingLimits | None = None


@define(eq=False)
class _Ticket:
    """A seeker's part in one round."""

    seeker: Seeker
    called: trio.Event = Factory(trio.Event)
    done: trio.Event = Factory(trio.Event)
    table: OpenTable | None = None
    after: "_Ticket | None" = None
    """It says who goes to that table first."""
    withdraws: Sequence[GameId] = ()
    lifts_limits: bool = False
    error: Exception | None = None


class Matchmaker:
    """A matchmaker serves one kind of game."""

    def __init__(self, context: Context, hosted_game: HostedGame, tables: LiveGames) -> None:
        self._context, self._hosted_game, self._tables = context, hosted_game, tables
        self._kind = hosted_game.rules.kind
        self._tickets: list[_Ticket] = []
        self._serving = False

    async def match(self, seeker: Seeker) -> Refusal | None:
        while True:
            ticket = _Ticket(seeker)
            self._tickets.append(ticket)
            if not self._serving:
                self._serving = True
                self._context.nursery.start_soon(self._serve)
            try:
                await ticket.called.wait()
                if ticket.error is not None:
                    raise ticket.error
                if (table := ticket.table) is None:
                    return await self._why_no_room()
                if ticket.after is not None:
                    await ticket.after.done.wait()
                if table.game_id is None:
                    if isinstance(opened := await seeker.open(), Refusal):
                        return opened
                    table.game_id = opened
                elif await seeker.join(table.game_id):
                    seeker.avoid.add(table.game_id)
                    continue
                if ticket.lifts_limits:
                    lift = partial(RatingLimits().store, seeker.player, game=table.game_id)
                    await self._context.writer.run(lift)
                for game_id in ticket.withdraws:
                    await self.withdraw(game_id, seeker.player)
                return None
            finally:
                ticket.done.set()

    async def withdraw(self, game_id: GameId, player: PlayerId) -> None:
        with suppress(DamagedGame):
            await withdraw_offer(self._tables, self._kind, game_id, player)

    async def call_over(self, player: PlayerId, terms: Terms) -> None:
        """Only an account can be in a browser, which goes on to another table by itself."""
        async with self._context.coordination.matchmaking(self._kind):
            tables = await self._open_tables(terms, [player], queues=True)
            vetoes = await self._vetoes(tables, {player: None})
            hosts = {min(t.players): t.game_id for t in tables if t.attended and t.free}
            found = await self._context.reader.run(partial(players_by_id, ids=hosts))
            for host, game_id in hosts.items():
                suits = host != player and vetoes.against(player, [host]) is None
                if game_id and suits and found[host].protected and not terms.slow:
                    async with self._tables.locked(self._kind, game_id) as table:
                        if table is not None and await table.commit(_move_host_on) is None:
                            return

    async def tables_left(self) -> float:
        if not (most := self._hosted_game.max_tables):
            return inf
        count = partial(lookups.count_unfinished, kind=self._kind)
        return most - await self._context.reader.run(count)

    async def _serve(self) -> None:
        while self._tickets:
            tickets: list[_Ticket] = []
            try:
                # One server at a time, or two who arrive together would each open a table and wait.
                async with self._context.coordination.matchmaking(self._kind):
                    await self._hold_round(tickets := self._take_tickets())
            except Exception as error:
                for ticket in tickets or self._take_tickets():
                    if not ticket.called.is_set():
                        ticket.error = copy(error) if isinstance(error, AdjournError) else error
                        ticket.called.set()
        self._serving = False

    def _take_tickets(self) -> list[_Ticket]:
        """Takes the tickets with the terms of the oldest, and one for each player."""
        waiting = [ticket for ticket in self._tickets if not ticket.done.is_set()]
        taken: dict[PlayerId, _Ticket] = {}
        for ticket in waiting:
            if ticket.seeker.terms == waiting[0].seeker.terms and len(taken) < _MOST_IN_A_ROUND:
                taken.setdefault(ticket.seeker.player, ticket)
        self._tickets = [each for each in waiting if taken.get(each.seeker.player) is not each]
        return list(taken.values())

    async def _hold_round(self, tickets: Sequence[_Ticket]) -> None:
        if not tickets:
            return
        terms, rules = tickets[0].seeker.terms, self._hosted_game.rules
        queues = rules.waits_for_ever or terms.slow
        tables = await self._open_tables(
            terms, [ticket.seeker.player for ticket in tickets], queues
        )
        vetoes = await self._vetoes(tables, {t.seeker.player: t.seeker.limits for t in tickets})
        left = await self.tables_left()
        plan = Plan(tables, rules.max_seats, left, stays_put=not queues, veto=vetoes.against)
        last: defaultdict[OpenTable | None, _Ticket | None] = defaultdict(lambda: None)
        for ticket in tickets:
            seeker = ticket.seeker
            table = plan.place(seeker.player, seeker.avoid, absent_hosts=seeker.absent_hosts)
            ticket.table, ticket.after, last[table] = table, last[table], ticket
            own = plan.own(seeker.player) if queues else ()
            ticket.withdraws = [t.game_id for t in own if t is not table and t.game_id]
            ticket.lifts_limits = seeker.player in vetoes.stored and seeker.limits == RatingLimits()
            ticket.called.set()
        for ticket in tickets:
            await ticket.done.wait()

    async def _vetoes(
        self, tables: Sequence[OpenTable], seekers: Mapping[PlayerId, RatingLimits | None]
    ) -> Vetoes:
        ids = [table.game_id for table in tables if table.game_id]
        players = set(seekers).union(*(table.players for table in tables))
        asked = {player: limits for player, limits in seekers.items() if limits is not None}
        return await self._context.reader.run(partial(Vetoes.read, self._kind, ids, players, asked))

    async def _open_tables(
        self, terms: Terms, seekers: Collection[PlayerId], queues: bool
    ) -> list[OpenTable]:
        """In a queue, seats wait for their players. Elsewhere only for one who is asking."""
        context, seats, asking = self._context, self._hosted_game.rules.max_seats, set(seekers)
        fresh = context.clock() - int(context.settings.grace * SECOND)
        since = fresh if queues and not terms.slow else 0
        waiting = partial(lookups.waiting_seats, self._kind, terms, since, seekers)
        tables, deserted = [], []
        for game_id, rows in groupby(await context.reader.run(waiting), lambda held: held.game_id):
            held = list(rows)
            here = [
                h for h in held if terms.slow or is_present(context, self._tables, self._kind, h)
            ]
            players = {h.player_id for h in held if queues or h in here or h.player_id in asking}
            if here or (queues and any(self._left_at(each) > fresh for each in held)):
                tables.append(OpenTable(game_id, players, seats - len(players), bool(here)))
            elif players & asking:
                tables.append(OpenTable(game_id, players, 0, attended=False))
            elif not queues:
                deserted.append(game_id)
        async with trio.open_nursery() as nursery:
            for game_id in deserted:
                nursery.start_soon(self._clear, game_id)
        return tables

    def _left_at(self, held: HeldSeat) -> int:
        return held.left_at or self._context.coordination.last_outage

    async def _clear(self, game_id: GameId) -> None:
        """A crash has left it behind."""
        with suppress(AdjournError):
            async with self._tables.locked(self._kind, game_id) as table:
                if table is not None:
                    await free_vacant_seats(table)

    async def _why_no_room(self) -> Refusal:
        """Says whether it is seats that are lacking, or just the chance to take one."""
        held = await self._context.reader.run(partial(lookups.running_seats, kind=self._kind))
        most = self._hosted_game.max_tables * self._hosted_game.rules.max_seats
        return TABLES_FULL if len(held) >= most else TABLES_IN_PLAY


def _move_host_on(game: Game[Any]) -> Decision:
    if game.table.status is not Status.WAITING or len(game.table.seats) != 1:
        return referee.ALREADY_STARTED
    (seat,) = game.table.seats
    return [Unseated(seat, moved=True), Abandoned("its player was paired at another table")]
