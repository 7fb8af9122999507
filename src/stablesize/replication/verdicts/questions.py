"""The two questions that are asked of each claim: was it reproduced, and how far does it hold?

A claim is a statement of the paper. It measures a deviation, or the direction of an effect, at each
grid point, which is one combination of parameters and one row of a table. It passes those to a
`Question`, which turns them into a `Grade`, and then one or more grades into a `Finding`.

A `Scale` has the thresholds that put a deviation on one of three levels: `RIGHT` (0), `ROUGH` (1)
or `WRONG` (2). A grade is the range of levels, from ``best`` to ``worst``, that a margin of
`DECISIVE_ERRORS` standard errors to either side allows. It is decided if that is a single level.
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
    PAPERS_SIZES,
    MissingPointsError,
    members_column,
    require_rows,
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
    median_standard_error,
)
from stablesize.replication.verdicts.words import describe_point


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


def _as_arrays(values: ArrayLike, errors: ArrayLike) -> tuple[Floats, Floats]:
    """Return values and their standard errors as float arrays of one shape.

    Raise `MissingPointsError` if they are empty.
    """
    values = np.asarray(values, float)
    errors = np.asarray(errors, float)
    values, errors = np.broadcast_arrays(values, errors)
    if not values.size:
        raise MissingPointsError("this run lacks points to compare")
    return values, errors


def _max_deviation(deviations: Floats) -> Floats:
    """Return the largest absolute deviation at each grid point.

    The last two axes of ``deviations`` run over the parts of a claim and over the grid points.
    """
    return np.abs(deviations).max(axis=-2)


def _level_of_comparisons(is_positive: Bools) -> int:
    """Return `RIGHT` if all comparisons go the claimed way, `ROUGH` if some do, or else `WRONG`."""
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
    def select_systems(self, table: DataFrame) -> DataFrame:
        """Return the rows of a table of urns or networks to which this question applies."""

    @abstractmethod
    def _aggregate(self, scale: Scale, deviations: Floats, errors: Floats, at_worst: str) -> Grade:
        """Grade ``deviations``, which have a row for each part and a column for each point.

        ``errors`` are their standard errors, and ``at_worst`` describes the largest deviation.
        """

    @abstractmethod
    def _aggregate_signs(self, effects: Floats, errors: Floats) -> tuple[int, int, float]:
        """Return the best and the worst level of ``effects``, and the deciding effect's error."""

    def grade(
        self, scale: Scale, points: DataFrame, deviations: ArrayLike, errors: ArrayLike = 0
    ) -> Grade:
        """Grade a claim that ``deviations`` are 0. ``errors`` are their standard errors.

        There is one deviation for each row of ``points``. A claim of several parts gives a list of
        such arrays, and a point is then as bad as its worst part.

        If any deviation or error is NaN, the grade is `UNKNOWN`, which allows every level.
        """
        deviations, errors = _as_arrays(deviations, errors)
        deviations = np.atleast_2d(deviations)
        errors = np.atleast_2d(errors)
        if np.isnan(deviations + errors).any():
            return UNKNOWN
        by_point = _max_deviation(deviations)
        at_worst = scale.show(by_point.max())
        if len(by_point) > 1:
            worst_point = describe_point(points, int(by_point.argmax()))
            at_worst += f" at worst ({worst_point})"
        return self._aggregate(scale, deviations, errors, at_worst)

    def grade_ratios(self, points: DataFrame, *columns: str) -> Grade:
        """Grade a claim that the ratios in ``columns`` are 1, on the scale `FACTOR`.

        The deviation of a ratio r is ln r, so r and 1/r are equally far off. The error of that is
        se_r / r to first order. A ratio of 0 is replaced by `TINY`, so that its logarithm is
        finite.
        """
        ratios = np.array([points[column] for column in columns], float)
        ratios = np.maximum(ratios, TINY)
        errors = np.array([standard_errors(points, column) for column in columns])
        return self.grade(FACTOR, points, np.log(ratios), errors / ratios)

    def grade_direction(self, effects: ArrayLike, errors: ArrayLike = 0) -> Grade:
        """Grade a claim that ``effects`` are positive. ``errors`` are their standard errors.

        The text of the grade counts the positive effects, as in "2 of 3".
        """
        effects, errors = _as_arrays(effects, errors)
        effects = np.atleast_1d(effects)
        errors = np.atleast_1d(errors)
        if np.isnan(effects + errors).any():
            return UNKNOWN
        best, worst, se = self._aggregate_signs(effects, errors)
        count = f"{np.count_nonzero(effects > 0)} of {len(effects)}"
        return Grade(best, worst, se, text=count, key_number=count)

    def criterion(self, template: str) -> str:
        """Return ``template`` with its fields filled by this question's rules and answers."""
        return template.format(
            point=self.point_rule,
            direction=self.direction_rule,
            relative=self._describe_scale(scales.RELATIVE),
            distance=self._describe_scale(scales.DISTANCE),
            factor=self._describe_scale(FACTOR),
            right=self.answers[RIGHT],
            rough=self.answers[ROUGH],
        )

    def _describe_scale(self, scale: Scale) -> str:
        """Describe the thresholds of ``scale``, as in "yes up to 5%, partly up to 25%"."""
        right = f"{self.answers[RIGHT]} up to {scale.show(scale.right)}"
        rough = f"{self.answers[ROUGH]} up to {scale.show(scale.rough)}"
        return f"{right}, {rough}"

    def _allowed_answers(self, grade: Grade) -> str:
        """Return the answers that ``grade`` allows, as in "yes or partly"."""
        if grade.best == RIGHT and grade.worst == WRONG:
            return "any answer"
        return " or ".join(self.answers[grade.best : grade.worst + 1])

    def _allowed_by_label(self, grades: Mapping[str, Grade]) -> str:
        """Return the answers that each grade allows, as in "yes for all sizes; no from …"."""
        parts = [f"{self._allowed_answers(grade)} {label}" for label, grade in grades.items()]
        return "; ".join(parts)

    def finding(self, grade: Grade, measured: str) -> Finding:
        """Return the answer that ``grade`` gives, which is inconclusive if it allows several.

        ``measured`` is the text of the measurement.
        """
        answer = self.answers[grade.best] if grade.decided else INCONCLUSIVE
        if not grade.decided:
            measured += f". The errors of this run allow {self._allowed_answers(grade)}"
        return Finding(answer, grade.se, measured, key_number=grade.key_number)

    def finding_across(self, choice: str, grades: Mapping[str, Grade], measured: str) -> Finding:
        """Return the answer under all reasonable alternatives for a ``choice`` of ours.

        ``grades`` has the grade of each alternative under its label. An answer stands if one
        alternative decides it and no other rules it out. The key number is that of the first.
        """
        if not grades:
            raise MissingPointsError(f"this run lacks points for {choice}")
        first_label, first = next(iter(grades.items()))
        key_number = f"{first.key_number} {first_label}" if first.key_number else ""

        # Each grade allows a range of levels. They conflict if no level is in all the ranges.
        best_in_common = max(grade.best for grade in grades.values())
        worst_in_common = min(grade.worst for grade in grades.values())
        if best_in_common > worst_in_common:
            measured += f". The answer depends on {choice}: {self._allowed_by_label(grades)}"
            return Finding(INCONCLUSIVE, first.se, measured, choice, key_number)

        undecided = {label: grade for label, grade in grades.items() if not grade.decided}
        if undecided:
            measured += f". The errors of this run allow {self._allowed_by_label(undecided)}"
        for grade in grades.values():
            if grade.decided:
                return Finding(self.answers[grade.best], grade.se, measured, key_number=key_number)
        return Finding(INCONCLUSIVE, first.se, measured, key_number=key_number)

    def with_exemptions(self, found: Finding, choice: str, exempt: Mapping[str, Grade]) -> Finding:
        """Return ``found``, with a remark on the small systems that contradict its answer.

        ``exempt`` has the grades of the systems that are too small to converge, by their labels.
        They never change the answer. If one contradicts it, the finding is said to depend on
        ``choice``.
        """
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
            f"{found.measured}. The answer depends on {choice}: "
            f"{self._allowed_by_label(differing)}, which we exempt as small"
        )
        return found._replace(measured=measured, depends_on=choice)


class _Reproduced(Question):
    """The question of whether we see what the authors saw.

    The median grid point of the paper's own setting decides it.
    """

    answers = (scales.YES, scales.PARTLY, scales.NO)
    point_rule = "at the median point"
    direction_rule = "yes if so in the median comparison, and no if the reverse"

    def select_systems(self, table: DataFrame) -> DataFrame:
        """Return the rows with the paper's system sizes, all of which ``table`` must have.

        These are 1,000 and 10,000 urns, or 1,000 nodes.
        """
        members = members_column(table)
        for size in PAPERS_SIZES[members]:
            require_rows(table[table[members] == size], f"the paper's {size:,} {members}")
        return table[table[members].isin(PAPERS_SIZES[members])]

    def _aggregate(self, scale: Scale, deviations: Floats, errors: Floats, at_worst: str) -> Grade:
        """Grade the median deviation over the points, minus and plus its margin of error.

        The text of the grade reads as in "1.3% at the median of 36 points and 4.3% at worst
        (E = 10)".
        """
        by_point = _max_deviation(deviations)
        median = float(np.median(by_point))
        se = median_standard_error(deviations, errors, _max_deviation)
        best = scale.level(median - DECISIVE_ERRORS * se)
        worst = scale.level(median + DECISIVE_ERRORS * se)
        number = scale.show(median)
        text = at_worst
        if len(by_point) > 1:
            text = f"{number} at the median of {len(by_point)} points and {at_worst}"
        return Grade(best, worst, se, text, number)

    def _aggregate_signs(self, effects: Floats, errors: Floats) -> tuple[int, int, float]:
        """Return the levels of the median z-score plus and minus its margin, and an error.

        Effects can span orders of magnitude. Dividing each by its own standard error keeps its sign
        and gives all the same weight. If any effect is exact, all are left as they are. The error
        that is returned is that of the effect with the median score.

        The level is `RIGHT` for a positive median and `WRONG` otherwise, and never `ROUGH`.
        """
        units = errors if errors.all() else np.ones(len(effects))
        scores = effects / units
        median = np.median(scores)
        margin = DECISIVE_ERRORS * median_standard_error(scores, errors / units)
        best = RIGHT if median + margin > 0 else WRONG
        worst = RIGHT if median - margin > 0 else WRONG
        middle = np.argsort(scores)[len(scores) // 2]
        return best, worst, errors[middle]


class _InGeneral(Question):
    """The question of how far a statement holds. The worst grid point decides it."""

    answers = (scales.HOLDS, scales.APPROXIMATE, scales.FAILS)
    point_rule = "at the worst point"
    direction_rule = (
        "holds if so in every comparison, approximate if the reverse in some, fails if in all"
    )

    def select_systems(self, table: DataFrame) -> DataFrame:
        """Return all rows, since every system size counts."""
        return table

    def _aggregate(self, scale: Scale, deviations: Floats, errors: Floats, at_worst: str) -> Grade:
        """Grade the largest deviation, after subtracting or adding each margin of error."""
        magnitudes = np.abs(deviations)
        margins = DECISIVE_ERRORS * errors
        best = scale.level(np.max(magnitudes - margins))
        worst = scale.level(np.max(magnitudes + margins))
        se = errors.flat[magnitudes.argmax()]
        return Grade(best, worst, se, at_worst, scale.show(magnitudes.max()))

    def _aggregate_signs(self, effects: Floats, errors: Floats) -> tuple[int, int, float]:
        """Return the levels of all effects plus and minus their margins, and an error.

        That error belongs to the effect with the lowest lower bound.
        """
        margins = DECISIVE_ERRORS * errors
        best = _level_of_comparisons(effects + margins > 0)
        worst = _level_of_comparisons(effects - margins > 0)
        least_certain = np.argmin(effects - margins)
        return best, worst, errors[least_certain]


REPRODUCED = _Reproduced()
IN_GENERAL = _InGeneral()
