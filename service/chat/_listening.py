"""What a player does about others' lines: reads, mutes or reports them. Each is safe to repeat."""

from sqlalchemy import Connection, delete, select

from engines.values import Code, PlayerId, Refusal
from service.chat._company import CHAT_CHANGED, Company, company_of
from service.chat._reading import LAST_NUMBER
from service.chat._tables import EVERY_TABLE, lines, marks, mutes
from service.kernel import Transaction, post
from service.moderation import ChatLine, file_report
from service.notes import CHAT_RECEIVED, drop_notes
from service.players import is_blocked

NO_SUCH_LINE = Refusal("There is no such line.", Code.NOT_FOUND)


def mark_read(connection: Connection, game: int, player: PlayerId, number: int) -> Refusal | None:
    """The inbox's note goes, unless a later line has come meanwhile."""
    if isinstance(company := company_of(connection, game, player), Refusal):
        return company
    if _line(connection, game, number) is None:
        return NO_SUCH_LINE
    known = connection.scalar(select(marks.c.last_read).filter_by(player_id=player, game_id=game))
    row = {"player_id": player, "game_id": game, "last_read": max(number, known or 0)}
    Transaction.of(connection).database.upsert(connection, marks, [row])
    later = select(lines.c.number).filter_by(game_id=game).where(lines.c.number > number)
    unread = later.where(lines.c.player_id != player, ~is_blocked(lines.c.player_id, player))
    if connection.scalar(unread.limit(1)) is None:
        drop_notes(connection, [player], game=company.game, type=CHAT_RECEIVED)
    return None


def mute_chat(
    connection: Connection, game: int, player: PlayerId, *, everywhere: bool = False
) -> Refusal | None:
    """Mutes this table alone, or else all of the player's, whichever was muted before."""
    if isinstance(company := company_of(connection, game, player), Refusal):
        return company
    _lift_mutes(connection, company)
    row = {"player_id": player, "game_id": EVERY_TABLE if everywhere else game}
    connection.execute(mutes.insert(), row)
    drop_notes(connection, [player], game=None if everywhere else company.game, type=CHAT_RECEIVED)
    return None


def unmute_chat(connection: Connection, game: int, player: PlayerId) -> Refusal | None:
    """A mute of every table goes too. Other tables that were muted one by one stay so."""
    if isinstance(company := company_of(connection, game, player), Refusal):
        return company
    _lift_mutes(connection, company)
    return None


def report_line(
    connection: Connection, game: int, player: PlayerId, number: int, reason: str = ""
) -> Refusal | None:
    """It works after a mute or a block too, which is often the first thing that a player does."""
    if isinstance(company := company_of(connection, game, player), Refusal):
        return company
    if (line := _line(connection, game, number)) is None:
        return NO_SUCH_LINE
    author, text = line
    return file_report(connection, player, author, reason, ChatLine(company.game, number, text))


def _lift_mutes(connection: Connection, company: Company) -> None:
    here = mutes.c.game_id.in_([company.game, EVERY_TABLE])
    connection.execute(delete(mutes).where(mutes.c.player_id == company.player, here))
    post(connection, CHAT_CHANGED, [company.player, *(each.id for each in company.others)])


def _line(connection: Connection, game: int, number: int) -> tuple[PlayerId, str] | None:
    this = select(lines.c.player_id, lines.c.text).filter_by(game_id=game, number=number)
    row = connection.execute(this).first() if 0 < number <= LAST_NUMBER else None
    return None if row is None else (row.player_id, row.text)
