"""Ids are random: they tell nothing, cannot be guessed, and need no counter shared by servers."""

import secrets

# Othello's protocol has 32 bits for a game's id, and gives 0 and 1 other meanings.
MAX_ID = 2**32 - 1


def random_id() -> int:
    return 2 + secrets.randbelow(MAX_ID - 1)


def random_token() -> int:
    """It is for things that are not checked for collisions."""
    return secrets.randbits(63)


def could_be_an_id(number: int) -> bool:
    return 0 <= number <= MAX_ID
