"""Players are ranked by points, a tie-break, and the games between them, as FIDE's C.07 has it."""

from collections.abc import Callable, Iterator, Mapping
from itertools import groupby
from typing import TypeAlias

from attrs import frozen

from engines.values import PlayerId
from service.tournaments._engine.cards import Card, cards_of, total
from service.tournaments._engine.events import Format
from service.tournaments._engine.progress import through
from service.tournaments._engine.state import WIN, Tournament

Cards: TypeAlias = Mapping[PlayerId, Card]

TIE_BREAKS = {Format.SWISS: "Buchholz", Format.ROUND_ROBIN: "Sonneborn-Berger"}


@frozen
class Standing:
    rank: int
    """Those whom nothing separates share a rank."""
    player: PlayerId
    points: float
    tie_break: float | None
    wins: int
    draws: int
    losses: int
    """Forfeits count among the wins and losses, but byes and void games do not."""


def standings_of(tournament: Tournament) -> list[Standing]:
    cards, field = cards_of(tournament), tournament.ranked
    scores = {player: total(card) for player, card in cards.items()}
    breaks: Mapping[PlayerId, float] = {}
    if tournament.plan.format is Format.KNOCKOUT:
        reached = _rounds_reached(tournament)
        groups = _grouped(field, lambda player: (reached.get(player, 0),))
    else:
        swiss = tournament.plan.format is Format.SWISS
        breaks = _buchholz(tournament, cards, scores) if swiss else _berger(cards, scores)
        groups = [
            group
            for tied in _grouped(field, lambda player: (scores[player], breaks[player]))
            for group in _by_encounters(tied, cards, forfeits=not swiss)
        ]
    standings: list[Standing] = []
    for group in groups:
        rank = len(standings) + 1
        for player in group:
            halves = [line.halves for line in cards[player] if line.decided]
            record = halves.count(WIN), halves.count(1), halves.count(0)
            points = scores[player] / WIN
            standings.append(Standing(rank, player, points, breaks.get(player), *record))
    return standings


def _grouped(
    players: list[PlayerId], merit: Callable[[PlayerId], tuple[float, ...]]
) -> list[list[PlayerId]]:
    return [list(group) for _, group in groupby(sorted(players, key=merit, reverse=True), merit)]


def _berger(cards: Cards, scores: Mapping[PlayerId, int]) -> dict[PlayerId, float]:
    return {
        player: sum(ln.halves * scores[ln.opponent] for ln in card if ln.opponent is not None) / 4
        for player, card in cards.items()
    }


def _buchholz(
    tournament: Tournament, cards: Cards, scores: Mapping[PlayerId, int]
) -> dict[PlayerId, float]:
    """Adds up the opponents' points, so that nobody gains or loses by games that were not played.

    An opponent who has left is taken to draw the rounds since. For a game that a player did not
    play, a stand-in has the player's own points, but no more than the absent opponent's, or
    than half of what could be won.
    """
    games, paired = tournament.plan.games, len(tournament.rounds)
    rounds: dict[PlayerId, list[int]] = {player: [] for player in cards}
    for pairing in tournament.pairings():
        for player in pairing.players:
            rounds[player].append(pairing.round)
    adjusted = {p: scores[p] + games * (paired - max(rounds[p], default=0)) for p in cards}
    breaks = {}
    for player, card in cards.items():
        stand_in = min(scores[player], games * paired)
        halves = stand_in * games * (paired - len(rounds[player]))
        for line in card:
            if line.opponent is None:
                halves += stand_in
            else:
                theirs = adjusted[line.opponent]
                halves += theirs if line.played else min(theirs, scores[player])
        breaks[player] = halves / WIN
    return breaks


def _by_encounters(
    tied: list[PlayerId], cards: Cards, *, forfeits: bool
) -> Iterator[list[PlayerId]]:
    """If all have met, their games with each other rank them, and again any who are still level."""
    among = set(tied)
    lines = {
        player: [ln for ln in cards[player] if ln.opponent in among and (forfeits or ln.played)]
        for player in tied
    }
    all_met = all(len({line.opponent for line in own}) == len(tied) - 1 for own in lines.values())
    groups = _grouped(tied, lambda player: (total(lines[player]),))
    if not all_met or len(groups) == 1:
        yield tied
        return
    for group in groups:
        yield from _by_encounters(group, cards, forfeits=forfeits)


def _rounds_reached(tournament: Tournament) -> dict[PlayerId, int]:
    """Whoever is still in a round is counted as through, so only a defeat lowers a rank."""
    reached = {p: pairing.round for pairing in tournament.pairings() for p in pairing.players}
    return reached | dict.fromkeys(through(tournament), len(tournament.rounds) + 1)
