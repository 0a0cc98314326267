"""A tournament moves on by itself. Each step follows from its state alone, so it can be repeated.

`score` takes in the games' outcomes, `settle` gives each unfinished pairing its next game, and
once `is_round_over`, `next_round` pairs another or ends the tournament.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping

from engines.values import Event, GameId, PlayerId
from service.tournaments._engine import knockout, round_robin, swiss
from service.tournaments._engine.events import (
    Conceded,
    Concluded,
    Departure,
    Ending,
    Format,
    GameAssigned,
    GameScored,
    Left,
    RoundPaired,
    Verdict,
)
from service.tournaments._engine.state import ABSENT, PLAYED, Pairing, Stage, Tournament, replay

MISSES = 2
"""Missing this many rounds withdraws a player, and this many games concedes a pairing."""


def score(tournament: Tournament, outcomes: Mapping[GameId, Verdict]) -> list[Event]:
    """Records the outcomes that are new or have changed, even once the tournament is over."""
    scored = [
        GameScored(pairing.round, pairing.board, game, outcomes[game])
        for pairing in tournament.pairings()
        for at, game in enumerate(pairing.games)
        if game in outcomes and pairing.outcomes[at : at + 1] != (outcomes[game],)
    ]
    if tournament.over or all(event.outcome in PLAYED for event in scored):
        return list(scored)
    return [*scored, *(Left(p, Departure.ABSENT) for p in _absentees(replay(scored, tournament)))]


def settle(tournament: Tournament, new_id: Callable[[], GameId]) -> Iterator[Event]:
    """The caller may take only the first few, and ask again for the rest."""
    for pairing in tournament.current if tournament.stage is Stage.PLAYING else ():
        if pairing.running is not None or is_complete(tournament, pairing):
            continue
        gone = [
            absent
            for player, absent in zip(pairing.players, ABSENT, strict=True)
            if not tournament.is_active(player) or pairing.misses(player) >= MISSES
        ]
        if gone:
            outcome = gone[0] if len(gone) == 1 else Verdict.VOID
            yield Conceded(pairing.round, pairing.board, outcome)
        else:
            yield GameAssigned(pairing.round, pairing.board, new_id())


def is_complete(tournament: Tournament, pairing: Pairing) -> bool:
    if pairing.bye or pairing.ruling is not None or pairing.conceded is not None:
        return True
    if pairing.running is not None:
        return False
    if tournament.plan.format is Format.KNOCKOUT:
        return knockout.is_decided(pairing)
    return len(pairing.outcomes) >= pairing.length


def is_round_over(tournament: Tournament) -> bool:
    """With nobody left there is nothing to wait for, though a game under way will still count."""
    return tournament.stage is Stage.PLAYING and (
        not tournament.active or all(is_complete(tournament, p) for p in tournament.current)
    )


def contenders(tournament: Tournament) -> set[PlayerId]:
    """These players can expect another game."""
    active = set() if tournament.over else set(tournament.active)
    if tournament.plan.format is not Format.KNOCKOUT or not tournament.rounds:
        return active
    return active & through(tournament)


def through(tournament: Tournament) -> set[PlayerId]:
    """These players have not been knocked out."""
    return {
        player
        for each in tournament.current
        for player in (
            [knockout.winner(tournament, each)] if is_complete(tournament, each) else each.players
        )
    }


def next_round(tournament: Tournament) -> RoundPaired | Concluded:
    """A large Swiss takes long enough to belong in a worker process."""
    paired, format = len(tournament.rounds), tournament.plan.format
    if paired == tournament.length:
        return Concluded(Ending.PLAYED_OUT)
    if len(tournament.active) < (2 if format is Format.SWISS else 1):
        return Concluded(Ending.TOO_FEW)
    if format is Format.ROUND_ROBIN:
        return RoundPaired(round_robin.draw(tournament.seeds, paired + 1))
    if format is Format.KNOCKOUT:
        return RoundPaired(knockout.draw(tournament))
    return swiss.pair(tournament) or Concluded(Ending.UNPAIRABLE)


def _absentees(tournament: Tournament) -> list[PlayerId]:
    missed: defaultdict[PlayerId, int] = defaultdict(int)
    for pairing in tournament.pairings():
        for player in pairing.players:
            counts = pairing.ruling is None and pairing.round > tournament.entries[player].since
            missed[player] += counts and pairing.misses(player) > 0
    return [player for player in tournament.active if missed[player] >= MISSES]
