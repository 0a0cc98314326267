"""What people may ask of a tournament. Each is one transaction, and is safe to send twice."""

import secrets
from collections.abc import Callable
from contextlib import suppress
from functools import partial

from sqlalchemy import ColumnElement, Connection, func, insert, select

from engines.values import Code, Decision, PlayerId, Refusal
from service.base import SECOND, Conflict, DamagedStream, could_be_an_id, random_id
from service.kernel import Transaction, in_batches
from service.players import (
    Attribution,
    either_blocks,
    erased_among,
    is_moderator,
    record_action,
    suspension_of,
)
from service.ratings import standings
from service.tournaments._engine import decisions
from service.tournaments._engine.events import Departure, Plan, TournamentId, Verdict
from service.tournaments._engine.state import Stage, Tournament
from service.tournaments._tables import TOURNAMENTS, entrants, tournament_names, tournaments

NO_SUCH_TOURNAMENT = Refusal("There is no such tournament.", Code.NOT_FOUND)
NOT_THE_ORGANISER = Refusal("Only the organiser can do that.", Code.FORBIDDEN)
NOT_INVITED = Refusal("This tournament is entered by its organiser's link.", Code.FORBIDDEN)
KEPT_OUT = Refusal("You cannot enter this tournament.", Code.FORBIDDEN)

_DAY = 86_400 * SECOND
_UNFINISHED = tournaments.c.status.in_([Stage.OPEN.value, Stage.PLAYING.value])


def change(
    connection: Connection, id: int, decide: Callable[[Tournament], Decision]
) -> Tournament | Refusal:
    if not could_be_an_id(id):
        return NO_SUCH_TOURNAMENT
    changed = TOURNAMENTS.execute(connection, id, lambda found: decide(found) if found else [])
    return changed or NO_SUCH_TOURNAMENT


def create_tournament(
    connection: Connection, name: str, plan: Plan, organiser: PlayerId | None
) -> Tournament | Refusal:
    """With no organiser, it is the operator's, and counts against no limit."""
    transaction, id = Transaction.of(connection), TournamentId(random_id())
    if organiser is not None and (refusal := _holds_too_many(connection, organiser)):
        return refusal

    def decide(found: Tournament | None) -> Decision:
        if found is not None:
            raise Conflict("that id is taken")
        return decisions.create(id, organiser, plan, transaction.now)

    created = TOURNAMENTS.execute(connection, id, decide)
    if isinstance(created, Tournament):
        invitation = secrets.token_urlsafe(12) if plan.private else None
        connection.execute(insert(tournament_names).values((id, organiser, name, invitation)))
    return created or NO_SUCH_TOURNAMENT


def enter(
    connection: Connection, id: int, player: PlayerId, invitation: str = ""
) -> Tournament | Refusal:
    return change(connection, id, partial(_entry, connection, player, invitation))


def objection_to_entry(
    connection: Connection, id: int, player: PlayerId | None, invitation: str
) -> Refusal | None:
    """It says why `enter` would refuse them. With no player, it speaks of a newcomer."""
    if (tournament := TOURNAMENTS.read(connection, id).state) is None:
        return NO_SUCH_TOURNAMENT
    decision = _entry(connection, player or PlayerId(0), invitation, tournament)
    return decision if isinstance(decision, Refusal) else None


def admit(
    connection: Connection, id: int, player: PlayerId, by: Attribution
) -> Tournament | Refusal:
    """The operator enters a player, who needs no invitation."""
    if suspension_of(connection, player):
        return Refusal(f"Player {player} is suspended.", Code.FORBIDDEN)
    enter_them = partial(decisions.enter, player=player)
    return _as_organiser(connection, id, by, "enter in", enter_them, player)


def withdraw(connection: Connection, id: int, player: PlayerId) -> Tournament | Refusal:
    """A game that is under way goes on."""
    return change(connection, id, lambda found: decisions.leave(found, player, Departure.WITHDREW))


def start(connection: Connection, id: int, by: Attribution) -> Tournament | Refusal:
    def decide(tournament: Tournament) -> Decision:
        now = Transaction.of(connection).now
        return decisions.start(tournament, ratings_of(connection, tournament), now)

    return _as_organiser(connection, id, by, "start", decide)


def cancel(connection: Connection, id: int, by: Attribution) -> Tournament | Refusal:
    return _as_organiser(connection, id, by, "cancel", decisions.cancel)


def remove(
    connection: Connection, id: int, player: PlayerId, by: Attribution
) -> Tournament | Refusal:
    def decide(tournament: Tournament) -> Decision:
        if player not in tournament.entries:
            return Refusal("That player has not entered.", Code.NOT_FOUND)
        return decisions.leave(tournament, player, Departure.REMOVED)

    return _as_organiser(connection, id, by, "remove from", decide, player)


def set_result(
    connection: Connection, id: int, round: int, board: int, result: str, by: Attribution
) -> Tournament | Refusal:
    def decide(tournament: Tournament) -> Decision:
        if result not in list(Verdict):
            return Refusal(f"A result is one of {', '.join(Verdict)}.")
        return decisions.set_result(tournament, round, board, Verdict(result))

    return _as_organiser(connection, id, by, "set a result in", decide)


def withdraw_everywhere(connection: Connection, player: PlayerId, *, under_way_too: bool) -> None:
    """It is for a player who cannot play, so that no opponent need wait for them."""
    which = _UNFINISHED if under_way_too else tournaments.c.status == Stage.OPEN.value
    _leave_each(connection, player, Departure.WITHDREW, which)


def forget_player(connection: Connection, player: PlayerId) -> None:
    """An erased player is taken out. What they hold goes on, unless only they could start it."""
    _leave_each(connection, player, Departure.REMOVED, _UNFINISHED)
    held = select(tournaments.c.id).filter_by(organiser_id=player, status=Stage.OPEN.value)
    for id in sorted(connection.scalars(held.filter_by(starts_at=None))):
        with suppress(DamagedStream):
            change(connection, id, decisions.cancel)


def may_organise(connection: Connection, organiser: PlayerId | None, player: PlayerId) -> bool:
    return player == organiser or is_moderator(connection, player)


def invitation_to(connection: Connection, id: int) -> str | None:
    own = select(tournament_names.c.invitation).filter_by(tournament_id=id)
    invitation: str | None = connection.scalar(own)
    return invitation


def ratings_of(connection: Connection, tournament: Tournament) -> dict[PlayerId, float]:
    rated = select(*standings.c["player_id", "rating"]).filter_by(kind=tournament.plan.kind)
    return {
        player: rating
        for some in in_batches(tournament.active)
        for player, rating in connection.execute(rated.where(standings.c.player_id.in_(some)))
    }


def _leave_each(
    connection: Connection, player: PlayerId, why: Departure, which: ColumnElement[bool]
) -> None:
    entered = select(entrants.c.tournament_id).filter_by(player_id=player, contends=True)
    entered = entered.join(tournaments, tournaments.c.id == entrants.c.tournament_id).where(which)
    for id in sorted(connection.scalars(entered)):
        with suppress(DamagedStream):
            change(connection, id, partial(decisions.leave, player=player, why=why))


def _entry(
    connection: Connection, player: PlayerId, invitation: str, tournament: Tournament
) -> Decision:
    organiser = tournament.organiser
    if erased_among(connection, [player]):
        return KEPT_OUT
    if player not in tournament.entries and player != organiser:
        if tournament.plan.private and not _is_invitation(connection, tournament.id, invitation):
            return NOT_INVITED
        if organiser is not None and either_blocks(connection, organiser, player):
            return KEPT_OUT
    return decisions.enter(tournament, player)


def _is_invitation(connection: Connection, id: int, given: str) -> bool:
    own = invitation_to(connection, id)
    return own is not None and secrets.compare_digest(ascii(own), ascii(given.strip()))


def _as_organiser(
    connection: Connection,
    id: int,
    by: Attribution,
    action: str,
    decide: Callable[[Tournament], Decision],
    player: PlayerId | None = None,
) -> Tournament | Refusal:
    """The operator and moderators may do what an organiser may, and the audit log says so."""

    def checked(tournament: Tournament) -> Decision:
        if by.player is not None and not may_organise(connection, tournament.organiser, by.player):
            return NOT_THE_ORGANISER
        decision = decide(tournament)
        is_own = by.player is not None and by.player == tournament.organiser
        if decision and not isinstance(decision, Refusal) and not is_own:
            record_action(connection, by, f"{action} tournament", player=player, detail=str(id))
        return decision

    return change(connection, id, checked)


def _holds_too_many(connection: Connection, organiser: PlayerId) -> Refusal | None:
    transaction = Transaction.of(connection)
    transaction.database.lock_players(connection, [organiser])
    counted = _UNFINISHED | (tournaments.c.created_at > transaction.now - _DAY)
    theirs = select(func.count()).where(tournaments.c.organiser_id == organiser, counted)
    if not (most := transaction.runtime.settings.limits.tournaments):
        return Refusal("Only the operator holds tournaments here.", Code.FORBIDDEN)
    if (connection.scalar(theirs) or 0) < most:
        return None
    return Refusal(
        f"You can hold {most} tournaments that are unfinished or less than a day old.",
        Code.TOO_MANY,
    )
