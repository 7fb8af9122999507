"""A rough estimate of the processor time of a run."""

from collections.abc import Sequence

_UNITS = {"day": 86_400, "hour": 3_600, "minute": 60, "second": 1}


def _format_duration(seconds: float) -> str:
    """Format a duration to one significant digit, as in "90 minutes" or "3 hours".

    The unit is the largest of which there are two or more, and the minimum is "2 seconds".
    """
    unit = next((name for name, length in _UNITS.items() if seconds >= 2 * length), "second")
    count = float(f"{seconds / _UNITS[unit]:.1g}")
    return f"{max(2, round(count)):,} {unit}s"


def estimate(seconds: Sequence[float]) -> str:
    """Return a sentence on the total and the longest of the jobs' expected ``seconds``.

    For example, 3600 and 7200 give "Estimated processor time: roughly 3 hours in all, and 2 hours
    for the longest job."
    """
    total = f"Estimated processor time: roughly {_format_duration(sum(seconds))}"
    if len(seconds) == 1:
        return f"{total}."
    return f"{total} in all, and {_format_duration(max(seconds))} for the longest job."
