"""Failures that the service reports. Each text is one line, fit to show to an operator."""

from typing import TYPE_CHECKING

# `adjourn --help` loads this module, and must not wait for the engines.
if TYPE_CHECKING:
    from engines.values import Refusal


class AdjournError(Exception):
    pass


class SettingsError(AdjournError):
    pass


class StorageError(AdjournError):
    """The database failed. If it was a write, it may or may not have happened."""


class LostEvents(StorageError):
    """The log no longer has events that this server read or wrote, as after a failover."""

    def __init__(self, game: int, version: int) -> None:
        super().__init__(f"game {game}: the database has lost event {version}")


class InUse(AdjournError):
    """The work needs the database to itself."""


class Conflict(AdjournError):
    """Someone else wrote first. Nothing was stored."""


class DamagedGame(AdjournError):
    """A game's log has a gap, or an event that cannot be read or applied."""

    def __init__(self, game: int, version: int, problem: str) -> None:
        super().__init__(f"game {game}: event {version} {problem}")
        self.version = version


class DamagedStream(AdjournError):
    """The same has befallen a stream that is no game, such as a tournament's."""


class NotFound(AdjournError):
    pass


class BadQuery(AdjournError):
    def __init__(self, parameter: str, problem: str) -> None:
        super().__init__(f"{parameter} {problem}")
        self.parameter = parameter


class Refused(Exception):
    """Work raises it to undo its transaction, and whoever asked gets the refusal."""

    def __init__(self, refusal: "Refusal") -> None:
        super().__init__(refusal.reason)
        self.refusal = refusal
