"""The settings of webhooks. Both may hold secrets, so neither is ever shown whole."""

import base64
from urllib.parse import urlsplit

from attrs import field, frozen

from service.settings._parsers import setting, words

_KEY_BYTES = range(24, 65)
_MOST_URLS = 32


def signing_key(secret: str) -> bytes:
    encoded = secret.removeprefix("whsec_")
    return base64.b64decode(encoded + "=" * (-len(encoded) % 4), validate=True)


def masked_url(url: str) -> str:
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}/***"


@frozen
class Receiver:
    url: str = field(repr=False)
    secrets: tuple[str, ...] = field(repr=False)


def _own_secrets(written: str) -> Receiver:
    """They stand where a fragment would, which is never sent."""
    url, *secrets = written.split("#whsec_")
    return Receiver(url, tuple(f"whsec_{each}" for each in secrets))


def _urls(value: object) -> tuple[str, ...]:
    urls = tuple(dict.fromkeys(words(value)))
    try:
        fit = all(
            url.scheme in ("http", "https") and url.hostname and url.port != 0
            for url in map(urlsplit, urls)
        )
    except ValueError:
        fit = False
    if not fit or len(urls) > _MOST_URLS or any(" " in url for url in urls):
        raise ValueError(f"at most {_MOST_URLS} addresses such as https://example.org/hook")
    receivers = list(map(_own_secrets, urls))
    if len({each.url for each in receivers}) < len(urls):
        raise ValueError("addresses that differ; one with two secrets ends in #whsec_…#whsec_…")
    for each in receivers:
        _secrets(list(each.secrets))
    return urls


def _secrets(value: object) -> tuple[str, ...]:
    try:
        if all(len(signing_key(secret)) in _KEY_BYTES for secret in words(value)):
            return words(value)
    except ValueError:
        pass
    raise ValueError("whsec_ and then 24 to 64 bytes in base64, as `openssl rand -base64 32` gives")


@frozen
class Webhooks:
    urls: tuple[str, ...] = setting(
        "", _urls, "Addresses that are sent the feed, each ending in `#` and its secret."
    )
    secret: tuple[str, ...] = setting(
        "", _secrets, "Signs for addresses with no secret of their own: `whsec_` and base64."
    )

    @property
    def receivers(self) -> list[Receiver]:
        own = map(_own_secrets, self.urls)
        return [Receiver(each.url, each.secrets or self.secret) for each in own]
