"""A worker process: it runs the jobs that come over the socket on its standard input."""

import os
import pickle
import select
import struct
import threading
import time
import traceback
from typing import Any, NamedTuple

LENGTH = struct.Struct("!Q")
"""It comes before each job and each reply, both of which are pickles."""
NICENESS = 5


class Raised(NamedTuple):
    """An exception in parts, since one with a constructor of its own does not unpickle."""

    type: type[Exception]
    arguments: tuple[Any, ...]
    fields: dict[str, Any]
    place: str

    def rebuild(self) -> Exception:
        error = self.type.__new__(self.type)
        error.args = self.arguments
        vars(error).update(self.fields)
        return error


class Reply(NamedTuple):
    value: Any = None
    raised: Raised | None = None
    seconds: float = 0.0
    """It counts the seconds of CPU time."""


def main(niceness: int = NICENESS) -> None:
    os.nice(niceness)
    threading.Thread(target=_exit_with_the_server, daemon=True).start()
    with open(0, "rb") as jobs, open(0, "wb", closefd=False) as replies:
        while header := jobs.read(LENGTH.size):
            reply = _answer(jobs.read(*LENGTH.unpack(header)))
            replies.write(LENGTH.pack(len(reply)) + reply)
            replies.flush()


def _exit_with_the_server() -> None:
    """It exits even in the middle of a job, and even if the server was killed."""
    hang_up = select.poll()
    hang_up.register(0, select.POLLHUP)
    hang_up.poll()
    os._exit(0)


def _answer(pickled: bytes) -> bytes:
    """None stands for a job that cannot be done here, or whose outcome cannot be sent."""
    try:
        job, began = pickle.loads(pickled), time.process_time()
        try:
            reply = Reply(job())
        except Exception as error:
            place = "".join(traceback.format_tb(error.__traceback__))
            reply = Reply(raised=Raised(type(error), error.args, vars(error), place))
        return pickle.dumps(reply._replace(seconds=time.process_time() - began))
    except Exception:
        return pickle.dumps(None)
