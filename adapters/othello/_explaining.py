"""Says in words what Othello's protocol can only say with a status."""

from adapters.othello._wire import PRIVATE_GAME, Action
from engines.values import Refusal
from service.lobby import NO_SUCH_GAME
from service.refusals import HIDDEN

NO_HELLO = "{} came before HELLO. A connection begins with HELLO."
NO_JOIN = "MOVE came before JOIN, or after a newer connection took the seat. Join a game first."
SECOND_HELLO = "This connection has said HELLO already. To be another user, open another."
SHORT_HELLO = "A HELLO has 7 bytes: the action, 2 for the version, and 4 for the user id."
UNKNOWN_ACTION = (
    "There is no such action: 00 is HELLO, 01 is JOIN and 02 is MOVE. If you meant none, the"
    " message before it was too long. They have 7, 5 and 2 bytes."
)
CONFUSED = "Your client said that it did not understand a message of the server's."
SWAPPED_USER = (
    "This HELLO had your user id with its bytes reversed, so the server took it for a stranger's."
    " Send numbers big-endian: the most significant byte first."
)
_ID_STARTS = 3


def swapped(number: int) -> int:
    return int.from_bytes(number.to_bytes(4), "little")


def why_not_joined(refusal: Refusal, game: int, user: int) -> str:
    """The reversed id is not looked up, since a private game's id is its only secret."""
    if refusal is not NO_SUCH_GAME:
        return refusal.reason
    if user in (game, swapped(game)):
        return (
            "That is your user id. JOIN takes a game's id, or 0 for any game, or 1 for a new one."
        )
    if swapped(game) == PRIVATE_GAME:
        return f"There is no game {game}. Those are the bytes of 1 reversed: send it big-endian."
    return (
        f"There is no game {game} of Othello. If you meant {swapped(game)}, its bytes are"
        " reversed: send it big-endian."
    )


def why_not_moved(refusal: Refusal, x: int, y: int) -> str:
    return f"{refusal.reason} The move was read as x = {x}, y = {y}, each counted from 0."


def as_hex(message: bytes, user: int | None) -> str:
    """An account's user id is its key, so it is hidden wherever it may have got to."""
    secret = user.to_bytes(4) if user else b""
    shown = len(message)
    if message[:1] == bytes([Action.HELLO]):
        # In one that is cut short, the id may have come in place of the version.
        shown = min(_ID_STARTS, max(1, len(message) - 4))
    elif secret and (secret in message or secret[::-1] in message):
        shown = 1
    elif len(message) == 1 and message in secret:
        shown = 0
    return " ".join(f"{b:02x}" if at < shown else HIDDEN * 2 for at, b in enumerate(message[:7]))
