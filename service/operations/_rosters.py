"""Makes a class's accounts from its roster: all of them, or none."""

from contextlib import suppress
from dataclasses import dataclass, replace
from typing import Literal

from attrs import frozen
from sqlalchemy import Connection, select

from engines.values import Code, PlayerId, Refusal, plural
from service.base import AdjournError, skeleton
from service.kernel import Database, Transaction
from service.operations._roster_reading import Roster
from service.players import (
    Attribution,
    Player,
    Realm,
    audit_log,
    check_name,
    create_account,
    find_player,
    issue_keys,
    players_by_id,
    record_action,
    replace_recovery_code,
)
from service.tournaments import admit

_ACTION = "roster"
# The audit log is what remembers them, so a renamed account is found, and an erased one is not.
_MADE_BY_ROSTERS = select(audit_log.c.detail, audit_log.c.target_id).filter_by(action=_ACTION)


class BadRoster(AdjournError):
    def __init__(self, problems: dict[int, str]) -> None:
        super().__init__(f"the roster has {plural(len(problems), 'problem')}; nothing was changed")
        self.problems = dict(sorted(problems.items()))
        """They are by line."""


@dataclass(frozen=True)
class Enrolled:
    line: int
    name: str
    id: PlayerId | None
    status: Literal["new", "existing", "new keys"]
    key: str | None = None
    othello_id: int | None = None
    recovery_code: str | None = None


@frozen(kw_only=True)
class Enrolment:
    by: Attribution
    tournament: int | None = None
    new_keys: bool = False
    """The accounts that an earlier roster made get new keys and recovery codes."""
    existing: bool = False
    """An account that no roster made is taken to belong to whoever is listed under its name."""
    dry_run: bool = False


class _RolledBack(Exception):
    pass


def enrol(database: Database, roster: Roster, how: Enrolment) -> list[Enrolled]:
    """Raises BadRoster. Running it again changes nothing, unless `new_keys` asks for that."""
    planned: list[Enrolled] = []

    def work(connection: Connection) -> list[Enrolled]:
        enrolled = _enrol_all(connection, roster, how)
        if how.dry_run:
            for each in enrolled:
                id = None if each.status == "new" else each.id
                planned.append(Enrolled(each.line, each.name, id, each.status))
            raise _RolledBack
        return enrolled

    with suppress(_RolledBack):
        return database.write(work)
    return planned


def _enrol_all(connection: Connection, roster: Roster, how: Enrolment) -> list[Enrolled]:
    wanted = _MADE_BY_ROSTERS.where(audit_log.c.detail.in_(roster.names.values()))
    made = {row.detail: row.target_id for row in connection.execute(wanted)}
    accounts = players_by_id(connection, made.values())
    problems, enrolled, lines = dict(roster.problems), [], dict[object, int]()
    for line, name in roster.names.items():
        earlier = accounts[made[name]] if name in made else None
        found = _account_for(connection, line, name, earlier, how)
        if isinstance(found, Refusal):
            alike = lines.get(skeleton(name))
            reason = f"It looks too like the name on line {alike}." if alike else found.reason
            problems[line] = f"{name!r}: {reason}"
        elif lines.setdefault(found.id, line) != line:
            problems[line] = f"{name!r} is the account of line {lines[found.id]}, renamed"
        elif refusal := _enter(connection, found, how):
            problems[line] = f"{name!r}: {refusal.reason}"
        else:
            lines[skeleton(name)] = line
            enrolled.append(found)
    if problems:
        raise BadRoster(problems)
    return enrolled


def _account_for(
    connection: Connection, line: int, name: str, earlier: Player | None, how: Enrolment
) -> Enrolled | Refusal:
    """`earlier` is the account that a roster has made for this name."""
    if earlier and how.new_keys:
        record_action(connection, how.by, "key", player=earlier.id, detail="and recovery code")
        return _with_secrets(connection, Enrolled(line, earlier.name, earlier.id, "new keys"))
    if player := earlier or find_player(connection, Realm.NAME, name):
        if not player.protected:
            return Refusal("A player over TCP has it. `adjourn key` makes them an account.")
        if not (earlier or how.existing):
            return Refusal("An account has it already. If that is the same person, add --existing.")
        return Enrolled(line, player.name, player.id, "existing")
    if isinstance(checked := check_name(connection, name), Refusal):
        return checked
    player = create_account(connection, name, Transaction.of(connection).now)
    record_action(connection, how.by, _ACTION, player=player.id, detail=name)
    return _with_secrets(connection, Enrolled(line, name, player.id, "new"))


def _with_secrets(connection: Connection, enrolled: Enrolled) -> Enrolled:
    assert enrolled.id is not None
    transaction = Transaction.of(connection)
    keys = issue_keys(connection, enrolled.id, transaction.now)
    code = replace_recovery_code(transaction.database, connection, enrolled.id, transaction.now)
    return replace(enrolled, key=keys.key, othello_id=keys.othello_id, recovery_code=code)


def _enter(connection: Connection, enrolled: Enrolled, how: Enrolment) -> Refusal | None:
    if how.tournament is None or enrolled.id is None:
        return None
    entered = admit(connection, how.tournament, enrolled.id, how.by)
    if isinstance(entered, Refusal) and entered.code is Code.NOT_FOUND:
        raise AdjournError(f"there is no tournament {how.tournament}; nothing was changed")
    return entered if isinstance(entered, Refusal) else None
