"""Going on holiday, coming back, and how many days are left."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, delete, insert, select

from engines.values import Code, PlayerId, Refusal, plural
from service.base import SECOND, to_datetime
from service.holidays._pausing import ENDS, come_back, holiday_ends_of, owe_pausing
from service.holidays._tables import holidays
from service.kernel import Transaction, cancel_job, schedule
from service.settings import Settings

DAY = 86_400 * SECOND
YEAR = 365 * DAY

NO_HOLIDAYS = Refusal("This server has no holidays.", Code.FORBIDDEN)
ALREADY_AWAY = Refusal("You are on holiday already. Come back before you take another.", Code.STALE)


@dataclass(frozen=True)
class Holidays:
    """One player's holidays, as they stand."""

    until: datetime | None
    """It is the end of the holiday that they are on."""
    days_left: int
    days_a_year: int
    more_at: datetime | None
    """It says when the oldest holiday that still counts gives its days back."""


def holidays_of(connection: Connection, player: PlayerId, settings: Settings, now: int) -> Holidays:
    taken, allowed = _taken(connection, player, now), settings.holidays.days
    used = sum(_days(began, ends) for began, ends in taken)
    more_at = to_datetime(taken[0][0] + YEAR) if taken else None
    until = on_holiday_until(connection, player)
    return Holidays(until, max(0, allowed - used), allowed, more_at)


def on_holiday_until(connection: Connection, player: PlayerId) -> datetime | None:
    ends = holiday_ends_of(connection, [player]).get(player)
    return None if ends is None else to_datetime(ends)


def start_holiday(connection: Connection, player: PlayerId, days: int) -> Holidays | Refusal:
    """Asking again for the holiday that the player is on changes nothing."""
    transaction = Transaction.of(connection)
    settings, now = transaction.runtime.settings, transaction.now
    transaction.database.lock_players(connection, [player])
    before, taken = holidays_of(connection, player, settings, now), _taken(connection, player, now)
    if before.until is not None:
        return before if taken and _days(*taken[-1]) == days else ALREADY_AWAY
    if not before.days_a_year:
        return NO_HOLIDAYS
    if not before.days_left:
        return Refusal(f"You have taken this year's {plural(before.days_a_year, 'day')}.")
    if not 1 <= days <= before.days_left:
        return Refusal(
            f"Choose from 1 to the {plural(before.days_left, 'day')} that you have left."
        )
    theirs, ends = holidays.c.player_id == player, now + days * DAY
    connection.execute(delete(holidays).where(theirs, holidays.c.began_at <= now - YEAR))
    connection.execute(insert(holidays).values((player, now, ends, True)))
    schedule(connection, ENDS, player, due=ends)
    owe_pausing(connection, player)
    return holidays_of(connection, player, settings, now)


def end_holiday(connection: Connection, player: PlayerId) -> Holidays:
    """The whole days that have not begun are given back."""
    come_back(connection, player)
    cancel_job(connection, ENDS, player)
    transaction = Transaction.of(connection)
    return holidays_of(connection, player, transaction.runtime.settings, transaction.now)


def _taken(connection: Connection, player: PlayerId, now: int) -> list[tuple[int, int]]:
    """Returns the beginning and end of each holiday that began in the last year, oldest first."""
    recent = select(*holidays.c["began_at", "ends_at"]).filter_by(player_id=player)
    recent = recent.where(holidays.c.began_at > now - YEAR).order_by(holidays.c.began_at)
    return [(began, ends) for began, ends in connection.execute(recent)]


def _days(began: int, ends: int) -> int:
    """A day that has begun counts whole, which also bounds the events that holidays can cause."""
    return max(1, -((began - ends) // DAY))
