"""A program's stream of events."""

import json
import time

from tests.clients.base import Client
from tests.harness.waiting import PATIENCE


class Events:
    def __init__(self, program):
        self._response = program.http.send(
            program.http.build_request("GET", "/me/events"), stream=True
        )
        assert self._response.status_code == 200, self._response.read()
        assert self._response.headers["content-type"].startswith("text/event-stream")
        self._lines, self.close = self._response.iter_lines(), self._response.close
        Client._open.append(self)

    def next(self):
        """None once the stream has ended."""
        give_up, name = time.monotonic() + PATIENCE, None
        for line in self._lines:
            assert time.monotonic() < give_up, "no event came"
            if line.startswith("event: "):
                name = line.removeprefix("event: ")
            elif line.startswith("data: "):
                event = json.loads(line.removeprefix("data: "))
                assert event["type"] == name
                return event
        return None

    def expect(self, *wanted):
        """Each is a type and a game's id. Returns the last event."""
        events = [self.next() for _ in wanted]
        assert [(each["type"], each["game"]["id"]) for each in events] == list(wanted)
        return events[-1]
