"""A Swiss round is the cheapest perfect matching of those who have not met, found by rustworkx.

Players are numbered by their place in the standings. In an odd field the bye is one more
player, the last, so that nobody has it twice for the same reason that nobody meets twice.
"""

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, groupby
from random import Random
from typing import TypeAlias

from engines.values import PlayerId
from service.tournaments._engine import round_robin
from service.tournaments._engine.cards import cards_of, total
from service.tournaments._engine.colours import (
    ABSOLUTE,
    STRONG,
    clash,
    preference_of,
    seat_of_higher,
)
from service.tournaments._engine.events import Draw, RoundPaired
from service.tournaments._engine.state import Tournament

Edge: TypeAlias = tuple[int, int]
Matching: TypeAlias = frozenset[Edge]

_SMALL_FIELD = 128
"""In a field of up to this many, every possible opponent is weighed."""
_REACH = 8
"""In a larger one, a player's first candidates are this near to them or to their ideal opponent."""
_ATTEMPTS = 20
_TIER = 2**24
"""One fault of a tier outweighs the faults of the tier below on all the boards together."""


def pair(tournament: Tournament) -> RoundPaired | None:
    """Pairs the next round, or returns None if not everyone can have a new opponent."""
    field = _Field(tournament)
    best = field.cheapest()
    if best is None:
        return None
    later = tournament.length - len(tournament.rounds) - 1
    if field.cannot_run_out(later + 1):
        return RoundPaired(field.draw(best))
    reserve = field.rounds_after(best, later)
    if reserve is None and len(known := field.known_rounds()) > later:
        # The best round might leave a later one unpairable, so one that cannot is played instead.
        best, *reserve = sorted(known, key=lambda edges: sum(map(field.cost, edges)))[: later + 1]
    return RoundPaired(field.draw(best), tuple(map(field.draw, reserve or ())))


class _Field:
    def __init__(self, tournament: Tournament) -> None:
        cards = cards_of(tournament)
        self._tournament = tournament
        self._players = sorted(tournament.active, key=lambda player: -total(cards[player]))
        self._places = {player: place for place, player in enumerate(self._players)}
        self._bye = len(self._players)
        self._size = self._bye + self._bye % 2
        ranked = [cards[player] for player in self._players]
        self._scores = [total(card) for card in ranked]
        self._preferences = [preference_of(card) for card in ranked]
        self._unearned = [any(line.halves and not line.played for line in card) for card in ranked]
        self._ideal = list(self._ideal_opponents())
        self._met = self._edges(pairing.players for pairing in tournament.pairings())

    def cheapest(self) -> Matching | None:
        reach = self._size if self._size <= _SMALL_FIELD else _REACH
        while True:
            found = self._match({edge: self.cost(edge) for edge in self._candidates(reach)})
            if reach >= self._size or (found is not None and not any(map(self._is_unfair, found))):
                return found
            reach *= 4

    def cost(self, edge: Edge) -> int:
        """Its tiers are, from the gravest: fairness, scores, colours, and the order of seeds."""
        higher, lower = edge
        if lower == self._bye:
            gap = self._scores[higher] - self._scores[-1]
            tiers = (self._is_unfair(edge), 4 * gap**2, 0, (lower - higher) * _SMALL_FIELD)
        else:
            gap = self._scores[higher] - self._scores[lower]
            denied = clash(self._preferences[higher], self._preferences[lower])
            stray = abs(self._ideal[higher] - lower) + abs(self._ideal[lower] - higher)
            tiers = (denied == ABSOLUTE, gap**2, 8 * bool(denied) + (denied >= STRONG), stray)
        return ((tiers[0] * _TIER + tiers[1]) * _TIER + tiers[2]) * _TIER + tiers[3]

    def cannot_run_out(self, rounds: int) -> bool:
        """By Dirac's theorem, a round can be paired while each may still meet half of the field."""
        met = [0] * self._size
        for higher, lower in self._met:
            met[higher] += 1
            met[lower] += 1
        return self._size - max(met) - rounds >= self._size // 2

    def rounds_after(self, first: Matching, count: int) -> list[Matching] | None:
        """Looks for so many more rounds. It may miss them, but always for the same input."""
        rng = Random(0)
        for _ in range(_ATTEMPTS):
            free = [edge for edge in self._candidates(self._size) if edge not in first]
            rounds: list[Matching] = []
            while len(rounds) < count:
                if (found := self._match({edge: rng.randrange(100) for edge in free})) is None:
                    break
                rounds.append(found)
                free = [edge for edge in free if edge not in found]
            else:
                return rounds
        return None

    def known_rounds(self) -> list[Matching]:
        """These rounds can all be played, in any order, unless the field has changed."""
        draws: Sequence[Draw] = self._tournament.reserve
        if not self._tournament.rounds:
            count = round_robin.rounds_for(len(self._players))
            draws = [round_robin.draw(self._players, number + 1) for number in range(count)]
        # The opponent of someone who has left gets the bye.
        rounds = [
            self._edges([player for player in board if player in self._places] for board in draw)
            for draw in draws
        ]
        return [
            edges
            for edges in rounds
            if sorted(place for edge in edges for place in edge) == list(range(self._size))
            and edges.isdisjoint(self._met)
        ]

    def draw(self, matching: Matching) -> Draw:
        boards: list[tuple[PlayerId, ...]] = []
        ordered = sorted(matching, key=lambda edge: (edge[1] == self._bye, edge))
        for board, (higher, lower) in enumerate(ordered, 1):
            if lower == self._bye:
                boards.append((self._players[higher],))
                continue
            players = (self._players[higher], self._players[lower])
            seat = seat_of_higher(self._preferences[higher], self._preferences[lower], board)
            boards.append(players[::-1] if seat else players)
        return tuple(boards)

    def _is_unfair(self, edge: Edge) -> bool:
        """It would give a second point for no game, or a colour too often."""
        higher, lower = edge
        if lower == self._bye:
            return self._unearned[higher]
        return clash(self._preferences[higher], self._preferences[lower]) == ABSOLUTE

    def _ideal_opponents(self) -> Iterator[int]:
        """The top half of a score group meets the bottom half. An odd one out meets the next."""
        start = 0
        for _, group in groupby(range(self._bye), key=self._scores.__getitem__):
            end = max(group) + 1
            half = (end - start) // 2
            yield from range(start + half, start + 2 * half)
            yield from range(start, start + half)
            start += 2 * half
            if start < end:
                yield from (start + 1, start)
                start += 2

    def _candidates(self, reach: int) -> list[Edge]:
        if reach >= self._size:
            return [edge for edge in combinations(range(self._size), 2) if edge not in self._met]
        near = {
            (min(place, other), max(place, other))
            for place in range(self._bye)
            for centre in (place, self._ideal[place])
            for other in range(max(centre - reach, 0), min(centre + reach + 1, self._size))
            if other != place
        }
        if self._size > self._bye:
            near.update((place, self._bye) for place in range(self._bye))
        return sorted(near - self._met)

    def _edges(self, boards: Iterable[Sequence[PlayerId]]) -> Matching:
        edges = set()
        for board in boards:
            if board and all(player in self._places for player in board):
                places = sorted(self._places[player] for player in board)
                edges.add((places[0], places[1] if len(places) > 1 else self._bye))
        return frozenset(edge for edge in edges if edge[1] < self._size)

    def _match(self, costs: dict[Edge, int]) -> Matching | None:
        # Most servers and commands never pair a Swiss, and need not load it.
        import rustworkx

        graph: rustworkx.PyGraph[int, int] = rustworkx.PyGraph()
        graph.add_nodes_from(range(self._size))
        dearest = max(costs.values(), default=0) + 1
        graph.add_edges_from([(*edge, dearest - cost) for edge, cost in costs.items()])
        found = rustworkx.max_weight_matching(graph, max_cardinality=True, weight_fn=int)
        if 2 * len(found) < self._size:
            return None
        return frozenset((min(edge), max(edge)) for edge in found)
