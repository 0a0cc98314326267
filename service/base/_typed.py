"""Reads what people type, or paste, where a program would give an exact word or id."""

import re
from collections.abc import Collection, Mapping

from service.base._errors import BadQuery

_LONGEST = 2000
_ID = r"(?P<id>[0-9]{1,40})"
_TO_THE_END = r"(?:[/?#&].*)?"
_GAME_ADDRESS = re.compile(rf"(?:\S*/)?(?:games/|(?:play|live)/\w+(?:/|\?game=)){_ID}{_TO_THE_END}")
_PLAYER_ADDRESS = re.compile(rf"(?:\S*/)?players/{_ID}{_TO_THE_END}")


def read_choice(parameter: str, text: str, choices: Collection[str]) -> str:
    """Reads it in any case and spacing. In a mapping of games, a title stands for its kind."""
    if text in choices:
        return text
    for choice in choices:
        rules = getattr(choices[choice], "rules", None) if isinstance(choices, Mapping) else None
        if _bare(text) in (_bare(choice), _bare(rules.title if rules else choice)):
            return choice
    raise BadQuery(parameter, f"must be one of {', '.join(choices)}")


def read_game_id(text: str) -> int:
    """Reads a number, or the address of any page or route of that game."""
    if re.fullmatch(rf"\s*[-#]?{_ID}\s*", text):
        return int(text.replace("#", ""))
    if (game_id := game_in_address(text)) is None:
        raise BadQuery("id", "must be a game's number or its address")
    return game_id


def game_in_address(text: str) -> int | None:
    return _id_in(_GAME_ADDRESS, text)


def player_as_typed(text: str) -> str:
    """Returns the id in the address of a player's page, and any other text as it is."""
    return text if (player := _id_in(_PLAYER_ADDRESS, text)) is None else str(player)


def _id_in(address: re.Pattern[str], text: str) -> int | None:
    found = address.fullmatch(text.strip().strip("<>")[:_LONGEST])
    return int(found["id"]) if found else None


def _bare(text: str) -> str:
    return "".join(filter(str.isalnum, text[:_LONGEST])).casefold()
