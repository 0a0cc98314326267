"""The tables of tournaments, and their stream."""

from sqlalchemy import BigInteger, Boolean, Column, Index, Integer, Text

from service.kernel import SECRET, Codec, Erasure, NoExport, StateStream, Tables, Topic, key_column
from service.tournaments._engine.events import EVENTS, TournamentId
from service.tournaments._engine.state import Tournament, evolve

TABLES = Tables()

tournament_events = TABLES.add_log("tournament_events", "tournament_id", export="tournament_event")

tournament_names = TABLES.add(
    "tournament_names",
    key_column("tournament_id"),
    Column("organiser_id", BigInteger),
    Column("name", Text, nullable=False),
    # A private tournament's games name its id, so the id cannot be what lets people in.
    Column("invitation", Text, info=SECRET),
    Index("tournament_names_by_organiser", "organiser_id"),
    export="tournament_name",
    erase=["organiser_id"],
    personal="tournaments_held",
)

tournaments = TABLES.add(
    "tournaments",
    key_column("id"),
    Column("organiser_id", BigInteger),
    Column("kind", Text, nullable=False),
    Column("format", Text, nullable=False),
    Column("status", Text, nullable=False),
    Column("listed", Boolean, nullable=False),
    Column("clock", Text, nullable=False),
    Column("rated", Boolean, nullable=False),
    Column("players", Integer, nullable=False),
    Column("round", Integer, nullable=False),
    Column("planned_rounds", Integer),
    Column("created_at", BigInteger, nullable=False),
    # When it began, or else when it is to.
    Column("starts_at", BigInteger),
    Index("tournaments_by_time", "listed", "created_at", "id"),
    Index("tournaments_by_status", "listed", "status", "created_at", "id"),
    Index("tournaments_by_organiser", "organiser_id"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
)

entrants = TABLES.add(
    "entrants",
    key_column("tournament_id"),
    key_column("player_id"),
    # They can expect another game.
    Column("contends", Boolean, nullable=False),
    # It is there once the tournament has finished.
    Column("rank", Integer),
    Index("entrants_by_player", "player_id", "contends"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
    personal="tournaments",
)

TOURNAMENT_CHANGED = Topic[TournamentId]("tournament")
TOURNAMENTS = StateStream[Tournament | None](
    tournament_events, TOURNAMENT_CHANGED, Codec(EVENTS), lambda id: None, evolve
)
