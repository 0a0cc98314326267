"""The look-ups and writes of signing in, in bulk, since after a crash everyone does at once."""

from collections.abc import Sequence
from typing import NamedTuple

from sqlalchemy import Connection, and_, bindparam, select

from engines.values import PlayerId
from service.base import Address, random_id, search_form, subscriber
from service.kernel import Database
from service.players._labels import Realm
from service.players._records import PLAYER_COLUMNS, Player
from service.players._tables import addresses, players


class Caller(NamedTuple):
    """It says whom a connection to a game's port claims to be."""

    realm: Realm
    identifier: str
    kind: str


class Known(NamedTuple):
    player: Player
    address: str | None
    """It is the address on file for that kind of game."""


class Newcomer(NamedTuple):
    caller: Caller
    name: str | None
    address: Address
    now: int


_THEIR_ADDRESS = and_(addresses.c.player_id == players.c.id, addresses.c.kind == bindparam("kind"))
_KNOWN = (
    select(players.c.identifier, addresses.c.address, *PLAYER_COLUMNS)
    .select_from(players.outerjoin(addresses, _THEIR_ADDRESS))
    .where(
        players.c.realm == bindparam("realm"),
        players.c.identifier.in_(bindparam("identifiers", expanding=True)),
    )
)


def recognise(connection: Connection, callers: Sequence[Caller]) -> list[Known | None]:
    found = {}
    for realm, kind in {(each.realm, each.kind) for each in callers}:
        identifiers = [c.identifier for c in callers if c.realm is realm and c.kind == kind]
        wanted = {"realm": realm.value, "kind": kind, "identifiers": identifiers}
        for identifier, address, *player in connection.execute(_KNOWN, wanted).all():
            found[Caller(realm, identifier, kind)] = Known(Player(*player), address)
    return [found.get(each) for each in callers]


def create(
    connection: Connection, newcomers: Sequence[Newcomer], database: Database
) -> list[Player]:
    """Its transaction raises Conflict if an identifier, or by chance an id, is taken."""
    created = [Player(PlayerId(random_id()), each.name) for each in newcomers]
    player_rows, address_rows = [], []
    for (caller, name, address, now), player in zip(newcomers, created, strict=True):
        known_by = caller.realm.value, caller.identifier
        named = name, search_form(player.name)
        player_rows.append((player.id, *known_by, *named, False, now, False))
        address_rows.append((player.id, caller.kind, str(address), subscriber(address)))
    database.insert_many(connection, players, player_rows)
    database.insert_many(connection, addresses, address_rows)
    return created
