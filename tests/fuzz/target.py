from collections.abc import Callable
from typing import NamedTuple


def mutate_bytes(data, rng):
    for _ in range(rng.randint(1, 4)):
        start = rng.randint(0, len(data))
        end = start + rng.choice([0, 1, 1, 2, 20])
        piece = data[rng.randint(0, len(data)) :][:12]
        filling = rng.choice([b"", rng.randbytes(end - start or 1), piece, piece * 500])
        data = data[:start] + filling + data[end:]
    return data


class Target(NamedTuple):
    run: Callable[[bytes], object]
    """Any exception is a finding."""
    seeds: list[bytes]
    mutate: Callable | None = None
    """Mutations that know the format, to use beside those of bytes."""
