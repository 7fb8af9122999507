"""Claims about the shape of pooled growth rates. Which sizes count in them is our choice."""

from collections.abc import Callable

from pandas import DataFrame

from stablesize.base.display import listed
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.claim import claim, method, not_shown
from stablesize.replication.verdicts.points import need
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import (
    DISTANCE,
    RELATIVE,
    Grade,
    each_in_words,
    weakest_of,
)
from stablesize.replication.verdicts.words import span

_CUT = "the least size that counts"
_TENT = (
    "A Laplace law is likelier than a Gaussian for the pooled growth rates: {direction}. This is "
    "done for all sizes, and from half, once and twice growth.smallest on. From growth.smallest "
    "on, a Gaussian must also be the likelier once the spread of each size is taken out."
)
_AT_EACH_CUT = " This is done from half, once and twice growth.smallest on."


def _by_cut(cuts: DataFrame) -> dict[str, DataFrame]:
    return {
        "for all sizes" if cut == 1 else f"from size {cut} on": rows
        for cut, rows in cuts.groupby("smallest")
    }


def _pooled_tent(cuts: DataFrame, large: DataFrame, question: Question, *also: Grade) -> Finding:
    """Single steps are judged in the rows ``large`` alone, as only large ones can be Gaussian."""
    single = question.direction(-large.tent_individual, large.tent_individual_se)
    grades, scores = {}, []
    for label, rows in _by_cut(cuts).items():
        pooled = question.direction(rows.tent_aggregate, rows.tent_aggregate_se)
        grades[label] = weakest_of(pooled, single, *also)
        scores.append(f"{span(rows.tent_aggregate, '+.3f')} {label}")
    measured = (
        f"Laplace less Gauss in log-likelihood per member is {listed(scores)}; for single members "
        f"from size {large.smallest.max()} on it is {span(large.tent_individual, '+.3f')}"
    )
    return question.across(_CUT, grades, measured)


def _with_turnover(table: DataFrame) -> DataFrame:
    """Only there do the sizes follow a power law over some range."""
    return need(table[table.turnover > 0], "a growth point with turnover")


@claim(
    15,
    "Gaussian growth rates with σ_g ∝ n^−0.5 pool into a tent, where sizes follow a power law.",
    where="Eq. (8), Figure 4",
    expected="Laplace beats Gauss in the aggregate and loses for single urns; slope −0.5",
    criterion="At the points with turnover. " + _TENT + " The slope {point}: {relative}.",
    evidence="fig4 growth/cuts growth/summary",
)
def tent(tables: Tables, question: Question) -> Finding:
    rows = _with_turnover(tables["growth/summary"])
    slope = question.grade(RELATIVE, rows, 2 * rows.omega - 1, 2 * rows.omega_se)
    cuts = tables["growth/cuts"]
    found = _pooled_tent(_with_turnover(cuts), rows, question, slope)
    without = cuts.tent_aggregate[cuts.turnover == 0]
    if not len(without):
        return found
    aside = (
        f"Without turnover, and so without a power law, the pooled score is {span(without, '+.3f')}"
    )
    return found._replace(measured=f"{found.measured}. {aside}")


@claim(
    38,
    "The growth rates of a Barabási-Albert network also pool into a tent.",
    where="Introduction",
    expected="Laplace beats Gauss in the aggregate and loses for single nodes",
    criterion=_TENT,
    evidence="fig_yule yule/cuts yule/growth",
    reproduced=not_shown("the introduction says it in passing"),
)
def growing_tent(tables: Tables, question: Question) -> Finding:
    return _pooled_tent(tables["yule/cuts"], tables["yule/growth"], question)


def _at_each_cut(
    cuts: DataFrame, question: Question, grade: Callable[[DataFrame], Grade], measure: str
) -> Finding:
    """The paper's curve is a continuous limit from some size on, so size 1 is no cut for it."""
    grades = {label: grade(rows) for label, rows in _by_cut(cuts[cuts.smallest > 1]).items()}
    each = each_in_words(grades)
    return question.across(_CUT, grades, f"{measure} {each}")


@method(
    "At the points with turnover, K·Γ(0, a·(g−m)²) is fitted to the simulated curve. Its ratio to "
    "that curve where they differ most, among the bins that hold one urn in 1,000 or more, "
    "{point}: {factor}." + _AT_EACH_CUT
)
def _fitted_gamma_curve(tables: Tables, question: Question) -> Finding:
    def grade(rows: DataFrame) -> Grade:
        return question.grade_ratios(rows, "curve_fit_bulk_ratio")

    cuts = _with_turnover(tables["growth/cuts"])
    return _at_each_cut(cuts, question, grade, "the fitted curve is off by")


@claim(
    26,
    "The pooled growth rates follow an incomplete gamma function.",
    where="After Eq. (8), Figure 4",
    expected="no distance between the simulation and the curve",
    criterion="The curve is predicted from the α and β of the urns that count, with q_t taken as "
    "constant. Its KS distance {point}: {distance}." + _AT_EACH_CUT,
    evidence="fig4 growth/cuts",
    reproduced=_fitted_gamma_curve,
)
def gamma_curve(tables: Tables, question: Question) -> Finding:
    def grade(rows: DataFrame) -> Grade:
        return question.grade(DISTANCE, rows, rows.distance_general, rows.distance_general_se)

    return _at_each_cut(tables["growth/cuts"], question, grade, "the KS distance is")
