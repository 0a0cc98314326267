"""Games that other packages bring, through the entry point `adjourn.games`."""

from collections.abc import Sequence
from importlib.metadata import EntryPoint, entry_points
from importlib.resources import files

import attrs

from adapters._game import GameAdapter
from service.settings import Settings

GROUP = "adjourn.games"

_WEB_FILES = ("board.js", "board.css", "help.html", "icon.svg")
_OWN_LISTENERS = {"http", "metrics", "all"}


def with_installed(built_in: Sequence[GameAdapter]) -> tuple[list[GameAdapter], dict[str, str]]:
    """Returns all the games, and the reason for each entry point that was left out.

    One cannot stop the rest.
    """
    games, left_out = list(built_in), {}
    for entry in sorted(entry_points(group=GROUP), key=lambda entry: (entry.name, entry.value)):
        try:
            games.append(_load(entry, games))
        except Exception as error:
            left_out[f"{entry.name} = {entry.value}"] = f"{type(error).__name__}: {error}"
    return games, left_out


def _load(entry: EntryPoint, others: Sequence[GameAdapter]) -> GameAdapter:
    if not isinstance(game := entry.load(), GameAdapter):
        raise TypeError("it is not a GameAdapter")
    if not (game.kind.isidentifier() and game.kind.isascii()):
        raise ValueError(f"the kind {game.kind!r} may have only letters, digits and _")
    if game.kind in {*(other.kind for other in others), *attrs.fields_dict(Settings)}:
        raise ValueError(f"the kind {game.kind!r} is the name of another game, or of a setting")
    taken = _OWN_LISTENERS | {listener.name for other in others for listener in other.listeners}
    if clashes := [listener.name for listener in game.listeners if listener.name in taken]:
        raise ValueError(f"there is a listener {clashes[0]!r} already")
    if lacking := [
        name for name in _WEB_FILES if not (files(game.package) / "web" / name).is_file()
    ]:
        raise ValueError(f"{game.package} has no web/{lacking[0]}")
    return game
