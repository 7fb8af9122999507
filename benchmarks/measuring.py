"""Measurements of time and peak memory, and their formatting as rows of the table."""

import statistics
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from typing import NamedTuple


class Row(NamedTuple):
    """A row of the table. ``result`` compares ours with the baseline, if there is one."""

    name: str
    ours: str
    baseline: str = ""
    result: str = ""


class Time(float):
    """A median time in seconds. ``spread`` is half the interquartile range, over the median."""

    spread: float | None

    @classmethod
    def of(cls, times: Iterable[float]) -> "Time":
        """Return the median of ``times``, with a spread if there are several."""
        times = list(times)
        time = cls(statistics.median(times))
        time.spread = None
        if len(times) > 1:
            low, _, high = statistics.quantiles(times, method="inclusive")
            time.spread = (high - low) / 2 / time
        return time

    def per(self, count: float) -> "Time":
        """Return this time divided by ``count``, with the same relative spread."""
        time = Time(self / count)
        time.spread = self.spread
        return time


def seconds(work: Callable[[], object], repeats: int = 5, warm: bool = True) -> Time:
    """Return the median time of ``work``. If ``warm``, first call it once without timing it."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return Time.of(times)


def in_turns(first: Callable[[], object], second: Callable[[], object]) -> tuple[Time, Time]:
    """Return the median times of two functions, called alternately so that they see equal load."""
    turns = [[seconds(work, 1, warm=False) for work in (first, second)] for _ in range(16)][1:]
    return Time.of(t[0] for t in turns), Time.of(t[1] for t in turns)


def duration(time: float) -> str:
    """Format seconds in a suitable unit, with their spread if they have one."""
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns"))
    scale, unit = next(pair for pair in units if time >= pair[0])
    spread = getattr(time, "spread", None)
    shown = f"{time / (scale or 1e-9):.3g} {unit}"
    return shown if spread is None else f"{shown} ±{spread:.0%}"


def ratio(name: str, ours: float, baseline: float, note: str = "") -> Row:
    """Return a row that says how many times faster ``ours`` is. ``note`` follows the baseline."""
    times = baseline / ours
    shown = f"{times:,.0f}×" if times >= 10 else f"{times:.1f}×"
    return Row(name, duration(ours), duration(baseline) + note, shown)


class Cost(NamedTuple):
    """The elapsed time and the peak memory of a process."""

    seconds: float
    megabytes: float


def cost(command: list[str]) -> Cost:
    """Run ``command``, and return its elapsed time and peak memory."""
    # A child inherits the peak of the process that it was forked from, so a small one starts it.
    code = (
        "import resource, subprocess, time; started = time.perf_counter();"
        f"subprocess.run({command}, capture_output=True, check=True);"
        "print(time.perf_counter() - started);"
        "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss)"
    )
    time, peak = map(float, subprocess.check_output([sys.executable, "-c", code]).split())
    return Cost(time, peak * (1 if sys.platform == "darwin" else 1024) / 1e6)


def memory(name: str, arguments: str) -> Row:
    """Return a row with the peak memory, in MB, of the command ``stablesize ARGUMENTS``."""
    megabytes = cost([sys.executable, "-m", "stablesize", *arguments.split()]).megabytes
    return Row(name, f"{megabytes:.0f} MB")
