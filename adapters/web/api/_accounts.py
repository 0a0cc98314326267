"""The API of a player's own account."""

from dataclasses import dataclass, field

from fastapi import Request, Response
from sqlalchemy import Connection

from adapters.web._site import Site, TheSite
from adapters.web.api._requests import Body, SignedIn, answer, granted, player_router
from adapters.web.server import _cookies as cookies
from adapters.web.server._callers import caller_of
from adapters.web.server._devices import device_of
from engines.values import PlayerId
from service.base import NotFound, as_json
from service.history import (
    ListedGame,
    OwnGame,
    PersonalData,
    personal_data,
)
from service.inbox import Inbox
from service.moderation import delete_account
from service.players import (
    ListedSignIn,
    Player,
    SignIn,
    bot_accounts_among,
    list_sign_ins,
    preferences_of,
)

router = player_router("accounts")


class Registration(Body):
    name: str
    invitation: str | None = None
    bot: bool = False


class Recovery(Body):
    recovery_code: str


class Changes(Body):
    name: str | None = None
    takes_challenges: bool | None = None
    bot: bool | None = None


@dataclass(frozen=True)
class SignedInPlayer:
    id: PlayerId
    name: str
    token: str
    recovery_code: str | None
    """It is given only for a new player."""


@dataclass(frozen=True)
class Me:
    id: PlayerId
    name: str
    takes_challenges: bool
    games: list[OwnGame]
    challenges: list[ListedGame]
    """These are the tables to which they are challenged."""
    bot: bool = False
    inbox: Inbox = field(default_factory=lambda: Inbox([], [], False, 0))
    more_games: int = 0
    """It says how many unfinished games were left out."""


@dataclass(frozen=True)
class NewKeys:
    key: str
    othello_id: int


@dataclass(frozen=True)
class NewRecoveryCode:
    recovery_code: str


@dataclass(frozen=True)
class SignInList:
    sign_ins: list[ListedSignIn]


@router.post("/players", status_code=201, response_model=SignedInPlayer)
async def register(site: TheSite, request: Request, body: Registration) -> Response:
    """Make an account. Its token and recovery code are shown this once.

    A server that is closed to outsiders answers 403 without a good `invitation`.
    """
    address, device = caller_of(request).address, device_of(request)
    signed = granted(await site.accounts.register(body.name, address, device, body.invitation))
    if body.bot:
        await site.accounts.declare_bot(signed.player, True)
    return _welcome(signed)


@router.post("/sign-ins", status_code=201, response_model=SignedInPlayer)
async def sign_in(site: TheSite, request: Request, body: Recovery) -> Response:
    """Get a further token for the account whose recovery code this is."""
    return _welcome(granted(await site.accounts.recover(body.recovery_code, device_of(request))))


@router.get("/me", response_model=Me)
async def me(site: TheSite, session: SignedIn) -> Response:
    """Get the caller, their inbox, and their unfinished games: first those that wait for them."""
    return await _describe(site, session.player)


@router.patch("/me", response_model=Me)
async def change_me(site: TheSite, request: Request, session: SignedIn, body: Changes) -> Response:
    """Change the name, turn challenges on or off, or say whether a program plays here."""
    player = session.player
    if body.name is not None:
        player = granted(await site.accounts.rename(player, body.name, caller_of(request).address))
    if body.takes_challenges is not None:
        await site.accounts.prefer(player, takes_challenges=body.takes_challenges)
    if body.bot is not None:
        await site.accounts.declare_bot(player, body.bot)
    return await _describe(site, player)


@router.delete("/me", status_code=204)
async def delete_me(site: TheSite, session: SignedIn) -> Response:
    """Erase the account for good. Its results stay, unnamed, and it resigns its games."""
    await delete_account(site.service.context, session.player)
    return cookies.sign_out(Response(status_code=204), session)


@router.get("/me/export", response_model=PersonalData)
async def export_me(site: TheSite, session: SignedIn) -> Response:
    """Get all that is held on the caller."""
    text = await site.ask(lambda db: as_json(personal_data(db, session.player), indent=1))
    disposition = f'attachment; filename="adjourn-{session.player.id}.json"'
    headers = {"content-disposition": disposition, "cache-control": "no-store"}
    return Response(text, 200, headers, "application/json")


@router.post("/me/key", response_model=NewKeys)
async def new_key(site: TheSite, session: SignedIn) -> Response:
    """Make a key and an Othello user id, to play as this account over TCP.

    They replace the old ones.
    """
    keys = await site.accounts.renew_keys(session.player)
    return answer(NewKeys(keys.key, keys.othello_id))


@router.post("/me/recovery-code", response_model=NewRecoveryCode)
async def new_recovery_code(site: TheSite, session: SignedIn) -> Response:
    """It replaces the old one."""
    return answer(NewRecoveryCode(await site.accounts.renew_recovery_code(session.player)))


@router.get("/me/sign-ins", response_model=SignInList)
async def sign_ins(site: TheSite, session: SignedIn) -> Response:
    """List every browser and token that is signed in, newest first."""
    found = await site.ask(lambda db: list_sign_ins(db, session.player.id, session.secret))
    return answer(SignInList(found))


@router.delete("/me/sign-ins/{id}", status_code=204)
async def end_sign_in(site: TheSite, session: SignedIn, id: str) -> Response:
    """End a sign-in: its token stops working, and its WebSockets are closed."""
    if not await site.accounts.end_sign_in(session.player, id):
        raise NotFound("you have no such sign-in")
    return Response(status_code=204)


def _welcome(signed: SignIn) -> Response:
    player = signed.player
    return answer(SignedInPlayer(player.id, player.name, signed.session, signed.recovery_code), 201)


async def _describe(site: Site, player: Player) -> Response:
    def account(db: Connection) -> tuple[bool, bool]:
        is_a_bot = bool(bot_accounts_among(db, [player.id]))
        return preferences_of(db, player.id).takes_challenges, is_a_bot

    takes_challenges, bot = await site.ask(account)
    held = await site.inboxes.reader.read(player.id)
    now = site.service.context.uptime.stamp()
    lists = held.games(now), held.challenges()
    return answer(
        Me(player.id, player.name, takes_challenges, *lists, bot, held.inbox(now), held.more_games)
    )
