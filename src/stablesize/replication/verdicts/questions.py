"""The two questions that each claim gets, and how each one weighs the grid points.

A claim measures a deviation, or the direction of an effect, at each grid point. It hands those to a
`Question`, which turns them into a `Grade`, and then one or more grades into a `Finding`.
"""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pandas import DataFrame

from stablesize.base.arrays import Bools, Floats
from stablesize.replication.verdicts import scales
from stablesize.replication.verdicts.changes import TINY
from stablesize.replication.verdicts.points import (
    MissingPointsError,
    in_the_papers_setting,
    standard_errors,
)
from stablesize.replication.verdicts.scales import (
    DECISIVE_ERRORS,
    FACTOR,
    INCONCLUSIVE,
    RIGHT,
    ROUGH,
    UNKNOWN,
    WRONG,
    Grade,
    Scale,
    median_error,
)
from stablesize.replication.verdicts.words import name_of_point


class Finding(NamedTuple):
    """An answer, the standard error of the number that decided it, and what was measured.

    ``depends_on`` names the choice of ours that changes the answer, if there is one.
    ``key_number`` is the one number of ``measured`` that a sentence can quote.
    """

    answer: str
    uncertainty: float
    measured: str
    depends_on: str = ""
    key_number: str = ""


def _with_errors(values: ArrayLike, errors: ArrayLike) -> tuple[Floats, Floats]:
    """Values and their standard errors as arrays of one shape, which must not be empty."""
    values = np.asarray(values, float)
    errors = np.asarray(errors, float)
    values, errors = np.broadcast_arrays(values, errors)
    if not values.size:
        raise MissingPointsError("this run lacks points to compare")
    return values, errors


def _largest_part(deviations: Floats) -> Floats:
    """The largest absolute deviation at each point. The last two axes are parts and points."""
    return np.abs(deviations).max(axis=-2)


def _level_of_all(is_positive: Bools) -> int:
    """Right if every comparison goes the claimed way, rough if some do, and wrong if none does."""
    if is_positive.all():
        return RIGHT
    if is_positive.any():
        return ROUGH
    return WRONG


class Question(ABC):
    """One of the two questions about a claim.

    ``answers`` has its word for each level. ``point_rule`` and ``direction_rule`` say, for a
    criterion, which grid points decide it.
    """

    answers: tuple[str, str, str]
    point_rule: str
    direction_rule: str

    @abstractmethod
    def systems(self, table: DataFrame) -> DataFrame:
        """The rows of a table of urns or networks that this question looks at."""

    @abstractmethod
    def _weigh(self, scale: Scale, deviations: Floats, errors: Floats, at_worst: str) -> Grade:
        """Grade ``deviations``, which have a row for each part and a column for each point.

        ``errors`` are their standard errors, and ``at_worst`` describes the largest deviation.
        """

    @abstractmethod
    def _weigh_direction(self, effects: Floats, errors: Floats) -> tuple[int, int, float]:
        """The best and the worst level of ``effects``, and the error of the one that decides."""

    def grade(
        self, scale: Scale, points: DataFrame, deviations: ArrayLike, errors: ArrayLike = 0
    ) -> Grade:
        """Grade a claim that ``deviations`` are 0. ``errors`` are their standard errors.

        There is one deviation for each row of ``points``. A claim of several parts gives a list of
        such arrays, and a point is then as bad as its worst part.
        """
        deviations, errors = _with_errors(deviations, errors)
        deviations = np.atleast_2d(deviations)
        errors = np.atleast_2d(errors)
        if np.isnan(deviations + errors).any():
            return UNKNOWN
        by_point = _largest_part(deviations)
        at_worst = scale.show(by_point.max())
        if len(by_point) > 1:
            worst_point = name_of_point(points, int(by_point.argmax()))
            at_worst += f" at worst ({worst_point})"
        return self._weigh(scale, deviations, errors, at_worst)

    def grade_ratios(self, points: DataFrame, *columns: str) -> Grade:
        """Grade a claim that the ratios in ``columns`` are 1, on the scale `FACTOR`.

        The deviation of a ratio r is ln r, and the error of that is se_r / r to first order.
        """
        ratios = np.array([points[column] for column in columns], float)
        ratios = np.maximum(ratios, TINY)
        errors = np.array([standard_errors(points, column) for column in columns])
        return self.grade(FACTOR, points, np.log(ratios), errors / ratios)

    def grade_direction(self, effects: ArrayLike, errors: ArrayLike = 0) -> Grade:
        """Grade a claim that ``effects`` are positive. The words count those that are."""
        effects, errors = _with_errors(effects, errors)
        effects = np.atleast_1d(effects)
        errors = np.atleast_1d(errors)
        if np.isnan(effects + errors).any():
            return UNKNOWN
        best, worst, se = self._weigh_direction(effects, errors)
        count = f"{np.count_nonzero(effects > 0)} of {len(effects)}"
        return Grade(best, worst, se, words=count, number=count)

    def criterion(self, template: str) -> str:
        """``template`` with its fields filled by this question's rules and answers."""
        return template.format(
            point=self.point_rule,
            direction=self.direction_rule,
            relative=self._thresholds(scales.RELATIVE),
            distance=self._thresholds(scales.DISTANCE),
            factor=self._thresholds(FACTOR),
            right=self.answers[RIGHT],
            rough=self.answers[ROUGH],
        )

    def _thresholds(self, scale: Scale) -> str:
        """A scale in words, as in "yes up to 5%, partly up to 25%"."""
        right = f"{self.answers[RIGHT]} up to {scale.show(scale.right)}"
        rough = f"{self.answers[ROUGH]} up to {scale.show(scale.rough)}"
        return f"{right}, {rough}"

    def _allowed(self, grade: Grade) -> str:
        """The answers that the errors allow, as in "yes or partly"."""
        if grade.best == RIGHT and grade.worst == WRONG:
            return "any answer"
        return " or ".join(self.answers[grade.best : grade.worst + 1])

    def _each_allowed(self, grades: Mapping[str, Grade]) -> str:
        """The answers that each grade allows, followed by its label."""
        return "; ".join(f"{self._allowed(grade)} {label}" for label, grade in grades.items())

    def finding(self, grade: Grade, measured: str) -> Finding:
        """The answer that ``grade`` gives, which is inconclusive if it allows several."""
        if grade.decided:
            return Finding(self.answers[grade.best], grade.se, measured, key_number=grade.number)
        measured += f". The errors of this run allow {self._allowed(grade)}"
        return Finding(INCONCLUSIVE, grade.se, measured, key_number=grade.number)

    def finding_across(self, choice: str, grades: Mapping[str, Grade], measured: str) -> Finding:
        """The answer under all reasonable alternatives for a ``choice`` of ours.

        ``grades`` has the grade of each alternative under its label. An answer stands if one
        alternative decides it and no other rules it out. The key number is that of the first.
        """
        if not grades:
            raise MissingPointsError(f"this run lacks points for {choice}")
        first_label, first = next(iter(grades.items()))
        key_number = f"{first.number} {first_label}" if first.number else ""

        # Each grade allows a range of levels. They conflict if no level is in all the ranges.
        best_in_common = max(grade.best for grade in grades.values())
        worst_in_common = min(grade.worst for grade in grades.values())
        if best_in_common > worst_in_common:
            measured += f". The answer depends on {choice}: {self._each_allowed(grades)}"
            return Finding(INCONCLUSIVE, first.se, measured, choice, key_number)

        undecided = {label: grade for label, grade in grades.items() if not grade.decided}
        if undecided:
            measured += f". The errors of this run allow {self._each_allowed(undecided)}"
        for grade in grades.values():
            if grade.decided:
                return Finding(self.answers[grade.best], grade.se, measured, key_number=key_number)
        return Finding(INCONCLUSIVE, first.se, measured, key_number=key_number)

    def with_exceptions(self, found: Finding, choice: str, exempt: Mapping[str, Grade]) -> Finding:
        """``found``, with a remark on each of the ``exempt`` small systems that rules it out."""
        if found.answer not in self.answers:
            return found
        level = self.answers.index(found.answer)
        differing = {
            label: grade
            for label, grade in exempt.items()
            if not grade.best <= level <= grade.worst
        }
        if not differing:
            return found
        measured = (
            f"{found.measured}. The answer depends on {choice}: {self._each_allowed(differing)}, "
            "which we exempt as small"
        )
        return found._replace(measured=measured, depends_on=choice)


class _Reproduced(Question):
    """Do we see what the authors saw? The median point of the paper's own setting decides."""

    answers = (scales.YES, scales.PARTLY, scales.NO)
    point_rule = "at the median point"
    direction_rule = "yes if so in the median comparison, and no if the reverse"

    def systems(self, table: DataFrame) -> DataFrame:
        """Only the sizes of system that the paper simulates."""
        return in_the_papers_setting(table)

    def _weigh(self, scale: Scale, deviations: Floats, errors: Floats, at_worst: str) -> Grade:
        """The levels of the median deviation, shifted down and up by its margin of error."""
        by_point = _largest_part(deviations)
        median = float(np.median(by_point))
        se = median_error(deviations, errors, _largest_part)
        best = scale.level(median - DECISIVE_ERRORS * se)
        worst = scale.level(median + DECISIVE_ERRORS * se)
        number = scale.show(median)
        words = at_worst
        if len(by_point) > 1:
            words = f"{number} at the median of {len(by_point)} points and {at_worst}"
        return Grade(best, worst, se, words, number)

    def _weigh_direction(self, effects: Floats, errors: Floats) -> tuple[int, int, float]:
        """The sign of the median z-score, shifted up and down by its margin of error.

        Effects can span decades. Divided by its own error, each keeps its sign and counts alike.
        If any effect is exact, all are left as they are.
        """
        units = errors if errors.all() else np.ones(len(effects))
        scores = effects / units
        median = np.median(scores)
        margin = DECISIVE_ERRORS * median_error(scores, errors / units)
        best = RIGHT if median + margin > 0 else WRONG
        worst = RIGHT if median - margin > 0 else WRONG
        middle = np.argsort(scores)[len(scores) // 2]
        return best, worst, errors[middle]


class _InGeneral(Question):
    """How far does the statement hold? The worst point decides."""

    answers = (scales.HOLDS, scales.APPROXIMATE, scales.FAILS)
    point_rule = "at the worst point"
    direction_rule = (
        "holds if so in every comparison, approximate if the reverse in some, fails if in all"
    )

    def systems(self, table: DataFrame) -> DataFrame:
        """Every size of system."""
        return table

    def _weigh(self, scale: Scale, deviations: Floats, errors: Floats, at_worst: str) -> Grade:
        """The levels of the largest deviation, once each is shifted down or up by its margin."""
        magnitudes = np.abs(deviations)
        margins = DECISIVE_ERRORS * errors
        best = scale.level(np.max(magnitudes - margins))
        worst = scale.level(np.max(magnitudes + margins))
        se = errors.flat[magnitudes.argmax()]
        return Grade(best, worst, se, at_worst, scale.show(magnitudes.max()))

    def _weigh_direction(self, effects: Floats, errors: Floats) -> tuple[int, int, float]:
        """The signs of all effects, once each is shifted up or down by its margin of error."""
        margins = DECISIVE_ERRORS * errors
        best = _level_of_all(effects + margins > 0)
        worst = _level_of_all(effects - margins > 0)
        least_sure = np.argmin(effects - margins)
        return best, worst, errors[least_sure]


REPRODUCED = _Reproduced()
IN_GENERAL = _InGeneral()
