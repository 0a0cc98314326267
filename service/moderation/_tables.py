"""The tables of moderation."""

from sqlalchemy import (
    BigInteger,
    Column,
    Text,
)

from service.base import parse_network
from service.kernel import Erasure, Tables, holds

_A_NETWORK = holds(lambda text: str(parse_network(text)) == text, "a network such as 192.0.2.0/24")

TABLES = Tables()

bans = TABLES.add(
    "bans",
    Column("network", Text, primary_key=True, info=_A_NETWORK),
    Column("reason", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    export="ban",
    erase=Erasure.KEEPS,
    rowid=True,
)
