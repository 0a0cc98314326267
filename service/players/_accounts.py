"""Players who are known by a secret rather than by where they connect from."""

import secrets
from functools import partial
from typing import TypeAlias

from attrs import frozen
from sqlalchemy import Connection, update

from engines.values import Code, PlayerId, Refusal
from service.base import MAX_NAME_LENGTH, Address, Conflict, NotFound, clean_name, search_form
from service.kernel import Context, Memo, post
from service.players import _sign_ins as sign_ins
from service.players._bots import BOT_NAMES
from service.players._credentials import Purpose, as_stored, digest_of, holder_of, revoke
from service.players._invitations import (
    BAD_INVITATION,
    NO_INVITATION,
    is_good_invitation,
    use_invitation,
)
from service.players._keys import (
    Keys,
    issue_keys,
)
from service.players._labels import Realm
from service.players._links import SignInLink, read_link, spend_link
from service.players._name_locks import NAME_LOCKED, is_name_locked
from service.players._preferences import prefer
from service.players._quotas import Quota, Quotas
from service.players._records import PLAYER_CHANGED, Player, create_player, declare_bot, find_player
from service.players._suspensions import Suspension, suspension_of
from service.players._tables import players
from service.players.names import objection_to, reserve

BAD_NAME = Refusal(f"A name has 1 to {MAX_NAME_LENGTH} printable characters.")
UNKNOWN_CODE = Refusal("That is not the recovery code of any player.")
TOO_MANY_NAMES = Refusal(
    "Too many new names have come from your address. Try again later.", Code.TOO_MANY
)
MOST_SESSIONS = sign_ins.MOST_SESSIONS


Standing: TypeAlias = tuple[Player, Suspension | None]


class Standings(Memo[Standing]):
    """It holds the players behind the sign-ins that have been used lately."""


@frozen
class SignIn:
    player: Player
    session: str
    recovery_code: str | None = None


@frozen
class Accounts:
    _context: Context
    _quotas: Quotas

    async def register(
        self,
        typed_name: str | None,
        address: Address,
        device: str | None = None,
        invitation: str | None = None,
    ) -> SignIn | Refusal:
        """With no name, the player goes by their label until they choose one."""
        context, name, invitation = self._context, None, invitation or ""
        closed = context.settings.by_invitation
        # This comes first, so that an outsider cannot learn which names are taken.
        if closed and not await context.reader.run(
            partial(is_good_invitation, code=invitation, now=context.clock())
        ):
            return BAD_INVITATION if invitation else NO_INVITATION
        if typed_name is not None:
            name = await self._context.reader.run(partial(check_name, typed=typed_name))
        if isinstance(name, Refusal):
            return name
        if not self._quotas.take(Quota.PLAYERS, address):
            return TOO_MANY_PLAYERS

        def create(connection: Connection) -> SignIn | Refusal:
            if closed and not use_invitation(connection, invitation):
                return BAD_INVITATION
            database, now = self._context.database, self._context.clock()
            player = create_account(connection, name, now)
            session = sign_ins.open_session(connection, player.id, device, now)
            code = sign_ins.replace_recovery_code(database, connection, player.id, now)
            return SignIn(player, session, code)

        try:
            return await self._context.writer.run(create)
        except Conflict:
            return NAME_TAKEN

    async def rename(self, player: Player, typed_name: str, address: Address) -> Player | Refusal:
        if clean_name(typed_name) == player.name:
            return player
        check = partial(check_name, typed=typed_name, chooser=player.id)
        if isinstance(name := await self._context.reader.run(check), Refusal):
            return name
        if not self._quotas.take(Quota.PLAYERS, address):
            return TOO_MANY_NAMES

        def change(connection: Connection) -> Player | Refusal:
            if is_name_locked(connection, player.id):
                return NAME_LOCKED
            renamed = make_account(connection, player.id, name)
            reserve(connection, player.id, name)
            return renamed

        try:
            return await self._context.writer.run(change)
        except Conflict:
            return NAME_TAKEN

    async def recover(self, typed_code: str, device: str | None = None) -> SignIn | Refusal:
        """A link's code serves too, for a device that cannot open the link where it is needed."""
        if (player := await self.owner_of_code(typed_code)) is None:
            return await self.follow_link(typed_code, device) or UNKNOWN_CODE

        def sign_in(connection: Connection) -> str:
            prefer(self._context.database, connection, player.id, code_noted=True)
            return sign_ins.open_session(connection, player.id, device, self._context.clock())

        return SignIn(player, await self._context.writer.run(sign_in))

    async def link_of(self, code: str) -> SignInLink | None:
        now = self._context.clock()
        return await self._context.reader.run(partial(read_link, code=code, now=now))

    async def follow_link(
        self, code: str, device: str | None = None, replacing: str | None = None
    ) -> SignIn | None:
        """Spends a good link. The sign-in that the device had until now, `replacing`, ends."""

        def sign_in(connection: Connection) -> SignIn | None:
            if (player := spend_link(connection, code)) is None:
                return None
            revoke(connection, [] if replacing is None else [digest_of(replacing)])
            now = self._context.clock()
            return SignIn(player, sign_ins.open_session(connection, player.id, device, now))

        # A wrong code should cost no write.
        return await self._context.writer.run(sign_in) if await self.link_of(code) else None

    async def renew_recovery_code(self, player: Player) -> str:
        database, now = self._context.database, self._context.clock()
        replace = partial(sign_ins.replace_recovery_code, database, player=player.id, now=now)
        return await self._context.writer.run(replace)

    async def renew_keys(self, player: Player) -> Keys:
        issue = partial(issue_keys, player=player.id, now=self._context.clock())
        return await self._context.writer.run(issue)

    async def prefer(self, player: Player, **changes: bool) -> None:
        database = self._context.database
        await self._context.writer.run(lambda db: prefer(database, db, player.id, **changes))

    async def declare_bot(self, player: Player, bot: bool) -> None:
        await self._context.writer.run(partial(declare_bot, player=player.id, bot=bot))

    async def player_of(self, session: str | None) -> Player | None:
        return await self._holder(Purpose.SESSION, session) if session else None

    async def standing_of(self, session: str, *, may_lag: bool = False) -> Standing | None:
        """Returns whose sign-in it is, and whether they are suspended.

        With `may_lag`, a change on another server counts only once its notice has come.
        """
        digest = digest_of(session)

        def read(connection: Connection) -> Standing | None:
            player = holder_of(connection, Purpose.SESSION, digest)
            return (player, suspension_of(connection, player.id)) if player else None

        memo = self._context.part(Standings)
        return await memo.read(digest, read, lambda found: found[0].id, may_lag=may_lag)

    async def owner_of_code(self, typed_code: str) -> Player | None:
        return await self._holder(Purpose.RECOVERY, as_stored(typed_code))

    async def sign_out(self, session: str) -> None:
        await self._context.writer.run(partial(revoke, digests=[digest_of(session)]))

    async def sign_out_everywhere(self, player: Player, but: str | None = None) -> None:
        await self._context.writer.run(partial(sign_ins.end_sign_ins, player=player.id, but=but))

    async def end_sign_in(self, player: Player, sign_in_id: str) -> bool:
        end = partial(sign_ins.end_sign_in, player=player.id, sign_in_id=sign_in_id)
        return await self._context.writer.run(end)

    async def _holder(self, purpose: Purpose, secret: str) -> Player | None:
        holder = partial(holder_of, purpose=purpose, digest=digest_of(secret))
        return await self._context.reader.run(holder)


def check_name(
    connection: Connection, typed: str, chooser: PlayerId | None = None
) -> str | Refusal:
    """A name that has played over TCP is taken too: its history is someone else's."""
    if (name := clean_name(typed)) is None:
        return BAD_NAME
    if name in BOT_NAMES or find_player(connection, Realm.NAME, name):
        return NAME_TAKEN
    return objection_to(connection, name, chooser) or name


def create_account(connection: Connection, name: str | None, now: int) -> Player:
    """The name must have passed `check_name`. The account has no secret yet."""
    player = create_player(connection, Realm.NAME, _identifier(name), name, now, protected=True)
    if name:
        reserve(connection, player.id, name)
    return player


def make_account(connection: Connection, player_id: PlayerId, name: str | None) -> Player:
    """From now on the player has this name, and only a secret proves who they are."""
    player = Player(player_id, name, protected=True)
    row = {"name": name, "search_name": search_form(player.name), "identifier": _identifier(name)}
    theirs = update(players).where(players.c.id == player_id, players.c.realm != Realm.ERASED.value)
    if not connection.execute(
        theirs.values(realm=Realm.NAME.value, protected=True, **row)
    ).rowcount:
        raise NotFound(f"player {player_id} has been erased")
    post(connection, PLAYER_CHANGED, [player_id])
    return player


def _identifier(name: str | None) -> str:
    """Without a name, it returns text that is too long for anyone to give as theirs."""
    return name or secrets.token_hex(MAX_NAME_LENGTH)


NAME_TAKEN = Refusal("That name is taken.")
TOO_MANY_PLAYERS = Refusal(
    "Too many new players have come from your address. Try again later.", Code.TOO_MANY
)
