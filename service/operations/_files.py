"""Reading and writing copies. They hold secrets, and get their name only once they are whole."""

import fcntl
import gzip
import io
import os
import shutil
import sys
import tempfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import IO, cast

from service.base import AdjournError
from service.kernel import Database, SqliteDatabase

STANDARD_STREAM = Path("-")
_DRAFTS = ".adjourn-draft-"
_GZIP = b"\x1f\x8b"
_OTHER_PACKINGS = {
    b"PK\3\4": "zip",
    b"\xfd7zXZ": "xz",
    b"\x28\xb5\x2f\xfd": "zstd",
    b"BZh": "bzip2",
}


@contextmanager
def reading(path: Path) -> Iterator[tuple[io.BufferedReader, int]]:
    """Yields a file or standard input, unpacked if it is gzip, and its size: 0 if unknown."""
    try:
        with ExitStack() as stack:
            file = (
                sys.stdin.buffer
                if path == STANDARD_STREAM
                else stack.enter_context(path.open("rb"))
            )
            file = cast(io.BufferedReader, file)
            head = file.peek(8)
            for mark, packing in _OTHER_PACKINGS.items():
                if head.startswith(mark):
                    raise AdjournError(f"{name_of(path)} is packed with {packing}: unpack it first")
            if head.startswith(_GZIP):
                yield io.BufferedReader(stack.enter_context(gzip.GzipFile(fileobj=file))), 0
            else:
                yield file, os.fstat(file.fileno()).st_size if file.seekable() else 0
    except (EOFError, zlib.error, gzip.BadGzipFile):
        raise AdjournError(f"{name_of(path)} is a gzip file that is damaged or cut short") from None
    except OSError as error:
        raise AdjournError(f"cannot read {name_of(path)}: {error.strerror}") from None


def name_of(source: Path) -> str:
    return "standard input" if source == STANDARD_STREAM else str(source)


def is_packed(path: Path) -> bool:
    return path.suffix.lower() == ".gz"


@contextmanager
def writing(path: Path, source: Database, *, replace: bool) -> Iterator[IO[bytes]]:
    """Yields standard output, or a private file that appears if the block succeeds.

    `.gz` is gzip.
    """
    if path == STANDARD_STREAM:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
        return
    with write_errors(path), ExitStack() as stack:
        check_target(path, source, replace)
        if (nameless := _nameless_file(path.resolve().parent)) is None:
            draft = stack.enter_context(private_file(path, source, replace=replace))
        file = stack.enter_context(nameless or draft.open("wb"))
        if is_packed(path):
            with gzip.GzipFile("", "wb", 6, file) as packed:
                yield cast(IO[bytes], packed)
        else:
            yield file
        if nameless:
            file.flush()
            os.fsync(file.fileno())
            with private_file(path, source, replace=replace) as draft:
                draft.unlink()
                # Only with a descriptor does Python use linkat, which can follow this link.
                os.link(f"/proc/self/fd/{file.fileno()}", draft, src_dir_fd=file.fileno())


@contextmanager
def private_file(path: Path, source: Database, *, replace: bool) -> Iterator[Path]:
    """Yields a draft that only its owner can read.

    It becomes `path`, on disk, if the block succeeds.
    """
    with write_errors(path):
        check_target(path, source, replace)
        # It is the file behind a link that is replaced, not the link.
        with draft_in(path.resolve().parent) as draft:
            yield draft
            check_target(path, source, replace)
            publish(draft, path.resolve())


@contextmanager
def draft_in(folder: Path) -> Iterator[Path]:
    """Yields an empty file in a folder of its own, which goes with all that SQLite puts in it."""
    with write_errors(folder), ExitStack() as stack:
        _remove_stale_drafts(folder)
        own = Path(stack.enter_context(tempfile.TemporaryDirectory(prefix=_DRAFTS, dir=folder)))
        # On a file system without locks, nobody can take the draft for stale either.
        with suppress(OSError):
            stack.enter_context(locked_folder(own))
        (draft := own / "draft").touch(0o600)
        held = stack.pop_all()
    with held:
        yield draft


@contextmanager
def locked_folder(folder: Path) -> Iterator[None]:
    """Raises BlockingIOError if another process has it."""
    with _descriptor_of(folder) as descriptor:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        yield


def publish(draft: Path, path: Path) -> None:
    flush(draft)
    draft.replace(path)
    flush(path.parent)


def flush(path: Path) -> None:
    with _descriptor_of(path) as descriptor:
        os.fsync(descriptor)


def check_target(path: Path, source: Database, replace: bool) -> None:
    if isinstance(source, SqliteDatabase) and path.resolve() in source.files:
        raise AdjournError(f"{path} is the database itself")
    if path.exists() and not path.is_file():
        raise AdjournError(f"{path} is not a file")
    if Path(f"{path.resolve()}-wal").exists():
        raise AdjournError(f"{path} is a database that is in use")
    if path.exists() and not replace:
        raise AdjournError(f"{path} exists already; --force replaces it")


@contextmanager
def write_errors(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise AdjournError(f"cannot write {path}: {error.strerror}") from None


def _nameless_file(folder: Path) -> IO[bytes] | None:
    """Where the system has such files, not even `kill -9` leaves a draft."""
    if hasattr(os, "O_TMPFILE") and Path("/proc/self/fd").is_dir():
        with suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_WRONLY, 0o600), "wb")
    return None


def _remove_stale_drafts(folder: Path) -> None:
    """Removes the drafts of commands that were killed.

    One that is still empty may be about to be locked.
    """
    for drafts in folder.glob(f"{_DRAFTS}*"):
        with suppress(OSError):
            if any(drafts.iterdir()):
                with locked_folder(drafts):
                    shutil.rmtree(drafts)


@contextmanager
def _descriptor_of(path: Path) -> Iterator[int]:
    descriptor = os.open(path, os.O_RDONLY)
    try:
        yield descriptor
    finally:
        os.close(descriptor)
