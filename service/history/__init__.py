"""What can be read about games and players: lists, replays, profiles and head-to-head records."""

from service.history._awaited import Turn, recall_turn, remember_turn, replay_turns
from service.history._clocks import StoredClock, TimedTurn, read_clocks
from service.history._games import (
    GameList,
    ListedGame,
    NotedGameList,
    Participant,
    Search,
    Sort,
    cursor_after,
    find_game,
    games_by_id,
    list_games,
)
from service.history._hosted import HostedGames
from service.history._kinds import stored_kinds
from service.history._open_tables import challenges_to, is_deserted, kind_of, open_tables, still
from service.history._personal import PersonalData, personal_data
from service.history._profiles import (
    PlayerList,
    Profile,
    find_players,
    find_public_player,
    middle_places,
    read_profile,
)
from service.history._replayed import game_events, game_state, last_position
from service.history._replays import MOST_EVENTS, MOST_STATES, EventList, GameState, Replay
from service.history._turns import OwnGame, by_urgency, games_of, own_game, unfinished_of
from service.history._versus import Versus, read_versus

__all__ = [
    "MOST_EVENTS", "MOST_STATES", "EventList", "GameList", "GameState", "HostedGames", "ListedGame",
    "NotedGameList", "OwnGame", "Participant", "PersonalData", "PlayerList", "Profile", "Replay",
    "Search", "Sort", "StoredClock", "TimedTurn", "Turn", "Versus", "by_urgency", "challenges_to",
    "cursor_after", "find_game", "find_players", "find_public_player", "game_events", "game_state",
    "games_by_id", "games_of", "is_deserted", "kind_of", "last_position", "list_games",
    "middle_places", "open_tables", "own_game", "personal_data", "read_clocks", "read_profile",
    "read_versus", "recall_turn", "remember_turn", "replay_turns", "still", "stored_kinds",
    "unfinished_of",
]  # fmt: skip
