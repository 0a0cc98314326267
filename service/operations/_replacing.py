"""Puts a finished SQLite file in a database's place, and keeps whatever was there."""

import fcntl
import itertools
import os
import signal
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import UTC, datetime
from pathlib import Path

from service.base import AdjournError, InUse
from service.kernel import hand_over, reserved
from service.operations import _files as files

JOURNALS = ("-wal", "-journal")
"""SQLite applies these to whatever file has their name."""
_LOCK_BYTES, _FIRST_LOCK_BYTE = 512, 2**30


def check_replaceable(path: Path) -> None:
    """It spares a refusal that would come only after the long work. It leaves no file behind."""
    with files.write_errors(path):
        if path.exists() and not path.is_file():
            raise AdjournError(f"{path} is not a file")
        if Path(f"{path}.lock").exists():
            with reserved(path, str(path)):
                pass


def replace_database(path: Path, draft: Path) -> Path | None:
    """Returns the name under which the old database is kept, with its journal, if there was one."""
    with files.write_errors(path), reserved(path, str(path)), unopened(path), _uninterrupted():
        hand_over(draft, path)
        files.flush(draft)
        kept, old = _unused_name(path), [s for s in ("", *JOURNALS) if Path(f"{path}{s}").exists()]
        for suffix in old:
            Path(f"{path}{suffix}").rename(f"{kept}{suffix}")
        Path(f"{path}-shm").unlink(missing_ok=True)
        # Or a power cut could leave the old journal beside the new file.
        files.flush(path.parent)
        files.publish(draft, path)
    return kept if "" in old else None


@contextmanager
def unopened(path: Path) -> Iterator[None]:
    """Takes SQLite's own lock without SQLite, which would write to the file or refuse a bad one."""
    with ExitStack() as stack:
        if path.exists() and os.access(path, os.W_OK):
            file = stack.enter_context(path.open("r+b"))
            try:
                fcntl.lockf(file, fcntl.LOCK_EX | fcntl.LOCK_NB, _LOCK_BYTES, _FIRST_LOCK_BYTE)
            except (BlockingIOError, PermissionError):
                raise InUse(f"{path} is in use by another program") from None
        yield


def time_for_names() -> str:
    return f"{datetime.now(UTC):%Y%m%dt%H%M%S}"


def _unused_name(path: Path) -> Path:
    first = f"{path}.replaced-{time_for_names()}"
    names = itertools.chain([first], (f"{first}.{n}" for n in itertools.count(2)))
    return next(Path(n) for n in names if not any(os.path.lexists(n + s) for s in ("", *JOURNALS)))


@contextmanager
def _uninterrupted() -> Iterator[None]:
    before = signal.pthread_sigmask(signal.SIG_BLOCK, signal.valid_signals())
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)
