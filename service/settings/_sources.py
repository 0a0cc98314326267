"""Builds the settings from defaults, a TOML file, the environment and flags, in that order."""

import difflib
import re
import tomllib
from collections.abc import Callable, Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

import attrs

from service.base import SettingsError, encoding_of, home_expanded
from service.settings import _parsers as parsers
from service.settings._model import Settings

ENV_PREFIX = "ADJOURN_"
CONFIG_VARIABLE = "ADJOURN_CONFIG"
MAX_FILE_BYTES = 1_000_000
MOST_KEY_PARTS = 32
_MOST_UNKNOWN = 100
_MAY_HOLD_SECRETS = ("db", "webhooks.urls", "webhooks.secret")

_SERVICE_VARIABLE = re.compile(
    r"(\w+?)_(SERVICE_(HOST|PORT(_\w+)?)|PORT(_\d+_(TCP|UDP|SCTP)(_(PROTO|PORT|ADDR))?)?)"
)

# The time that tomllib takes grows with the square of a key's parts.
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')"""
_LONG_KEY = re.compile(rf"(?:\.[ \t]*+{_KEY_PART}[ \t]*+){{{MOST_KEY_PARTS}}}")

# Slips that TOML's own errors do not explain, and that are hard to see.
_TOML_HINTS = {
    "[\u00a0\u2007\u202f\u200b\ufeff]": "that line has a non-breaking or invisible space",
    "[\u2018\u2019\u201c\u201d\u201e]": "that line has curly quotes",
    "^```": "that line is a Markdown fence, which is no part of the settings",
    r'".*\\': "put text with backslashes in single quotes",
    r"""=\s*(?!true|false|[0-9]+\s*(#|$))[^\s"'\[]""": "text and durations need quotes",
}


@attrs.frozen
class Key:
    name: str
    parse: parsers.Parser
    help: str


def keys_of(defaults: Settings) -> dict[str, Key]:
    keys = [
        Key(prefix + field.name, field.metadata["parse"], field.metadata["help"])
        for prefix, section in _sections(defaults).items()
        for field in attrs.fields(type(section))
        if field.metadata
    ]
    keys += [
        Key(f"ports.{name}", parsers.port, f"Port of the `{name}` listener, `0` or `off`.")
        for name in defaults.ports
    ]
    return {key.name: key for key in keys}


def value_of(settings: Settings, key: str) -> Any:
    section, dot, name = key.rpartition(".")
    if section == "ports":
        return settings.ports[name]
    return getattr(_sections(settings)[section + dot], name)


def load_settings(
    defaults: Settings,
    file: Path | None = None,
    environment: Mapping[str, str] | None = None,
    flags: Iterable[tuple[str, object]] = (),
    is_left_over: Callable[[Settings, str], bool] = lambda settings, name: False,
) -> Settings:
    """An unknown key or variable is an error, unless it `is_left_over` from a game that is gone."""
    environment = environment or {}
    keys = keys_of(defaults)
    if file is None and environment.get(CONFIG_VARIABLE):
        file = Path(environment[CONFIG_VARIABLE])
    unknown: dict[str, SettingsError] = {}
    given = [
        *(_from_file(home_expanded(file)) if file else ()),
        *_from_environment(environment, [*keys, "ports.all"], unknown),
        *((name, value, "") for name, value in flags),
    ]
    settings = defaults
    for name, value, origin in given:
        if not (named := _named(keys, name)):
            unknown.setdefault(name, _unknown(name, origin, keys))
            if len(unknown) > _MOST_UNKNOWN:
                raise next(iter(unknown.values()))
        for key in named:
            try:
                settings = _with(settings, key.name, key.parse(value))
            except ValueError as expected:
                shown = "" if key.name in _MAY_HOLD_SECRETS else f", not {value!r:.60}"
                raise SettingsError(f"{name}{origin} must be {expected}{shown}") from None
    for name, error in unknown.items():
        if not is_left_over(settings, name):
            raise error
    _check_together(settings)
    return settings


def _sections(settings: Settings) -> dict[str, Any]:
    """Returns every settings object, by the prefix of its keys."""
    parts = {**attrs.asdict(settings, recurse=False), **settings.games}
    return {"": settings} | {f"{n}.": part for n, part in parts.items() if attrs.has(type(part))}


def _with(settings: Settings, key: str, value: Any) -> Settings:
    section, _, name = key.rpartition(".")
    if not section:
        return attrs.evolve(settings, **{name: value})
    if section == "ports":
        return attrs.evolve(settings, ports={**settings.ports, name: value})
    changed = attrs.evolve(_sections(settings)[f"{section}."], **{name: value})
    if section in settings.games:
        return attrs.evolve(settings, games={**settings.games, section: changed})
    return attrs.evolve(settings, **{section: changed})


def _named(keys: Mapping[str, Key], name: str) -> list[Key]:
    if name == "ports.all":
        return [key for key in keys.values() if key.name.startswith("ports.")]
    return [keys[name]] if name in keys else []


def _unknown(name: str, origin: str, known: Iterable[str]) -> SettingsError:
    close = difflib.get_close_matches(name[:100], list(known), n=1, cutoff=0.75)
    hint = f"; did you mean {close[0]}?" if close else ""
    return SettingsError(f"unknown setting {name!r:.100}{origin}{hint}")


def _from_file(file: Path) -> Iterator[tuple[str, object, str]]:
    for name, value in _read_toml(file).items():
        if isinstance(value, dict):
            # TOML's keys have no order either.
            for inner in sorted(value, key=lambda inner: inner != "all"):
                yield f"{name}.{inner}", value[inner], f" in {file}"
        else:
            yield name, value, f" in {file}"


def _read_toml(file: Path) -> dict[str, Any]:
    text = _read_text(file)
    if found := _LONG_KEY.search(text):
        number = text.count("\n", 0, found.start()) + 1
        raise SettingsError(f"{file}, line {number}, has a key of more than {MOST_KEY_PARTS} parts")
    try:
        return tomllib.loads(text)
    except RecursionError:
        raise SettingsError(f"{file} is nested too deeply") from None
    except ValueError as error:
        where = re.search(r"at line (\d+)", str(error))
        line = text.split("\n")[int(where[1]) - 1 if where else -1]
        hints = (f"; {hint}" for slip, hint in _TOML_HINTS.items() if re.search(slip, line[:500]))
        raise SettingsError(f"{file} is not valid TOML: {error}{next(hints, '')}") from None


def _read_text(file: Path) -> str:
    try:
        with file.open("rb") as stream:
            data = stream.read(MAX_FILE_BYTES + 1)
        if len(data) > MAX_FILE_BYTES:
            raise SettingsError(f"{file} is larger than {MAX_FILE_BYTES} bytes")
        return data.decode(encoding_of(data)).replace("\r\n", "\n").replace("\r", "\n")
    except OSError as error:
        raise SettingsError(f"cannot read {file}: {error.strerror}") from None
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise SettingsError(f"{file}, line {line}, is not UTF-8: save the file as UTF-8") from None


def _from_environment(
    environment: Mapping[str, str], names: Iterable[str], unknown: dict[str, SettingsError]
) -> Iterator[tuple[str, object, str]]:
    variables = {ENV_PREFIX + n.upper().replace(".", "_").replace("-", "_"): n for n in names}
    ours = [v for v in environment if v.startswith(ENV_PREFIX) and v != CONFIG_VARIABLE]
    # The environment has no order, so the general goes before the particular.
    for variable in sorted(ours, key=lambda variable: not variable.endswith("_ALL")):
        if (name := variables.get(variable.replace("__", "_"))) is None:
            if not _is_from_kubernetes(variable, environment):
                unknown[variable] = _unknown(variable, "", variables)
        else:
            yield name, environment[variable], f" in {variable}"


def _is_from_kubernetes(variable: str, environment: Mapping[str, str]) -> bool:
    """Kubernetes sets these for each Service, such as `adjourn` or `adjourn-db`, and all together.

    One that stands alone, like `ADJOURN_PORT=8080`, is therefore still a mistake.
    """
    found = _SERVICE_VARIABLE.fullmatch(variable)
    return found is not None and all(
        f"{found[1]}_SERVICE_{part}" in environment for part in ("HOST", "PORT")
    )


def _check_together(settings: Settings) -> None:
    for key in ("tls.listeners", "proxy.listeners"):
        for name in value_of(settings, key):
            if name != "all" and name not in settings.ports:
                raise SettingsError(f"{key} names {name!r:.60}, which is not a listener")
    if settings.tls.listeners and not settings.tls.certificate:
        raise SettingsError("tls.listeners needs tls.certificate")
    for key in ("tls.certificate", "tls.key"):
        if value_of(settings, key) and not settings.tls.listeners:
            raise SettingsError(f"{key} needs tls.listeners, or nothing would be encrypted")
    if not all(receiver.secrets for receiver in settings.webhooks.receivers):
        raise SettingsError("webhooks.urls needs #whsec_… after each address, or webhooks.secret")
    if settings.proxy.listeners and not settings.proxy.trusted:
        raise SettingsError("proxy.listeners needs proxy.trusted")
