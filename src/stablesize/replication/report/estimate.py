"""Roughly what a run will cost, in words."""

from collections.abc import Sequence

_UNITS = {"day": 86_400, "hour": 3_600, "minute": 60, "second": 1}


def _roughly(seconds: float) -> str:
    """In the largest unit of which there are two or more, and to one digit from 10 on."""
    unit = next((name for name, length in _UNITS.items() if seconds >= 2 * length), "second")
    return f"{max(2, round(float(f'{seconds / _UNITS[unit]:.1g}'))):,} {unit}s"


def estimate(seconds: Sequence[float]) -> str:
    """A sentence on the jobs that are expected to take these ``seconds`` each."""
    total = f"Estimated processor time: roughly {_roughly(sum(seconds))}"
    if len(seconds) == 1:
        return f"{total}."
    return f"{total} in all, and {_roughly(max(seconds))} for the longest job."
