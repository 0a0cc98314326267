"""The table of holidays."""

from sqlalchemy import BigInteger, Boolean, Column

from service.kernel import Tables, key_column

TABLES = Tables()

holidays = TABLES.add(
    "holidays",
    key_column("player_id"),
    key_column("began_at"),
    # Coming back early brings it forward.
    Column("ends_at", BigInteger, nullable=False),
    # A job ends it, so that servers whose clocks differ still agree on who is away.
    Column("ongoing", Boolean, nullable=False),
    export="holiday",
    erase=["player_id"],
    personal="holidays",
)
