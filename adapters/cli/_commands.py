"""The commands, each imported only when it is run: most of them take a second to load."""

import ast
import importlib
from collections.abc import Iterator, Mapping
from functools import cache
from pathlib import Path
from typing import Any

import typer
from typer.core import TyperGroup

COMMANDS = {
    "Serving": ["serve.serve", "config.config", "status.status"],
    "History": [
        "history.games",
        "history.show",
        "records.records",
        "history.scoreboard",
        "profiles.player",
        "profiles.versus",
    ],
    "Copies": ["copies.backup", "copies.restore", "copies.export", "copies.import_"],
    "Upkeep": [
        "upkeep.verify",
        "upkeep.set_aside",
        "upkeep.rebuild",
        "upkeep.migrate",
        "upkeep.webhooks",
    ],
    "Players and games": ["accounts.key", "moderation.erase", "moderation.abandon"],
    "Results": ["results.annul"],
    "Moderation": [
        "people.suspend",
        "people.unsuspend",
        "people.rename",
        "people.recover",
        "people.role",
        "audit.reports",
        "audit.audit",
    ],
    "Invitations": ["invitations.invite", "invitations.uninvite", "invitations.invitations"],
    "Tournaments": ["tournaments.tournament", "rosters.roster"],
    "Bans": ["moderation.ban", "moderation.unban", "moderation.bans"],
}
"""Each heading of `--help` lists functions of this package's modules. A docstring is the help."""


class LazyGroup(TyperGroup):
    def __init__(self, **attributes: Any) -> None:
        super().__init__(**attributes)
        self.commands = _Commands()  # type: ignore[assignment]

    def list_commands(self, ctx: Any) -> list[str]:
        return list(self.commands)

    def format_help(self, ctx: Any, formatter: Any) -> None:
        """It does without Rich, which takes as long to load as Typer does."""
        self.format_usage(ctx, formatter)
        self.format_help_text(ctx, formatter)
        options = [(each.opts[0], getattr(each, "help", "")) for each in self.get_params(ctx)]
        with formatter.section("Options"):
            formatter.write_dl(options)
        width = max(map(len, self.commands))
        for heading, paths in COMMANDS.items():
            with formatter.section(heading):
                formatter.write_dl([(_name(path).ljust(width), _summary(path)) for path in paths])


class _Commands(Mapping[str, Any]):
    def __init__(self) -> None:
        self._paths = {_name(path): path for paths in COMMANDS.values() for path in paths}

    def __getitem__(self, name: str) -> Any:
        module, function = self._paths[name].split(".")
        found = importlib.import_module(f"{__package__}._{module}")
        # A command with commands of its own is its module's `group`.
        if (alone := getattr(found, "group", None)) is None:
            alone = typer.Typer(add_completion=False)
            alone.command(name)(getattr(found, function))
        return typer.main.get_command(alone)

    def __iter__(self) -> Iterator[str]:
        return iter(self._paths)

    def __len__(self) -> int:
        return len(self._paths)


def _name(path: str) -> str:
    return path.split(".")[1].rstrip("_").replace("_", "-")


def _summary(path: str) -> str:
    module, function = path.split(".")
    return _docstrings(module)[function].split("\n\n")[0]


@cache
def _docstrings(module: str) -> dict[str, str]:
    """Reads the docstrings of a module's functions without running it."""
    source = ast.parse(Path(__file__).with_name(f"_{module}.py").read_bytes())
    functions = (each for each in source.body if isinstance(each, ast.FunctionDef))
    return {each.name: ast.get_docstring(each) or "" for each in functions}
