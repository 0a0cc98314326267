"""These functions decide what people may ask of a tournament. The caller checks who asks."""

from collections.abc import Mapping
from math import isqrt

from engines.values import Decision, PlayerId, Refusal
from service.tournaments._engine import knockout, round_robin
from service.tournaments._engine.events import (
    Began,
    Cancelled,
    Created,
    Departure,
    Ending,
    Entered,
    Format,
    Left,
    Plan,
    ResultSet,
    TournamentId,
    Verdict,
)
from service.tournaments._engine.state import HALVES, Stage, Tournament

MAX_PLAYERS = 2048
MAX_IN_A_ROUND_ROBIN = 100
MAX_SWISS_ROUNDS = 30
MAX_GAMES_A_PAIRING = 100
MAX_GAMES = 25_000
MAX_CHANGES_OF_MIND = 10
"""A player can enter so many times, and a result be set, so that a stream cannot grow for ever."""

OVER = Refusal("The tournament is over.")
TOO_FEW = Refusal("A tournament needs at least two players.")


def create(id: TournamentId, organiser: PlayerId | None, plan: Plan, now: int) -> Decision:
    if not 1 <= plan.games <= MAX_GAMES_A_PAIRING:
        return Refusal(f"A pairing has from 1 to {MAX_GAMES_A_PAIRING} games.")
    if plan.rounds is not None and plan.format is not Format.SWISS:
        return Refusal("Only a Swiss has a choice of rounds. The others play as many as it takes.")
    if plan.rounds is not None and not 1 <= plan.rounds <= MAX_SWISS_ROUNDS:
        return Refusal(f"A Swiss has from 1 to {MAX_SWISS_ROUNDS} rounds.")
    return [Created(id, organiser, plan, now)]


def capacity(plan: Plan) -> int:
    pairings = MAX_GAMES // plan.games
    if plan.format is Format.ROUND_ROBIN:
        return min(MAX_IN_A_ROUND_ROBIN, isqrt(2 * pairings))
    if plan.format is Format.KNOCKOUT:
        return min(MAX_PLAYERS, pairings)
    return min(MAX_PLAYERS, 2 * (pairings // (plan.rounds or knockout.rounds_for(MAX_PLAYERS))))


def rounds_for(plan: Plan, players: int) -> int:
    """A Swiss is cut to as many rounds as its players have opponents."""
    if plan.format is Format.ROUND_ROBIN:
        return round_robin.rounds_for(players)
    return min(plan.rounds or knockout.rounds_for(players), round_robin.rounds_for(players))


def enter(tournament: Tournament, player: PlayerId) -> Decision:
    entry = tournament.entries.get(player)
    if tournament.over:
        return OVER
    if tournament.is_active(player):
        return []
    if entry is not None and entry.left is Departure.REMOVED:
        return Refusal("The organiser has removed you from this tournament.")
    if entry is not None and entry.times >= MAX_CHANGES_OF_MIND:
        return Refusal(f"You can enter a tournament {MAX_CHANGES_OF_MIND} times at most.")
    if tournament.stage is Stage.PLAYING:
        if tournament.plan.format is not Format.SWISS:
            return Refusal("The tournament has started, and only a Swiss can be entered late.")
        if len(tournament.rounds) == tournament.length:
            return Refusal("The last round has been paired.")
    most = capacity(tournament.plan)
    if len(tournament.active) >= most or len(tournament.entries) >= 2 * MAX_PLAYERS:
        return Refusal(f"The tournament is full, with {most} players.")
    return [Entered(player)]


def leave(tournament: Tournament, player: PlayerId, why: Departure) -> Decision:
    entry = tournament.entries.get(player)
    if tournament.over:
        return OVER
    if entry is None or entry.left is Departure.REMOVED:
        return []
    # Removing one who has withdrawn keeps them from coming back.
    return [Left(player, why)] if entry.left is None or why is Departure.REMOVED else []


def start(tournament: Tournament, ratings: Mapping[PlayerId, float], now: int) -> Decision:
    """Players are seeded by rating, then the unrated, and equals in order of entry."""
    if tournament.over:
        return OVER
    if tournament.stage is Stage.PLAYING:
        return []
    seeds = sorted(tournament.active, key=lambda p: (p not in ratings, -ratings.get(p, 0)))
    if len(seeds) < 2:
        return TOO_FEW
    return [Began(tuple(seeds), rounds_for(tournament.plan, len(seeds)), now)]


def start_on_time(tournament: Tournament, ratings: Mapping[PlayerId, float], now: int) -> Decision:
    """Nobody is there to be refused, so one that cannot start, or has no time to, is cancelled."""
    if tournament.stage is not Stage.OPEN:
        return []
    if tournament.plan.starts_at is None:
        return [Cancelled(Ending.LAPSED)]
    decision = start(tournament, ratings, now)
    return [Cancelled(Ending.TOO_FEW)] if isinstance(decision, Refusal) else decision


def cancel(tournament: Tournament) -> Decision:
    if tournament.stage is Stage.CANCELLED:
        return []
    return OVER if tournament.over else [Cancelled(Ending.CALLED_OFF)]


def set_result(tournament: Tournament, round: int, board: int, outcome: Verdict) -> Decision:
    pairing = tournament.pairing(round, board)
    if tournament.stage is Stage.CANCELLED:
        return Refusal("The tournament was cancelled.")
    if pairing is None:
        return Refusal("There is no such pairing.")
    if pairing.bye:
        return Refusal("A bye has no result to set.")
    if pairing.ruling is outcome:
        return []
    if pairing.rulings >= MAX_CHANGES_OF_MIND:
        return Refusal(f"A result can be set {MAX_CHANGES_OF_MIND} times at most.")
    if tournament.plan.format is Format.KNOCKOUT:
        if round < len(tournament.rounds):
            return Refusal("The next round has been paired from that result.")
        if len(set(HALVES[outcome])) == 1:
            return Refusal("A pairing in a knockout needs a winner.")
    return [ResultSet(round, board, outcome)]
