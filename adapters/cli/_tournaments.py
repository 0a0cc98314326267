"""`adjourn tournament` and its commands. A running server pairs and seats what they start."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from typing import Annotated

import orjson
import typer
from sqlalchemy import Connection

from adapters._registry import BY_KIND, GAMES
from adapters.cli import _options as options
from adapters.cli._moderation import PlayerBy
from adapters.cli._output import print_table
from engines.values import PlayerId, Refusal, plural
from service import tournaments
from service.base import AdjournError, as_json, printable, wall_clock
from service.kernel import DEFAULT_LIMIT, Database
from service.players import Attribution, By, one_player, record_action
from service.tournaments import Format, Tournament, TournamentReport, TournamentRequest, Verdict

Id = Annotated[int, typer.Argument(metavar="ID", help="The tournament's number.")]
_LISTED = ("id", "name", "kind", "format", "status", "players", "round", "starts_at")


def tournament() -> None:
    """Make, start and show tournaments."""


group = typer.Typer(
    name="tournament", callback=tournament, no_args_is_help=True, add_completion=False
)


@group.command()
def create(
    name: str,
    kind: Annotated[str, typer.Option(help="The game, such as othello.")],
    format: Annotated[str, typer.Option(help=f"One of {', '.join(Format)}.")],
    clock: Annotated[str, typer.Option(help="Such as 5m+3s or 3d/turn.")],
    rounds: Annotated[int | None, typer.Option(help="Of a Swiss.")] = None,
    games: Annotated[int, typer.Option(help="In each pairing.")] = 1,
    option: Annotated[
        list[str] | None, typer.Option(metavar="NAME=VALUE", help="One of the game's options.")
    ] = None,
    rated: Annotated[bool, typer.Option("--rated/--casual")] = True,
    private: Annotated[bool, typer.Option("--private", help="Enter by link only.")] = False,
    starts_at: Annotated[
        str | None, typer.Option(metavar="TIME", help="Such as 2026-01-31T18:00, in UTC.")
    ] = None,
    show_up: Annotated[str | None, typer.Option(help="The time for a first move.")] = None,
    organiser: Annotated[str | None, typer.Option(help="An account to run it.")] = None,
    by: PlayerBy = None,
    reason: options.Reason = "",
    json: options.Json = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Make a tournament, and print its id."""
    chosen, settings = dict(map(_option, option or ())), options.read_settings(db, config)
    asked = TournamentRequest(
        name, kind, format, clock, rounds, games, chosen, rated, private, starts_at, None, show_up
    )
    hosted = {game.kind: game.hosted_game(settings) for game in GAMES}
    if isinstance(title := tournaments.read_name(name), Refusal):
        raise AdjournError(title.reason)
    if isinstance(
        plan := tournaments.read_plan(hosted, settings, asked, wall_clock.now()), Refusal
    ):
        raise AdjournError(plan.reason)

    def make(connection: Connection) -> Tournament:
        holder = None if organiser is None else _account(connection, organiser, by)
        made = _granted(tournaments.create_tournament(connection, title, plan, holder))
        record_action(connection, Attribution(reason), "create tournament", detail=str(made.id))
        return made

    with options.existing_database(db, config) as database:
        report = _report(database, database.write(make).id)
    page = f"{settings.http.public_url or '/'}tournaments/{report.id}"
    link = f"{page}?invitation={report.invitation}" if private else page
    print(as_json(report, 2) if json else f"Made tournament {report.id}, at {link}")


@group.command()
def enter(
    id: Id,
    players: Annotated[list[str], typer.Argument(help="Accounts, by id or name.")],
    by: PlayerBy = None,
    reason: options.Reason = "",
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Enter players: all of them, or none."""

    def enter_all(connection: Connection) -> Tournament:
        for given in players:
            player = _account(connection, given, by)
            entered = _granted(tournaments.admit(connection, id, player, Attribution(reason)))
        return entered

    entered = _change(db, config, enter_all)
    print(f"Tournament {id} has {plural(len(entered.active), 'player')}.")


@group.command()
def start(
    id: Id, reason: options.Reason = "", db: options.Db = None, config: options.Config = None
) -> None:
    """Close the entries, and have a server pair the first round."""
    begun = _change(db, config, lambda db: tournaments.start(db, id, Attribution(reason)))
    print(f"Started: {len(begun.seeds)} players, {plural(begun.length, 'round')}.")


@group.command()
def remove(
    id: Id,
    player: Annotated[str, typer.Argument(help="An id or a name.")],
    by: PlayerBy = None,
    reason: options.Reason = "",
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Take a player out for good."""

    def remove_them(connection: Connection) -> Tournament | Refusal:
        found = one_player(connection, player, by)
        return tournaments.remove(connection, id, found.id, Attribution(reason))

    _change(db, config, remove_them)
    print(f"Removed {printable(player)}.")


@group.command()
def result(
    id: Id,
    round: int,
    board: int,
    outcome: Annotated[str, typer.Argument(help=f"One of {', '.join(Verdict)}.")],
    reason: options.Reason = "",
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Set a pairing's result."""
    ruling = id, round, board, outcome, Attribution(reason)
    _change(db, config, lambda connection: tournaments.set_result(connection, *ruling))
    print(f"Set board {board} of round {round} to {outcome}.")


@group.command()
def cancel(
    id: Id, reason: options.Reason = "", db: options.Db = None, config: options.Config = None
) -> None:
    """Call a tournament off, with its running games."""
    _change(db, config, lambda db: tournaments.cancel(db, id, Attribution(reason)))
    print(f"Cancelled tournament {id}.")


@group.command()
def show(
    id: Id,
    json: options.Json = False,
    csv: Annotated[bool, typer.Option("--csv", help="Print the standings as CSV.")] = False,
    trf: Annotated[bool, typer.Option("--trf", help="Print a Swiss as TRF.")] = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Show the standings and the latest round."""
    if json + csv + trf > 1:
        raise AdjournError("choose one of --json, --csv and --trf")
    with options.existing_database(db, config) as database:
        if csv or trf:
            write = tournaments.read_csv if csv else tournaments.read_trf
            print(database.read(lambda connection: write(connection, id)), end="")
        elif json:
            print(as_json(_report(database, id), 2))
        else:
            _print_report(_report(database, id))


@group.command("list")
def list_(
    status: Annotated[str | None, typer.Option(help="open, playing, finished, cancelled.")] = None,
    limit: Annotated[int, typer.Option(metavar="N", help="Rows on a page.")] = DEFAULT_LIMIT,
    cursor: Annotated[str | None, typer.Option(help="Where the previous page ended.")] = None,
    json: options.Json = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """List tournaments, newest first, private ones too."""
    with options.existing_database(db, config) as database, database.reading() as connection:
        found = tournaments.list_tournaments(
            connection, BY_KIND, status=status, unlisted=True, limit=limit, cursor=cursor
        )
    if json:
        print(as_json(found, 2))
        return
    rows = [{name: getattr(each, name) for name in _LISTED} for each in found.tournaments]
    print_table(rows, "There are no tournaments.")
    if found.next:
        print(f"There are more: add --cursor {found.next}")


def _print_report(report: TournamentReport) -> None:
    progress = f", round {report.round} of {report.planned_rounds}" if report.round else ""
    terms = f"{report.kind}, {report.format}, {report.clock}"
    print(f"{printable(report.name)} ({terms}): {report.status}{progress}")
    if report.note:
        print(report.note)
    print_table(list(map(_standing, report.standings)), "Nobody has entered.")
    names = {each.id: each.name for each in report.standings}
    for latest in report.rounds[-1:]:
        print(f"\nRound {latest.number}")
        rows = [
            {
                "board": each.board,
                "first": names[each.players[0]],
                "second": names[each.players[1]] if each.players[1:] else "(bye)",
                "points": "-".join(f"{points:g}" for points in each.points),
                "playing": str(each.running or ""),
            }
            for each in latest.pairings
        ]
        print_table(rows, "")


def _standing(standing: tournaments.TournamentStanding) -> dict[str, object]:
    """A table rounds to tenths, and Sonneborn-Berger counts in quarters."""
    return vars(standing) | {"tie_break": standing.tie_break and f"{standing.tie_break:g}"}


def _option(given: str) -> tuple[str, object]:
    name, equals, value = given.partition("=")
    if not equals:
        raise AdjournError(f"--option takes NAME=VALUE, not {given!r:.60}")
    with suppress(ValueError):
        return name.strip(), orjson.loads(value)
    return name.strip(), value.strip()


def _account(connection: Connection, given: str, by: By | None) -> PlayerId:
    if not (player := one_player(connection, given, by)).protected:
        raise AdjournError(f"{player.name!r} is no account; `adjourn key` makes them one")
    return player.id


def _change(
    db: str | None, config: options.Config, wish: Callable[[Connection], Tournament | Refusal]
) -> Tournament:
    with options.existing_database(db, config) as database:
        return database.write(lambda connection: _granted(wish(connection)))


def _granted(outcome: Tournament | Refusal) -> Tournament:
    if isinstance(outcome, Refusal):
        raise AdjournError(outcome.reason)
    return outcome


def _report(database: Database, id: int) -> TournamentReport:
    with database.reading() as connection:
        report = tournaments.read_tournament(connection, id)
        return replace(report, invitation=tournaments.invitation_to(connection, id))
