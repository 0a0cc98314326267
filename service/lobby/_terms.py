"""Checks what a player has chosen for a table."""

from engines.clock import NO_CLOCK
from engines.levels import check_level
from engines.table import Terms
from engines.values import Refusal
from service.games import HostedGame
from service.settings import parsers


def read_terms(
    hosted_game: HostedGame, clock: str = NO_CLOCK, rated: bool = True, level: int | None = None
) -> Terms | Refusal:
    try:
        written = parsers.clock(clock)
    except ValueError as expected:
        return Refusal(f"A clock is {expected}.")
    if written != NO_CLOCK and hosted_game.rules.turn is None:
        return Refusal(f"{hosted_game.rules.title} has no clock.")
    if level is not None and (refusal := check_level(hosted_game.rules, level)):
        return refusal
    return Terms(written, rated, level)
