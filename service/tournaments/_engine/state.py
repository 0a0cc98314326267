"""A tournament is what its events add up to. Points are counted in halves, to stay whole."""

from collections.abc import Iterable, Iterator, Mapping
from enum import StrEnum
from functools import reduce
from typing import Any

import attrs
from attrs import field, frozen

from engines.values import Event, GameId, PlayerId
from service.tournaments._engine.events import (
    Began,
    Cancelled,
    Conceded,
    Concluded,
    Created,
    Departure,
    Draw,
    Ending,
    Entered,
    Format,
    GameAssigned,
    GameScored,
    Left,
    Plan,
    ResultSet,
    RoundPaired,
    TournamentId,
    Verdict,
)

WIN = 2
HALVES = {
    Verdict.FIRST_WON: (WIN, 0),
    Verdict.SECOND_WON: (0, WIN),
    Verdict.DRAWN: (1, 1),
    Verdict.FIRST_ABSENT: (0, WIN),
    Verdict.SECOND_ABSENT: (WIN, 0),
    Verdict.BOTH_ABSENT: (0, 0),
    Verdict.VOID: (0, 0),
}
PLAYED = frozenset({Verdict.FIRST_WON, Verdict.SECOND_WON, Verdict.DRAWN})
ABSENT = (Verdict.FIRST_ABSENT, Verdict.SECOND_ABSENT)
"""A player's place in the pairing is the index of the outcome in which they alone were absent."""


class Stage(StrEnum):
    OPEN = "open"
    PLAYING = "playing"
    FINISHED = "finished"
    CANCELLED = "cancelled"


@frozen
class Pairing:
    round: int
    board: int
    players: tuple[PlayerId, ...]
    length: int
    """It is to have this many games, unless it is a knockout's."""
    games: tuple[GameId, ...] = ()
    outcomes: tuple[Verdict, ...] = ()
    """Games are played one after another, so only the last can lack its outcome."""
    conceded: Verdict | None = None
    ruling: Verdict | None = None
    rulings: int = 0

    @property
    def bye(self) -> bool:
        return len(self.players) == 1

    @property
    def running(self) -> GameId | None:
        """This is the game whose end the pairing waits for."""
        return self.unscored if self.ruling is None else None

    @property
    def unscored(self) -> GameId | None:
        return self.games[-1] if len(self.outcomes) < len(self.games) else None

    @property
    def results(self) -> tuple[Verdict, ...]:
        """These outcomes count, whether or not a game was played for each."""
        if self.ruling is not None:
            return (self.ruling,) * self.length
        if self.conceded is not None:
            return self.outcomes + (self.conceded,) * max(self.length - len(self.outcomes), 1)
        return self.outcomes

    @property
    def halves(self) -> tuple[int, int]:
        scored = [HALVES[outcome] for outcome in self.results]
        return sum(first for first, _ in scored), sum(second for _, second in scored)

    def misses(self, player: PlayerId) -> int:
        """They have not shown up for this many of its games."""
        own = ABSENT[self.players.index(player)]
        return self.outcomes.count(own) + self.outcomes.count(Verdict.BOTH_ABSENT)

    def seats(self, game: int) -> tuple[PlayerId, ...]:
        """The players change seats with each game. Games count from 0."""
        return self.players[::-1] if game % 2 else self.players


@frozen
class Entry:
    left: Departure | None = None
    since: int = 0
    """This many rounds had been paired when they last entered."""
    times: int = 1


@frozen
class Tournament:
    id: TournamentId
    organiser: PlayerId | None
    plan: Plan
    created_at: int
    began_at: int | None = None
    stage: Stage = Stage.OPEN
    entries: Mapping[PlayerId, Entry] = field(factory=dict)
    """They are in order of entry, then of seeding. Late entrants follow the seeds."""
    seeds: tuple[PlayerId, ...] = ()
    length: int = 0
    """It is to have this many rounds."""
    rounds: tuple[tuple[Pairing, ...], ...] = ()
    reserve: tuple[Draw, ...] = ()
    ending: Ending | None = None

    @property
    def over(self) -> bool:
        return self.ending is not None

    @property
    def active(self) -> list[PlayerId]:
        return [player for player, entry in self.entries.items() if entry.left is None]

    @property
    def ranked(self) -> list[PlayerId]:
        """These players have a place in the standings: all but those who left unpaired."""
        paired = {player for pairing in self.pairings() for player in pairing.players}
        return [p for p, entry in self.entries.items() if entry.left is None or p in paired]

    @property
    def current(self) -> tuple[Pairing, ...]:
        return self.rounds[-1] if self.rounds else ()

    @property
    def bye_halves(self) -> int:
        """A bye is worth this for each game of a pairing."""
        return 0 if self.plan.format is Format.ROUND_ROBIN else WIN

    def is_active(self, player: PlayerId) -> bool:
        return player in self.entries and self.entries[player].left is None

    def pairings(self) -> Iterator[Pairing]:
        return (pairing for pairings in self.rounds for pairing in pairings)

    def pairing(self, round: int, board: int) -> Pairing | None:
        exists = 0 < round <= len(self.rounds) and 0 < board <= len(self.rounds[round - 1])
        return self.rounds[round - 1][board - 1] if exists else None


def evolve(tournament: Tournament | None, event: Event) -> Tournament:
    if isinstance(event, Created):
        return Tournament(event.id, event.organiser, event.plan, event.at)
    if tournament is None:
        raise ValueError("a tournament's stream begins with its creation")
    if isinstance(event, GameAssigned | GameScored | Conceded | ResultSet):
        return _evolve_pairing(tournament, event)
    return attrs.evolve(tournament, **_changes(tournament, event))


def replay(events: Iterable[Event], onto: Tournament | None = None) -> Tournament:
    tournament = reduce(evolve, events, onto)
    if tournament is None:
        raise ValueError("a tournament's stream is never empty")
    return tournament


def _changes(tournament: Tournament, event: Event) -> dict[str, Any]:
    entries, paired = tournament.entries, len(tournament.rounds)
    match event:
        case Entered(player):
            times = entries[player].times if player in entries else 0
            return {"entries": {**entries, player: Entry(None, paired, times + 1)}}
        case Left(player, why):
            return {"entries": {**entries, player: attrs.evolve(entries[player], left=why)}}
        case Began(seeds, rounds, at):
            seeded = {player: entries[player] for player in seeds} | dict(entries)
            begun = {"stage": Stage.PLAYING, "began_at": at, "length": rounds}
            return begun | {"entries": seeded, "seeds": seeds}
        case RoundPaired(draw, reserve):
            pairings = tuple(
                Pairing(paired + 1, board, players, tournament.plan.games)
                for board, players in enumerate(draw, 1)
            )
            return {"rounds": (*tournament.rounds, pairings), "reserve": reserve}
        case Concluded(why):
            return {"stage": Stage.FINISHED, "ending": why}
        case Cancelled(why):
            return {"stage": Stage.CANCELLED, "ending": why}
    raise TypeError(f"not a tournament's event: {type(event).__name__}")


def _evolve_pairing(
    tournament: Tournament, event: GameAssigned | GameScored | Conceded | ResultSet
) -> Tournament:
    rounds = list(tournament.rounds)
    pairings = list(rounds[event.round - 1])
    pairing = pairings[event.board - 1]
    match event:
        case GameAssigned(game=game):
            pairing = attrs.evolve(pairing, games=(*pairing.games, game))
        case GameScored(game=game, outcome=outcome):
            at, known = pairing.games.index(game), pairing.outcomes
            pairing = attrs.evolve(pairing, outcomes=(*known[:at], outcome, *known[at + 1 :]))
        case Conceded(outcome=outcome):
            pairing = attrs.evolve(pairing, conceded=outcome)
        case ResultSet(outcome=outcome):
            pairing = attrs.evolve(pairing, ruling=outcome, rulings=pairing.rulings + 1)
    pairings[event.board - 1] = pairing
    rounds[event.round - 1] = tuple(pairings)
    return attrs.evolve(tournament, rounds=tuple(rounds))
