"""A client that reads history without pause: `python -m tests.benchmarks.reader PORT PATH`.

It prints a line once it has had a page, and how many it had when its standard input ends.
"""

import re
import select
import sys
from http.client import HTTPConnection
from itertools import count


def pages(connection, path):
    """The bodies, which it does not parse: that would take CPU from the server."""
    place = ""
    while True:
        connection.request("GET", path + place)
        response = connection.getresponse()
        body = response.read()
        assert response.status == 200, body
        yield body
        if "/records" in path:
            return
        if not (following := re.search(rb'"next": "?([^",}]+)"?[,}]', body[-300:])):
            raise AssertionError(f"{path} is not a list")
        if following[1] == b"null":
            return
        place = f"&{'after' if '/events' in path else 'cursor'}={following[1].decode()}"


def main(port, path):
    connection, read = HTTPConnection("127.0.0.1", int(port)), count(1)
    while True:
        for _ in pages(connection, path):
            if (so_far := next(read)) == 1:
                print("reading", flush=True)
            if select.select([sys.stdin], [], [], 0)[0]:
                print(so_far)
                return


if __name__ == "__main__":
    main(*sys.argv[1:])
