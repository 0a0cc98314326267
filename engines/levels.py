"""The bot that plays at a table's level."""

from functools import partial

from engines.contract import AnyRules, Bot, TimeLeft
from engines.values import Refusal


def bot_for(rules: AnyRules, level: int | None, time_left: TimeLeft | None = None) -> Bot[object]:
    """With no level, it returns the game's default bot.

    A game may be resumed on a server that lacks its engine. The next level down plays on.
    """
    usable = [n for n in rules.levels if level and n <= level and not check_level(rules, n)]
    if not usable:
        return rules.bot
    best = rules.levels[max(usable)]
    return partial(best.in_time, time_left) if best.in_time and time_left else best.choose


def check_level(rules: AnyRules, level: int) -> Refusal | None:
    """Says why no table can be opened at this level here."""
    if not rules.levels:
        return Refusal(f"{rules.title} has no levels.")
    if level not in rules.levels:
        return Refusal(f"The level is from {min(rules.levels)} to {max(rules.levels)}.")
    missing = rules.levels[level].missing()
    return Refusal(missing) if missing else None
