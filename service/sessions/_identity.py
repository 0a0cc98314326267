"""Who a connection is: signing in by a name, a number, an address or a key."""

from contextlib import suppress
from functools import partial

import trio
from sqlalchemy import Connection

from engines.values import Code, PlayerId, Refusal
from service.base import Address, Conflict, StorageError, address_text, parse_address, subscriber
from service.games import any_account_is_playing, running_games_of, seated_from
from service.kernel import Bulk, Context, Memo
from service.players import (
    BOT_NAMES,
    NAME_TAKEN,
    TOO_MANY_PLAYERS,
    Caller,
    Digest,
    KeyHolder,
    Newcomer,
    Player,
    Quota,
    Quotas,
    Realm,
    SuspendedPlayers,
    address_on_file,
    could_be_othello_id,
    create,
    file_address,
    is_name_locked,
    key_holder,
    looks_like_key,
    objection_to,
    othello_id_holder,
    recognise,
    rename_player,
    suspension_of,
)
from service.sessions._claim import Claim, Link

NAME_CONNECTED = Refusal(
    "That name is taken by a client that is still connected. Close it, or choose another name."
)
NAME_OF_AN_ACCOUNT = Refusal(
    "That name is taken by an account. If it is yours, type its key in place of the name;"
    " the Play page of the website issues one. Otherwise choose another name."
)
NAME_SEATED_ELSEWHERE = Refusal(
    "That name is taken by a player whose game was joined from another address. If it is you,"
    " come back from that address, or ask the operator for a key, which works from anywhere."
)
NAME_OF_A_BOT = Refusal("That name is taken by a computer player. Choose another name.")
WRONG_KEY = Refusal(
    "That key is mistyped or has been replaced. The Play page of the website issues a new one."
)
KEY_NEEDED = Refusal(
    "This server is for its members. Type your key in place of a name; the Play page of the"
    " website issues one.",
    Code.FORBIDDEN,
)
KEY_IN_USE = Refusal("That key has just been used on another connection. Try again.")
TOO_MANY_WRONG_KEYS = Refusal(
    "Too many wrong keys have come from your address. Try again later.", Code.TOO_MANY
)


class AddressesOnFile(Memo[str]):
    """It spares each request by HTTP a look at where its player was last seen."""


class Identity:
    __slots__ = (
        "_claim",
        "_context",
        "_created",
        "_just_seen_here",
        "_kind",
        "_quotas",
        "address",
        "credential",
        "player",
    )

    def __init__(self, context: Context, quotas: Quotas, kind: str, address: Address) -> None:
        self._context = context
        self._quotas = quotas
        self._kind = kind
        self._claim = Claim(context.coordination, kind)
        self.address = address
        self.player: Player | None = None
        self.credential: Digest | None = None
        """It is the digest of the sign-in or key that proved who this is, if one did."""
        self._created: Player | None = None
        self._just_seen_here: Player | None = None
        """It is a player whose address on file is known to be this one, which spares a look-up."""

    @property
    def is_new(self) -> bool:
        """This connection created the player, who therefore has no past to look up."""
        return self.player is not None and self.player is self._created

    @property
    def needs_key(self) -> bool:
        """The server is closed to outsiders, so a name, a number or an address proves nothing."""
        return self._context.settings.by_invitation

    @property
    def has_claim(self) -> bool:
        return self._claim.held is not None

    @property
    def link(self) -> Link | None:
        return self._claim.link

    @link.setter
    def link(self, link: Link | None) -> None:
        self._claim.link = link

    async def look_up(self, realm: Realm, identifier: str) -> Player | None:
        caller = Caller(realm, identifier, self._kind)
        known = await self._context.reader.run(Bulk(recognise, caller))
        if known and known.address == address_text(self.address):
            self._just_seen_here = known.player
        return known.player if known else None

    async def sign_in(
        self, realm: Realm, identifier: str, name: str | None = None
    ) -> Player | Refusal:
        """Signs in as whoever the identifier proves, created if new.

        `name` is for one who has none.
        """
        if self.needs_key:
            return KEY_NEEDED
        player = await self._find_or_create(realm, identifier, name)
        if isinstance(player, Refusal):
            return player
        if name and player.chosen_name is None:
            player = await self._context.writer.run(partial(_name_if_free_to, player, name))
        return await self.enter(player)

    async def sign_in_by_name(self, name: str) -> Player | Refusal:
        """Serves a protocol with no room for a reason: a name that cannot be had is NAME_TAKEN."""
        found = await self.sign_in_by_name_or_key(name)
        return NAME_TAKEN if isinstance(found, Refusal) and found is not TOO_MANY_PLAYERS else found

    async def sign_in_by_name_or_key(self, name: str) -> Player | Refusal:
        """Signs in as the player's one connection to this game.

        A refusal says why, and what to do.
        """
        if name in BOT_NAMES:
            return NAME_OF_A_BOT
        player = await self.look_up(Realm.NAME, name)
        if player is None and looks_like_key(name):
            return await self.sign_in_by_key(name)
        if self.needs_key:
            return KEY_NEEDED
        found = (
            player or await self.objection_to(name) or await self._create(Realm.NAME, name, name)
        )
        if isinstance(found, Refusal):
            return found
        return await self._claim_name(found) or await self.enter(found)

    async def sign_in_by_key(self, typed: str) -> Player | Refusal:
        """The player's older connection to this game gives way, alive or not."""
        # A right key too, or the answer would still tell a guesser which one is right.
        if self._quotas.is_spent(Quota.WRONG_KEYS, self.address):
            return TOO_MANY_WRONG_KEYS
        holder = await self._context.reader.run(partial(key_holder, typed=typed))
        if holder is None:
            self._quotas.take(Quota.WRONG_KEYS, self.address)
            return WRONG_KEY
        if not await self._claim.seize(holder.player.id):
            return KEY_IN_USE
        return await self.enter(holder.player, holder.credential)

    async def sign_in_by_number(self, number: int) -> Player | Refusal:
        """An account's number is its key, and any other is a player of its own.

        So a wrong guess makes a player, and counts as a wrong key once those have run out.
        """
        found: Player | KeyHolder | None = await self.look_up(Realm.NUMBER, str(number))
        if found is None and could_be_othello_id(number):
            found = await self._context.reader.run(partial(othello_id_holder, user_id=number))
        if isinstance(found, KeyHolder):
            if self._quotas.is_spent(Quota.WRONG_KEYS, self.address):
                return TOO_MANY_WRONG_KEYS
            return await self.enter(found.player, found.credential)
        player: Player | Refusal = KEY_NEEDED
        if not self.needs_key:
            player = found or await self._create(Realm.NUMBER, str(number), None)
        if isinstance(player, Refusal):
            self._quotas.take(Quota.WRONG_KEYS, self.address)
            return player
        return await self.enter(player)

    async def objection_to(self, new_name: str) -> Refusal | None:
        return await self._context.reader.run(partial(objection_to, name=new_name))

    async def enter(self, player: Player, credential: Digest | None = None) -> Player | Refusal:
        """Works like `assume`, for a connection that means to play, as the suspended may not."""
        # The look comes second, so that a suspension is either seen here or finds this session.
        await self.assume(player, credential)
        if suspension := await self._context.part(SuspendedPlayers).suspension_of(player.id):
            self.player = self.credential = None
            self.release_claim()
            return suspension.refusal
        return player

    async def assume(self, player: Player, credential: Digest | None = None) -> Player:
        """Be this player, whose address is this one, for as long as the credential lasts."""
        if player is not self._just_seen_here:
            on_file = partial(address_on_file, player=player.id, kind=self._kind)
            memo, key = self._context.part(AddressesOnFile), (player.id, self._kind)
            if await memo.read(key, on_file, lambda _: player.id, may_lag=True) != str(
                self.address
            ):
                await self._context.writer.run(partial(self._file_address, player))
                memo.drop(key)
        self._just_seen_here = None
        self.player, self.credential = player, credential
        return player

    async def claim(self, player: Player) -> bool:
        """Become the player's one connection to this game, across all servers.

        A key beats any other connection. Without one, only a dead connection gives way.
        """
        claim = self._claim
        if self.credential is not None and player == self.player:
            return await claim.seize(player.id)
        return await claim.take_if_free(player.id) or await claim.take_from_the_dead(player.id)

    async def is_claimed_by_another(self, player: Player) -> bool:
        return await self._claim.is_held_by_a_live_peer(player.id)

    async def shares_address_with_a_seat(self) -> bool:
        """Says whether another player at this address is seated in this kind of game."""
        assert self.player is not None
        seated = partial(seated_from, kind=self._kind, address=self.address)
        for other, running in (await self._context.reader.run(seated)).items():
            # A lobby seat without a connection is a leftover, and about to be freed.
            if other != self.player.id and (
                running or await self._context.coordination.is_claimed((other, self._kind))
            ):
                return True
        return False

    async def may_have_a_seat(self) -> bool:
        """It is asked before sign-in, while every seat of this game seems to be connected.

        A key could take an account's. Those held from this address are probed.
        """
        read, coordination = self._context.reader.run, self._context.coordination
        if await read(partial(any_account_is_playing, kind=self._kind)):
            return True
        neighbours = await read(partial(seated_from, kind=self._kind, address=self.address))
        alive = []

        async def probe(player: PlayerId) -> None:
            with suppress(StorageError):
                alive.append(await Claim(coordination, self._kind).is_held_by_a_live_peer(player))

        async with trio.open_nursery() as nursery:
            for player in neighbours:
                nursery.start_soon(probe, player)
        return not all(alive)

    def release_claim(self) -> None:
        self._claim.release()

    async def _claim_name(self, player: Player) -> Refusal | None:
        if player.protected:
            return NAME_OF_AN_ACCOUNT
        # Claiming can take seconds, in which another address may be filed.
        self._just_seen_here = None
        # This comes first, so that one who cannot have the seat does not disturb its connection.
        if await self._is_seated_from_elsewhere(player):
            return NAME_SEATED_ELSEWHERE
        if not await self.claim(player):
            return NAME_CONNECTED
        # The connection that had the name may have sat down in the meantime.
        if await self._is_seated_from_elsewhere(player):
            self.release_claim()
            return NAME_SEATED_ELSEWHERE
        return None

    async def _find_or_create(
        self, realm: Realm, identifier: str, name: str | None
    ) -> Player | Refusal:
        return await self.look_up(realm, identifier) or await self._create(realm, identifier, name)

    async def _create(self, realm: Realm, identifier: str, name: str | None) -> Player | Refusal:
        context, caller = self._context, Caller(realm, identifier, self._kind)
        newcomer = Newcomer(caller, name, self.address, context.clock())
        if not self._quotas.take(Quota.PLAYERS, self.address):
            return TOO_MANY_PLAYERS
        try:
            player = await context.writer.run(Bulk(create, newcomer, (context.database,)))
        except Conflict:
            # Another connection may have been creating the same player.
            return await self._find_or_create(realm, identifier, name)
        self._created = self._just_seen_here = player
        return player

    def _file_address(self, player: Player, connection: Connection) -> None:
        file_address(self._context.database, connection, player.id, self._kind, self.address)

    async def _is_seated_from_elsewhere(self, player: Player) -> bool:
        def look(connection: Connection) -> bool:
            on_file = address_on_file(connection, player.id, self._kind)
            return (
                on_file is not None
                and subscriber(parse_address(on_file)) != subscriber(self.address)
                and bool(running_games_of(connection, self._kind, player.id))
            )

        return self._context.settings.rejoin == "address" and await self._context.reader.run(look)


def _name_if_free_to(player: Player, name: str, connection: Connection) -> Player:
    if is_name_locked(connection, player.id) or suspension_of(connection, player.id):
        return player
    return rename_player(connection, player.id, name)
