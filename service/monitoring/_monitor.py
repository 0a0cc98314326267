"""Keeps the last hour of this server's metrics in memory, so that an idle server writes nothing."""

import os
import socket
from collections import deque
from dataclasses import dataclass
from datetime import datetime
from math import isfinite

import trio
from prometheus_client import Gauge

from service.base import to_datetime
from service.kernel import Context, metrics

SAMPLE_SECONDS = 60
_KEPT = 60
_RECENT = 5


@dataclass(frozen=True)
class Sample:
    at: datetime
    connections: int
    tables: int
    commits: int
    """It counts the commits since the sample before."""
    commit_ms: float | None
    """It is the commits' mean time."""


@dataclass(frozen=True)
class ServerReport:
    name: str
    started_at: datetime
    connections: dict[str, int]
    """It counts the open connections, by listener."""
    tables: dict[str, int]
    """It counts the games in memory, by kind."""
    commits: int
    """This and the two times are of the last five minutes or so."""
    commit_ms: float | None
    slowest_commit_ms: float | None
    """It is the upper bound of the histogram's bucket, or its last bound if beyond them all."""
    samples: list[Sample]
    """There is one for each minute, and the last is of now."""


@dataclass(frozen=True)
class _Commits:
    """The histogram of commit times, at a moment or over a span."""

    count: float
    seconds: float
    within: dict[float, float]

    @classmethod
    def so_far(cls) -> "_Commits":
        found = [each for metric in metrics.COMMIT_SECONDS.collect() for each in metric.samples]
        within = {float(each.labels["le"]): each.value for each in found if "le" in each.labels}
        seconds = next(each.value for each in found if each.name.endswith("_sum"))
        return cls(max(within.values()), seconds, {b: n for b, n in within.items() if isfinite(b)})

    def __sub__(self, earlier: "_Commits") -> "_Commits":
        within = {bound: n - earlier.within[bound] for bound, n in self.within.items()}
        return _Commits(self.count - earlier.count, self.seconds - earlier.seconds, within)

    @property
    def mean_ms(self) -> float | None:
        return round(1000 * self.seconds / self.count, 2) if self.count else None

    @property
    def slowest_ms(self) -> float | None:
        holding_all = (bound for bound, n in self.within.items() if n == self.count)
        return 1000 * min(holding_all, default=max(self.within)) if self.count else None


class Monitor:
    def __init__(self, context: Context) -> None:
        self._clock = context.clock
        self._started_at = to_datetime(context.clock())
        self._commits = deque([_Commits.so_far()], _RECENT + 1)
        self._samples = deque([self._sample()], _KEPT)

    async def keep_sampling(self) -> None:
        while True:
            await trio.sleep(SAMPLE_SECONDS)
            self._samples.append(self._sample())
            self._commits.append(_Commits.so_far())

    def report(self) -> ServerReport:
        recent = _Commits.so_far() - self._commits[0]
        return ServerReport(
            name=f"{socket.gethostname()}, process {os.getpid()}",
            started_at=self._started_at,
            connections=_by_label(metrics.CONNECTIONS),
            tables=_by_label(metrics.TABLES),
            commits=int(recent.count),
            commit_ms=recent.mean_ms,
            slowest_commit_ms=recent.slowest_ms,
            samples=[*self._samples, self._sample()],
        )

    def _sample(self) -> Sample:
        commits = _Commits.so_far() - self._commits[-1]
        return Sample(
            to_datetime(self._clock()),
            sum(_by_label(metrics.CONNECTIONS).values()),
            sum(_by_label(metrics.TABLES).values()),
            int(commits.count),
            commits.mean_ms,
        )


def _by_label(gauge: Gauge) -> dict[str, int]:
    found = (each for metric in gauge.collect() for each in metric.samples if each.value)
    return dict(
        sorted((label, int(each.value)) for each in found for label in each.labels.values())
    )
