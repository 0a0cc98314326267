"""A copy of a SQLite database, made while it is played on, and checked before it gets its name."""

import shutil
import tempfile
from collections.abc import Sequence
from contextlib import closing
from functools import partial
from pathlib import Path

from engines.values import plural
from service.base import AdjournError, Progress
from service.kernel import Database, SqliteDatabase, revision_of
from service.operations import _files as files
from service.operations._rebuild import count_games
from service.operations._replaying import LoadGames, replaying
from service.operations._verify import missing_players


def back_up(
    database: Database,
    path: Path,
    progress: Progress,
    *,
    replace: bool,
    load_games: LoadGames | None = None,
    allow_damage: bool = False,
) -> list[str]:
    """Returns the damage to its games. With any, it replaces a file only if that is allowed."""
    if not isinstance(database, SqliteDatabase):
        raise AdjournError("backup is for SQLite; for PostgreSQL use pg_dump or `adjourn export`")

    def copy_to(draft: Path) -> list[str]:
        database.copy_to(draft, partial(progress, "Copying"))
        damage = check_copy(draft, database.name, load_games, progress)
        if damage and not allow_damage and path != files.STANDARD_STREAM and path.exists():
            raise AdjournError(f"{summary_of(damage)}; {path} is kept, unless with --allow-damage")
        return damage

    if path != files.STANDARD_STREAM and not files.is_packed(path):
        with files.private_file(path, database, replace=replace) as draft:
            return copy_to(draft)
    folder = Path(tempfile.gettempdir()) if path == files.STANDARD_STREAM else path.parent
    with files.writing(path, database, replace=replace) as file, files.draft_in(folder) as draft:
        damage = copy_to(draft)
        with draft.open("rb") as copy:
            shutil.copyfileobj(copy, file)
    return damage


def check_copy(
    copy: Path, name: str, load_games: LoadGames | None, progress: Progress
) -> list[str]:
    """Returns the damage to its games, whatever its schema.

    Raises AdjournError if the file is unsound.
    """
    with closing(SqliteDatabase(copy, create=False)) as database:
        database.name = name
        if revision_of(database) is None:
            raise AdjournError(f"{name} holds no Adjourn data")
        with database.reading() as connection:
            progress("Checking the file", 0, 0)
            if faults := database.damage_to_file(connection):
                fault = next((each for each in faults if not each.startswith("***")), faults[0])
                raise AdjournError(f"{name} is corrupt: {fault}")
            progress("Checking the file", 1, 1)
            damage, games = list(missing_players(connection)), count_games(connection)
    if load_games is not None:
        done = 0
        with replaying(str(copy), load_games, games) as shares:
            for share in shares:
                damage += share.problems
                progress("Replaying", done := done + share.games, games)
    return damage


def summary_of(damage: Sequence[str]) -> str:
    return damage[0] + (f", and {plural(len(damage) - 1, 'more problem')}" if damage[1:] else "")
