"""Addresses and networks that may not connect."""

import ipaddress
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import partial

from sqlalchemy import Connection, delete, select

from engines.values import PlayerId, plural
from service.base import (
    Address,
    Network,
    NotFound,
    parse_address,
    parse_network,
    to_datetime,
    within,
)
from service.kernel import Database, Topic, Transaction, post, stream
from service.moderation._authority import NotDone, check_subject
from service.moderation._tables import bans
from service.players import Attribution, Player, addresses, record_action

BANS_CHANGED = Topic[int]("bans", stored=True)
MANY_PLAYERS = 5
_LOOPBACK = parse_address("127.0.0.1"), parse_address("::1")


@dataclass(frozen=True)
class Ban:
    network: str
    since: datetime
    reason: str


class BanList:
    """It answers in one look-up for each length of network, however many bans there are."""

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
        raise NotDone(f"{text!r:.60} is not an address or a network such as 192.0.2.0/24") from None


def networks_of(connection: Connection, player: Player) -> list[Network]:
    """Returns where the player last connected from, for each game."""
    theirs = select(addresses.c.address).where(addresses.c.player_id == player.id).distinct()
    return [read_network(address) for address in connection.scalars(theirs)]


def networks_to_ban(
    connection: Connection, player: Player, proxies: Sequence[Network]
) -> list[Network]:
    """It skips a proxy that did not pass the player's address on: that would ban all behind it."""
    if not (networks := networks_of(connection, player)):
        raise NotDone("that player has no address on file")
    if not (own := [each for each in networks if not within(each.network_address, proxies)]):
        raise NotDone("that player is known only by a trusted proxy's address; nobody is banned")
    return own


def doubts_about_ban(
    connection: Connection,
    networks: Sequence[Network],
    proxies: Sequence[Network],
    meant_for: Player | None = None,
) -> list[str]:
    """Returns what a ban would cover that is seldom meant.

    Whoever asked for it should be asked again.
    """
    doubts = []
    for network in networks:
        if any(address in network for address in _LOOPBACK):
            doubts.append(f"{network} covers loopback: this machine, and any proxy on it.")
        if any(network.overlaps(proxy) for proxy in proxies):
            doubts.append(f"{network} covers a trusted proxy, and so everyone behind it.")
    covered = _players_at(connection, BanList(networks))
    if meant_for and (others := covered - {meant_for.id}):
        doubts.append(f"It would also shut out {plural(len(others), 'other player')}.")
    elif len(covered) >= MANY_PLAYERS:
        doubts.append(f"It would shut out {len(covered)} players.")
    return doubts


def add_bans(
    connection: Connection,
    networks: Sequence[Network],
    by: Attribution,
    player: Player | None = None,
) -> None:
    if player and by.player is not None:
        check_subject(connection, player, by)
    transaction = Transaction.of(connection)
    rows = [
        {"network": str(n), "reason": by.reason, "created_at": transaction.now} for n in networks
    ]
    transaction.database.upsert(connection, bans, rows)
    post(connection, BANS_CHANGED)
    detail = ", ".join(map(str, networks))
    record_action(connection, by, "ban", player=player.id if player else None, detail=detail)


def remove_ban(connection: Connection, network: Network, by: Attribution) -> None:
    if not connection.execute(delete(bans).where(bans.c.network == str(network))).rowcount:
        raise NotFound(f"{network} is not among the bans; `adjourn bans` lists them")
    post(connection, BANS_CHANGED)
    record_action(connection, by, "unban", detail=str(network))


def ban_networks(database: Database, networks: Sequence[Network], reason: str) -> None:
    database.write(partial(add_bans, networks=networks, by=Attribution(reason)))


def lift_ban(database: Database, network: Network, reason: str = "") -> None:
    database.write(partial(remove_ban, network=network, by=Attribution(reason)))


def _players_at(connection: Connection, banned: BanList) -> set[PlayerId]:
    on_file = stream(connection, select(addresses.c.player_id, addresses.c.address))
    return {player for player, address in on_file if parse_address(address) in banned}
