"""Searches, invitations, challenges and rematches, as both sides see them.

Each is a table that waits, and has that table's id. Its state follows from the table's log.
"""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from sqlalchemy import Connection, select

from engines.table import Abandoned, Status, Table
from engines.values import GameId, PlayerId
from service.base import could_be_an_id, to_datetime
from service.games import CALL_OFF, UNSEEN, presences, seats, summaries_of
from service.kernel import JobKind, due_times
from service.lobby._challenges import parties_to, waiting_for
from service.lobby._vetoes import RatingLimits, limits_at
from service.players import players_by_id, preferences_of

LAPSE = JobKind("lapse", calendar=True)
MOST_LISTED = 200

DECLINED = "the challenge was declined"
WITHDRAWN = "the offer was withdrawn"
LAPSED = "the offer lapsed"
"""These are stored, as the reasons for which a table was abandoned."""


class OfferType(StrEnum):
    SEARCH = "search"
    INVITATION = "invitation"
    CHALLENGE = "challenge"
    REMATCH = "rematch"


class OfferState(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"


@dataclass(frozen=True)
class Party:
    id: PlayerId
    name: str


@dataclass(frozen=True)
class Offer:
    game: GameId
    kind: str
    type: OfferType
    state: OfferState
    sender: Party | None
    """It is null once everyone has left a search or an invitation."""
    to: list[Party]
    """These are the players whom the offer names. With none, a search is for anyone, and an
    invitation for its holder."""
    seated: list[Party]
    clock: str
    rated: bool
    min_rating: int | None
    max_rating: int | None
    opened_at: datetime
    lapses_at: datetime | None
    expected: list[Party]
    """The live clock of the started game still waits for these players."""
    called_off_in: float | None
    """These are the seconds that they have left to come."""

    def is_for(self, player: PlayerId | None) -> bool:
        return not self.to or any(each and each.id == player for each in (self.sender, *self.to))


def read_offer(connection: Connection, game: int, uptime: int) -> Offer | None:
    """`uptime` is `Uptime.stamp()`."""
    found = _read(connection, [GameId(game)], uptime) if could_be_an_id(game) else []
    return found[0] if found else None


def offers_of(connection: Connection, player: PlayerId) -> list[Offer]:
    """Lists those whose game has not started: first the ones to answer, then the newest."""
    received: Collection[GameId] = []
    if preferences_of(connection, player).takes_challenges:
        received = connection.scalars(waiting_for(player).limit(MOST_LISTED)).all()
    own = select(seats.c.game_id).filter_by(player_id=player, status=Status.WAITING.value)
    sent = connection.scalars(own.order_by(seats.c.opened_at.desc()).limit(MOST_LISTED)).all()
    found = _read(connection, [*received, *sent], 0)
    found.sort(key=lambda offer: (offer.game in received, offer.opened_at), reverse=True)
    return found[:MOST_LISTED]


def _read(connection: Connection, ids: Collection[GameId], uptime: int) -> list[Offer]:
    """A game against the computer, alone or in a tournament was never offered to anyone."""
    found = [
        each
        for each in summaries_of(connection, ids).values()
        if not each.table.has_bots and each.table.fixture is None
        if not (each.table.started and len(each.table.seats) < 2)
    ]
    parties, limits = parties_to(connection, ids), limits_at(connection, ids)
    lapses, call_offs = due_times(connection, LAPSE, ids), due_times(connection, CALL_OFF, ids)
    away = select(presences.c.game_id, presences.c.seat).filter_by(token=UNSEEN)
    unseen = {tuple(row) for row in connection.execute(away.where(presences.c.game_id.in_(ids)))}
    people = {occupant.player for each in found for occupant in each.table.seats.values()}
    people.update(player for sender, named in parties.values() for player in (sender, *named))
    party = {id: Party(id, each.name) for id, each in players_by_id(connection, people).items()}
    offers = []
    for each in found:
        table = each.table
        seated = [occupant.player for occupant in table.seats.values()]
        sender, named = parties.get(each.id) or (seated[0] if seated else None, [])
        wanted = limits.get((each.id, sender), RatingLimits()) if sender else RatingLimits()
        due = call_offs.get(str(each.id))
        late = [table.seats[s].player for s in table.people if due and (each.id, s) in unseen]
        offers.append(
            Offer(
                game=each.id,
                kind=table.kind,
                type=_type_of(table, named),
                state=_state_of(table),
                sender=party[sender] if sender else None,
                to=[party[player] for player in named],
                seated=[party[player] for player in seated],
                clock=table.terms.clock,
                rated=table.terms.rated,
                min_rating=wanted.lowest,
                max_rating=wanted.highest,
                opened_at=to_datetime(each.times.opened),
                lapses_at=to_datetime(at) if (at := lapses.get(str(each.id))) else None,
                expected=[party[player] for player in late],
                called_off_in=max(due - uptime, 0) / 1000 if due and late else None,
            )
        )
    return offers


def _type_of(table: Table, named: Collection[PlayerId]) -> OfferType:
    if not table.private:
        return OfferType.SEARCH
    if table.follows is not None:
        return OfferType.REMATCH
    return OfferType.CHALLENGE if named else OfferType.INVITATION


def _state_of(table: Table) -> OfferState:
    """In a game with a lobby, one that has been accepted may still have room, or fall through."""
    if table.started or not isinstance(table.ending, Abandoned):
        return OfferState.ACCEPTED if len(table.seats) > 1 else OfferState.OPEN
    by_reason = {DECLINED: OfferState.DECLINED, LAPSED: OfferState.LAPSED}
    return by_reason.get(table.ending.reason, OfferState.WITHDRAWN)
