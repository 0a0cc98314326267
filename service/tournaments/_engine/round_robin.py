"""A round robin follows Berger's tables, in which colours alternate as far as they can."""

from collections.abc import Sequence

from engines.values import PlayerId
from service.tournaments._engine.events import Draw


def rounds_for(players: int) -> int:
    """Everyone has met after this many rounds, and in an odd field has had one bye."""
    return players - 1 + players % 2


def draw(seeds: Sequence[PlayerId], round: int) -> Draw:
    """One player, or the bye, stays put, and the others sit round a circle that turns."""
    circle = rounds_for(len(seeds))
    head = (round - 1) * (circle + 1) // 2 % circle
    boards = tuple(
        (seeds[(head + step) % circle], seeds[(head - step) % circle])
        for step in range(1, (circle + 1) // 2)
    )
    if len(seeds) % 2:
        return (*boards, (seeds[head],))
    return ((seeds[head], seeds[-1]) if round % 2 else (seeds[-1], seeds[head]), *boards)
