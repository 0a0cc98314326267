"""The board as two 64-bit sets of squares. Square 0 is a1, 7 is h1 and 63 is h8."""

from engines.values import members

_ALL = (1 << 64) - 1
# It leaves out the a and h files, so that a shift cannot wrap from one row into the next.
_INNER = 0x7E7E7E7E7E7E7E7E
# Looked up, because shifting by the square of a damaged event could fill the memory.
_BITS = {square: 1 << square for square in range(64)}


def _ray(square: int, right: int, down: int) -> tuple[tuple[int, int], ...]:
    row, column = divmod(square, 8)
    steps = ((row + down * n, column + right * n) for n in range(1, 8))
    return tuple((r * 8 + c, 1 << r * 8 + c) for r, c in steps if 0 <= r < 8 and 0 <= c < 8)


_DIRECTIONS = [(right, down) for right in (-1, 0, 1) for down in (-1, 0, 1) if right or down]
_RAYS = [
    [ray for direction in _DIRECTIONS if len(ray := _ray(square, *direction)) > 1]
    for square in range(64)
]


def flips(own: int, other: int, square: int) -> tuple[int, ...]:
    """Returns the squares that a disc on the empty `square` would turn over."""
    turned: list[int] = []
    for ray in _RAYS[square]:
        if other & ray[0][1]:
            run: list[int] = []
            for at, bit in ray:
                if not other & bit:
                    if own & bit:
                        turned += run
                    break
                run.append(at)
    return tuple(turned)


def playable(own: int, other: int, *, any_will_do: bool = False) -> int:
    """With `any_will_do`, it may give only some of the squares, but always one if there is any."""
    empty, inner, found = _ALL ^ (own | other), other & _INNER, 0
    for shift, crossable in ((8, other), (1, inner), (7, inner), (9, inner)):
        front = own << shift & crossable
        while front:
            front <<= shift
            found |= front
            front &= crossable
        front = own >> shift & crossable
        while front:
            front >>= shift
            found |= front
            front &= crossable
        if any_will_do and found & empty:
            break
    return found & empty


def place(own: int, other: int, square: int, flipped: tuple[int, ...]) -> tuple[int, int]:
    turned = 0
    for at in flipped:
        turned |= _BITS[at]
    return own | turned | _BITS[square], other & ~turned


def squares(discs: int) -> list[int]:
    return members(discs)


def square_name(square: int) -> str:
    return f"{'abcdefgh'[square % 8]}{square // 8 + 1}"
