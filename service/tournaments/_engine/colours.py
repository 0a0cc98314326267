"""Colours are shared out as FIDE's Swiss rules do it. Here a colour is a seat, 0 or 1."""

from attrs import frozen

from service.tournaments._engine.cards import Card

MILD, STRONG, ABSOLUTE = 1, 2, 3


@frozen
class Preference:
    seat: int | None
    strength: int
    imbalance: int
    history: tuple[int, ...]


def preference_of(card: Card) -> Preference:
    seats = tuple(line.seat for line in card if line.played)
    if not seats:
        return Preference(None, 0, 0, seats)
    surplus = seats.count(0) - seats.count(1)
    repeated = seats[-2:] == (seats[-1],) * 2
    by_count = abs(surplus) > 1 or (surplus != 0 and not repeated)
    seat = int(surplus > 0) if by_count else 1 - seats[-1]
    strength = ABSOLUTE if repeated or abs(surplus) > 1 else STRONG if surplus else MILD
    return Preference(seat, strength, abs(surplus), seats)


def clash(one: Preference, other: Preference) -> int:
    """This is the strength of the preference that must give way if the two meet, or 0."""
    return min(one.strength, other.strength) if one.seat == other.seat else 0


def seat_of_higher(higher: Preference, lower: Preference, board: int) -> int:
    """The stronger claim wins, then whoever had that seat less lately, then the higher player."""
    if higher.seat is None:
        return (board - 1) % 2 if lower.seat is None else 1 - lower.seat
    if higher.seat != lower.seat:
        return higher.seat
    claim, rival = (higher.strength, higher.imbalance), (lower.strength, lower.imbalance)
    if claim != rival:
        return higher.seat if claim > rival else 1 - higher.seat
    lately = zip(reversed(higher.history), reversed(lower.history), strict=False)
    return next((theirs for own, theirs in lately if own != theirs), higher.seat)
