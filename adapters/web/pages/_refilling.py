"""Puts a refused form's choices back, so that no game's own fields need to know how."""

import re
from collections.abc import Mapping
from html import unescape

from markupsafe import Markup

_SELECT = re.compile(r'<select\b[^>]*\bname="(?P<name>[^"]+)".*?</select>', re.DOTALL)
_OPTION = re.compile(r"<option\b(?P<attributes>[^>]*)>(?P<text>[^<]*)")
_VALUE = re.compile(r'\bvalue="([^"]*)"')


def refilled(html: Markup, form: Mapping[str, str]) -> Markup:
    """The form only picks among the options that are there. None of its text enters the page."""
    return Markup(_SELECT.sub(lambda found: _choose(found[0], form.get(found["name"])), html))


def _choose(select: str, chosen: str | None) -> str:
    def mark(option: re.Match[str]) -> str:
        others = re.sub(r"\sselected\b", "", option["attributes"])
        return f"<option{others}{' selected' * (_value_of(option) == chosen)}>{option['text']}"

    offered = any(_value_of(option) == chosen for option in _OPTION.finditer(select))
    return _OPTION.sub(mark, select) if offered else select


def _value_of(option: re.Match[str]) -> str:
    given = _VALUE.search(option["attributes"])
    return unescape(given[1] if given else option["text"].strip())
