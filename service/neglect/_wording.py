"""What the players of a neglected game are told."""

from engines.clock import time_in_words

GAME_NEGLECTED, GAME_ABANDONED = "game.neglected", "game.abandoned"


def warning(seconds_left: float, *, started: bool) -> str:
    left = time_in_words(seconds_left)
    if started:
        return f"Unless someone moves within {left}, this game is abandoned with no result."
    return f"Unless something happens at this table within {left}, it closes."


def reason(seconds: float) -> str:
    return f"nobody had moved for {time_in_words(seconds)}"


def farewell(seconds: float, *, started: bool) -> str:
    if started:
        return f"Abandoned with no result, as {reason(seconds)}."
    return f"The table closed, as nothing had happened there for {time_in_words(seconds)}."
