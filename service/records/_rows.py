"""A game as plain fields, named as the views name them."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias

from sqlalchemy import Connection, select

from engines.values import GameId, Seat
from service.games import HostedGame, seats
from service.history import ListedGame
from service.ratings import display, ratings

Fields: TypeAlias = dict[str, Any]
Ratings: TypeAlias = Mapping[tuple[GameId, Seat], int]

RESULT_COLUMNS = (
    *("game", "kind", "status", "seat", "player", "player_id", "bot", "bot_account"),
    *("result", "rank", "score", "exit", "rating_after", "rated", "annulled"),
    *("time_control", "tournament", "opened_at", "started_at", "ended_at"),
)
"""These are the columns of `history_results`."""
CSV_COLUMNS = (*RESULT_COLUMNS, "colour")

_RATED_SEATS = select(seats.c.game_id, seats.c.seat, ratings.c.rating).join(
    ratings,
    (ratings.c.player_id == seats.c.player_id)
    & (ratings.c.kind == seats.c.kind)
    & (ratings.c.at == seats.c.ended_at)
    & (ratings.c.game_id == seats.c.game_id),
)


def ratings_after(connection: Connection, games: Collection[ListedGame]) -> Ratings:
    rows = connection.execute(_RATED_SEATS.where(seats.c.game_id.in_(each.id for each in games)))
    return {(game, seat): display(rating) for game, seat, rating in rows}


def game_fields(game: ListedGame) -> Fields:
    return {
        "game": game.id,
        "kind": game.kind,
        "status": game.status,
        "rated": game.rated and game.ended_at is not None,
        "annulled": game.annulled,
        "time_control": game.time_control,
        "tournament": game.tournament,
        "opened_at": game.opened_at,
        "started_at": game.started_at,
        "ended_at": game.ended_at,
    }


def player_fields(game: ListedGame, hosted: HostedGame | None, rated: Ratings) -> list[Fields]:
    colours = dict(enumerate(hosted.rules.colours if hosted else ()))
    return [
        {
            "seat": each.seat,
            "player": each.name,
            "player_id": each.id,
            "bot": each.bot,
            "bot_account": each.bot_account,
            "result": each.result,
            "rank": each.rank,
            "score": each.score,
            "exit": each.exit,
            "rating_after": rated.get((game.id, each.seat)),
            "colour": colours.get(each.seat),
        }
        for each in game.players
    ]


def csv_rows(game: Fields, players: Iterable[Fields]) -> Iterator[Sequence[object]]:
    for player in players:
        both = game | player
        yield [both[column] for column in CSV_COLUMNS]
