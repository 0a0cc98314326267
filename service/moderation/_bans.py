"""Addresses and networks that may not connect."""

import ipaddress
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, delete, select

from service.base import (
    Address,
    AdjournError,
    Network,
    NotFound,
    parse_network,
    to_datetime,
    wall_clock,
    within,
)
from service.kernel import Database, Topic, post
from service.moderation._tables import bans
from service.players import Player, addresses

BANS_CHANGED = Topic[int]("bans", stored=True)


@dataclass(frozen=True)
class Ban:
    network: str
    since: datetime
    reason: str


class BanList:
    """Answers in one look-up for each length of network, however many bans there are."""

    def __init__(self, networks: Iterable[Network] = ()) -> None:
        self._prefixes: dict[tuple[int, int], set[int]] = {}
        for network in networks:
            host_bits = network.max_prefixlen - network.prefixlen
            prefixes = self._prefixes.setdefault((network.version, host_bits), set())
            prefixes.add(int(network.network_address) >> host_bits)

    def __contains__(self, address: Address) -> bool:
        return any(
            version == address.version and int(address) >> host_bits in prefixes
            for (version, host_bits), prefixes in self._prefixes.items()
        )


def read_bans(connection: Connection) -> BanList:
    return BanList(map(ipaddress.ip_network, connection.scalars(select(bans.c.network))))


def list_bans(connection: Connection) -> list[Ban]:
    rows = connection.execute(select(bans).order_by(bans.c.created_at))
    return [Ban(row.network, to_datetime(row.created_at), row.reason) for row in rows]


def read_network(text: str) -> Network:
    try:
        return parse_network(text)
    except ValueError:
        raise AdjournError(
            f"{text!r:.60} is not an address or a network such as 192.0.2.0/24"
        ) from None


def networks_of(connection: Connection, player: Player) -> list[Network]:
    """Where the player last connected from, for each game."""
    theirs = select(addresses.c.address).where(addresses.c.player_id == player.id).distinct()
    return [read_network(address) for address in connection.scalars(theirs)]


def networks_to_ban(
    connection: Connection, player: Player, proxies: Sequence[Network]
) -> list[Network]:
    """Never a proxy that did not pass the player's address on: that would ban all behind it."""
    if not (networks := networks_of(connection, player)):
        raise AdjournError("that player has no address on file")
    if not (own := [each for each in networks if not within(each.network_address, proxies)]):
        raise AdjournError(
            "that player is known only by a trusted proxy's address; nobody is banned"
        )
    return own


def ban_networks(database: Database, networks: Sequence[Network], reason: str) -> None:
    rows = [{"network": str(n), "reason": reason, "created_at": wall_clock.now()} for n in networks]
    with database.writing() as connection:
        database.upsert(connection, bans, rows)
        post(connection, BANS_CHANGED)


def lift_ban(database: Database, network: Network) -> None:
    with database.writing() as connection:
        if not connection.execute(delete(bans).where(bans.c.network == str(network))).rowcount:
            raise NotFound(f"{network} is not among the bans; `adjourn bans` lists them")
        post(connection, BANS_CHANGED)
