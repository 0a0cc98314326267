"""Who is calling, and from which page. Only a trusted proxy's headers are believed."""

from collections.abc import Iterable

from attrs import frozen
from starlette.datastructures import Headers
from starlette.requests import HTTPConnection
from starlette.types import Scope

from adapters.web.server._bridge import PEER_ADDRESS
from service.base import Address, Network, parse_address, within
from service.settings import Settings

CALLER = "caller"
"""This is its key in the ASGI scope."""


@frozen
class Caller:
    address: Address
    forwarded: bool
    secure: bool
    host: str
    """It is as the browser's address bar has it."""
    from_our_page: bool

    @property
    def host_name(self) -> str:
        """Returns the host without its port."""
        return self.host if self.host.endswith("]") else self.host.rsplit(":", 1)[0]


def identify(scope: Scope, settings: Settings) -> Caller:
    """Raises ValueError if a proxy's header holds something other than addresses."""
    headers, peer = Headers(scope=scope), scope["state"][PEER_ADDRESS]
    address, secure, host = peer, scope["scheme"] in ("https", "wss"), headers.get("host", "")
    if within(peer, settings.proxy.trusted):
        address = _first_stranger(peer, _listed(headers, "x-forwarded-for"), settings.proxy.trusted)
        secure = secure or _listed(headers, "x-forwarded-proto")[-1:] in (["https"], ["wss"])
        host = [host, *_listed(headers, "x-forwarded-host")][-1]
    # A balancer that ends TLS and passes plain TCP on cannot tell us that the page is secure.
    own = [f"https://{host}"] if secure else [f"https://{host}", f"http://{host}"]
    if public := settings.http.public_origin:
        own.append(public)
        secure, host = secure or public.startswith("https:"), public.partition("://")[2]
    allowed = {origin.lower().rstrip("/") for origin in (*own, *settings.http.origins)}
    origin = headers.get("origin", "").lower()
    ours = origin in allowed
    return Caller(address, address != peer, secure or (ours and origin[:6] == "https:"), host, ours)


def caller_of(connection: HTTPConnection) -> Caller:
    caller: Caller = connection.scope[CALLER]
    return caller


def bearer_token(headers: Headers) -> str | None:
    scheme, _, token = headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def whole_url(connection: HTTPConnection, path: str) -> str:
    """Returns one of the site's paths as an address to pass on, such as an invitation."""
    caller, public = caller_of(connection), connection.app.state.service.settings.http.public_url
    site = public.rstrip("/") or f"{'https' if caller.secure else 'http'}://{caller.host}"
    return site + path


def _listed(headers: Headers, name: str) -> list[str]:
    items = (item.strip() for line in headers.getlist(name) for item in line.split(","))
    return [item for item in items if item]


def _first_stranger(peer: Address, hops: list[str], proxies: Iterable[Network]) -> Address:
    """Looks from the right: whatever stands left of the first stranger is only their word."""
    address = peer
    while hops and within(address, proxies):
        address = parse_address(_without_port(hops.pop()))
    return address


def _without_port(hop: str) -> str:
    if hop.startswith("["):
        return hop[1:].partition("]")[0]
    return hop.partition(":")[0] if hop.count(":") == 1 else hop
