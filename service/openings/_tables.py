"""The tables of the opening explorer."""

from sqlalchemy import Column, Integer

from service.kernel import Erasure, NoExport, Tables, key_column

TABLES = Tables()

EVERYONE = 0
"""It is the player id, and the seat, of the rows that count all games."""

# `position` and `move` are hashes: of a position, and of the one that the move leads to.
openings = TABLES.add(
    "openings",
    key_column("position"),
    key_column("player_id"),
    key_column("seat", Integer),
    key_column("move", Integer),
    Column("won_by_0", Integer, nullable=False),
    Column("won_by_1", Integer, nullable=False),
    Column("drawn", Integer, nullable=False),
    export=NoExport.DERIVED,
    erase=Erasure.KEEPS,
)

# The games that have yet to be added (1) or taken out (-1). A rebuild counts them all anew.
backlog = TABLES.add(
    "openings_backlog",
    key_column("game_id"),
    Column("change", Integer, nullable=False),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
)
