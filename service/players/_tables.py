"""The tables of who the players are."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Index,
    Integer,
    Text,
    false,
)

from service.base import MAX_NAME_LENGTH, is_printable, parse_address, search_form
from service.kernel import (
    NOT_TOLD,
    SECRET,
    Erasure,
    NoExport,
    SortedText,
    Tables,
    added_later,
    holds,
    key_column,
)
from service.players._labels import Realm, display_name

_A_REALM = holds(Realm, f"one of {', '.join(Realm)}")
_A_NAME = holds(
    lambda text: is_printable(text) and len(text) <= MAX_NAME_LENGTH,
    f"null or at most {MAX_NAME_LENGTH} printable characters",
)
_AN_ADDRESS = holds(
    lambda text: str(parse_address(text)) == text, "an IP address in its shortest form"
)
_FROM_THE_NAME = {"derive": lambda row: search_form(display_name(row["id"], row["name"]))}

TABLES = Tables()

players = TABLES.add(
    "players",
    key_column("id"),
    Column("realm", Text, nullable=False, info=_A_REALM),
    Column("identifier", Text, nullable=False),
    Column("name", Text, info=_A_NAME),
    Column("search_name", SortedText, nullable=False, info=_FROM_THE_NAME),
    Column("protected", Boolean, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("bot_account", Boolean, nullable=False, server_default=false(), info=added_later(False)),
    Index("players_by_identifier", "realm", "identifier", unique=True),
    Index("players_by_name", "search_name", "id"),
    export="player",
    erase=Erasure.BLANKS,
)

addresses = TABLES.add(
    "addresses",
    key_column("player_id"),
    Column("kind", Text, primary_key=True),
    Column("address", Text, nullable=False, info=_AN_ADDRESS),
    Column("subscriber", Text, nullable=False, info=SECRET),
    Index("addresses_by_subscriber", "subscriber"),
    export="address",
    erase=["player_id"],
    personal="addresses",
)

credentials = TABLES.add(
    "credentials",
    Column("digest", Text, primary_key=True, info=SECRET),
    Column("player_id", BigInteger, nullable=False),
    Column("purpose", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Index("credentials_by_player", "player_id"),
    export="credential",
    erase=["player_id"],
    personal="credentials",
)

devices = TABLES.add(
    "devices",
    # It is the digest of a sign-in's credential.
    Column("digest", Text, primary_key=True, info=SECRET),
    Column("player_id", BigInteger, nullable=False),
    Column("description", Text, nullable=False),
    Index("devices_by_player", "player_id"),
    export="device",
    erase=["player_id"],
    personal="devices",
)

sign_in_links = TABLES.add(
    "sign_in_links",
    # Of the credential of the sign-in that made it.
    Column("digest", Text, primary_key=True),
    Column("player_id", BigInteger, nullable=False),
    # Its own digest.
    Column("code", Text, nullable=False),
    Column("ends_at", BigInteger, nullable=False),
    Index("sign_in_links_by_code", "code"),
    export=NoExport.TRANSIENT,
    erase=["player_id"],
)

preferences = TABLES.add(
    "preferences",
    key_column("player_id"),
    Column("code_noted", Boolean, nullable=False),
    Column("takes_challenges", Boolean, nullable=False),
    export="preference",
    erase=["player_id"],
    personal="preferences",
)

# Worked out from the accounts' names. Its key lets only one of two look-alikes be registered.
name_forms = TABLES.add(
    "name_forms",
    Column("form", Text, primary_key=True),
    # It is above 0 only for accounts that looked alike before that was refused.
    key_column("ordinal", Integer),
    Column("player_id", BigInteger, nullable=False),
    Index("name_forms_by_player", "player_id"),
    export=NoExport.DERIVED,
    erase=["player_id"],
)

suspensions = TABLES.add(
    "suspensions",
    key_column("player_id"),
    Column("reason", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("ends_at", BigInteger),
    export="suspension",
    erase=["player_id"],
    personal="suspensions",
)

blocks = TABLES.add(
    "blocks",
    key_column("player_id"),
    key_column("blocked_id", info=NOT_TOLD),
    Column("created_at", BigInteger, nullable=False),
    Index("blocks_by_blocked", "blocked_id"),
    export="block",
    erase=["player_id", "blocked_id"],
    personal="blocks",
)

moderators = TABLES.add(
    "moderators",
    key_column("player_id"),
    Column("created_at", BigInteger, nullable=False),
    export="moderator",
    erase=["player_id"],
    personal="moderator",
)

name_locks = TABLES.add(
    "name_locks",
    key_column("player_id"),
    Column("created_at", BigInteger, nullable=False),
    export="name_lock",
    erase=["player_id"],
    personal="name_lock",
)

sign_up_invitations = TABLES.add(
    "sign_up_invitations",
    Column("digest", Text, primary_key=True),
    Column("uses_left", Integer, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Column("ends_at", BigInteger),
    export="sign_up_invitation",
    erase=Erasure.KEEPS,
)

audit_log = TABLES.add(
    "audit_log",
    key_column("at"),
    key_column("id"),
    # The player who acted. A command has none, and names its user's login.
    Column("actor_id", BigInteger),
    Column("login", Text, nullable=False),
    Column("action", Text, nullable=False),
    Column("target_id", BigInteger),
    Column("game_id", BigInteger),
    Column("detail", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Index("audit_log_by_target", "target_id"),
    Index("audit_log_by_actor", "actor_id"),
    export="audit_entry",
    erase=Erasure.BLANKS,
)
