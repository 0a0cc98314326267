"""What each webhook has yet to be sent."""

import hashlib
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import datetime
from typing import Literal, NamedTuple

from sqlalchemy import ColumnElement, Connection, delete, func, select, tuple_, update

from engines.values import Seat
from service.base import SECOND, as_json, to_datetime
from service.feed._following import Message
from service.feed._items import ItemType, last_place, read_feed
from service.feed._owed import WEBHOOK, owe_sending
from service.feed._tables import feed_queue, turn_notices, webhooks
from service.history import ListedGame, Participant, games_by_id
from service.kernel import Database, cancel_job, cursor_of, jobs, read_uptime, servers
from service.settings import masked_url

AT_A_TIME = 50
"""Progress is stored after so many, so a crash repeats no more."""
DAYS_KEPT = 30
"""A webhook that has left the settings is kept so long, and could go on where it stopped."""


@dataclass(frozen=True)
class TurnNotice:
    id: str
    type: Literal["turn.started"]
    at: datetime
    game: ListedGame
    seat: Seat
    player: Participant | None
    deadline: datetime
    """It is the earliest at which their time runs out. Downtime puts it off."""


@dataclass(frozen=True)
class WebhookState:
    address: str
    """Its path is masked."""
    switched_off: bool
    failures: int
    """It says how many tries in a row have failed."""


class Delivery(NamedTuple):
    message: Message | None
    """It is None for what is to be passed over, because its game is gone."""
    cursor: str | None = None
    turn: tuple[int, int, int, int] | None = None


def webhook_id(url: str) -> str:
    """An address can hold a secret, so it stays out of the database and its copies."""
    return hashlib.sha256(url.encode()).hexdigest()[:32]


def enrol(database: Database, ids: Collection[str], now: int, connection: Connection) -> None:
    """A new webhook starts at the feed's present end."""
    if ids:
        insert = database.insert(webhooks)
        seen = insert.on_conflict_do_update(index_elements=["id"], set_={"at": now})
        cursor = cursor_of(last_place(connection))
        connection.execute(seen, [{"id": id, "cursor": cursor, "at": now} for id in sorted(ids)])
    for forgotten in stale(now, connection):
        connection.execute(delete(turn_notices).where(turn_notices.c.webhook_id == forgotten))
        connection.execute(delete(webhooks).where(webhooks.c.id == forgotten))
        cancel_job(connection, WEBHOOK.of(forgotten), forgotten)
    owe_sending(connection)


def stale(now: int, connection: Connection) -> list[str]:
    unseen = select(webhooks.c.id).where(webhooks.c.at < now - DAYS_KEPT * 86_400 * SECOND)
    if (connection.scalar(select(func.count()).select_from(servers)) or 0) > 1:
        # Another server may have been up for longer than that. It would not leave a job waiting.
        left = jobs.c.due < read_uptime(connection) - 86_400_000
        unseen = unseen.where(webhooks.c.id.in_(select(jobs.c.key).where(left)))
    return list(connection.scalars(unseen))


def switch_off(webhook: str, connection: Connection) -> None:
    connection.execute(update(webhooks).filter_by(id=webhook).values(switched_off=True))


def switch_webhooks_on(connection: Connection) -> None:
    """Each goes on in the feed where it stopped."""
    connection.execute(update(webhooks).values(switched_off=False))
    owe_sending(connection)


def webhook_states(connection: Connection, urls: Collection[str]) -> list[WebhookState]:
    off = set(connection.scalars(select(webhooks.c.id).where(webhooks.c.switched_off)))
    states = []
    for url in urls:
        own = select(jobs.c.attempts).filter_by(kind=WEBHOOK.of(webhook := webhook_id(url)).name)
        states.append(WebhookState(masked_url(url), webhook in off, connection.scalar(own) or 0))
    return states


def pending(webhook: str, connection: Connection) -> list[Delivery]:
    """A game's turns come after its start, and before its end."""
    wanted = select(webhooks.c.cursor).filter_by(id=webhook, switched_off=False)
    if (cursor := connection.scalar(wanted)) is None:
        return []
    page, found = read_feed(connection, cursor, AT_A_TIME), []
    for item in page.items:
        if item.type is ItemType.ENDED:
            found += (turns := _turns(webhook, connection, turn_notices.c.game_id == item.game.id))
            if len(turns) == AT_A_TIME:
                return found
        found.append(Delivery(Message(item.id, item.type, as_json(item)), item.id))
    if page.next != (page.items[-1].id if page.items else cursor):
        found.append(Delivery(None, page.next))
    unpublished = select(feed_queue.c.game_id).where(~feed_queue.c.ended)
    return found or _turns(webhook, connection, turn_notices.c.game_id.not_in(unpublished))


def mark_sent(webhook: str, sent: Sequence[Delivery], now: int, connection: Connection) -> None:
    progress = update(webhooks).filter_by(id=webhook).values(at=now)
    if cursors := [each.cursor for each in sent if each.cursor]:
        progress = progress.values(cursor=cursors[-1])
    connection.execute(progress)
    if turns := [each.turn for each in sent if each.turn]:
        key = tuple_(*turn_notices.c["at", "game_id", "turn", "seat"])
        connection.execute(delete(turn_notices).filter_by(webhook_id=webhook).where(key.in_(turns)))


def _turns(webhook: str, connection: Connection, which: ColumnElement[bool]) -> list[Delivery]:
    oldest = select(turn_notices).filter_by(webhook_id=webhook).order_by(*turn_notices.primary_key)
    rows = connection.execute(oldest.where(which).limit(AT_A_TIME)).all()
    games, found = games_by_id(connection, {row.game_id for row in rows}), []
    for row in rows:
        message = None
        if game := games.get(row.game_id):
            notice = TurnNotice(
                f"turn-{row.game_id}-{row.turn}-{row.seat}-{row.at}",
                "turn.started",
                to_datetime(row.at),
                game,
                row.seat,
                next((each for each in game.players if each.seat == row.seat), None),
                to_datetime(row.at + row.seconds * SECOND),
            )
            message = Message(notice.id, notice.type, as_json(notice))
        found.append(Delivery(message, turn=(row.at, row.game_id, row.turn, row.seat)))
    return found
