"""The settings of Web Push."""

import re

from attrs import frozen

from service.settings._parsers import setting, text, words

_BROWSERS = (
    "fcm.googleapis.com, *.push.services.mozilla.com, *.push.apple.com, *.notify.windows.com"
)
_PORT = r"(:[1-9][0-9]{0,4})?"
_SERVICE = rf"(\*\.[a-z0-9-]+\.)?[a-z0-9-]+(\.[a-z0-9-]+)*{_PORT}|http://127\.0\.0\.1{_PORT}"


def _services(value: object) -> tuple[str, ...]:
    hosts = tuple(word.lower().removeprefix("https://").rstrip("/") for word in words(value))
    if not all(re.fullmatch(_SERVICE, host) for host in hosts):
        raise ValueError("hosts such as push.example.org or *.push.example.org")
    return hosts


def _contact(value: object) -> str:
    written = text(value).strip()
    if written and not re.fullmatch(r"(mailto:[^@\s]+@|https://)\S{1,200}", written):
        raise ValueError("an address such as mailto:you@example.org or https://example.org/")
    return written


@frozen
class Push:
    services: tuple[str, ...] = setting(
        _BROWSERS, _services, "Hosts to which notifications may be sent; none turns them off."
    )
    contact: str = setting(
        "", _contact, "A `mailto:` or `https:` address for those services; if empty, the site's."
    )
