"""Looks into a server that runs in a thread, and holds it up."""

import gc
import socket
import struct
import threading
from contextlib import contextmanager
from unittest.mock import patch

import trio.testing

from adapters.tcp._connection import Connection
from service.base._errors import StorageError
from tests.harness.waiting import PATIENCE, eventually


@contextmanager
def commits_held(server):
    """Nothing is stored until the block ends. It gives a function that waits for so many writes."""
    context, holding, released = server.service.context, threading.Event(), threading.Event()

    def hold(connection):
        holding.set()
        released.wait(PATIENCE)

    def wait_for(writes):
        eventually(lambda: len(context.writer._waiting) >= writes)
        server.run(trio.testing.wait_all_tasks_blocked, 0.01)

    server.call(context.nursery.start_soon, context.writer.run, hold)
    assert holding.wait(PATIENCE)
    try:
        yield wait_for
    finally:
        released.set()


@contextmanager
def database_away(server):
    def fail(connection):
        raise StorageError("the database is away")

    with patch.multiple(server.service.context.database, _begin_reading=fail, _begin_writing=fail):
        yield


def servers_end(client):
    """The socket that the server has for this client."""

    def find():
        open_ones = (c for c in gc.get_objects() if type(c) is Connection and not c.closed)
        return next((c._socket for c in open_ones if c.port == port), None)

    port = client.socket.getsockname()[1]
    return eventually(find)


def reset(client):
    """End the connection as a crashed client does."""
    client.socket.setsockopt(socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0))
    client.close()


def reasons(logged):
    return [entry["reason"] for entry in logged if entry["event"] == "connection closed"]
