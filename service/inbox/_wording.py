"""The inbox's own types of item, and an ending in the words of one who has missed it."""

from engines.table import Exit, Result, Status
from engines.values import PlayerId
from service.history import ListedGame

TURN_STARTED, GAME_STARTED, GAME_ENDED = "turn.started", "game.started", "game.ended"

_EXITS = {
    Exit.RESIGNED: "resigned",
    Exit.TIMED_OUT: "stayed away too long",
    Exit.EXCUSED: "did not come back",
    Exit.OUT_OF_TIME: "ran out of time",
}
_RESULTS = {Result.WIN: "You won", Result.LOSS: "You lost", Result.DRAW: "You drew"}


def ending_in_words(game: ListedGame, player: PlayerId) -> str:
    own = next((each for each in game.players if each.id == player), None)
    if own is None or game.status is Status.ABANDONED:
        return "The game ended with no result."
    if own.result is None:
        return f"You {_EXITS[own.exit or Exit.EXCUSED]}, and are out of the game."
    result, others = _RESULTS[own.result], [each for each in game.players if each is not own]
    if own.exit:
        return f"{result}: you {_EXITS[own.exit]}."
    if others and all(each.exit for each in others):
        gone = [f"{each.name} {_EXITS[each.exit]}" for each in others if each.exit]
        return f"{result}: {', and '.join(gone)}."
    if len(others) > 1 and own.result is Result.LOSS:
        return f"You took place {own.rank} of {len(game.players)}."
    return f"{result}, {' to '.join(str(each.score) for each in (own, *others))}."
