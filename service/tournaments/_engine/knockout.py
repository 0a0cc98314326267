"""A knockout's bracket keeps the best seeds apart until the end, and gives them the byes."""

from engines.values import PlayerId
from service.tournaments._engine.cards import cards_of
from service.tournaments._engine.colours import preference_of, seat_of_higher
from service.tournaments._engine.events import Draw
from service.tournaments._engine.state import ABSENT, WIN, Pairing, Tournament

MAX_EXTRA_GAMES = 10
"""Two programs can draw for ever, so after this many the higher seed goes through."""


def rounds_for(players: int) -> int:
    return (players - 1).bit_length()


def is_decided(pairing: Pairing) -> bool:
    first, second = pairing.halves
    to_play = pairing.length - len(pairing.results)
    return abs(first - second) > WIN * max(to_play, 0) or to_play <= -MAX_EXTRA_GAMES


def leader(pairing: Pairing) -> PlayerId | None:
    if pairing.bye:
        return pairing.players[0]
    if pairing.ruling is None and pairing.conceded in ABSENT:
        return pairing.players[1 - ABSENT.index(pairing.conceded)]
    first, second = pairing.halves
    return None if first == second else pairing.players[second > first]


def winner(tournament: Tournament, pairing: Pairing) -> PlayerId:
    """This player goes through from a pairing that is complete."""
    ahead = leader(pairing)
    return next(p for p in tournament.entries if p in pairing.players) if ahead is None else ahead


def draw(tournament: Tournament) -> Draw:
    if tournament.rounds:
        through = [winner(tournament, pairing) for pairing in tournament.current]
        boards = [through[at : at + 2] for at in range(0, len(through), 2)]
    else:
        seeds, places = tournament.seeds, _bracket(tournament.length)
        boards = [
            [seeds[place] for place in places[at : at + 2] if place < len(seeds)]
            for at in range(0, len(places), 2)
        ]
    cards = cards_of(tournament)
    order = {player: seed for seed, player in enumerate(tournament.entries)}
    for board, players in enumerate(boards, 1):
        players.sort(key=order.__getitem__)
        preferences = [preference_of(cards[player]) for player in players]
        if len(players) == 2 and seat_of_higher(preferences[0], preferences[1], board):
            players.reverse()
    return tuple(map(tuple, boards))


def _bracket(rounds: int) -> list[int]:
    """Seeds, from 0, are listed from the top of the bracket to the bottom."""
    places = [0]
    for _ in range(rounds):
        places = [seed for place in places for seed in (place, 2 * len(places) - 1 - place)]
    return places
