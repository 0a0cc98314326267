"""Decides whether an endpoint, which is a user's text, is at one of the listed push services."""

import re
from collections.abc import Iterable

LONGEST_ENDPOINT = 2048

# It admits so little that no two readers of addresses can disagree about the host.
_ENDPOINT = re.compile(
    r"(https?://[a-z0-9-]{1,63}(?:\.[a-z0-9-]{1,63})*(?::[1-9][0-9]{0,4})?)"
    r"/[A-Za-z0-9._~%!$&'()*+,;=:@/?-]*"
)


def origin_of(endpoint: str) -> str | None:
    match = _ENDPOINT.fullmatch(endpoint) if len(endpoint) <= LONGEST_ENDPOINT else None
    return match[1].removesuffix(":443" if endpoint.startswith("https") else "") if match else None


def is_listed(origin: str, services: Iterable[str]) -> bool:
    """A service without a scheme is reached by HTTPS, and `*.` stands for any names before it."""
    return any(
        origin.startswith("https://") and origin.endswith(service[1:])
        if service.startswith("*.")
        else origin == (service if "://" in service else f"https://{service}")
        for service in services
    )
