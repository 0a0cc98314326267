"""Runs tournaments: it starts them on time, pairs their rounds, and seats their players."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from itertools import islice
from typing import Concatenate, ParamSpec

import trio
from sqlalchemy import Connection, select

from engines.table import Fixture
from engines.values import Decision, Event, GameId, PlayerId, Refusal
from service.base import AdjournError, could_be_an_id, random_id
from service.games import HostedGame, abandon_in, games, open_fixtures
from service.kernel import Context, IdempotencyKey, Job, QueryRunner, Transaction, from_json, once
from service.players import Attribution
from service.tournaments import _wishes as wishes
from service.tournaments._engine import decisions, progress
from service.tournaments._engine.events import Format, GameAssigned, Plan, TournamentId
from service.tournaments._engine.state import Stage, Tournament, replay
from service.tournaments._owed import PROGRESS, START
from service.tournaments._planning import TournamentRequest, read_name, read_plan
from service.tournaments._scoring import score_games
from service.tournaments._tables import TOURNAMENT_CHANGED, TOURNAMENTS

P = ParamSpec("P")

GAMES_AT_A_TIME = 4
"""A round is seated in many small transactions, so that no move waits long behind one."""
_PATIENCE_SECONDS = 10.0
_SMALL_SWISS = 32
"""A field of this size is paired in far less time than a worker process takes to start."""


class Director:
    def __init__(self, context: Context, hosted: Mapping[str, HostedGame]) -> None:
        self._context, self._hosted = context, hosted
        context.jobs.handle(START, self._start_on_time)
        for kind in hosted:
            context.jobs.handle(PROGRESS.of(kind), self._move_on)

    async def create(
        self, asked: TournamentRequest, organiser: PlayerId, key: IdempotencyKey | None = None
    ) -> TournamentId | Refusal:
        context = self._context

        def store(name: str, plan: Plan, connection: Connection) -> TournamentId | Refusal:
            made = wishes.create_tournament(connection, name, plan, organiser)
            if isinstance(made, Refusal):
                return made
            if key is not None:
                key.record(connection, made.id)
            return made.id

        async def make() -> TournamentId | Refusal:
            if isinstance(name := read_name(asked.name), Refusal):
                return name
            plan = read_plan(self._hosted, context.settings, asked, context.clock())
            if isinstance(plan, Refusal):
                return plan
            return await context.writer.decide(partial(store, name, plan))

        return await once(context, key, make)

    async def grant(
        self,
        wish: Callable[Concatenate[Connection, int, P], Tournament | Refusal],
        id: int,
        /,
        *arguments: P.args,
        **named: P.kwargs,
    ) -> Tournament | Refusal:
        """It reads the stream first, so that the writer need read only what is newer still."""
        if await self._read(id) is None:
            return wishes.NO_SUCH_TOURNAMENT
        return await self._context.writer.decide(lambda db: wish(db, id, *arguments, **named))

    async def start(self, id: int, by: Attribution) -> Tournament | Refusal:
        """It returns once the first round is seated, unless that takes long."""
        with self._context.notices.watch(TOURNAMENT_CHANGED, TournamentId(id)) as watch:
            tournament = await self.grant(wishes.start, id, by)
            with trio.move_on_after(_PATIENCE_SECONDS):
                while isinstance(tournament, Tournament) and not _is_under_way(tournament):
                    await watch.changed()
                    tournament = await self._read(id) or wishes.NO_SUCH_TOURNAMENT
        return tournament

    async def _read(self, id: int) -> Tournament | None:
        read = self._context.part(QueryRunner).threads.run
        return (await read(partial(TOURNAMENTS.read, id=id))).state if could_be_an_id(id) else None

    async def _start_on_time(self, job: Job) -> None:
        def decide(connection: Connection, tournament: Tournament) -> Decision:
            ratings, now = wishes.ratings_of(connection, tournament), Transaction.of(connection).now
            return decisions.start_on_time(tournament, ratings, now)

        await self.grant(lambda db, id: wishes.change(db, id, partial(decide, db)), int(job.key))

    async def _move_on(self, job: Job) -> None:
        """A game that ends meanwhile owes the job anew, so games are scored only at first."""
        id = int(job.key)
        tournament = await self.grant(self._step, id, score_games)
        while isinstance(tournament, Tournament):
            if _has_boards_to_seat(tournament):
                tournament = await self.grant(self._step, id, lambda connection, found: [])
            elif progress.is_round_over(tournament):
                paired = partial(_unless_changed, tournament, await self._next_round(tournament))
                tournament = await self.grant(self._step, id, paired)
            else:
                await self._call_off_games(tournament)
                return

    async def _next_round(self, tournament: Tournament) -> Event:
        pair = partial(progress.next_round, tournament)
        if tournament.plan.format is not Format.SWISS:
            return pair()
        if len(tournament.active) <= _SMALL_SWISS:
            return await trio.to_thread.run_sync(pair, limiter=self._context.thinking)
        return await self._context.thinkers.run(pair, "swiss")

    def _step(
        self,
        connection: Connection,
        id: int,
        first: Callable[[Connection, Tournament], list[Event]],
    ) -> Tournament | Refusal:
        """A pairing gets its game in the transaction that opens it, so it never has two or none."""
        settled: list[Event] = []

        def decide(tournament: Tournament) -> Decision:
            events = first(connection, tournament)
            waiting = progress.settle(replay(events, tournament), lambda: GameId(random_id()))
            settled.extend(islice(waiting, GAMES_AT_A_TIME))
            return events + settled

        changed = wishes.change(connection, id, decide)
        if isinstance(changed, Tournament):
            self._open(connection, changed, [e for e in settled if isinstance(e, GameAssigned)])
        return changed

    def _open(
        self, connection: Connection, tournament: Tournament, assigned: Sequence[GameAssigned]
    ) -> None:
        if not assigned:
            return
        plan, hosted_game = tournament.plan, self._hosted[tournament.plan.kind]
        if isinstance(options := from_json(plan.options, hosted_game.rules.options), Refusal):
            raise AdjournError(f"the options of tournament {tournament.id}: {options.reason}")
        pairings = {each.game: tournament.current[each.board - 1] for each in assigned}
        seatings = {game: each.seats(len(each.games) - 1) for game, each in pairings.items()}
        fixture, rng = Fixture(tournament.id, plan.show_up), self._context.rng
        open_fixtures(connection, hosted_game, options, plan.terms, fixture, seatings, rng)

    async def _call_off_games(self, tournament: Tournament) -> None:
        """It ends the games that can no longer count, but spares the organiser no rated loss."""
        cancelled = tournament.stage is Stage.CANCELLED
        why = "the tournament was cancelled" if cancelled else "the organiser has set the result"
        for pairing in tournament.pairings():
            theirs = tournament.plan.terms.rated and tournament.organiser in pairing.players
            if (cancelled or pairing.ruling) and not theirs and (game := pairing.unscored):
                await self._context.writer.decide(partial(_call_off, game, why))


def _has_boards_to_seat(tournament: Tournament) -> bool:
    return any(progress.settle(tournament, lambda: GameId(0)))


def _is_under_way(tournament: Tournament) -> bool:
    return tournament.over or (bool(tournament.rounds) and not _has_boards_to_seat(tournament))


def _unless_changed(
    seen: Tournament, event: Event, connection: Connection, tournament: Tournament
) -> list[Event]:
    return [event] if tournament == seen else []


def _call_off(game: GameId, why: str, connection: Connection) -> None:
    if connection.scalar(select(games.c.id).filter_by(id=game, ended_at=None)):
        abandon_in(connection, game, why)
