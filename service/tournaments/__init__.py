"""Tournaments: round robins, Swisses and knockouts, each a stream of events."""

from service.tournaments._director import Director
from service.tournaments._engine.decisions import MAX_GAMES_A_PAIRING, MAX_SWISS_ROUNDS
from service.tournaments._engine.events import Departure, Format, TournamentId, Verdict
from service.tournaments._engine.state import Stage, Tournament
from service.tournaments._lists import (
    ListedTournament,
    TournamentList,
    find_tournament,
    list_tournaments,
)
from service.tournaments._planning import (
    LONGEST_NAME,
    TournamentRequest,
    kinds_for_two,
    read_name,
    read_plan,
)
from service.tournaments._reports import (
    TournamentPairing,
    TournamentReport,
    TournamentStanding,
    read_csv,
    read_tournament,
    read_trf,
)
from service.tournaments._tables import TOURNAMENT_CHANGED
from service.tournaments._waiting import WaitingRoom, pulse_of
from service.tournaments._wishes import (
    admit,
    cancel,
    create_tournament,
    enter,
    invitation_to,
    may_organise,
    objection_to_entry,
    remove,
    set_result,
    start,
    withdraw,
    withdraw_everywhere,
)

__all__ = [
    "LONGEST_NAME", "MAX_GAMES_A_PAIRING", "MAX_SWISS_ROUNDS", "TOURNAMENT_CHANGED", "Departure",
    "Director", "Format", "ListedTournament", "Stage", "Tournament", "TournamentId",
    "TournamentList", "TournamentPairing", "TournamentReport", "TournamentRequest",
    "TournamentStanding", "Verdict", "WaitingRoom", "admit", "cancel", "create_tournament", "enter",
    "find_tournament", "invitation_to", "kinds_for_two", "list_tournaments", "may_organise",
    "objection_to_entry", "pulse_of", "read_csv", "read_name", "read_plan", "read_tournament",
    "read_trf", "remove", "set_result", "start", "withdraw", "withdraw_everywhere",
]  # fmt: skip
