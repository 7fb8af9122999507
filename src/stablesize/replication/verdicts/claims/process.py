"""Claims about one step of the process: its balance, its spread, and what exits.

In step 1 of an iteration, each ball attracts another with the probability q_t, and in step 2 each
ball leaves with the probability δ_t. A feedback adjusts both, so that the mean size of an urn stays
near E. Then some urns exit with all their balls, and each empty urn is refilled with one ball. The
turnover μ is the share of lost balls that are lost by exit: 0 in the paper's case I, 1 in case II,
and between them in case III.

Each claim's function gives its deviations, with their standard errors (the columns ``x_se``), to a
`Question`. That grades them by the median row for "Was it reproduced?" and by the worst for "How
far does it hold?", and makes a `Finding` of the answer and the text of the measurement. On the
scale `RELATIVE`, a deviation is right up to 5%, and roughly right up to 25%.
"""

import numpy as np

from stablesize.inference.runs.timeseries import average
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.changes import overall_changes
from stablesize.replication.verdicts.claim import Claim, Method, NotShown
from stablesize.replication.verdicts.points import require_rows
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import (
    ALL_TURNOVERS,
    CASE_II,
    CASE_III,
    MEAN_SIZES,
    NO_TURNOVER,
    THREE_CASES,
)
from stablesize.replication.verdicts.scales import RELATIVE
from stablesize.replication.verdicts.words import moves, span

_MIN_OBSERVATIONS = 10_000  # of a size, for its mean change to be evaluated


def _evaluate_spread(tables: Tables, question: Question) -> Finding:
    """Evaluate the relative errors of σ and of the exponent ω in σ ∝ n^ω, which should be 1/2.

    σ is the standard deviation of an urn's size after it grows and shrinks from size n. The paper
    gives σ² = 2qn/(1 + q)² for case I in Eq. (1), and σ² = q(1 − q)n for case II in Eq. (2), so
    only those cases are used. With v for the measured variance over the paper's
    (``variance_over_printed``), σ is off by √v − 1. Near v = 1, the standard error of that is
    se_v / 2.
    """
    table = tables["growth/summary"]
    rows = require_rows(table[table.turnover.isin([0, 1])], "a growth point at turnover 0 or 1")
    deviations = [np.sqrt(rows.variance_over_printed) - 1, 2 * rows.omega - 1]
    errors = [rows.variance_over_printed_se / 2, 2 * rows.omega_se]
    grade = question.grade(RELATIVE, rows, deviations, errors)
    return question.finding(grade, f"off by {grade.text}; ω is {span(rows.omega, '.3f')}")


SPREAD = Claim(
    id=1,
    text="The spread of one step grows as √n, with the stated factor.",
    where="Eqs. (1), (2), (12)",
    expected="ω = 0.5, and σ as in Eq. (1) for case I and Eq. (2) for case II",
    figure="fig4",
    tables=["growth/summary"],
    in_general=Method(
        _evaluate_spread,
        "The relative error of ω or of σ, {point}: {relative}.",
        needs={"growth/summary": NO_TURNOVER | CASE_II},
    ),
)


def _evaluate_balance(tables: Tables, question: Question) -> Finding:
    """Compare the time average of the growth probability q_t with q.

    q is the value with which q_t starts. The paper's text says that δ_t restores the initial number
    of balls on average, but its formula restores the number at the start of the iteration. We take
    that for a misprint, so the run with the ``rule`` "intended" is evaluated, and the one with
    "printed" is only reported.

    The first half of each run is discarded. The standard error of the average allows for
    autocorrelation.
    """
    table = tables["iteration/feedback"]
    q = table.q.iloc[0]
    last_half = table[table.step >= table.step.max() / 2]
    printed = last_half.q_t[last_half.rule == "printed"]
    intended = last_half.q_t[last_half.rule == "intended"]
    mean, se = average(intended.to_numpy().reshape(1, -1))  # a row for each run, and there is one
    grade = question.grade(RELATIVE, last_half, mean / q - 1, se / q)
    measured = (
        f"q_t averages {mean:.3f} for q = {q:g}; with δ_t as the formula of step 2 prints it, q_t "
        f"{moves(q, printed.mean(), '.3f')}"
    )
    return question.finding(grade, measured)


BALANCE = Claim(
    id=2,
    text="Adjusting q_t and δ_t keeps the system in balance.",
    kind="misprint",
    where="Steps 1 and 2",
    expected="q_t stays at q, when δ_t restores the first number of balls as the text says",
    figure="fig7",
    tables=["iteration/feedback"],
    in_general=Method(
        _evaluate_balance,
        "The relative error of the mean q_t in the last half of the run: {relative}.",
    ),
)


def _evaluate_drift(tables: Tables, question: Question) -> Finding:
    """Evaluate the mean relative change of an urn in one step, at each frequently seen size.

    The table has a row for each grid point and bin of sizes. ``change`` is the mean of n′/n − 1,
    where n′ is the size after a whole iteration, including exit and refill. ``count`` is the number
    of observations.
    """
    table = tables["growth/by_size"]
    seen_often = table["count"] >= _MIN_OBSERVATIONS
    rows = require_rows(table[seen_often], f"sizes seen {_MIN_OBSERVATIONS:,} times")
    grade = question.grade(RELATIVE, rows, rows.change, rows.change_se)
    return question.finding(grade, f"the mean change is {grade.text}")


NO_DRIFT = Claim(
    id=3,
    text="On average, an urn neither grows nor shrinks.",
    where="Section 2, Eqs. (9) to (11)",
    expected="no mean change at any size",
    figure="fig4",
    tables=["growth/by_size"],
    in_general=Method(
        _evaluate_drift,
        f"The mean relative change at each size that is seen {_MIN_OBSERVATIONS:,} times or more, "
        "{point}: {relative}.",
        needs={"growth/by_size": THREE_CASES},
    ),
)


def _evaluate_exiting_size(tables: Tables, question: Question) -> Finding:
    """Compare the mean size x of the urns that exit with the median size y of all urns.

    The paper's formula for μ assumes that they are equal. ``turnover_as_printed`` is μ by that
    formula, and ``turnover`` is ours, which counts the balls that exit.

    The relative error of x/y is √((se_x/x)² + (se_y/y)²). The measurement quotes the point at which
    that error is smallest, and the point at which the paper's μ falls furthest below ours.
    """
    table = tables["growth/summary"]
    rows = require_rows(table.dropna(subset="exiting_size"), "a growth point with exits")
    ratio = rows.exiting_size / rows.median_size
    relative_se = np.hypot(
        rows.exiting_size_se / rows.exiting_size, rows.median_size_se / rows.median_size
    )
    grade = question.grade(RELATIVE, rows, ratio - 1, ratio * relative_se)

    precise = rows.loc[relative_se.fillna(np.inf).idxmin()]
    urns = tables["urns/summary"]
    turnover_gap = urns.turnover - urns.turnover_as_printed
    furthest = urns.loc[turnover_gap.idxmax()]
    measured = (
        f"at E = {precise.E:g} they average {precise.exiting_size:.1f} and the median is "
        f"{precise.median_size:.1f}. Read as a statement on their median, it is true by "
        f"construction. It only relabels μ: our {furthest.turnover:g} at E = {furthest.E:g} is the "
        f"paper's {furthest.turnover_as_printed:.2g}"
    )
    return question.finding(grade, measured)


MEDIAN_EXIT = Claim(
    id=4,
    text="The urns that exit are on average of median size.",
    where="Case III",
    expected="the mean size of exiting urns equals the median size, as the formula for μ needs",
    figure="fig7",
    tables=["growth/summary", "urns/summary"],
    reproduced=NotShown("the paper assumes it in order to define μ"),
    in_general=Method(
        _evaluate_exiting_size,
        "The relative difference {point}: {relative}.",
        needs={"growth/summary": CASE_III},
    ),
)


def _evaluate_fluctuations(tables: Tables, question: Question) -> Finding:
    """Evaluate whether the fluctuation f of the number of balls rises with μ and with E.

    f is the mean absolute deviation of the total number of balls over time. It is compared between
    the lowest and the highest μ, and between the lowest and the highest E, with the other
    parameters fixed. The changes are those of ln f, whose error is se_f / f, so that they can be
    quoted as factors.
    """
    rows = tables["urns/summary"]
    logs = rows.assign(log=np.log(rows.fluctuation), log_se=rows.fluctuation_se / rows.fluctuation)
    by_turnover, by_turnover_se = overall_changes(
        logs, "log", along="turnover", within=["E", "urns"]
    )
    by_mean, by_mean_se = overall_changes(logs, "log", along="E", within=["turnover", "urns"])
    changes = np.concatenate([by_turnover, by_mean])
    errors = np.concatenate([by_turnover_se, by_mean_se])
    measured = (
        f"a factor of at least {np.exp(by_turnover.min()):.1f} over μ, and "
        f"{np.exp(by_mean.min()):.1f} over E"
    )
    return question.finding(question.grade_direction(changes, errors), measured)


FLUCTUATIONS = Claim(
    id=14,
    text="The system fluctuates more at a larger μ or E.",
    where="Section 4.1",
    expected="the number of balls fluctuates more at higher turnover and higher mean size",
    figure="fig1",
    tables=["urns/summary"],
    reproduced=NotShown("the paper remarks on it, and gives no measure of the fluctuations"),
    in_general=Method(
        _evaluate_fluctuations,
        "The mean absolute deviation of N is larger at the top of each sweep than at its bottom: "
        "{direction}.",
        needs={"urns/summary": MEAN_SIZES | ALL_TURNOVERS},
    ),
)
