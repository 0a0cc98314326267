"""`adjourn annul`."""

from dataclasses import dataclass
from typing import Annotated

import typer

from adapters.cli import _options as options
from adapters.cli._moderation import PlayerBy
from adapters.cli._output import progress_bars
from engines.values import GameId, plural
from service.base import AdjournError, as_json, read_game_id
from service.players import Attribution, one_player
from service.ratings import annul_game, annul_player, finish_annulling, finish_rerating


@dataclass(frozen=True)
class _Done:
    annulled: bool
    games: list[GameId]
    """These games were changed."""


def annul(
    game: Annotated[str | None, typer.Argument(help="Its id or its address.")] = None,
    player: Annotated[
        str | None, typer.Option(help="Instead, every rated game of this player.")
    ] = None,
    undo: Annotated[bool, typer.Option("--undo", help="Have them count again.")] = False,
    reason: options.Reason = "",
    json: options.Json = False,
    db: options.Db = None,
    config: options.Config = None,
    by: PlayerBy = None,
) -> None:
    """Make a result count nowhere. Ratings become what they would have been without it."""
    if (game is None) == (player is None):
        raise AdjournError("annul takes either a game or --player")
    who = Attribution(reason)
    with options.existing_database(db, config) as database:
        if game is not None:
            game_id = GameId(read_game_id(str(game)))
            games = [game_id] * database.write(lambda c: annul_game(c, game_id, who, undo=undo))
        else:
            found = database.read(lambda c: one_player(c, player or "", by)).id
            games = database.write(lambda c: annul_player(c, found, who, undo=undo))
            finish_annulling(database, found, undo=undo)
        with progress_bars() as progress:
            finish_rerating(database, progress)
    if json:
        print(as_json(_Done(not undo, games), indent=2))
    elif games:
        which = plural(len(games), "game") if game is None else f"game {games[0]}"
        print(f"{'Reinstated' if undo else 'Annulled'} {which}. The ratings are up to date.")
    elif game is not None:
        print(f"Game {game_id} is {'not annulled' if undo else 'annulled already'}.")
    else:
        print("None was annulled with this player." if undo else "They have no rated game.")
