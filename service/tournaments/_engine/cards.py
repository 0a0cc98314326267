"""A player's card lists what each round brought them. Standings and pairings are read from it."""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from engines.values import PlayerId
from service.tournaments._engine.events import Verdict
from service.tournaments._engine.state import HALVES, PLAYED, Tournament


class Line(NamedTuple):
    """A line is one game, or one game's worth of a bye."""

    round: int
    opponent: PlayerId | None
    seat: int
    halves: int
    played: bool
    decided: bool
    """It was won, drawn or lost, if only by forfeit."""


Card: TypeAlias = Sequence[Line]


def cards_of(tournament: Tournament) -> dict[PlayerId, list[Line]]:
    cards: dict[PlayerId, list[Line]] = {player: [] for player in tournament.entries}
    for pairing in tournament.pairings():
        if pairing.bye:
            bye = Line(pairing.round, None, 0, tournament.bye_halves, False, False)
            cards[pairing.players[0]] += [bye] * pairing.length
            continue
        first, second = pairing.players
        for game, outcome in enumerate(pairing.results):
            halves, how = HALVES[outcome], (outcome in PLAYED, outcome is not Verdict.VOID)
            cards[first].append(Line(pairing.round, second, game % 2, halves[0], *how))
            cards[second].append(Line(pairing.round, first, 1 - game % 2, halves[1], *how))
    return cards


def total(card: Card) -> int:
    return sum(line.halves for line in card)
