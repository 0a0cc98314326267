"""Moves as players write them."""

import re
from itertools import pairwise
from typing import TypeAlias

from engines.backgammon.board import BAR, OFF, Dice, Side, Steps
from engines.values import Refusal

Hop: TypeAlias = tuple[int, int]
"""A hop goes from one place to another, by any number of dice."""

LONGEST_MOVE = 200
UNREADABLE = Refusal("Write a move like 8/5 6/5, bar/22, 6/off or 13/11(2).")
TOO_LONG = Refusal(f"A move has at most {LONGEST_MOVE} characters.")

_ROLL = re.compile(r"\s*[1-6]\s*-?\s*[1-6]\s*:")
_PLACE = r"(?:bar|off|2[0-5]|1[0-9]|0?[0-9])\**"
_CHAIN = re.compile(rf"({_PLACE}(?:/{_PLACE})+)(?:\(([1-4])\))?\**")
_NAMED = {"bar": BAR, "off": OFF}


def parse_move(text: str) -> tuple[Hop, ...] | Refusal:
    """Hops to the same point are padding. Marks of hits are ignored, since the board knows."""
    if len(text) > LONGEST_MOVE:
        return TOO_LONG
    text = text.lower()
    if roll := _ROLL.match(text):
        text = text[roll.end() :]
    words = re.sub(r"\s+(?=[/(*])|(?<=/)\s+", "", text).replace(",", " ").split()
    hops: list[Hop] = []
    for word in [] if words == ["cannot", "move"] else words:
        if not (chain := _CHAIN.fullmatch(word)):
            return UNREADABLE
        names = chain[1].replace("*", "").split("/")
        places = [_NAMED[name] if name in _NAMED else int(name) for name in names]
        hops += [hop for hop in pairwise(places) if hop[0] != hop[1]] * int(chain[2] or 1)
    return tuple(hops)


def write_steps(steps: Steps) -> str:
    return " ".join(f"{_name(origin)}/{_name(to)}{'*' * hit}" for origin, to, hit in steps)


def write_move(dice: Dice, steps: Steps) -> str:
    return f"{dice[0]}-{dice[1]}:{write_steps(steps)}"


def write_side(side: Side) -> str:
    points = [f"{point}({side[point]})" for point in range(BAR - 1, OFF, -1) if side[point]]
    return " ".join([*points, f"bar({side[BAR]})", f"off({side[OFF]})"])


def _name(place: int) -> str:
    return "bar" if place == BAR else "off" if place == OFF else str(place)
