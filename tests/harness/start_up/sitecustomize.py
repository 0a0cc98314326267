"""Lets a test fix a server's chance with SERVER_SEED, and put its date SERVER_AHEAD seconds on.

Python runs this at start-up, so it works for any command, and the server needs no such switches.
"""

import os
import random
import secrets  # noqa: F401 (It takes the real class now, so that ids and tokens stay random.)
import time

_time, _time_ns = time.time, time.time_ns


class SystemRandom(random.SystemRandom):
    def __init__(self):
        super().__init__()
        if seed := os.environ.get("SERVER_SEED"):
            source = random.Random(seed)
            for method in ("random", "getrandbits", "randbytes"):
                setattr(self, method, getattr(source, method))


def put_the_date_on():
    if seconds := int(os.environ.get("SERVER_AHEAD", "0")):
        time.time = lambda: _time() + seconds
        time.time_ns = lambda: _time_ns() + seconds * 10**9


random.SystemRandom = SystemRandom
put_the_date_on()
