"""How measurements become a grade. All claims share these few scales.

A level says whether a claim is right, roughly right or wrong. A grade is the range of levels that
the standard errors of a measurement allow.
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

# The levels, from the best to the worst. They are compared, and are places in `Question.answers`.
RIGHT = 0
ROUGH = 1
WRONG = 2

DECISIVE_ERRORS = 3  # an answer must survive a shift of this many standard errors to either side
_BOOTSTRAP_DRAWS = 2000  # they give a standard error to 1/√(2·2000), which is under 2%


class Grade(NamedTuple):
    """The levels from ``best`` to ``worst`` that the errors allow, and the measurement in words.

    ``number`` is the number that decides, as it is printed. ``se`` is its standard error, or 0 if
    it is exact.
    """

    best: int
    worst: int
    se: float
    words: str
    number: str = ""

    @property
    def decided(self) -> bool:
        """Whether the errors allow one level only."""
        return self.best == self.worst


UNKNOWN = Grade(RIGHT, WRONG, np.nan, "an unknown value")


@dataclass(frozen=True)
class Scale:
    """The largest deviation with which a claim is right, and with which it is roughly right.

    ``show`` puts a deviation into words.
    """

    right: float
    rough: float
    show: Callable[[float], str]

    def level(self, deviation: float) -> int:
        """The level of one deviation."""
        if deviation <= self.right:
            return RIGHT
        if deviation <= self.rough:
            return ROUGH
        return WRONG


def _percent(deviation: float) -> str:
    """A percentage, with a decimal only below 10%, and only if it is not 0."""
    decimals = 0 if deviation >= 0.1 else 1
    return f"{deviation:.{decimals}%}".replace(".0%", "%")


def _factor(log_ratio: float) -> str:
    """The ratio that has this logarithm, to three digits."""
    if log_ratio > np.log(1e6):
        return "a factor of over a million"
    rounded = float(f"{np.exp(log_ratio):.3g}")
    return f"a factor of {rounded:,g}"


# The thresholds are our choice. docs/verdicts.md lists them.
RELATIVE = Scale(right=0.05, rough=0.25, show=_percent)  # for relative errors
DISTANCE = Scale(right=0.01, rough=0.1, show="{:.2g}".format)  # for Kolmogorov-Smirnov distances
FACTOR = Scale(right=np.log(1.5), rough=np.log(3), show=_factor)  # for logarithms of ratios


def median_error(
    values: Floats, errors: Floats, per_point: Callable[[Floats], Floats] | None = None
) -> float:
    """The standard error of the median of independent ``values``, by a parametric bootstrap.

    Each value is drawn again from a Gaussian with its standard error, and the result is the
    standard deviation of the medians of those draws. The seed is fixed, so answers are repeatable.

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


def weakest_of(*grades: Grade) -> Grade:
    """The grade of a claim that needs all of ``grades``. Its words are the weakest part's."""
    weakest = max(grades, key=lambda grade: (grade.best, grade.worst))
    worst_level = max(grade.worst for grade in grades)
    return weakest._replace(worst=worst_level)


def each_in_words(grades: Mapping[str, Grade]) -> str:
    """The measurements under several alternatives, each followed by its label."""
    return "; ".join(f"{grade.words} {label}" for label, grade in grades.items())
