"""Keeps the list of tournaments, and of who is in each, in step with their streams."""

from collections.abc import Sequence

from sqlalchemy import Connection, delete, select

from engines.values import PlayerId
from service.base import Progress
from service.kernel import Append, Database, in_batches
from service.notes import inbox_changed
from service.tournaments._engine.events import Format, GameAssigned, GameScored
from service.tournaments._engine.progress import contenders
from service.tournaments._engine.standings import standings_of
from service.tournaments._engine.state import Stage, Tournament
from service.tournaments._tables import TOURNAMENTS, entrants, tournaments


def follow(
    database: Database, connection: Connection, appends: Sequence[Append[Tournament]]
) -> None:
    for append in appends:
        if (tournament := append.state) is not None and _changes_rows(append, tournament):
            inbox_changed(connection, _record(database, connection, tournament))


def rebuild(log: Connection, database: Database, target: Connection, progress: Progress) -> None:
    for tournament in filter(None, TOURNAMENTS.scan(log)):
        _record(database, target, tournament)


def _changes_rows(append: Append[Tournament], tournament: Tournament) -> bool:
    """Most appends only begin and score games, and must not cost a large field's rows."""
    scores_count = tournament.over or tournament.plan.format is Format.KNOCKOUT
    routine = (GameAssigned,) if scores_count else (GameAssigned, GameScored)
    return not all(isinstance(event, routine) for event in append.events)


def _record(database: Database, connection: Connection, tournament: Tournament) -> list[PlayerId]:
    """Returns the players whose rows have changed."""
    plan, field, contending = tournament.plan, tournament.ranked, contenders(tournament)
    row = {
        "id": tournament.id,
        "organiser_id": tournament.organiser,
        "kind": plan.kind,
        "format": plan.format.value,
        "status": tournament.stage.value,
        "listed": not plan.private and tournament.stage is not Stage.CANCELLED,
        "clock": plan.terms.clock,
        "rated": plan.terms.rated,
        "players": len(field),
        "round": len(tournament.rounds),
        "planned_rounds": tournament.length or plan.rounds,
        "created_at": tournament.created_at,
        "starts_at": tournament.began_at or plan.starts_at,
    }
    # It comes first, so that its lock keeps two servers from comparing the entrants at once.
    database.upsert(connection, tournaments, [row])
    finished = tournament.stage is Stage.FINISHED
    ranks = {each.player: each.rank for each in standings_of(tournament)} if finished else {}
    wanted = {(tournament.id, p, p in contending, ranks.get(p)) for p in field}
    own = entrants.c.tournament_id == tournament.id
    stored = set(map(tuple, connection.execute(select(entrants).where(own))))
    for players in in_batches(sorted(each[1] for each in stored - wanted)):
        connection.execute(delete(entrants).where(own, entrants.c.player_id.in_(players)))
    database.insert_many(connection, entrants, sorted(wanted - stored))
    return [each[1] for each in stored ^ wanted]
