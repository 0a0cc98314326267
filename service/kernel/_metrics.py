"""The Prometheus metrics."""

from collections.abc import Callable
from math import nan
from time import perf_counter

import trio
from prometheus_client import Counter, Gauge, Histogram

_SECONDS = (0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10)
_LAG_PROBE = 0.25

CONNECTIONS = Gauge("adjourn_connections", "Open connections.", ["listener"])
REFUSED = Counter(
    "adjourn_connections_refused", "Connections turned away or cut off.", ["listener", "reason"]
)
TABLES = Gauge("adjourn_tables", "Games in memory.", ["kind"])
COMMANDS = Counter("adjourn_commands", "Players' commands.", ["kind", "outcome"])
CONFLICTS = Counter("adjourn_conflicts", "Writes that lost a race and were decided again.")
COMMIT_SECONDS = Histogram("adjourn_commit_seconds", "Time to store a batch.", buckets=_SECONDS)
BATCH_SIZE = Histogram(
    "adjourn_batch_size", "Writes in a batch.", buckets=(1, 2, 5, 10, 25, 50, 100, 250, 500, 1000)
)
JOBS = Gauge("adjourn_jobs", "Heavy jobs that are waiting or running.", ["pool"])
JOBS_REFUSED = Counter("adjourn_jobs_refused", "Heavy jobs that found the queue full.", ["pool"])
LOOP_LAG = Histogram(
    "adjourn_event_loop_lag_seconds", "How late the event loop wakes a timer.", buckets=_SECONDS
)
BACKUP_AGE = Gauge("adjourn_backup_age_seconds", "Age of the last good backup in backup.folder.")
BACKUP_AGE.set(nan)
BACKUP_FAILURES = Counter("adjourn_backup_failures", "Backups that failed, or found damage.")
WEBHOOKS = Counter("adjourn_webhooks", "Attempts to send a webhook.", ["outcome"])
PUSHES = Counter("adjourn_pushes", "Attempts to send a notification.", ["outcome"])


async def measure_loop_lag(note: Callable[[float], None] = lambda seconds: None) -> None:
    while True:
        due, really_due = trio.current_time() + _LAG_PROBE, perf_counter() + _LAG_PROBE
        await trio.sleep_until(due)
        LOOP_LAG.observe(lag := trio.current_time() - due)
        # A clock that is made to jump says nothing of our load.
        note(min(lag, perf_counter() - really_due))
