"""Reads a setting's value, whether it came as text or as a TOML value.

Each parser raises ValueError with what it expected.
"""

import re
from collections.abc import Callable
from contextlib import suppress
from typing import Any, TypeAlias
from urllib.parse import urlsplit

import attrs

from engines.clock import NO_CLOCK, Control
from service.base import Network, parse_network

Parser: TypeAlias = Callable[[object], Any]

_UNITS = {"": 1, "ms": 0.001, "s": 1, "m": 60, "h": 3600, "d": 86400}
_LONGEST = 3650 * _UNITS["d"]
_USUAL_PORTS = {"http": 80, "https": 443}
_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False}


def setting(default: object, parse: Parser, help: str) -> Any:
    """Returns a field of a settings class. The default is written as a user would write it."""
    return attrs.field(default=parse(default), metadata={"parse": parse, "help": help})


def text(value: object) -> str:
    if not isinstance(value, str) or not value.isprintable():
        raise ValueError("text on one line")
    return value


def filled(value: object) -> str:
    if not text(value).strip():
        raise ValueError("text that is not empty")
    return text(value).strip()


def boolean(value: object) -> bool:
    if (truth := _TRUTHS.get(str(value).strip().lower())) is None:
        raise ValueError("true or false")
    return truth


def duration(value: object) -> float:
    match = re.fullmatch(r"([0-9]+(?:\.[0-9]+)?) ?(ms|[smhd]?)", str(value).strip().lower())
    if not match or (seconds := float(match[1]) * _UNITS[match[2]]) > _LONGEST:
        raise ValueError("a duration such as 30, 90s or 2m, of ten years at most")
    return seconds


def period(value: object) -> float:
    if not (seconds := duration(value)):
        raise ValueError("a duration above 0")
    return seconds


def clock(value: object) -> str:
    """Returns it in its shortest form, so that equal clocks are equal texts."""
    if (written := str(value)[:100].strip().lower()) == NO_CLOCK:
        return NO_CLOCK
    with suppress(ValueError):
        if per_turn := re.fullmatch(r"(.+)/ ?turn", written):
            parts = [per_turn[1]]
        else:
            time, increment = written.split("+")
            parts = [time, increment]
        control = Control(*(round(duration(part) * 1000) for part in parts))
        if control.time >= 1000:
            return str(control)
    raise ValueError("none, a bank and an increment such as 5m+3s, or like 3d/turn; from 1s up")


def whole(least: int = 1, most: int = 10**9) -> Parser:
    def parse(value: object) -> int:
        digits = str(value).strip()
        if not re.fullmatch(r"[0-9]{1,18}", digits) or not least <= int(digits) <= most:
            raise ValueError(f"a whole number from {least} to {most}")
        return int(digits)

    return parse


def port(value: object) -> int | None:
    if value is False or str(value).strip().lower() == "off":
        return None
    try:
        return int(whole(0, 65535)(value))
    except ValueError:
        raise ValueError("a port from 0 to 65535, or off") from None


def one_of(*choices: str) -> Parser:
    def parse(value: object) -> str:
        if (choice := str(value).strip().lower()) not in choices:
            raise ValueError(" or ".join(choices))
        return choice

    return parse


def words(value: object) -> tuple[str, ...]:
    """Reads a TOML list, or text with commas. Brackets and quotes are forgiven in the text."""
    items = value if isinstance(value, list) else text(value).strip("[] ").split(",")
    return tuple(word for item in items if (word := text(item).strip("\"' ")))


def site_url(value: object) -> str:
    """Returns it as a browser writes it, with a slash at the end. It may be empty."""
    if not (written := text(value).strip()):
        return ""
    try:
        url = urlsplit(written)
        host, number = (url.hostname or "").encode("idna").decode(), url.port
        if (
            url.scheme not in _USUAL_PORTS
            or not re.fullmatch(r"[\w.:-]+", host)
            or not re.fullmatch(r"(/[\w~-][\w.~-]*)*/?", url.path, re.ASCII)
            or set("@?#") & set(written)
        ):
            raise ValueError
    except ValueError:
        raise ValueError(
            "an address such as https://example.org/games/, with only letters, digits and -._~"
            " in its path"
        ) from None
    host = f"[{host}]" if ":" in host else host
    host += "" if number in (None, _USUAL_PORTS[url.scheme]) else f":{number}"
    return f"{url.scheme}://{host}{url.path.rstrip('/')}/"


def networks(value: object) -> tuple[Network, ...]:
    try:
        return tuple(map(parse_network, words(value)))
    except ValueError:
        raise ValueError("addresses or networks such as 192.0.2.7, 2001:db8::/32") from None
