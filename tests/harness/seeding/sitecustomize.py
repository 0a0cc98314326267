"""Makes the system's chance repeatable in a server that a test starts with SERVER_SEED set.

Python runs this at start-up, so it works for any command, and the server needs no such switch.
"""

import os
import random
import secrets  # noqa: F401 (It takes the real class now, so that ids and tokens stay random.)


class SystemRandom(random.SystemRandom):
    def __init__(self):
        super().__init__()
        if seed := os.environ.get("SERVER_SEED"):
            source = random.Random(seed)
            for method in ("random", "getrandbits", "randbytes"):
                setattr(self, method, getattr(source, method))


random.SystemRandom = SystemRandom
