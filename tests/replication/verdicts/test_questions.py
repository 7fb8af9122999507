"""How measurements become answers, on numbers for which the answer can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest

from stablesize.replication.verdicts.changes import overall_changes, successive_changes
from stablesize.replication.verdicts.points import MissingPointsError
from stablesize.replication.verdicts.questions import IN_GENERAL, REPRODUCED
from stablesize.replication.verdicts.scales import (
    DISTANCE,
    RELATIVE,
    Grade,
    median_standard_error,
    weakest_grade,
)
from stablesize.replication.verdicts.words import moves, span


def graded(question, deviations, errors=0, scale=RELATIVE):
    points = pd.DataFrame({"E": np.arange(np.shape(np.atleast_1d(deviations))[-1])})
    return question.grade(scale, points, deviations, errors)


def answer(question, grade):
    return question.finding(grade, "").answer


@pytest.mark.parametrize(
    ("deviation", "error", "verdict", "reproduced"),
    [
        (0.05, 0, "holds", "yes"),
        (-0.051, 0, "approximate", "partly"),
        (0.25, 0, "approximate", "partly"),
        (0.251, 0, "fails", "no"),
        (0.29, 0.012, "fails", "no"),
        (0.28, 0.012, "inconclusive", "inconclusive"),
        (0.02, 0.012, "inconclusive", "inconclusive"),
        (np.nan, 0, "inconclusive", "inconclusive"),
    ],
)
def test_one_point(deviation, error, verdict, reproduced):
    assert answer(IN_GENERAL, graded(IN_GENERAL, deviation, error)) == verdict
    assert answer(REPRODUCED, graded(REPRODUCED, deviation, error)) == reproduced


def test_the_scales_of_distances_and_factors():
    distances = [graded(IN_GENERAL, d, scale=DISTANCE) for d in (0.01, 0.011, 0.1, 0.101)]
    assert [grade.best for grade in distances] == [0, 1, 1, 2]
    ratios = (1.49, 1 / 1.49, 1.51, 1 / 2.99, 3.01, 0)
    grades = [IN_GENERAL.grade_ratios(pd.DataFrame({"r": [1, r]}), "r") for r in ratios]
    assert [grade.best for grade in grades] == [0, 0, 1, 1, 2, 2]
    assert IN_GENERAL.grade_ratios(pd.DataFrame({"r": [4], "r_se": [1]}), "r").se == 0.25


def test_the_median_decides_one_question_and_the_worst_the_other():
    parts = [[0.01, -0.02, 0.0], [0.0, 0.01, -0.5]]
    assert graded(REPRODUCED, parts) == Grade(
        0, 0, 0, "2% at the median of 3 points and 50% at worst (E = 2)", "2%"
    )
    errors = [[0.001, 0.002, 0.003], [0.004, 0.005, 0.006]]
    assert graded(IN_GENERAL, parts, errors) == Grade(2, 2, 0.006, "50% at worst (E = 2)", "50%")


def test_the_error_of_a_median():
    """For n equal Gaussians it is σ·√(π/2n)."""
    found = median_standard_error(np.zeros(101), np.full(101, 2.0))
    assert found == pytest.approx(2 * np.sqrt(np.pi / 202), rel=0.05)


@pytest.mark.parametrize(
    ("gains", "errors", "verdict", "reproduced"),
    [
        ([1, 2, 3], 0.3, "holds", "yes"),
        ([1, 2, -3], 0.1, "approximate", "yes"),
        ([1, -2, -3], 0.1, "approximate", "no"),
        ([0, -2, -3], 0, "fails", "no"),
        ([0.2, 2, 3], 0.1, "inconclusive", "yes"),
        ([0.2, 0.1, -0.1], 0.1, "inconclusive", "inconclusive"),
        ([1e-6, 1e-3, 1], [1e-7, 1e-4, 1], "inconclusive", "yes"),
    ],
)
def test_directions(gains, errors, verdict, reproduced):
    assert answer(IN_GENERAL, IN_GENERAL.grade_direction(gains, errors)) == verdict
    assert answer(REPRODUCED, REPRODUCED.grade_direction(gains, errors)) == reproduced


def test_a_claim_of_several_parts_is_as_weak_as_its_weakest():
    right, rough, unsure = Grade(0, 0, 1, "a"), Grade(1, 1, 2, "b"), Grade(0, 2, 3, "c")
    assert weakest_grade(right, rough) == rough
    assert weakest_grade(rough, unsure) == Grade(1, 2, 2, "b")


@pytest.mark.parametrize(
    ("levels", "expected", "depends"),
    [
        ([(0, 0), (0, 0)], "holds", False),
        ([(0, 1), (1, 1)], "approximate", False),
        ([(0, 1), (1, 2)], "inconclusive", False),
        ([(0, 0), (1, 2)], "inconclusive", True),
        ([(2, 2), (1, 1)], "inconclusive", True),
    ],
)
def test_alternatives(levels, expected, depends):
    grades = {f"way {i}": Grade(*pair, 0, "") for i, pair in enumerate(levels)}
    found = IN_GENERAL.finding_across("the way", grades, "measured")
    assert (found.answer, found.depends_on == "the way") == (expected, depends)


def test_successive_and_overall_changes():
    table = pd.DataFrame(
        {"g": [1, 2, 1, 1, 2], "x": [3, 2, 1, 2, 1], "y": [9, 5, 1, 4, 7], "y_se": [12, 0, 5, 0, 1]}
    )
    assert sorted(zip(*successive_changes(table, "y", "x", ["g"]), strict=True)) == [
        (-2, 1),
        (3, 5),
        (5, 12),
    ]
    assert sorted(zip(*overall_changes(table, "y", "x", ["g"]), strict=True)) == [(-2, 1), (8, 13)]
    with pytest.raises(MissingPointsError, match=r"\bx\b"):
        successive_changes(table.iloc[:2], "y", "x", ["g"])


def test_descriptions_of_numbers():
    assert [moves(0.05, last) for last in (0.0501, 0.1, 0.01)] == [
        "stays at 0.05",
        "rises from 0.05 to 0.1",
        "falls from 0.05 to 0.01",
    ]
    assert [span(x) for x in ([2, np.nan, 1], [1, 1.001], [])] == [
        "1 to 2",
        "1",
        "an unknown value",
    ]
