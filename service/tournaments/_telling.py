"""Tells players what a tournament has done to them. Their games speak for themselves."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection

from engines.values import Event, PlayerId
from service.kernel import Append, Database
from service.notes import Alert, Note, add_notes, alert
from service.tournaments._engine.events import (
    Cancelled,
    Conceded,
    Concluded,
    Departure,
    Ending,
    Format,
    GameAssigned,
    Left,
    ResultSet,
    RoundPaired,
)
from service.tournaments._engine.standings import standings_of
from service.tournaments._engine.state import Tournament
from service.tournaments._owed import DAYS_TO_START

_DEPARTURES = {
    Departure.REMOVED: "The organiser has removed you from a tournament.",
    Departure.ABSENT: "You have missed two rounds of a tournament, and have been withdrawn.",
}
_ENDINGS = {
    Ending.TOO_FEW: "it had too few players",
    Ending.UNPAIRABLE: "those who are left have no new opponents",
    Ending.LAPSED: f"it was not started within {DAYS_TO_START} days",
}


def why_it_ended(tournament: Tournament) -> str | None:
    """It is None if the tournament was played out, or somebody chose to cancel it."""
    return _ENDINGS.get(tournament.ending) if tournament.ending else None


def tell(database: Database, connection: Connection, appends: Sequence[Append[Tournament]]) -> None:
    for append in appends:
        tournament = append.state
        assert tournament is not None
        notes = (each for event in append.events for each in _notes(tournament, event))
        add_notes(connection, [Note(*each, tournament=append.id) for each in notes])
        alert(connection, [each for event in append.events for each in _calls(tournament, event)])


def _calls(tournament: Tournament, event: Event) -> Iterator[Alert]:
    if isinstance(event, GameAssigned):
        text, players = "Your tournament game has started.", _players(tournament, event)
        for player, other in (players, players[::-1]):
            yield Alert(player, "game.started", text, event.game, other, tournament.id)


def _notes(tournament: Tournament, event: Event) -> Iterator[tuple[PlayerId, str, str]]:
    match event:
        case Left(player, why) if why in _DEPARTURES:
            yield player, "tournament.left", _DEPARTURES[why]
        case RoundPaired(draw) if tournament.plan.format is not Format.ROUND_ROBIN:
            text = f"You have a bye in round {len(tournament.rounds)} of a tournament."
            yield from ((board[0], "tournament.bye", text) for board in draw if len(board) == 1)
        case Conceded(round):
            text = f"Your opponent has forfeited round {round} of a tournament."
            left = filter(tournament.is_active, _players(tournament, event))
            if len(winners := list(left)) == 1:
                yield winners[0], "tournament.result", text
        case ResultSet(round):
            text = f"The organiser has set your result in round {round} of a tournament."
            yield from ((p, "tournament.result", text) for p in _players(tournament, event))
        case Concluded():
            standings = standings_of(tournament)
            for each in standings:
                text = (
                    f"A tournament has finished, with you in place {each.rank} of {len(standings)}."
                )
                if tournament.is_active(each.player):
                    yield each.player, "tournament.finished", text
        case Cancelled(why):
            told, text = set(tournament.active), "A tournament has been cancelled."
            if why in _ENDINGS:
                told.update(filter(None, [tournament.organiser]))
                text = f"A tournament has been cancelled: {_ENDINGS[why]}."
            yield from ((player, "tournament.cancelled", text) for player in sorted(told))


def _players(
    tournament: Tournament, event: GameAssigned | Conceded | ResultSet
) -> tuple[PlayerId, ...]:
    return tournament.rounds[event.round - 1][event.board - 1].players
