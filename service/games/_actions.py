"""What must happen at a table when time passes: absences, live clocks and the rules' timer.

These are derived from the state, never stored. Each server that has the table works them out for
itself, and the version check lets only one of them act. What is owed with nobody there is a job.
"""

from typing import TypeAlias

from attrs import frozen

from engines import referee
from engines.contract import Timer
from engines.table import Exit
from engines.values import Seat
from service.games._journal import Journal
from service.games._presence import UNSEEN, Presences, SeatPresence
from service.games._stopwatch import Stopwatch
from service.settings import Settings

FOLLOW_ON_SECONDS = 10.0
"""So long does a seat at the next table wait for a player who is being moved over to it."""


@frozen
class Removal:
    seconds: float
    seat: Seat
    exit: Exit
    presence: SeatPresence | None
    """It is part of the action's identity, so that each absence has a clock of its own."""


@frozen
class Deadline:
    """The seat's time runs out. The stopwatch says how soon, and who runs out with it."""

    seat: Seat
    turn: int


@frozen
class CrashGrace:
    """The seat's clock has waited long enough for a player who was lost in a crash."""

    seconds: float
    seat: Seat


ScheduledAction: TypeAlias = Removal | Timer | Deadline | CrashGrace


def scheduled_actions(
    journal: Journal, presences: Presences, settings: Settings
) -> set[ScheduledAction]:
    rules, table = journal.hosted_game.rules, journal.game.table
    due: set[ScheduledAction] = set()
    if table.over:
        return due
    if absence_loses_seats(journal):
        due.update(_removals(journal, presences, settings))
    if rules.timer and (timer := rules.timer(journal.game)):
        due.add(timer)
    return due


def clock_action(
    journal: Journal,
    stopwatch: Stopwatch,
    presences: Presences,
    settings: Settings,
    own_server: int,
) -> Deadline | CrashGrace | None:
    table, clock = journal.game.table, journal.game.clock
    if clock is None or clock.control.slow or not (first := stopwatch.first_out()):
        return None
    if stopwatch.expected:
        return None
    # Another server may have died unnoticed, so each vouches for its own players only.
    here = {s for s in table.people if s in presences and presences[s].server_id == own_server}
    if not here and table.fixture is None:
        return None
    awaited = sorted(stopwatch.awaited.intersection(clock.seats))
    for seat in awaited or first:
        if seat in here or not _is_present(seat, presences):
            return (
                CrashGrace(settings.restart_grace, seat) if awaited else Deadline(seat, clock.turn)
            )
    return None


def absence_loses_seats(journal: Journal) -> bool:
    table = journal.game.table
    return not (journal.hosted_game.rules.waits_for_ever or table.private or table.terms.slow)


def _removals(journal: Journal, presences: Presences, settings: Settings) -> list[Removal]:
    rules, table = journal.hosted_game.rules, journal.game.table
    people = table.people
    absent = {seat: presences.get(seat) for seat in people if not _is_present(seat, presences)}
    if not table.started:
        return [
            Removal(
                FOLLOW_ON_SECONDS if table.follows and not presence else 0,
                s,
                Exit.TIMED_OUT,
                presence,
            )
            for s, presence in absent.items()
        ]
    # A game that someone has yet to come to is called off, which is a job.
    if len(absent) == len(people) or any(each and each.token == UNSEEN for each in absent.values()):
        return []
    return [
        removal
        for removal in (_after_grace(seat, presence, settings) for seat, presence in absent.items())
        if not removal.seconds
        or rules.turn is None
        or referee.is_waiting_for(rules, journal.game, removal.seat)
    ]


def _after_grace(seat: Seat, presence: SeatPresence | None, settings: Settings) -> Removal:
    if presence is None:
        return Removal(settings.restart_grace, seat, Exit.EXCUSED, None)
    return Removal(settings.grace, seat, Exit.TIMED_OUT, presence)


def _is_present(seat: Seat, presences: Presences) -> bool:
    return seat in presences and presences[seat].ongoing
