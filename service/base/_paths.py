"""Paths as users write them."""

from contextlib import suppress
from pathlib import Path


def home_expanded(path: Path) -> Path:
    """A shell leaves `~` alone in `--flag=~/file`, and nothing expands it in a settings file."""
    with suppress(RuntimeError):
        return path.expanduser()
    return path
