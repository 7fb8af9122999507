"""Claims about the entropies of single urns, on which the paper's method rests.

In one step, each ball of an urn attracts another with the probability q, each ball then leaves with
the probability δ, and the urn exits with the probability κ (the column ``exit``) and restarts at
size 1. The column ``entropy`` is the exact Shannon entropy of the next size of an urn of size
``n``. For large n and without exit it is about ½·ln n plus a constant, so the paper lets C, the
mean of ln n, stand for the sum of the urns' entropies.

Each function takes a `Question`, "Was it reproduced?" or "How far does it hold?", which grades
deviations by the median row or by the worst one. It returns a `Finding`: the answer, with a text on
what was measured. On the scale `RELATIVE`, a claim is right up to 5%, and roughly right up to 25%.
"""

import numpy as np
from pandas import DataFrame

from stablesize.base.display import listed
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.changes import successive_changes
from stablesize.replication.verdicts.claim import Claim, Method, NotShown
from stablesize.replication.verdicts.points import require_rows
from stablesize.replication.verdicts.questions import IN_GENERAL, Finding, Question
from stablesize.replication.verdicts.ranges import EXIT_RATES, THREE_CASES, URN_SIZES, WIDE_Q
from stablesize.replication.verdicts.scales import RELATIVE, Scale
from stablesize.replication.verdicts.words import span

_PAPERS_EXIT = 0.1  # in the caption of Figure 2
_PAPERS_FACTOR = 0.6  # in Eq. (7)
# The paper prints that factor to one digit, so anything within 0.05 of it is right.
_ONE_DIGIT = Scale(right=0.05 / _PAPERS_FACTOR, rough=RELATIVE.rough, show=RELATIVE.show)


def _compare_with_no_exit(entropies: DataFrame) -> str:
    """Return a clause that counts the sizes at which exit raises the entropy of a step.

    It compares the exit rate nearest to the paper's with the exit rate 0, which is the first row of
    the pivoted table. An example is "in balance at κ = 0.1, it is higher than without exit at 3 of
    3 sizes".
    """
    by_exit = entropies.pivot(index="exit", columns="n", values="entropy")
    nearest = by_exit.index[np.abs(by_exit.index - _PAPERS_EXIT).argmin()]
    is_higher = by_exit.loc[nearest] > by_exit.iloc[0]
    return (
        f"in balance at κ = {nearest:.2g}, it is higher than without exit at {is_higher.sum()} of "
        f"{len(is_higher)} sizes"
    )


def _evaluate_entropy_falls(tables: Tables, question: Question) -> Finding:
    """Evaluate whether the exact entropy of one step falls as the exit rate κ rises.

    Something else must be held fixed while κ changes, and there is a table for each choice. "In
    balance" means that δ is adjusted to keep (1 + q)(1 − δ)(1 − κ) = 1. The paper says this of
    whole curves, which are exact, so every increase of κ counts in both questions. That is why
    `IN_GENERAL` grades them, and ``question`` only words the answer.
    """
    alternatives = {
        "in balance": tables["one_step/balanced_entropy"],
        "with δ fixed": tables["one_step/entropy"],
        "with the mean size fixed": tables["one_step/calibrated"],
    }
    grades = {}
    measured = []
    for label, table in alternatives.items():
        changes, _ = successive_changes(table, "entropy", along="exit", within=["n"])
        grades[label] = IN_GENERAL.grade_direction(-changes)
        peaks = table.exit[table.groupby("n").entropy.idxmax()]
        measured.append(
            f"{label} it falls in {grades[label].text} steps, and is highest at κ = {span(peaks)}"
        )
    measured.append(_compare_with_no_exit(alternatives["in balance"]))
    return question.finding_across("what is held fixed", grades, "; ".join(measured))


ENTROPY_FALLS = Claim(
    id=8,
    text="More exit makes an urn's next size more certain.",
    where="Figure 2",
    expected="entropy falls as the exit rate rises",
    figure="fig2",
    tables=["one_step/balanced_entropy", "one_step/entropy", "one_step/calibrated"],
    in_general=Method(
        _evaluate_entropy_falls,
        "The entropy falls from each exit rate to the next: {right} if at every step, {rough} if "
        "at some. This is done with the balance of Figure 2, with δ held fixed, and with the mean "
        "size held fixed.",
        needs={"one_step/balanced_entropy": URN_SIZES | EXIT_RATES},
    ),
)


def _evaluate_entropy_ratio(tables: Tables, question: Question) -> Finding:
    """Compare the exact factor of Eq. (7) at each q with the 0.6 that the paper prints.

    Eq. (7) corrects C for the urns of size 1, which have some entropy although ln 1 = 0. Its
    factor, in the column ``ratio``, is the entropy of Binomial(1, q) over that of Binomial(2, q).
    """
    table = tables["one_step/ratio"]
    grade = question.grade(_ONE_DIGIT, table, table.ratio / _PAPERS_FACTOR - 1)
    measured = listed([f"{row.ratio:.3f} at q = {row.q:g}" for row in table.itertuples()])
    return question.finding(grade, measured)


ENTROPY_RATIO = Claim(
    id=9,
    text="For a wide range of q, the factor in Eq. (7) is about 0.6.",
    where="Before Eq. (7)",
    expected="0.6, to one digit",
    figure="fig2",
    tables=["one_step/ratio"],
    in_general=Method(
        _evaluate_entropy_ratio,
        "The factor {point}: {right} if it rounds to 0.6, {rough} up to 25% off.",
        needs={"one_step/ratio": WIDE_Q},
    ),
)


def _evaluate_stationarity(tables: Tables, question: Question) -> Finding:
    """Evaluate the relative change of C within a run, averaged over the runs of each case.

    ``C_change`` is C in the second half of a run minus C in the first. The paper's cases are I (no
    exit), II (no shrinking) and III (both exit and shrinking). The runs are independent, so the
    error is the standard error of their mean.
    """
    runs = question.select_systems(tables["urns/runs"])
    require_rows(runs, "two runs of urns", min_rows=2)
    changes = runs.C_change / runs.C
    cases = changes.groupby(runs.case).agg(["mean", "sem"]).reset_index()
    grade = question.grade(RELATIVE, cases, cases["mean"], cases["sem"])
    each = listed([f"{row.mean:+z.1%} in case {row.case}" for row in cases.itertuples()])
    return question.finding(grade, f"on average over the runs, C changes by {each}")


STATIONARY = Claim(
    id=34,
    text="The sum of the urns' entropies is stationary.",
    kind="central",
    where="Section 3, Conclusions",
    expected="no change of C over time",
    figure="fig1",
    tables=["urns/runs"],
    in_general=Method(
        _evaluate_stationarity,
        "The relative change of C from the first half of a run to the second, averaged over the "
        "runs of each case, {point}: {relative}.",
        needs={"urns/runs": THREE_CASES},
    ),
)


def _evaluate_maximal_entropy(tables: Tables, question: Question) -> Finding:
    """Compare the entropy of one step with the maximum for its mean and variance.

    ``largest_entropy`` is that maximum, over all distributions on the same outcomes, for a step
    without exit. The statement could also mean that no other sizes give a larger C. Equal sizes
    give the largest, ln E for the mean size E, so the measurement reports the shortfall from that
    as well. It does not affect the answer.
    """
    steps = tables["one_step/maximal"]
    grade = question.grade(RELATIVE, steps, 1 - steps.entropy / steps.largest_entropy)
    urns = tables["urns/summary"]
    below_equal_sizes = 1 - urns.C / np.log(urns.E)
    measured = (
        f"a step's entropy falls short by {grade.text}. The spread has to be given, since a wider "
        "step would have more entropy. On another interpretation, no other sizes would give a "
        f"larger sum, but C is {span(below_equal_sizes, '.0%')} below the ln E of equal sizes"
    )
    return question.finding(grade, measured)


MAXIMAL = Claim(
    id=35,
    text="The sum of the urns' entropies is maximal, given the mean and spread of each step.",
    kind="central",
    where="Section 3, Conclusions",
    expected="each urn's step has the largest entropy that its size, mean and spread allow",
    figure="fig2",
    tables=["one_step/maximal", "urns/summary"],
    reproduced=NotShown("the paper takes it from a cited theorem on the binomial distribution"),
    in_general=Method(
        _evaluate_maximal_entropy,
        "The relative shortfall of a step's entropy from the largest that a distribution on the "
        "same outcomes with the same mean and variance has, {point}: {relative}.",
        needs={"one_step/maximal": URN_SIZES},
    ),
)
