"""Checks what an organiser has chosen."""

from collections.abc import Mapping
from datetime import datetime
from random import Random

from attrs import field, frozen

from engines.table import Fixture, Terms
from engines.values import PlayerId, Refusal
from service.base import SECOND, clean_name, from_datetime, time_zone, visible
from service.games import HostedGame, play_to_start
from service.kernel import from_json, to_json
from service.lobby import read_terms
from service.settings import Settings, parsers
from service.tournaments._engine.events import Format, Plan

LONGEST_NAME = 60
_DAY = 86_400
_LONGEST_SHOW_UP = 30 * _DAY
_FURTHEST_START = 366 * _DAY
_SLOW_CLOCKS = 60
"""An organiser's clock may be this many seconds behind ours."""


@frozen
class TournamentRequest:
    """Everything is as it was typed."""

    name: str
    kind: str
    format: str
    clock: str
    rounds: int | None = None
    games: int = 1
    options: Mapping[str, object] = field(factory=dict)
    rated: bool = True
    private: bool = False
    starts_at: str | None = None
    zone: str | None = None
    """It is the zone of a `starts_at` that names none."""
    show_up: str | float | None = None


def read_name(typed: str) -> str | Refusal:
    name = clean_name(typed, longest=LONGEST_NAME)
    if name is None or not visible(name):
        return Refusal(f"A tournament's name has from 1 to {LONGEST_NAME} printable characters.")
    return name


def read_plan(
    hosted: Mapping[str, HostedGame], settings: Settings, asked: TournamentRequest, now: int
) -> Plan | Refusal:
    if (hosted_game := hosted.get(asked.kind)) is None:
        return Refusal(f"The game is one of {', '.join(kinds_for_two(hosted))}.")
    rules = hosted_game.rules
    if asked.kind not in kinds_for_two(hosted):
        return Refusal(f"{rules.title} is not a game for two.")
    if asked.format not in list(Format):
        return Refusal(f"The format is one of {', '.join(Format)}.")
    if isinstance(terms := read_terms(hosted_game, asked.clock, asked.rated), Refusal):
        return terms
    if terms.control is None and rules.turn is not None:
        return Refusal("A tournament needs a clock, or one player could hold up all the others.")
    options = from_json({**to_json(hosted_game.options), **asked.options}, rules.options)
    if isinstance(options, Refusal):
        return options
    # The rules check their options only as a game opens.
    nobody = [PlayerId(0), PlayerId(1)]
    trial = play_to_start(rules, options, terms, Fixture(0, 0), nobody, Random(0))
    if isinstance(trial, Refusal):
        return trial
    if isinstance(show_up := _read_show_up(asked.show_up, terms, settings), Refusal):
        return show_up
    if isinstance(starts_at := _read_start(asked, now), Refusal):
        return starts_at
    return Plan(
        kind=asked.kind,
        format=Format(asked.format),
        terms=terms,
        show_up=show_up,
        options=to_json(options),
        games=asked.games,
        rounds=asked.rounds,
        private=asked.private,
        starts_at=starts_at,
    )


def kinds_for_two(hosted: Mapping[str, HostedGame]) -> list[str]:
    return [k for k, each in hosted.items() if each.rules.min_seats <= 2 <= each.rules.max_seats]


def _read_show_up(typed: str | float | None, terms: Terms, settings: Settings) -> int | Refusal:
    """A game of days waits as long for a first move as for any other."""
    if typed is None:
        slow = terms.control if terms.slow else None
        return slow.time if slow else round(settings.show_up * 1000)
    try:
        if 1 <= (seconds := parsers.duration(typed)) <= _LONGEST_SHOW_UP:
            return round(seconds * 1000)
    except ValueError:
        pass
    return Refusal("The time to show up is like 90s, 5m or 2d, from a second to 30 days.")


def _read_start(asked: TournamentRequest, now: int) -> int | Refusal | None:
    if asked.starts_at is None:
        return None
    try:
        moment = datetime.fromisoformat(asked.starts_at.strip())
        starts_at = from_datetime(moment.replace(tzinfo=moment.tzinfo or time_zone(asked.zone)))
    except (ValueError, OverflowError):
        return Refusal("The start is a time such as 2026-01-31T18:00:00Z.")
    if starts_at < now - _SLOW_CLOCKS * SECOND:
        return Refusal("That start is in the past.")
    if starts_at > now + _FURTHEST_START * SECOND:
        return Refusal("A tournament starts within a year.")
    return starts_at
