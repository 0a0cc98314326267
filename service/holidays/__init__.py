"""Holidays, during which a player's slow clocks stand still."""

from service.holidays._holidays import (
    Holidays,
    end_holiday,
    holidays_of,
    on_holiday_until,
    start_holiday,
)
from service.holidays._pausing import holiday_ends_of

__all__ = [
    "Holidays", "end_holiday", "holiday_ends_of", "holidays_of", "on_holiday_until",
    "start_holiday",
]  # fmt: skip
