"""Who the players are. Events hold only their ids; all else about them is here, and erasable."""

import re
from collections.abc import Collection
from enum import StrEnum

from attrs import field, frozen
from sqlalchemy import Connection, bindparam, insert, select, update

from engines.values import PlayerId
from service.base import Address, is_printable, random_id, search_form, subscriber
from service.kernel import Database, Topic, in_batches, post
from service.players._labels import Realm, display_name, label
from service.players._tables import addresses, players

PLAYER_CHANGED = Topic[PlayerId]("player", stored=True)
"""A player has a new name, has lost a sign-in or a key, or has been erased."""


@frozen
class Player:
    id: PlayerId
    chosen_name: str | None
    protected: bool = False
    """The player registered with a secret, and so is not open to whoever gives the name."""
    bot_account: bool = field(default=False, eq=False)
    """It says that it is a program."""

    @property
    def name(self) -> str:
        return display_name(self.id, self.chosen_name)


class By(StrEnum):
    """How text that names a player is to be read."""

    ID = "id"
    NAME = "name"


_MOST_NAMESAKES = 100
PLAYER_COLUMNS = (players.c.id, players.c.name, players.c.protected, players.c.bot_account)
_BY_IDENTIFIER = select(*PLAYER_COLUMNS).where(
    players.c.realm == bindparam("realm"), players.c.identifier == bindparam("identifier")
)
_BY_IDS = select(*PLAYER_COLUMNS).where(players.c.id.in_(bindparam("ids", expanding=True)))
_ADDRESS = select(addresses.c.address).where(
    addresses.c.player_id == bindparam("player"), addresses.c.kind == bindparam("kind")
)


def find_player(connection: Connection, realm: Realm, identifier: str) -> Player | None:
    found = {"realm": realm.value, "identifier": identifier}
    row = connection.execute(_BY_IDENTIFIER, found).first()
    return Player(*row) if row else None


def players_by_id(connection: Connection, ids: Collection[PlayerId]) -> dict[PlayerId, Player]:
    """An id with no row, which only damage can cause, gets a player without a name."""
    rows = connection.execute(_BY_IDS, {"ids": list(ids)}).all() if ids else ()
    return {id: Player(id, None) for id in ids} | {row.id: Player(*row) for row in rows}


def players_called(connection: Connection, text: str, by: By | None = None) -> list[Player]:
    """Returns the player with this id; or else those with this name, which need not be unique."""
    text = text.strip()
    if (
        by is not By.NAME
        and re.fullmatch(r"[0-9]{1,10}", text)
        and (row := connection.execute(_BY_IDS, {"ids": [int(text)]}).first())
    ):
        return [Player(*row)]
    if by is By.ID or not is_printable(text):
        return []
    alike = select(*PLAYER_COLUMNS).where(players.c.search_name == search_form(text))
    found = [Player(*row) for row in connection.execute(alike.limit(_MOST_NAMESAKES))]
    return [player for player in found if player.name == text] or found


def create_player(
    connection: Connection,
    realm: Realm,
    identifier: str,
    name: str | None,
    now: int,
    *,
    protected: bool = False,
) -> Player:
    """Its transaction raises Conflict if the identifier, or by chance the id, is taken."""
    player = Player(PlayerId(random_id()), name, protected)
    row = {
        "id": player.id,
        "realm": realm.value,
        "identifier": identifier,
        "name": name,
        "search_name": search_form(player.name),
        "protected": protected,
        "created_at": now,
    }
    connection.execute(insert(players), row)
    return player


def rename_player(connection: Connection, player: PlayerId, name: str) -> Player:
    named = update(players).values(name=name, search_name=search_form(name))
    connection.execute(named.where(players.c.id == player, players.c.realm != Realm.ERASED.value))
    return Player(player, name)


def declare_bot(connection: Connection, player: PlayerId, bot: bool) -> None:
    theirs = update(players).where(players.c.id == player, players.c.protected)
    connection.execute(theirs.values(bot_account=bot))
    post(connection, PLAYER_CHANGED, [player])


def bot_accounts_among(connection: Connection, ids: Collection[PlayerId]) -> set[PlayerId]:
    return {id for id, player in players_by_id(connection, ids).items() if player.bot_account}


def blank_player(connection: Connection, player: PlayerId) -> None:
    nameless = update(players).values(
        realm=Realm.ERASED.value,
        identifier=str(player),
        name=None,
        search_name=search_form(label(player)),
        protected=False,
        bot_account=False,
    )
    connection.execute(nameless.where(players.c.id == player))
    post(connection, PLAYER_CHANGED, [player])


def erased_among(connection: Connection, ids: Collection[PlayerId]) -> set[PlayerId]:
    erased = select(players.c.id).where(players.c.realm == Realm.ERASED.value)
    found = (connection.scalars(erased.where(players.c.id.in_(some))) for some in in_batches(ids))
    return {player for some in found for player in some}


def address_on_file(connection: Connection, player: PlayerId, kind: str) -> str | None:
    address: str | None = connection.scalar(_ADDRESS, {"player": player, "kind": kind})
    return address


def file_address(
    database: Database, connection: Connection, player: PlayerId, kind: str, address: Address
) -> None:
    row = {"address": str(address), "subscriber": subscriber(address)}
    database.upsert(connection, addresses, [{"player_id": player, "kind": kind, **row}])
