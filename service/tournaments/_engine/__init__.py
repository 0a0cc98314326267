"""The rules of tournaments are pure functions, with no I/O and no clock, as a game's are."""
