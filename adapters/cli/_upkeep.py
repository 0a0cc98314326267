"""The commands that check, mend and upgrade a database."""

from contextlib import closing
from typing import Annotated

import typer

from adapters._registry import HOSTED, load_games
from adapters.cli import _options as options
from adapters.cli._output import print_table, progress_bars
from adapters.cli._stopping import cleaning_up_on_signals
from engines.values import GameId, plural
from service.base import InUse, printable
from service.feed import switch_webhooks_on, webhook_states
from service.kernel import connect, migrate_schema, newest_revision, open_existing
from service.operations import Verification, bring_game_back, rebuild_projections, set_game_aside


def verify(db: options.Db = None, config: options.Config = None) -> None:
    """Replay the whole log and check the projections, even during play."""
    found, location = 0, options.read_settings(db, config).db
    with (
        cleaning_up_on_signals(),
        open_existing(location) as database,
        progress_bars() as progress,
    ):
        job = Verification(database, location, load_games, progress)
        for problem in job.problems():
            print(printable(problem))
            found += 1
    if job.behind:
        print(f"Not checked, because a job is updating them: {', '.join(job.behind)}.")
    verdict = plural(found, "problem") if found else "no problems"
    print(f"{plural(job.games, 'game')}, {plural(job.events, 'event')}: {verdict}.")
    raise typer.Exit(1 if found else 0)


def set_aside(
    game: Annotated[int, typer.Argument(help="Its id.")],
    undo: Annotated[bool, typer.Option("--undo", help="Have it checked again.")] = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Stop `verify` and backups from reporting a damaged game. Its events and result stay."""
    with options.existing_database(db, config) as database:
        if undo:
            bring_game_back(database, GameId(game))
            print(f"Game {game} is checked again.")
            return
        result_is_lost = set_game_aside(database, HOSTED, GameId(game))
        print(f"Set game {game} aside.")
        if result_is_lost:
            try:
                with progress_bars() as progress:
                    rebuild_projections(database, progress, HOSTED)
                print("Its result is unreadable, so the lists and ratings were rebuilt without it.")
            except InUse:
                print("Its result is unreadable: stop the servers and run `adjourn rebuild`.")


def rebuild(db: options.Db = None, config: options.Config = None) -> None:
    """Remake the game list, ratings and scoreboards from the log. Stop the servers first."""
    with options.existing_database(db, config) as database, progress_bars() as progress:
        games = rebuild_projections(database, progress, HOSTED)
    print(f"Rebuilt the projections of {plural(games, 'game')}.")


def migrate(db: options.Db = None, config: options.Config = None) -> None:
    """Upgrade the schema. `serve` does so too."""
    with closing(connect(options.read_settings(db, config).db, create=False)) as database:
        before, now = migrate_schema(database), newest_revision()
    print(
        f"The schema is {now}"
        + (" already." if before == now else f"; it was {before or 'empty'}.")
    )


def webhooks(
    switch_on: Annotated[
        bool, typer.Option("--switch-on", help="Send again to those that answered 410.")
    ] = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """List the webhooks of the settings, and whether they are failing."""
    settings = options.read_settings(db, config)
    with open_existing(settings.db) as database:
        if switch_on:
            database.write(switch_webhooks_on)
        urls = [receiver.url for receiver in settings.webhooks.receivers]
        states = database.read(lambda connection: webhook_states(connection, urls))
    print_table([vars(each) for each in states], "The settings name no webhook.")
