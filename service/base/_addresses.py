"""IP addresses, which identify players and so are never logged or shown."""

import ipaddress
from collections.abc import Iterable
from functools import lru_cache
from typing import TypeAlias

Address: TypeAlias = ipaddress.IPv4Address | ipaddress.IPv6Address
Network: TypeAlias = ipaddress.IPv4Network | ipaddress.IPv6Network


# A connection asks about its address several times, and `ipaddress` is slow.
_remembered = lru_cache(maxsize=4096)


@_remembered
def parse_address(text: str | bytes) -> Address:
    """An IPv4 client on an IPv6 socket is its IPv4 address. Raises ValueError."""
    address = ipaddress.ip_address(text.partition("%")[0] if isinstance(text, str) else text)
    if isinstance(address, ipaddress.IPv6Address):
        return address.ipv4_mapped or address
    return address


def parse_network(text: str) -> Network:
    """Returns an address or a network, in the form that `parse_address` gives its members.

    Raises ValueError.
    """
    written = ipaddress.ip_network(text.strip(), strict=False)
    first = parse_address(str(written.network_address))
    host_bits = written.max_prefixlen - written.prefixlen
    return ipaddress.ip_network(f"{first}/{first.max_prefixlen - host_bits}")


def within(address: Address, networks: Iterable[Network]) -> bool:
    return any(address in network for network in networks)


@_remembered
def address_text(address: Address) -> str:
    return str(address)


def subscriber(address: Address) -> str:
    """Returns what counts as one address for limits: in IPv6, one subscriber has a whole /64."""
    return address_text(address) if address.version == 4 else address.packed[:8].hex()
