"""The least that an Othello server on Trio can do for the load generators.

It checks nothing and has no limits, so no real server of this kind is faster. Given `--db`, it is
the bare durable server, which commits moves in groups before it sends them. Else it stores nothing.
"""

import itertools
import sqlite3
import struct
import sys
import time
from contextlib import suppress

import trio

HELLO, JOIN = 0, 1
MATCHMAKING, PRIVATE = 0, 1
BLACK, WHITE = 0, 1
_INNER_COLUMNS = 0x7E7E7E7E7E7E7E7E
_TWO_BITS_A_SQUARE = [sum(1 << 14 - 2 * n for n in range(8) if row >> n & 1) for row in range(256)]

games, game_ids, queue = {}, itertools.count(2), []
file = sys.argv[-1] if "--db" in sys.argv else None
uncommitted, idle = [], trio.lowlevel.ParkingLot()


def flips(own, other, disc):
    flipped, inner = 0, other & _INNER_COLUMNS
    for shift, between in ((1, inner), (8, other), (7, inner), (9, inner)):
        run, at = 0, disc << shift
        while at & between:
            run, at = run | at, at << shift
        flipped |= run if at & own else 0
        run, at = 0, disc >> shift
        while at & between:
            run, at = run | at, at >> shift
        flipped |= run if at & own else 0
    return flipped


def state(black, white):
    rows = zip(black.to_bytes(8, "little"), white.to_bytes(8, "little"), strict=True)
    packed = [_TWO_BITS_A_SQUARE[b] | _TWO_BITS_A_SQUARE[w] << 1 for b, w in rows]
    return b"\1" + struct.pack("!8H", *packed)


def find_seat(wanted):
    if wanted == MATCHMAKING and queue:
        return queue.pop(), BLACK
    if wanted not in (MATCHMAKING, PRIVATE):
        return wanted, BLACK
    game = next(game_ids)
    games[game] = [1 << 28 | 1 << 35, 1 << 27 | 1 << 36], [None, None]
    if wanted == MATCHMAKING:
        queue.append(game)
    return game, WHITE


async def serve(stream):
    send = stream.socket._sock.send
    with suppress(trio.BrokenResourceError, OSError):
        async for request in stream:
            if request[0] == HELLO:
                send(bytes(4))
            elif request[0] == JOIN:
                game, seat = find_seat(int.from_bytes(request[1:5]))
                discs, senders = games[game]
                senders[seat] = send
                send(b"\0\1" + game.to_bytes(4) + state(*discs))
            else:
                disc = 1 << (request[1] & 15) * 8 + (request[1] >> 4)
                flipped = flips(discs[seat], discs[1 - seat], disc)
                discs[seat] |= flipped | disc
                discs[1 - seat] ^= flipped
                board = state(*discs)
                if file is None:
                    senders[1 - seat](b"\x80\2" + board)
                    send(b"\0\2" + board)
                    continue
                # The ids are scattered, as a real server's are.
                key = game * 2654435761 % 2**32, (discs[0] | discs[1]).bit_count()
                event = f'{{"seat":{seat},"square":{disc.bit_length() - 1}}}'
                row = *key, "disc_placed", event, time.time_ns()
                uncommitted.append((row, senders[1 - seat], send, board))
                idle.unpark()


async def commit():
    db = sqlite3.connect(file, check_same_thread=False, isolation_level=None)
    db.executescript(
        "PRAGMA journal_mode = wal; PRAGMA synchronous = FULL; CREATE TABLE events"
        "(game, version, type, data, at, PRIMARY KEY (game, version)) WITHOUT ROWID"
    )
    while True:
        if not uncommitted:
            await idle.park()
        batch = uncommitted[:]
        uncommitted.clear()
        insert = "INSERT INTO events VALUES " + ",".join(["(?,?,?,?,?)"] * len(batch))
        await trio.to_thread.run_sync(db.execute, insert, [v for row, *_ in batch for v in row])
        for _, other, mover, board in batch:
            with suppress(OSError):
                other(b"\x80\2" + board)
                mover(b"\0\2" + board)


async def main():
    listeners = await trio.open_tcp_listeners(0, host="127.0.0.1")
    async with trio.open_nursery() as nursery:
        if file:
            nursery.start_soon(commit)
        print(f"othello 127.0.0.1:{listeners[0].socket.getsockname()[1]}\nready", flush=True)
        await trio.serve_listeners(serve, listeners)


if __name__ == "__main__":
    trio.run(main)
