"""Looks at how servers stand with each other."""

from tests.harness.stored import sql
from tests.harness.waiting import eventually


def members(db):
    return {server for (server,) in sql(db, "SELECT id FROM servers")}


def wait_for_a_blocked_statement(db):
    blocked = (
        "SELECT pid FROM pg_stat_activity"
        " WHERE wait_event_type = 'Lock' AND datname = current_database()"
    )
    eventually(lambda: sql(db, blocked))
