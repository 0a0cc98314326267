"""Games in memory and in the log: commands, viewers, presence, clocks and bots."""

from engines._game_codec import command_from_json, command_to_json
from service.games._annulments import (
    ANNULMENT_CHANGED,
    ANNULMENT_CODEC,
    ANNULMENTS,
    Annulled,
    Annulment,
    Reinstated,
    append_annulments,
)
from service.games._bots import give_hint, preview_draft
from service.games._ending import abandon_by_order, abandon_game, abandon_in
from service.games._endings import forget_told, oldest_untold
from service.games._fixtures import open_fixtures, play_to_start
from service.games._game import LiveGame
from service.games._hosted import HostedGame, Imported
from service.games._jobs import with_game
from service.games._leaving import LEAVE_GAMES, leave_all_games, leave_games, owe_leaving, resign_in
from service.games._listing import counted, is_rated
from service.games._log import (
    GAMES,
    SET_ASIDE,
    WHOLE_LOG,
    GameAppend,
    by_game,
    length_of,
    read_game,
    read_games,
    read_span,
    replay_log,
    summaries_of,
)
from service.games._presence import UNSEEN
from service.games._registry import LiveGames
from service.games._scheduler import free_vacant_seats
from service.games._seating import (
    Record,
    SeatRequest,
    add_watcher,
    all_records,
    detach,
    pass_by,
    return_to,
    take_seats,
)
from service.games._seats import (
    STILL_SEATED,
    any_account_is_playing,
    count_waiting_from,
    running_games_of,
    seated_from,
)
from service.games._show_up import CALL_OFF, CALLED_OFF, note_coming
from service.games._stopwatch import ClockSnapshot, allowance_of, read_snapshots
from service.games._subscription import Bystander, DetachReason, Observer, Subscription
from service.games._summaries import (
    StoredEvent,
    Summary,
    decode,
    decode_timed,
    fits,
    has_a_time,
    kind_of,
    summarise,
)
from service.games._tables import (
    annulments,
    early_forfeits,
    events,
    games,
    presences,
    seats,
    turns,
    untold_endings,
)
from service.games._updates import seated_in

__all__ = [
    "ANNULMENTS", "ANNULMENT_CHANGED", "ANNULMENT_CODEC", "CALLED_OFF", "CALL_OFF", "GAMES",
    "LEAVE_GAMES", "SET_ASIDE", "STILL_SEATED", "UNSEEN", "WHOLE_LOG", "Annulled", "Annulment",
    "Bystander", "ClockSnapshot", "DetachReason", "GameAppend", "HostedGame", "Imported",
    "LiveGame", "LiveGames", "Observer", "Record", "Reinstated", "SeatRequest", "StoredEvent",
    "Subscription", "Summary", "abandon_by_order", "abandon_game", "abandon_in", "add_watcher",
    "all_records", "allowance_of", "annulments", "any_account_is_playing", "append_annulments",
    "by_game", "command_from_json", "command_to_json", "count_waiting_from", "counted", "decode",
    "decode_timed", "detach", "early_forfeits", "events", "fits", "forget_told",
    "free_vacant_seats", "games", "give_hint", "has_a_time", "is_rated", "kind_of",
    "leave_all_games", "leave_games", "length_of", "note_coming", "oldest_untold", "open_fixtures",
    "owe_leaving", "pass_by", "play_to_start", "presences", "preview_draft", "read_game",
    "read_games", "read_snapshots", "read_span", "replay_log", "resign_in", "return_to",
    "running_games_of", "seated_from", "seated_in", "seats", "summaries_of", "summarise",
    "take_seats", "turns", "untold_endings", "with_game",
]  # fmt: skip
