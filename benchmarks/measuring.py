"""Timing, peak memory, and the rows of the table."""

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
    """The median of some times. ``spread`` is half their interquartile range, as a share of it."""

    spread: float | None

    @classmethod
    def of(cls, times: Iterable[float]) -> "Time":
        """A single time has no spread."""
        times = list(times)
        time = cls(statistics.median(times))
        time.spread = None
        if len(times) > 1:
            low, _, high = statistics.quantiles(times, method="inclusive")
            time.spread = (high - low) / 2 / time
        return time

    def per(self, count: float) -> "Time":
        """The time for each of ``count`` things."""
        time = Time(self / count)
        time.spread = self.spread
        return time


def seconds(work: Callable[[], object], repeats: int = 5, warm: bool = True) -> Time:
    """The median time of ``work``, by default after one call that is not timed."""
    if warm:
        work()
    times = []
    for _ in range(repeats):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return Time.of(times)


def in_turns(first: Callable[[], object], second: Callable[[], object]) -> tuple[Time, Time]:
    """The median times of two contenders that take turns, so that both meet the same noise."""
    turns = [[seconds(work, 1, warm=False) for work in (first, second)] for _ in range(16)][1:]
    return Time.of(t[0] for t in turns), Time.of(t[1] for t in turns)


def duration(time: float) -> str:
    """Seconds in a unit that suits them, with their spread if they have one."""
    units = ((1, "s"), (1e-3, "ms"), (1e-6, "µs"), (0, "ns"))
    scale, unit = next(pair for pair in units if time >= pair[0])
    spread = getattr(time, "spread", None)
    shown = f"{time / (scale or 1e-9):.3g} {unit}"
    return shown if spread is None else f"{shown} ±{spread:.0%}"


def ratio(name: str, ours: float, baseline: float, note: str = "") -> Row:
    """How many times faster ``ours`` is. ``note`` follows the time of the baseline."""
    times = baseline / ours
    shown = f"{times:,.0f}×" if times >= 10 else f"{times:.1f}×"
    return Row(name, duration(ours), duration(baseline) + note, shown)


class Cost(NamedTuple):
    seconds: float
    megabytes: float


def cost(command: list[str]) -> Cost:
    """The time and the peak memory of a whole process."""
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
    """The peak memory, in MB, of a whole ``stablesize`` process."""
    megabytes = cost([sys.executable, "-m", "stablesize", *arguments.split()]).megabytes
    return Row(name, f"{megabytes:.0f} MB")
