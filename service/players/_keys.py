"""Keys: what an account types where a protocol's own client asks for a name or a user id."""

import hashlib
import secrets
from collections.abc import Collection

from attrs import field, frozen
from sqlalchemy import Connection, select

from engines.values import PlayerId
from service.players import _credentials as credentials
from service.players._credentials import ALPHABET, Digest, Purpose, as_stored, digest_of
from service.players._labels import Realm
from service.players._records import Player, find_player
from service.players._tables import credentials as stored

PREFIX = "adjkey"
_RANDOM_LENGTH, _CHECK_LENGTH = 20, 4
# They lie above the small numbers that people choose, and within a signed 32-bit integer.
_OTHELLO_IDS = range(2**24, 2**31)


@frozen
class Keys:
    key: str = field(repr=False)
    othello_id: int = field(repr=False)


@frozen
class KeyHolder:
    player: Player
    credential: Digest
    """It is for `Identity.assume`, so that replacing the key ends the connection."""


def issue_keys(connection: Connection, player: PlayerId, now: int) -> Keys:
    """They replace the player's old ones."""
    code = credentials.random_code(_RANDOM_LENGTH)
    keys = Keys(PREFIX + (code + _check(code)).lower(), _unused_othello_id(connection))
    credentials.store(connection, player, Purpose.KEY, _key_digest(keys.key), now)
    credentials.store(connection, player, Purpose.OTHELLO_ID, _id_digest(keys.othello_id), now)
    return keys


def has_keys(connection: Connection, player: PlayerId) -> bool:
    return bool(credentials.digests_of(connection, player, Purpose.KEY))


def looks_like_key(typed: str) -> bool:
    """It is True also of a mistyped key, which as a name would show everyone most of the real one.

    One slip spoils either the prefix or the check characters at the end, never both.
    """
    text = as_stored(typed)
    code = text[-_RANDOM_LENGTH - _CHECK_LENGTH : -_CHECK_LENGTH]
    # The prefix lacks its last letter, which a slip may have swapped with the code's first.
    has_prefix = PREFIX[:-1].upper() in text
    return has_prefix or (len(code) == _RANDOM_LENGTH and text.endswith(_check(code)))


def key_holder(connection: Connection, typed: str) -> KeyHolder | None:
    return _holder(connection, Purpose.KEY, _key_digest(typed))


def could_be_othello_id(user_id: int) -> bool:
    return user_id in _OTHELLO_IDS


def othello_id_holder(connection: Connection, user_id: int) -> KeyHolder | None:
    return _holder(connection, Purpose.OTHELLO_ID, _id_digest(user_id))


def digest_of_key(key: str | int | None) -> Digest | None:
    """A number is an Othello user id. It gives None for what cannot be anyone's."""
    if isinstance(key, int):
        return _id_digest(key) if could_be_othello_id(key) else None
    return _key_digest(key) if key else None


def holders_of_keys(connection: Connection, digests: Collection[Digest]) -> dict[Digest, PlayerId]:
    found = select(stored.c.digest, stored.c.player_id).where(
        stored.c.digest.in_(digests),
        stored.c.purpose.in_([Purpose.KEY.value, Purpose.OTHELLO_ID.value]),
    )
    return {row.digest: row.player_id for row in connection.execute(found)}


def _holder(connection: Connection, purpose: Purpose, digest: Digest) -> KeyHolder | None:
    player = credentials.holder_of(connection, purpose, digest)
    return KeyHolder(player, digest) if player else None


def _unused_othello_id(connection: Connection) -> int:
    while True:
        user_id = secrets.choice(_OTHELLO_IDS)
        if not othello_id_holder(connection, user_id) and not find_player(
            connection, Realm.NUMBER, str(user_id)
        ):
            return user_id


def _check(code: str) -> str:
    hashed = hashlib.sha256(code.encode(errors="replace")).digest()
    return "".join(ALPHABET[byte % len(ALPHABET)] for byte in hashed[:_CHECK_LENGTH])


def _key_digest(typed: str) -> Digest:
    return digest_of(as_stored(typed))


def _id_digest(user_id: int) -> Digest:
    return digest_of(f"othello {user_id}")
