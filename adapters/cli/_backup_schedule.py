"""The server's own backups. Each is `adjourn backup` in a process that gives way to play."""

import os
import subprocess
import sys
from contextlib import suppress
from datetime import UTC, datetime
from math import inf

import structlog
import trio

from service.kernel import metrics
from service.operations import BackupFolder
from service.settings import ENV_PREFIX, Settings

RETRY_SECONDS = 300.0
_LOOK_SECONDS = 60.0
"""So long passes between looks at the folder, to which others may add a backup."""
_COMMAND = "import os; os.nice(10); from adapters.cli.main import main; main()"

log = structlog.get_logger()


class BackupSchedule:
    def __init__(self, folder: BackupFolder, settings: Settings) -> None:
        self._folder, self._settings = folder, settings
        self._last_good: datetime | None = None

    async def run(self) -> None:
        """The folder says when the next one is due, so restarts neither delay nor hasten it."""
        every = self._settings.backup.every
        metrics.BACKUP_AGE.set_function(lambda: _age(self._last_good))
        while True:
            if (wait := every - _age(await self._look())) > 0:
                await trio.sleep(min(wait, _LOOK_SECONDS))
            elif not await self._take():
                await trio.sleep(min(every, RETRY_SECONDS))

    async def _look(self) -> datetime | None:
        """Returns when the last backup was taken."""

        def newest() -> tuple[datetime | None, datetime | None]:
            with suppress(OSError):
                return self._folder.newest(good=False), self._folder.newest(good=True)
            return None, None

        # The folder may be on a network drive that has gone.
        last, self._last_good = await trio.to_thread.run_sync(newest, abandon_on_cancel=True)
        return last

    async def _take(self) -> bool:
        try:
            done = await trio.run_process(
                [sys.executable, "-P", "-c", _COMMAND, "backup"],
                env=self._environment(),
                capture_stdout=True,
                capture_stderr=True,
                check=False,
            )
        except OSError as error:
            done = subprocess.CompletedProcess([], 1, b"", str(error.strerror).encode())
        complaint = done.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        if done.returncode or complaint.startswith("adjourn: "):
            metrics.BACKUP_FAILURES.inc()
            reason = complaint.removeprefix("adjourn: ") or f"exit status {done.returncode}"
            log.error("no good backup was taken", reason=reason)
        else:
            log.info("backed up", folder=str(self._folder.path))
        return not done.returncode

    def _environment(self) -> dict[str, str]:
        """Settings go here and not in flags, where anyone could read the database's password."""
        return {
            name: os.environ[name] for name in os.environ if not name.startswith(ENV_PREFIX)
        } | {
            "PYTHONPATH": os.pathsep.join(sys.path),
            f"{ENV_PREFIX}DB": self._settings.db,
            f"{ENV_PREFIX}BACKUP_FOLDER": str(self._folder.path),
            f"{ENV_PREFIX}BACKUP_KEEP": str(self._folder.keep),
        }


def _age(time: datetime | None) -> float:
    return inf if time is None else (datetime.now(UTC) - time).total_seconds()
