"""A loopback relay in front of PostgreSQL, which can cut a connection at its COMMIT."""

import re
import select
import socket
import threading
from contextlib import suppress
from queue import Empty, SimpleQueue
from urllib.parse import urlsplit

from tests.harness.waiting import PATIENCE

_COMMIT = b"COMMIT\0"
# Only a transaction that changes a game sends the text of a hint.
_HINT = re.compile(rb"adjourn-\w+\.\d+:\d")


class Cut:
    """The client loses its connection. PostgreSQL notices nothing, until `deliver` or `close`."""

    def __init__(self, *, commit_first):
        self.commit_first = commit_first
        self.made = threading.Event()

    def make(self, database, commit):
        self._database, self._commit = database.dup(), commit
        if self.commit_first:
            self.deliver()
        self.made.set()

    def deliver(self):
        with self._database as database:
            database.sendall(self._commit)
            assert _COMMIT in database.recv(65536)

    def close(self):
        if self.made.is_set():
            self._database.close()


class Relay:
    def __init__(self, db):
        self._port = urlsplit(db).port
        self._listening = socket.create_server(("127.0.0.1", 0))
        self.url = db.replace(f":{self._port}/", f":{self._listening.getsockname()[1]}/")
        self._due, self._cuts = SimpleQueue(), []
        threading.Thread(target=self._accept, daemon=True).start()

    def cut_next_commit(self, *, commit_first):
        """With `commit_first` only the answer is lost. Otherwise the COMMIT is held back."""
        self._cuts.append(cut := Cut(commit_first=commit_first))
        self._due.put(cut)
        return cut

    def close(self):
        with suppress(OSError):
            self._listening.shutdown(socket.SHUT_RDWR)
        self._listening.close()
        for cut in self._cuts:
            cut.close()

    def _accept(self):
        with suppress(OSError):
            while True:
                client, _ = self._listening.accept()
                threading.Thread(target=self._relay, args=[client], daemon=True).start()

    def _relay(self, client):
        address, changes_a_game = ("127.0.0.1", self._port), False
        with suppress(OSError), client, socket.create_connection(address, PATIENCE) as database:
            for each in (client, database):
                each.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
            while True:
                source = select.select([client, database], [], [])[0][0]
                if not (data := source.recv(65536)):
                    return
                if source is client and _COMMIT in data and changes_a_game:
                    changes_a_game = False
                    with suppress(Empty):
                        self._due.get_nowait().make(database, data)
                        return
                elif source is client and _HINT.search(data):
                    changes_a_game = True
                (database if source is client else client).sendall(data)
