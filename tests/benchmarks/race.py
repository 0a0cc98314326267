"""Robots that all start at once, so that the number of tables in play is known."""

import time

from tests.clients.swarm import Swarm


class Race(Swarm):
    def __init__(self, server, robot, tables):
        """Returns with every table seated, and its first move held back."""
        super().__init__([server], [robot], tables=0)
        self.replace_finished, self._held = False, []
        for seated in range(tables):
            self._add_table(robot)
            while len(self._held) == seated:
                self._step()

    def when_ready(self, *move):
        if self._held is None:
            super().when_ready(*move)
        else:
            self._held.append(move)

    def run(self, seconds):
        """For that long, or until a tenth of the robots have finished."""
        held, self._held, enough = self._held, None, len(self.robots) / 10
        deadline = time.monotonic() + seconds
        for move in held:
            self.when_ready(*move)
        while len(self.finished) < enough and time.monotonic() < deadline:
            self._step()
