"""Analysis of games that are over, by the analysts that their rules supply."""

from service.analysis._asking import ask_for_analysis
from service.analysis._playing_on import play_on
from service.analysis._reading import Analysis, AnalysisStatus, read_analysis, standing_of

__all__ = [
    "Analysis", "AnalysisStatus", "ask_for_analysis", "play_on", "read_analysis", "standing_of",
]  # fmt: skip
