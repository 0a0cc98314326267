"""What must happen at a table when time passes: absences, the rules' timer, and bots' moves.

Duties are derived from the state, never stored. Each server that has the table works them out
for itself, and the version check lets only one of them act.
"""

from typing import TypeAlias

from attrs import frozen

from engines.contract import Timer
from engines.table import Exit
from engines.values import Seat, Version
from service.live.journal import Journal
from service.live.presence import Visit, Visits
from service.settings.model import Settings

FOLLOW_ON_SECONDS = 10.0
"""How long a seat at the next table waits for a player who is being moved over to it."""


@frozen
class Removal:
    seconds: float
    seat: Seat
    exit: Exit
    visit: Visit | None
    """Part of its identity, so that each absence has a clock of its own."""


@frozen
class BotTurn:
    seconds: float
    version: Version


Duty: TypeAlias = Removal | BotTurn | Timer


def duties(journal: Journal, visits: Visits, settings: Settings) -> set[Duty]:
    rules, table = journal.offer.rules, journal.game.table
    due: set[Duty] = set()
    if table.over:
        return due
    if not rules.waits_for_ever:
        due.update(_removals(journal, visits, settings))
    if rules.timer and (timer := rules.timer(journal.game)):
        due.add(timer)
    if any(occupant.bot for occupant in table.seats.values()):
        due.add(BotTurn(settings.bots.delay, journal.version))
    return due


def _removals(journal: Journal, visits: Visits, settings: Settings) -> list[Removal]:
    table = journal.game.table
    people = {seat: visits.get(seat) for seat in table.remaining if not table.seats[seat].bot}
    absent = {seat: visit for seat, visit in people.items() if not (visit and visit.ongoing)}
    if not table.started and not table.private:
        return [
            Removal(
                FOLLOW_ON_SECONDS if table.follows and not visit else 0, s, Exit.TIMED_OUT, visit
            )
            for s, visit in absent.items()
        ]
    # In a private lobby too: friends who were sent a link must find the table still there.
    if len(absent) == len(people):
        return []
    return [_after_grace(seat, visit, journal, settings) for seat, visit in absent.items()]


def _after_grace(seat: Seat, visit: Visit | None, journal: Journal, settings: Settings) -> Removal:
    if visit is None:
        return Removal(settings.restart_grace, seat, Exit.EXCUSED, None)
    # A host who left before their guest came has never seen the game.
    saw_it = (visit.left_at or 0) >= (journal.times.started or 0)
    return Removal(settings.grace, seat, Exit.TIMED_OUT if saw_it else Exit.EXCUSED, visit)
