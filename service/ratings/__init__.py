"""Ratings, runs and scoreboards."""

from service.ratings._annulling import annul_game, annul_player, finish_annulling
from service.ratings._calendar import month_of, year_of
from service.ratings._ledger import Victory
from service.ratings._ranks import holds_a_rank, rank_of_best_run, rank_of_rating
from service.ratings._rating_changes import RatingChange, rating_changes
from service.ratings._rerating import finish_rerating
from service.ratings._runs import Run, latest_run
from service.ratings._scoreboards import (
    RatedEntry,
    RunEntry,
    Scoreboard,
    first_month,
    read_scoreboard,
    runs_at,
)
from service.ratings._selection import Period, Selection, read_selection
from service.ratings._skill import GAMES_TO_ESTABLISH, Skill, display, display_in_sql
from service.ratings._suspicions import Pattern, Suspicion, suspicious_results
from service.ratings._tables import meetings, ratings, rivalries, standings

__all__ = [
    "GAMES_TO_ESTABLISH", "Pattern", "Period", "RatedEntry", "RatingChange", "Run", "RunEntry",
    "Scoreboard", "Selection", "Skill", "Suspicion", "Victory", "annul_game", "annul_player",
    "display", "display_in_sql", "finish_annulling", "finish_rerating", "first_month",
    "holds_a_rank", "latest_run", "meetings", "month_of", "rank_of_best_run", "rank_of_rating",
    "rating_changes", "ratings", "read_scoreboard", "read_selection", "rivalries", "runs_at",
    "standings", "suspicious_results", "year_of",
]  # fmt: skip
