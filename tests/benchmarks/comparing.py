"""Rates beside their baseline's. A shared machine's speed drifts, so each ratio is of one round."""

from statistics import median
from typing import NamedTuple

from tests.benchmarks.bench import BASELINE, DURABLE


class Rate(NamedTuple):
    per_second: float
    cpu_each: float

    @classmethod
    def of(cls, count, watch):
        return cls(count / watch.seconds, watch.cpu / count)


def median_ratio(values, baselines):
    return median(value / baseline for value, baseline in zip(values, baselines, strict=True))


def compare(bench, what, rounds_by_setup, least, baseline=BASELINE):
    """SQLite is judged against `baseline`, and PostgreSQL against SQLite."""
    rates = {s: [each.per_second for each in rounds] for s, rounds in rounds_by_setup.items()}
    for setup, rounds in rounds_by_setup.items():
        against, target = (baseline, least) if setup == "SQLite" else ("SQLite", 0.5)
        figures = {
            "Server": setup,
            "A second": f"{median(rates[setup]):,.0f}",
            "Server CPU each": f"{1e6 * median(each.cpu_each for each in rounds):,.0f} µs",
            "Against": against,
        }
        if setup in (BASELINE, DURABLE) or against not in rates:
            bench.row({"What": what, **figures, "Against": "", "Result": "", "Target": ""})
        else:
            bench.judge(what, median_ratio(rates[setup], rates[against]), figures, least=target)
        if setup in ("SQLite", DURABLE) and baseline != BASELINE and BASELINE in rates:
            ratio = f"{median_ratio(rates[setup], rates[BASELINE]):.2f}"
            bench.row({"What": what, **figures, "Against": BASELINE, "Result": ratio, "Target": ""})


def compare_times(bench, what, measured, against, *, most):
    """Both are seconds, with one value for each round."""
    figures = {"Measured": _in_words(median(measured)), "Against": _in_words(median(against))}
    bench.judge(what, median_ratio(measured, against), figures, most=most)


def _in_words(seconds):
    return f"{1e6 * seconds:.0f} µs" if seconds < 0.001 else f"{1000 * seconds:.2f} ms"
