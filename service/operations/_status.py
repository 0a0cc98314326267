"""Whether the service is well, and if not, what ails it."""

from contextlib import suppress
from dataclasses import dataclass
from datetime import datetime
from functools import partial

import trio
from sqlalchemy import Connection

from engines.values import plural
from service.base import SettingsError, StorageError, to_datetime, wall_clock
from service.feed import WebhookState, webhook_states
from service.kernel import Context, Database, JobBacklog, StorageHealth, job_backlogs, read_uptime
from service.moderation import count_open_reports
from service.monitoring import Monitor, ServerReport, ask_servers, ask_servers_from_outside
from service.operations._rotation import BackupFolder
from service.settings import Settings

_SLOW_COMMIT_MS = 250
_FOLDER_SECONDS = 2.0


@dataclass(frozen=True)
class ServiceStatus:
    problems: list[str]
    """It is empty if all is well."""
    servers: list[ServerReport]
    last_backup: datetime | None
    """It is the newest good one in the folder of backups."""
    webhooks: list[WebhookState]
    jobs: list[JobBacklog]
    open_reports: int


async def service_status(context: Context) -> ServiceStatus:
    problem = await context.part(StorageHealth).problem()
    servers, last_backup = [context.part(Monitor).report()], None
    if problem is None:
        servers = await ask_servers(context)
    # The folder may be on a network drive that has gone.
    with trio.move_on_after(_FOLDER_SECONDS):
        look = partial(_last_backup, context.database, context.settings)
        last_backup = await trio.to_thread.run_sync(look, abandon_on_cancel=True)
    moment = context.clock(), context.uptime.stamp()
    gather = partial(_gather, context.settings, servers, last_backup, problem, *moment)
    return await context.reader.run(gather)


def service_status_from_outside(database: Database, settings: Settings) -> ServiceStatus:
    try:
        servers = ask_servers_from_outside(database)
        problem = None if servers else "no server answers"
    except StorageError as error:
        servers, problem = [], f"the servers cannot be asked: {error}"
    last_backup, now = _last_backup(database, settings), wall_clock.now()
    return database.read(
        lambda db: _gather(settings, servers, last_backup, problem, now, read_uptime(db), db)
    )


def _last_backup(database: Database, settings: Settings) -> datetime | None:
    with suppress(OSError, SettingsError):
        return BackupFolder.locate(database, settings).newest(good=True)
    return None


def _gather(
    settings: Settings,
    servers: list[ServerReport],
    last_backup: datetime | None,
    problem: str | None,
    now: int,
    uptime: int,
    connection: Connection,
) -> ServiceStatus:
    webhooks = webhook_states(connection, [each.url for each in settings.webhooks.receivers])
    jobs, problems = job_backlogs(connection, uptime, now), [problem] if problem else []
    for server in servers:
        if (server.commit_ms or 0) > _SLOW_COMMIT_MS:
            problems.append(f"commits take {server.commit_ms:.0f} ms on {server.name}")
    # Until there is a backup, the wait is counted from the start.
    since = last_backup or min((server.started_at for server in servers), default=None)
    if since and 0 < 2 * settings.backup.every < (to_datetime(now) - since).total_seconds():
        problems.append("the last two backups that were due have not been taken")
    for webhook in webhooks:
        if webhook.switched_off or webhook.failures:
            state = "switched off" if webhook.switched_off else "failing"
            problems.append(f"the webhook {webhook.address} is {state}")
    for each in jobs:
        if each.overdue:
            problems.append(f"{plural(each.overdue, 'job')} overdue: {each.kind}")
        elif each.failing:
            problems.append(f"{plural(each.failing, 'job')} failing: {each.kind}")
    return ServiceStatus(
        problems, servers, last_backup, webhooks, jobs, count_open_reports(connection)
    )
