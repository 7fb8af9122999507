"""An alias of `legacy.conclusion`, for the notebooks in results folders of earlier releases."""

from stablesize.replication.legacy.conclusion import (
    WITH_TURNOVER,
    WITHOUT_TURNOVER,
    central_tally,
    conclusion,
    dashed_lines,
    findings,
    misses_in_the_tail,
    reproduced,
    too_small,
)

__all__ = [
    "WITHOUT_TURNOVER",
    "WITH_TURNOVER",
    "central_tally",
    "conclusion",
    "dashed_lines",
    "findings",
    "misses_in_the_tail",
    "reproduced",
    "too_small",
]
