"""Who someone is: records, accounts, names, keys and quotas."""

from service.players._accounts import (
    NAME_TAKEN,
    TOO_MANY_PLAYERS,
    Accounts,
    SignIn,
    check_name,
    create_account,
    make_account,
)
from service.players._arrivals import Caller, Newcomer, create, recognise
from service.players._audit import (
    LONGEST_REASON,
    Attribution,
    AuditEntry,
    AuditPage,
    clean_reason,
    read_audit_log,
    record_action,
)
from service.players._blocks import (
    add_block,
    blocked_by,
    blocks_among,
    either_blocks,
    is_blocked,
    kept_apart_from,
    remove_block,
)
from service.players._bots import BOT_NAMES, bot_players
from service.players._credentials import (
    Digest,
    EndsWithSignIn,
    Revoked,
    digest_of,
    hold_sign_in,
    revoke_everything,
    revoked_among,
    unless_revoked,
)
from service.players._invitations import (
    MOST_USES,
    Invitation,
    is_good_invitation,
    list_invitations,
    make_invitation,
    withdraw_invitation,
)
from service.players._keys import (
    KeyHolder,
    Keys,
    could_be_othello_id,
    digest_of_key,
    has_keys,
    holders_of_keys,
    issue_keys,
    key_holder,
    looks_like_key,
    othello_id_holder,
)
from service.players._labels import Realm, display_name, label
from service.players._links import LINK_MINUTES, SIGNED_OUT, SignInLink, make_link, withdraw_link
from service.players._lookup import one_player, refuse_to_guess
from service.players._name_locks import is_name_locked
from service.players._preferences import preferences_of
from service.players._quotas import BURST_SECONDS, HOUR, Quota, Quotas, TokenBucket
from service.players._records import (
    PLAYER_CHANGED,
    By,
    Player,
    address_on_file,
    bot_accounts_among,
    erased_among,
    file_address,
    find_player,
    players_by_id,
    players_called,
    rename_player,
)
from service.players._roles import Role, is_moderator, list_moderators, role_of
from service.players._sign_ins import ListedSignIn, list_sign_ins, replace_recovery_code
from service.players._suspensions import (
    SUSPENSION_CHANGED,
    SuspendedPlayers,
    Suspension,
    is_suspended,
    suspension_of,
    suspensions_among,
)
from service.players._tables import (
    addresses,
    audit_log,
    moderators,
    name_locks,
    players,
    suspensions,
)
from service.players.names import objection_to, reserve

__all__ = [
    "BOT_NAMES", "BURST_SECONDS", "HOUR", "LINK_MINUTES", "LONGEST_REASON", "MOST_USES",
    "NAME_TAKEN", "PLAYER_CHANGED", "SIGNED_OUT", "SUSPENSION_CHANGED", "TOO_MANY_PLAYERS",
    "Accounts", "Attribution", "AuditEntry", "AuditPage", "By", "Caller", "Digest",
    "EndsWithSignIn", "Invitation", "KeyHolder", "Keys", "ListedSignIn", "Newcomer", "Player",
    "Quota", "Quotas", "Realm", "Revoked", "Role", "SignIn", "SignInLink", "SuspendedPlayers",
    "Suspension", "TokenBucket", "add_block", "address_on_file", "addresses", "audit_log",
    "blocked_by", "blocks_among", "bot_accounts_among", "bot_players", "check_name", "clean_reason",
    "could_be_othello_id", "create", "create_account", "digest_of", "digest_of_key", "display_name",
    "either_blocks", "erased_among", "file_address", "find_player", "has_keys", "hold_sign_in",
    "holders_of_keys", "is_blocked", "is_good_invitation", "is_moderator", "is_name_locked",
    "is_suspended", "issue_keys", "kept_apart_from", "key_holder", "label", "list_invitations",
    "list_moderators", "list_sign_ins", "looks_like_key", "make_account", "make_invitation",
    "make_link", "moderators", "name_locks", "objection_to", "one_player", "othello_id_holder",
    "players", "players_by_id", "players_called", "preferences_of", "read_audit_log", "recognise",
    "record_action", "refuse_to_guess", "remove_block", "rename_player", "replace_recovery_code",
    "reserve", "revoke_everything", "revoked_among", "role_of", "suspension_of", "suspensions",
    "suspensions_among", "unless_revoked", "withdraw_invitation", "withdraw_link",
]  # fmt: skip
