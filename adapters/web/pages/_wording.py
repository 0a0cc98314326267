"""Clocks and times as a page words them."""

from engines.clock import clock_in_words, time_in_words

__all__ = ["clock_in_words", "time_in_words"]
