"""Reads Love Letter's commands: one line each."""

import re
from typing import TypeAlias

from attrs import frozen

from adapters.tcp._parser import Malformed, Parser
from engines.loveletter.cards import Role
from engines.loveletter.model import ChooseTarget, PlayCard, SetReady
from engines.values import Command, Names, Seat

LONGEST_LINE = 1024
NOT_IN_NAMES = tuple("-+_:&/")
BAD_SKILL = Malformed("That SKILL cannot be read.")

_FULLWIDTH_OFFSET = ord("\N{FULLWIDTH COLON}") - ord(":")
_LOOK_ALIKES = {ord(mark): ord(mark) + _FULLWIDTH_OFFSET for mark in NOT_IN_NAMES}
_NO_TARGET = "11"
_SKILL = re.compile(r"([0-9])-([1-8])_(\2[0-9])((?:[-+][0-9]{1,2}){0,2})(?:-([A-Z]+))?")
_GUESSES = {role.name: role for role in Role} | {"HANDMAID": Role.HANDMAIDEN}


@frozen
class Username:
    name: str


@frozen
class Act:
    command: Command
    speaker: int | None = None
    """It is the code that the line gives as its sender's."""


@frozen
class Quit:
    speaker: int | None


@frozen
class Close:
    pass


Line: TypeAlias = Username | Act | Quit | Close


class LineParser(Parser[Line]):
    def next_message(self) -> Line | Malformed | None:
        self.buffer = self.buffer.lstrip()
        line = self.take_line(LONGEST_LINE)
        return None if line is None else read_line(line)


def without_separators(names: Names) -> Names:
    """Players who came by another way in may have names that could not be usernames."""
    return {seat: name.translate(_LOOK_ALIKES) for seat, name in names.items()}


def read_line(line: str) -> Line | Malformed:
    word, _, rest = line.partition(":")
    argument = "".join(rest.split())
    number = int(argument) if re.fullmatch(r"[0-9]{1,9}", argument) else None
    match word.strip().upper():
        case "USRNAME":
            return Username(rest)
        case "READY" | "REGULAR" as status if number is not None or not argument:
            return Act(SetReady(status == "READY"), number)
        case "SCORE":
            return Act(ChooseTarget(number or 0))
        case "SKILL":
            return _read_skill(argument)
        case "QUIT" | "OUIT" if number is not None or not argument:
            return Quit(number)
        case "CLOSE":
            return Close()
    return Malformed("That command cannot be read.")


def _read_skill(argument: str) -> Act | Malformed:
    if not (skill := _SKILL.fullmatch(argument.upper())):
        return BAD_SKILL
    speaker, _, card, targets, guess = skill.groups()
    seats = tuple(Seat(int(code)) for code in re.findall("[0-9]+", targets) if code != _NO_TARGET)
    return Act(PlayCard(int(card), seats, _GUESSES.get(guess)), int(speaker))
