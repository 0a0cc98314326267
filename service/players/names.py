"""Which names a new player may not have. A name that exists is never judged again.

An account reserves the forms of its name, and a new name must share no form with any.
"""

import hashlib
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from functools import cache
from itertools import groupby

from sqlalchemy import Connection, delete, func, insert, select, true

from engines.values import PlayerId, Refusal
from service.base import skeleton, visible
from service.kernel import in_batches, stream
from service.players._bots import BOT_NAMES
from service.players._keys import looks_like_key
from service.players._tables import name_forms, players

BLANK = Refusal("A name needs a character that can be seen.")
LIKE_AN_ACCOUNT = Refusal("That name looks too like an account's. Choose another.")
LIKE_A_BOT = Refusal("That name looks too like a computer player's. Choose another.")
LIKE_A_LABEL = Refusal("That name looks like the label of a player without one. Choose another.")
LIKE_A_KEY = Refusal("That looks like a key, which must stay secret. Choose another name.")

_ACCOUNTS = (
    select(players.c.id, players.c.name).where(players.c.protected == true()).order_by(players.c.id)
)


def objection_to(
    connection: Connection, name: str, chooser: PlayerId | None = None
) -> Refusal | None:
    """Says why a clean name cannot be given anew. The chooser's own present name is no obstacle."""
    if all(unicodedata.category(c)[0] in "MZ" for c in visible(name)):
        return BLANK
    if looks_like_key(name):
        return LIKE_A_KEY
    if skeleton(name) in map(skeleton, BOT_NAMES):
        return LIKE_A_BOT
    if _any_label().fullmatch(skeleton(name)):
        return LIKE_A_LABEL
    owners = select(name_forms.c.player_id).where(name_forms.c.form.in_(_forms(name)))
    return LIKE_AN_ACCOUNT if set(connection.scalars(owners)) - {chooser} else None


def reserve(
    connection: Connection, player: PlayerId, name: str | None, *, beside_lookalikes: bool = False
) -> None:
    """The name takes the place of their former one.

    Raises Conflict if a look-alike has got in first.
    """
    connection.execute(delete(name_forms).where(name_forms.c.player_id == player))
    for form in _forms(name) if name else ():
        following = select(func.max(name_forms.c.ordinal) + 1).where(name_forms.c.form == form)
        ordinal = (beside_lookalikes and connection.scalar(following)) or 0
        connection.execute(insert(name_forms).values(form=form, ordinal=ordinal, player_id=player))


def reserve_all(connection: Connection) -> None:
    """Reserves every account's name afresh. Those that look alike already each keep their name."""
    connection.execute(delete(name_forms))
    seen: Counter[str] = Counter()
    for batch in in_batches(connection.execute(_ACCOUNTS).all()):
        rows = []
        for player, name in batch:
            for form in _forms(name) if name else ():
                rows.append({"form": form, "ordinal": seen[form], "player_id": player})
                seen[form] += 1
        if rows:
            connection.execute(insert(name_forms), rows)


def wrongly_reserved(connection: Connection) -> Iterator[PlayerId]:
    """Yields those whose stored forms are not their name's, as after a change in Unicode."""
    both = _ACCOUNTS.add_columns(name_forms.c.form).outerjoin(
        name_forms, name_forms.c.player_id == players.c.id
    )
    for (player, name), rows in groupby(stream(connection, both), lambda row: row[:2]):
        if {row.form for row in rows} != set(_forms(name) if name else [None]):
            yield player
    owners = select(name_forms.c.player_id).distinct()
    accounts = _ACCOUNTS.with_only_columns(players.c.id).order_by(None)
    yield from connection.scalars(owners.except_(accounts))


def _forms(name: str) -> list[str]:
    """There are two, since in some scripts a capital resembles another letter than its small form
    does.

    They are hashed, so that they are short and are no further copy of the name.
    """
    forms = {skeleton(name), skeleton(name.casefold())}
    return sorted(hashlib.sha256(form.encode()).hexdigest()[:32] for form in forms)


@cache
def _any_label() -> re.Pattern[str]:
    return re.compile(f"{skeleton('Player')} [{skeleton('0123456789abcdef')}]{{8}}")
