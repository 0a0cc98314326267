"""The rules of the games: pure functions over frozen values, with no I/O and no clock."""
