"""A folder of dated backups, from which the oldest go as new ones prove good."""

import re
from contextlib import ExitStack, suppress
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from attrs import frozen
from sqlalchemy import func, select

from service.base import InUse, Progress, SettingsError, home_expanded
from service.kernel import Database, SqliteDatabase, hand_over
from service.operations import _files as files
from service.operations._backup import check_copy
from service.operations._export import export_database
from service.operations._importing import damage_in_export
from service.operations._replaying import LoadGames
from service.settings import Settings

_TIME = "%Y%m%dT%H%M%S.%f"
_GOOD, _DAMAGED = "", "-damaged"


@frozen
class BackupFolder:
    path: Path
    stem: str
    """It is the database's name, so that another's backups can share the folder."""
    suffix: str
    keep: int

    @classmethod
    def of(cls, database: Database, settings: Settings) -> "BackupFolder":
        """Makes the folder if need be."""
        folder = cls.locate(database, settings)
        with files.write_errors(path := folder.path):
            if not path.is_dir():
                path.mkdir(0o700, parents=True, exist_ok=True)
                _hand_over(path, database)
        with files.draft_in(path):
            return folder

    @classmethod
    def locate(cls, database: Database, settings: Settings) -> "BackupFolder":
        if isinstance(database, SqliteDatabase):
            default, stem, suffix = database.path.with_name("backups"), database.path.stem, ".db"
        elif settings.backup.folder:
            name = database.read(lambda db: db.scalar(select(func.current_database())))
            stem, suffix = re.sub(r"[^\w-]", "_", str(name)), ".jsonl.gz"
        else:
            raise SettingsError("backups of PostgreSQL need backup.folder")
        path = home_expanded(Path(settings.backup.folder)) if settings.backup.folder else default
        return cls(path, stem, suffix, settings.backup.keep)

    def newest(self, *, good: bool) -> datetime | None:
        """Returns when the last backup was begun, or with `good` the last without damage."""
        marks = [_GOOD] if good else [_GOOD, _DAMAGED]
        now = datetime.now(UTC)
        # One from before the clock was set back must not put off the next.
        return max((at for m in marks for at in self._backups(m) if at <= now), default=None)

    def take(
        self, database: Database, load_games: LoadGames, progress: Progress
    ) -> tuple[Path, list[str]]:
        """Returns the new backup, and the damage to its games.

        One with damage displaces no good one.
        """
        with files.write_errors(self.path), ExitStack() as stack:
            try:
                stack.enter_context(files.locked_folder(self.path))
            except BlockingIOError:
                raise InUse(f"another backup is being written to {self.path}") from None
            began, draft = datetime.now(UTC), stack.enter_context(files.draft_in(self.path))
            if isinstance(database, SqliteDatabase):
                database.copy_to(draft, partial(progress, "Copying"))
                damage = check_copy(draft, database.name, load_games, progress)
            else:
                export_database(
                    database, draft := draft.with_suffix(".gz"), progress, replace=False
                )
                with files.reading(draft) as (file, _):
                    damage = damage_in_export(file, load_games())
            mark = _DAMAGED if damage else _GOOD
            older = self._backups(mark)
            path = self.path / f"{self.stem}-{began.strftime(_TIME)[:-3]}Z{mark}{self.suffix}"
            _hand_over(draft, database)
            files.publish(draft, path)
            for at in sorted(older, reverse=True)[self.keep - 1 :]:
                older[at].unlink()
        return path, damage

    def _backups(self, mark: str) -> dict[datetime, Path]:
        """Nothing else in the folder is ever touched."""
        ours = (
            re.escape(f"{self.stem}-")
            + r"(\d{8}T\d{6}\.\d{3})"
            + re.escape(f"Z{mark}{self.suffix}")
        )
        found = {}
        for path in self.path.glob("*"):
            if match := re.fullmatch(ours, path.name):
                with suppress(ValueError):
                    found[datetime.strptime(match[1], _TIME).replace(tzinfo=UTC)] = path
        return found


def _hand_over(path: Path, database: Database) -> None:
    if isinstance(database, SqliteDatabase):
        hand_over(path, database.path)
