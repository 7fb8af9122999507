"""The claim that C, α and β do not depend on the growth probability q.

q is the probability per step that a ball attracts another. E and C are the means of the urn size n
and of ln n, and α and β are the parameters with which Eq. (5), P(n) ∝ n^−(α+1)·exp(−βn), has those
means. The sweep has a row for each q and turnover μ, the share of lost balls that are lost because
their whole urn exits. It has the simulated C, α and β, and those of infinitely many urns under the
prefix "exact_".

``question`` grades the changes on the scale `RELATIVE` (right up to 5%, roughly right up to 25%),
by the median row if it asks whether the paper is reproduced, and by the worst if it asks how far
the claim holds. A `Finding` is its answer, with a text on what was measured.
"""

import numpy as np
from pandas import DataFrame

from stablesize.base.arrays import Floats
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.changes import relative_change
from stablesize.replication.verdicts.claim import Claim, Method
from stablesize.replication.verdicts.points import (
    PAPERS_SIZES,
    pair_with_largest,
    require_rows,
    standard_errors,
)
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import THREE_CASES, WIDE_Q
from stablesize.replication.verdicts.scales import RELATIVE, Grade, describe_each
from stablesize.replication.verdicts.words import span

_OVER_Q = (
    "From the largest q to each other one, the relative change of C and of α+1, and the change of "
    "β times the mean size, {point}: {relative}."
)


def _change_of_cutoff(rows: DataFrame, reference: DataFrame, beta: str) -> tuple[Floats, Floats]:
    """Return the change (β − β′)·E in each row and its standard error √(se² + se′²)·E.

    ``beta`` names the column, and ′ marks the ``reference``. β can be nearly zero, so its relative
    change says little. Eq. (5) has βn in its exponent, so a change of β is measured by its effect
    at the mean size E.
    """
    change = rows[beta] - reference[beta]
    se = np.hypot(standard_errors(rows, beta), standard_errors(reference, beta))
    return change * rows.E, se * rows.E


def _grade_over_q(sweep: DataFrame, question: Question, prefix: str) -> Grade:
    """Grade the changes of α+1, β and C from the largest q to each other, at each turnover.

    ``prefix`` is "exact_" for the exact columns, and "" for the simulated ones.
    """
    rows, reference = pair_with_largest(sweep, along="q", within=["turnover"])
    exponent, exponent_se = relative_change(rows, reference, f"{prefix}alpha", offset=1)
    cutoff, cutoff_se = _change_of_cutoff(rows, reference, f"{prefix}beta")
    mean_log, mean_log_se = relative_change(rows, reference, f"{prefix}C")
    changes = [exponent, cutoff, mean_log]
    errors = [exponent_se, cutoff_se, mean_log_se]
    return question.grade(RELATIVE, rows, changes, errors)


def _describe_without_largest_q(sweep: DataFrame, question: Question, prefix: str) -> str:
    """Return a sentence on the changes without our largest q, or "" if only one q remains.

    The paper names no range of q, so the reader is shown how much that end of ours matters.

    An example is ". Up to q = 0.1, it is 2.3% at worst (μ = 0.25)". The full stop ends the sentence
    to which it is appended.
    """
    smaller = sweep[sweep.q < sweep.q.max()]
    if smaller.q.nunique() < 2:
        return ""
    grade = _grade_over_q(smaller, question, prefix)
    return f". Up to q = {smaller.q.max():g}, it is {grade.text}"


def _evaluate_simulated_sweep(tables: Tables, question: Question) -> Finding:
    """Evaluate the simulated changes over q, which must be for 1,000 or 10,000 urns.

    Those are the system sizes of the paper's own setting.
    """
    sweep = tables["q_sweep/summary"]
    has_papers_size = sweep.urns.isin(PAPERS_SIZES["urns"])
    sweep = require_rows(sweep[has_papers_size], "the paper's 1,000 or 10,000 urns")
    grade = _grade_over_q(sweep, question, prefix="")
    measured = f"over q = {span(sweep.q, 'g')} they change by {grade.text}"
    measured += _describe_without_largest_q(sweep, question, prefix="")
    return question.finding(grade, measured)


def _evaluate_exact_and_simulated(tables: Tables, question: Question) -> Finding:
    """Evaluate the changes over q for infinitely many urns, and for the simulated number.

    The answer is inconclusive if the two contradict each other.
    """
    sweep = tables["q_sweep/summary"]
    grades = {
        "in the exact solution": _grade_over_q(sweep, question, prefix="exact_"),
        f"for {sweep.urns.max():,} simulated urns": _grade_over_q(sweep, question, prefix=""),
    }
    measured = f"over q = {span(sweep.q, 'g')} they change by {describe_each(grades)}"
    measured += _describe_without_largest_q(sweep, question, prefix="exact_")
    return question.finding_across("the size of the system", grades, measured)


Q_DOES_NOT_MATTER = Claim(
    id=12,
    text="Once E and μ are given, q has no effect.",
    where="Section 4.1",
    expected="the same C, and so the same α and β, at every q",
    figure="fig_convergence",
    tables=["q_sweep/summary"],
    reproduced=Method(
        _evaluate_simulated_sweep,
        "In the simulation. " + _OVER_Q,
        needs={"q_sweep/summary": WIDE_Q | THREE_CASES},
    ),
    in_general=Method(
        _evaluate_exact_and_simulated,
        "In the exact solution, and in the simulation. " + _OVER_Q,
        needs={"q_sweep/summary": WIDE_Q | THREE_CASES},
    ),
)
