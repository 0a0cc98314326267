"""The tables of games."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    ForeignKey,
    Index,
    Integer,
    Text,
    false,
    text,
)

from service.kernel import Erasure, NoExport, Tables, key_column, servers

TABLES = Tables()

events = TABLES.add_log("events", "game_id", export="event")
annulments = TABLES.add_log("annulments", "game_id", export="annulment")

games = TABLES.add(
    "games",
    key_column("id"),
    Column("kind", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("listed", Boolean, nullable=False),
    Column("rated", Boolean, nullable=False),
    Column("follows", BigInteger),
    Column("opened_at", BigInteger, nullable=False),
    Column("started_at", BigInteger),
    Column("ended_at", BigInteger),
    Column("clock", Text, nullable=False, server_default="none"),
    Column("casual", Boolean, nullable=False, server_default=false()),
    Column("tournament", BigInteger),
    Column("annulled", Boolean, nullable=False, server_default=false()),
    Index("games_by_time", "listed", "opened_at", "id"),
    Index("games_by_kind", "listed", "kind", "opened_at", "id"),
    Index("games_by_status", "listed", "status", "opened_at", "id"),
    Index("games_by_kind_and_status", "listed", "kind", "status", "opened_at", "id"),
    Index("games_by_end", "listed", "status", "ended_at", "id"),
    Index("games_by_kind_and_end", "listed", "kind", "status", "ended_at", "id", "rated"),
    Index("games_by_predecessor", "follows", unique=True),
    Index(
        "games_by_tournament",
        *("tournament", "listed", "opened_at", "id"),
        sqlite_where=text("tournament IS NOT NULL"),
        postgresql_where=text("tournament IS NOT NULL"),
    ),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
)

seats = TABLES.add(
    "seats",
    key_column("game_id"),
    key_column("seat", Integer),
    Column("player_id", BigInteger, nullable=False),
    Column("bot", Boolean, nullable=False),
    Column("exit", Text),
    Column("result", Text),
    Column("rank", Integer),
    Column("score", Integer),
    # Copies from the game, so that a player's history is read from one index.
    Column("kind", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("opened_at", BigInteger, nullable=False),
    Column("ended_at", BigInteger),
    Index("seats_by_player_and_end", "player_id", "status", "ended_at", "game_id", "kind"),
    Index("seats_by_player", "player_id", "opened_at", "game_id", "kind"),
    Index("seats_by_player_and_status", "player_id", "status", "opened_at", "game_id", "kind"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
    personal="games",
)

# The winners of those that were rated, or would have been but for the allowance.
early_forfeits = TABLES.add(
    "early_forfeits",
    key_column("player_id"),
    key_column("game_id"),
    Column("at", BigInteger, nullable=False),
    Column("rated", Boolean, nullable=False),
    Index("early_forfeits_by_player", "player_id", "at"),
    Index("early_forfeits_by_time", "at"),
    Index("early_forfeits_by_game", "game_id"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
)

turns = TABLES.add(
    "turns",
    key_column("game_id"),
    Column("kind", Text, nullable=False),
    key_column("seat", Integer),
    Column("player_id", BigInteger, nullable=False),
    Column("turn", Integer, nullable=False),
    # It is in milliseconds of uptime, so that downtime puts every deadline off without a write.
    Column("deadline", BigInteger, nullable=False),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
)

# Losing these loses no game: every absence then counts as our fault.
presences = TABLES.add(
    "visits",
    key_column("game_id"),
    key_column("seat", Integer),
    Column("token", BigInteger, nullable=False),
    Column("server_id", BigInteger, ForeignKey(servers.c.id, ondelete="CASCADE")),
    Column("left_at", BigInteger),
    Index("visits_by_server", "server_id"),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
)

# Losing these only gives time back.
stopwatches = TABLES.add(
    "stopwatches",
    key_column("game_id"),
    Column("turn", Integer, nullable=False),
    Column("spent", BigInteger, nullable=False),
    Column("at", BigInteger, nullable=False),
    Column("awaited", BigInteger, nullable=False),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
)

untold_endings = TABLES.add(
    "untold_endings",
    key_column("player_id"),
    key_column("game_id"),
    Column("kind", Text, nullable=False),
    Column("at", BigInteger, nullable=False),
    export="untold_ending",
    erase=["player_id"],
)
