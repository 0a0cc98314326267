"""The list of tournaments, and those of one player."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, and_, select, true, tuple_, union

from engines.values import PlayerId
from service.base import NotFound, could_be_an_id, read_choice, to_datetime
from service.kernel import DEFAULT_LIMIT, AnyRow, AnySelect, page, read_cursor
from service.players import players_by_id
from service.tournaments._engine.events import Format
from service.tournaments._engine.state import Stage
from service.tournaments._tables import entrants, tournament_names, tournaments

_NAMED: AnySelect = select(tournaments, tournament_names.c.name).outerjoin(
    tournament_names, tournament_names.c.tournament_id == tournaments.c.id
)


@dataclass(frozen=True)
class Organiser:
    id: PlayerId
    name: str


@dataclass(frozen=True)
class ListedTournament:
    id: int
    name: str
    kind: str
    format: Format
    status: Stage
    clock: str
    rated: bool
    organiser: Organiser | None
    """One that the operator made has none."""
    players: int
    round: int
    """This many have been paired."""
    planned_rounds: int | None
    created_at: datetime
    starts_at: datetime | None
    """It is when it began, or is to. With none, it waits for its organiser."""


@dataclass(frozen=True)
class TournamentEntry(ListedTournament):
    rank: int | None = None
    """It is the final place of the player whose list this is."""


@dataclass(frozen=True)
class TournamentList:
    tournaments: list[TournamentEntry]
    next: str | None


def list_tournaments(
    connection: Connection,
    kinds: Collection[str],
    *,
    status: str | None = None,
    kind: str | None = None,
    player: int | None = None,
    own: bool = False,
    unlisted: bool = False,
    limit: int = DEFAULT_LIMIT,
    cursor: str | None = None,
) -> TournamentList:
    """The newest come first. With `own`, those that `player` holds are added to those they entered.

    Private and cancelled ones are `unlisted`.
    """
    query = _NAMED if unlisted else _NAMED.where(tournaments.c.listed == true())
    if player is not None:
        player = player if could_be_an_id(player) else 0
        theirs = [select(entrants.c.tournament_id).filter_by(player_id=player)]
        theirs += [select(tournaments.c.id).filter_by(organiser_id=player)] * own
        entry = and_(entrants.c.tournament_id == tournaments.c.id, entrants.c.player_id == player)
        query = query.where(tournaments.c.id.in_(union(*theirs)))
        query = query.outerjoin(entrants, entry).add_columns(entrants.c.rank)
    if status:
        query = query.where(tournaments.c.status == read_choice("status", status, list(Stage)))
    if kind:
        query = query.where(tournaments.c.kind == read_choice("kind", kind, kinds))
    key = tournaments.c.created_at, tournaments.c.id
    if cursor:
        query = query.where(tuple_(*key) < tuple(read_cursor(cursor, int, int)))
    query = query.order_by(*(column.desc() for column in key))
    rows, following = page(connection, query, limit, lambda row: (row.created_at, row.id))
    entries = [
        TournamentEntry(**vars(listed), rank=getattr(row, "rank", None))
        for row, listed in zip(rows, _listed(connection, rows), strict=True)
    ]
    return TournamentList(entries, following)


def find_tournament(connection: Connection, id: int) -> ListedTournament:
    """A private one is found too, since its games name it."""
    found = _NAMED.where(tournaments.c.id == id)
    if not could_be_an_id(id) or not (rows := connection.execute(found).all()):
        raise NotFound(f"there is no tournament {id}")
    return _listed(connection, rows)[0]


def _listed(connection: Connection, rows: Sequence[AnyRow]) -> list[ListedTournament]:
    people = players_by_id(connection, {row.organiser_id for row in rows} - {None})
    organisers = {id: Organiser(id, player.name) for id, player in people.items()}
    return [
        ListedTournament(
            row.id,
            # The name went with its organiser's erasure.
            row.name or f"Tournament {row.id}",
            row.kind,
            Format(row.format),
            Stage(row.status),
            row.clock,
            row.rated,
            organisers.get(row.organiser_id),
            row.players,
            row.round,
            row.planned_rounds,
            to_datetime(row.created_at),
            None if row.starts_at is None else to_datetime(row.starts_at),
        )
        for row in rows
    ]
