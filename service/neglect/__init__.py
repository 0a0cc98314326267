"""Abandons the games that nobody has touched for `abandon_after`, after a warning."""

from service.neglect._wording import GAME_ABANDONED, GAME_NEGLECTED

__all__ = ["GAME_ABANDONED", "GAME_NEGLECTED"]
