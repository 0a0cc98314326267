"""What was played in one position, and how those games ended."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from random import Random
from typing import Any

from sqlalchemy import Connection, select

from engines import referee
from engines.contract import AnyRules, Game
from engines.values import Audience, Command, Decision, PlayerId, Refusal, Seat
from service.base import BadQuery, NotFound, player_as_typed, read_choice
from service.games import command_to_json
from service.history import HostedGames
from service.kernel import to_json
from service.openings._tables import EVERYONE, backlog, openings
from service.openings._tally import DRAWN, Key, move_key, position_key, tally
from service.players import players_called

_LONGEST_LINE = 1000
_MOST_UNCOUNTED = 20
"""Up to so many games that the job has yet to count are counted for each answer."""


@dataclass(frozen=True)
class NextMove:
    move: str
    mirrors: list[str]
    """These other moves lead to the same position, turned or mirrored."""
    games: int
    wins: dict[str, int]
    """They are counted by colour."""
    draws: int


@dataclass(frozen=True)
class Exploration:
    kind: str
    moves: list[str]
    to_move: str | None
    games: int
    """It counts the games that went on from this position."""
    wins: dict[str, int]
    draws: int
    next: list[NextMove]
    """The most played comes first."""
    legal: dict[str, dict[str, Any]]
    """It has every move that may follow, by its name."""
    state: dict[str, Any]
    complete: bool
    """It is False while many games wait to be counted, as after an upgrade."""


def explore(
    connection: Connection,
    hosted: HostedGames,
    kind: str,
    line: str = "",
    player: str | None = None,
    colour: str | None = None,
) -> Exploration:
    """With a player, it counts their games alone, or those in which they had that colour."""
    rules = hosted[kind].rules
    if rules.openings is None:
        raise NotFound(f"{rules.title} has no opening explorer")
    names = list(rules.openings.split(line[:_LONGEST_LINE]))
    if len(names) > rules.openings.depth or len(line) > _LONGEST_LINE:
        raise BadQuery("moves", f"may be {rules.openings.depth} at most")
    game = _after_line(rules, names)
    waiting = connection.execute(select(backlog).limit(_MOST_UNCOUNTED + 1)).all()
    complete = len(waiting) <= _MOST_UNCOUNTED
    fresh = tally(connection, hosted, waiting).rows() if waiting and complete else []
    sides = _sides(connection, rules, player, colour)
    results = _results(connection, position_key(rules, game.play), sides, fresh)
    legal, alike = rules.openings.moves(game.play), defaultdict(list)
    for name, command in legal.items():
        alike[move_key(position_key(rules, _after(rules, game, command).play))].append(name)
    played = {move: results[move] for move in alike if sum(results[move]) > 0}
    following = [
        NextMove(alike[move][0], alike[move][1:], **_summed(rules, [counts]))
        for move, counts in played.items()
    ]
    seat = _to_move(rules, game)
    return Exploration(
        kind,
        names,
        None if seat is None else rules.colours[seat],
        **_summed(rules, played.values()),
        next=sorted(following, key=lambda each: -each.games),
        legal={name: command_to_json(command) for name, command in legal.items()},
        state=to_json(rules.view(game, Audience.WATCHER if seat is None else seat)),
        complete=complete,
    )


def _sides(
    connection: Connection, rules: AnyRules, player: str | None, colour: str | None
) -> set[tuple[int, int]]:
    """Returns the players and seats whose rows count."""
    if not (player and player.strip()):
        if colour:
            raise BadQuery("colour", "needs a player")
        return {(EVERYONE, EVERYONE)}
    colours = [read_choice("colour", colour, rules.colours)] if colour else rules.colours
    if not (called := players_called(connection, player_as_typed(player))):
        raise BadQuery("player", "is nobody's name or id")
    return {(each.id, rules.colours.index(name)) for each in called for name in colours}


def _results(
    connection: Connection,
    position: int,
    sides: set[tuple[int, int]],
    fresh: Iterable[Sequence[int]],
) -> defaultdict[int, list[int]]:
    """Returns each seat's wins and the draws, by move."""
    theirs = openings.c.player_id.in_({player for player, _ in sides})
    stored = connection.execute(select(openings).where(openings.c.position == position, theirs))
    results = defaultdict[int, list[int]](lambda: [0, 0, 0])
    for row in (*stored, *fresh):
        key = Key._make(row[:4])
        if key.position == position and (key.player_id, key.seat) in sides:
            results[key.move] = [a + b for a, b in zip(results[key.move], row[4:], strict=True)]
    return results


def _summed(rules: AnyRules, results: Iterable[Sequence[int]]) -> dict[str, Any]:
    sums = [sum(column) for column in zip([0, 0, 0], *results, strict=True)]
    wins = dict(zip(rules.colours, sums[:DRAWN], strict=True))
    return {"games": sum(sums), "wins": wins, "draws": sums[DRAWN]}


def _after_line(rules: AnyRules, names: Sequence[str]) -> Game[Any]:
    assert rules.openings is not None
    game = _apply(rules, None, referee.open_table(rules, rules.options(), Random(0)))
    for number in range(len(rules.colours)):
        game = _apply(rules, game, referee.sit(rules, game, PlayerId(number + 1), Random(0)))
    for number, name in enumerate(names, 1):
        if name not in (legal := rules.openings.moves(game.play)):
            choice = f"try {', '.join(sorted(legal))}" if legal else "the game is over"
            raise BadQuery("moves", f"must be legal, and move {number}, {name!r}, is not: {choice}")
        game = _after(rules, game, legal[name])
    return game


def _after(rules: AnyRules, game: Game[Any], command: Command) -> Game[Any]:
    seat = _to_move(rules, game)
    assert seat is not None
    return _apply(rules, game, referee.play(rules, game, seat, command, Random(0)))


def _apply(rules: AnyRules, game: Game[Any] | None, decision: Decision) -> Game[Any]:
    assert not isinstance(decision, Refusal)
    return referee.replay(rules, decision, game)


def _to_move(rules: AnyRules, game: Game[Any]) -> Seat | None:
    return next(iter(referee.waiting_for(rules, game)), None)
