"""Holidays, during which a player's slow clocks stand still."""

from service.holidays._holidays import (
    Holidays,
    end_holiday,
    holidays_of,
    on_holiday_until,
    start_holiday,
)

__all__ = ["Holidays", "end_holiday", "holidays_of", "on_holiday_until", "start_holiday"]
