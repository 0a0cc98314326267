"""One tournament as the API, the pages and the command line show it."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from io import StringIO
from typing import Any

from sqlalchemy import Connection

from engines.values import GameId, PlayerId, plural
from service.base import BadQuery, NotFound, to_datetime, write_csv
from service.kernel import in_batches
from service.players import players_by_id
from service.tournaments._engine import knockout
from service.tournaments._engine.events import Departure, Format, Verdict
from service.tournaments._engine.progress import is_complete
from service.tournaments._engine.standings import TIE_BREAKS, standings_of
from service.tournaments._engine.state import WIN, Pairing, Stage, Tournament
from service.tournaments._engine.trf import write_trf
from service.tournaments._lists import ListedTournament, find_tournament
from service.tournaments._tables import TOURNAMENTS
from service.tournaments._telling import why_it_ended
from service.tournaments._wishes import invitation_to, may_organise


@dataclass(frozen=True)
class TournamentStanding:
    rank: int
    id: PlayerId
    name: str
    points: float
    tie_break: float | None
    wins: int
    draws: int
    losses: int
    left: Departure | None


@dataclass(frozen=True)
class TournamentPairing:
    board: int
    players: list[PlayerId]
    """One alone has a bye. The first has seat 0 in the first game, and then they alternate."""
    games: list[GameId]
    running: GameId | None
    results: list[Verdict]
    points: list[float]
    complete: bool
    set_by_organiser: bool
    through: PlayerId | None
    """This player has won the pairing of a knockout."""


@dataclass(frozen=True)
class TournamentRound:
    number: int
    pairings: list[TournamentPairing]


@dataclass(frozen=True)
class TournamentReport(ListedTournament):
    version: int
    """It grows with every change."""
    private: bool
    invitation: str | None
    """Only the organiser is told it."""
    options: dict[str, Any]
    games: int
    """Each pairing plays this many."""
    show_up: float
    """It is in seconds."""
    note: str | None
    """It says why there are fewer rounds than were asked for."""
    tie_break: str | None
    standings: list[TournamentStanding]
    rounds: list[TournamentRound]


def read_tournament(
    connection: Connection, id: int, viewer: PlayerId | None = None
) -> TournamentReport:
    """Raises NotFound."""
    listed, loaded = find_tournament(connection, id), TOURNAMENTS.read(connection, id)
    if (tournament := loaded.state) is None:
        raise NotFound(f"there is no tournament {id}")
    plan, names = tournament.plan, _names(connection, tournament)
    organises = viewer is not None and may_organise(connection, tournament.organiser, viewer)
    return TournamentReport(
        **vars(listed),
        version=loaded.version,
        private=plan.private,
        invitation=invitation_to(connection, id) if organises else None,
        options=plan.options,
        games=plan.games,
        show_up=plan.show_up / 1000,
        note=_note(tournament),
        tie_break=TIE_BREAKS.get(plan.format),
        standings=[
            TournamentStanding(
                *(each.rank, each.player, names[each.player], each.points, each.tie_break),
                *(each.wins, each.draws, each.losses, tournament.entries[each.player].left),
            )
            for each in standings_of(tournament)
        ],
        rounds=[
            TournamentRound(number, [_pairing(tournament, each) for each in pairings])
            for number, pairings in enumerate(tournament.rounds, 1)
        ],
    )


def read_csv(connection: Connection, id: int) -> str:
    """It has the standings. Raises NotFound."""
    text, headings = StringIO(), [each.name for each in fields(TournamentStanding)]
    write_csv(text, headings, map(vars, read_tournament(connection, id).standings))
    return text.getvalue()


def read_trf(connection: Connection, id: int) -> str:
    """Raises NotFound, or BadQuery if it is no Swiss."""
    listed, tournament = find_tournament(connection, id), TOURNAMENTS.read(connection, id).state
    if tournament is None or tournament.plan.format is not Format.SWISS:
        raise BadQuery("id", "must be that of a Swiss, since TRF is for no other format")
    began = to_datetime(tournament.began_at).date() if tournament.began_at else None
    return write_trf(tournament, listed.name, _names(connection, tournament), began)


def _names(connection: Connection, tournament: Tournament) -> Mapping[PlayerId, str]:
    found = (players_by_id(connection, some) for some in in_batches(tournament.entries))
    return {id: player.name for some in found for id, player in some.items()}


def _pairing(tournament: Tournament, pairing: Pairing) -> TournamentPairing:
    complete = is_complete(tournament, pairing)
    halves = [tournament.bye_halves * pairing.length] if pairing.bye else pairing.halves
    knocks_out = complete and tournament.plan.format is Format.KNOCKOUT
    return TournamentPairing(
        pairing.board,
        list(pairing.players),
        list(pairing.games),
        None if tournament.stage is Stage.CANCELLED else pairing.running,
        list(pairing.results),
        [each / WIN for each in halves],
        complete,
        pairing.ruling is not None,
        knockout.winner(tournament, pairing) if knocks_out else None,
    )


def _note(tournament: Tournament) -> str | None:
    if why := why_it_ended(tournament):
        how = "was cancelled" if tournament.stage is Stage.CANCELLED else "ended early"
        return f"The tournament {how}: {why}."
    asked, players = tournament.plan.rounds or 0, len(tournament.seeds)
    if 0 < tournament.length < asked:
        return (
            f"{players} players can play only {plural(tournament.length, 'round')} without meeting"
            f" twice, and not the {asked} that were asked for."
        )
    return None
