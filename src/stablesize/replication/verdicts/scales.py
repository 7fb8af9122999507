"""The scales on which all claims are graded.

A claim is a statement of the paper, and its deviation is how far a measurement is from what it
states. A level says whether a claim is right, roughly right or wrong. A grade is the range of
levels that the standard errors of a measurement allow.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Floats

# The answers to "How far does it hold?"
HOLDS = "holds"
APPROXIMATE = "approximate"
FAILS = "fails"
# The answers to "Was it reproduced?"
YES = "yes"
PARTLY = "partly"
NO = "no"
NOT_SHOWN = "not shown"
# Either question can have this one.
INCONCLUSIVE = "inconclusive"

# The levels, from the best to the worst. They are ordered, and index `Question.answers`.
RIGHT = 0
ROUGH = 1
WRONG = 2

DECISIVE_ERRORS = 3  # an answer must survive a shift of this many standard errors to either side
_BOOTSTRAP_DRAWS = 2000  # they give a standard error to 1/√(2·2000), which is under 2%


class Grade(NamedTuple):
    """The range of levels, from ``best`` to ``worst``, that the errors of a measurement allow.

    ``text`` states the measurement, as in "50% at worst (E = 2)". ``key_number`` is the
    number that decides the level, as it is printed. ``se`` is its standard error, or 0 if it is
    exact.
    """

    best: int
    worst: int
    se: float
    text: str
    key_number: str = ""

    @property
    def decided(self) -> bool:
        """Whether the errors allow one level only."""
        return self.best == self.worst


UNKNOWN = Grade(RIGHT, WRONG, np.nan, "an unknown value")


@dataclass(frozen=True)
class Scale:
    """The largest deviation with which a claim is right, and with which it is roughly right.

    ``show`` formats a deviation, as in "5%" or "a factor of 1.5".
    """

    right: float
    rough: float
    show: Callable[[float], str]

    def level(self, deviation: float) -> int:
        """Return `RIGHT`, `ROUGH` or `WRONG` for one deviation."""
        if deviation <= self.right:
            return RIGHT
        if deviation <= self.rough:
            return ROUGH
        return WRONG


def _format_percent(deviation: float) -> str:
    """Format a deviation as a percentage, as in "41%", "2.5%" or "5%"."""
    decimals = 0 if deviation >= 0.1 else 1
    return f"{deviation:.{decimals}%}".replace(".0%", "%")


def _format_factor(log_ratio: float) -> str:
    """Format the ratio that has this logarithm to three digits, as in "a factor of 1.52"."""
    if log_ratio > np.log(1e6):
        return "a factor of over a million"
    rounded = float(f"{np.exp(log_ratio):.3g}")
    return f"a factor of {rounded:,g}"


# The thresholds are our choice. docs/verdicts.md lists them.
RELATIVE = Scale(right=0.05, rough=0.25, show=_format_percent)  # for relative errors
DISTANCE = Scale(right=0.01, rough=0.1, show="{:.2g}".format)  # for Kolmogorov-Smirnov distances
FACTOR = Scale(right=np.log(1.5), rough=np.log(3), show=_format_factor)  # for logarithms of ratios


def median_standard_error(
    values: Floats, errors: Floats, per_point: Callable[[Floats], Floats] | None = None
) -> float:
    """Return the standard error of the median of independent ``values``.

    This is a parametric bootstrap. Each value is redrawn from a Gaussian with its standard error,
    and the result is the standard deviation of the medians of those draws. The seed is fixed, so
    answers are repeatable.

    The last axis runs over the grid points. If a point has several values, ``per_point`` reduces
    them to the one that enters the median.
    """
    if not errors.any():
        return 0.0
    noise = np.random.default_rng(0).standard_normal((_BOOTSTRAP_DRAWS, *values.shape))
    draws = values + errors * noise
    if per_point is not None:
        draws = per_point(draws)
    return float(np.median(draws, axis=-1).std())


def weakest_grade(*grades: Grade) -> Grade:
    """Return the grade of a claim that needs all of ``grades`` to be right.

    Its ``best`` and its ``worst`` are each the worst among them, and it has the text and the error
    of the weakest one. For example, a grade from `RIGHT` to `WRONG` and one that is surely `ROUGH`
    give `ROUGH` to `WRONG`.
    """
    weakest = max(grades, key=lambda grade: (grade.best, grade.worst))
    worst_level = max(grade.worst for grade in grades)
    return weakest._replace(worst=worst_level)


def describe_each(grades: Mapping[str, Grade]) -> str:
    """Join the text and the label of each grade, as in "2% for all sizes; 3% from …"."""
    return "; ".join(f"{grade.text} {label}" for label, grade in grades.items())
