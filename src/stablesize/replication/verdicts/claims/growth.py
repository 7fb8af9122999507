"""Claims about the shape of pooled growth rates.

Which sizes count in them is our choice, so the tables "cuts" have a row for each least size that
counts. A column ``tent_…`` is the log-likelihood per member of a Laplace law, whose logarithm is a
tent, less that of a Gaussian. It is positive where the tent fits better.
"""

from pandas import DataFrame

from stablesize.base.display import listed
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.claim import Claim, Method, NotShown
from stablesize.replication.verdicts.points import need
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import CASE_II, CASE_III, THREE_CASES
from stablesize.replication.verdicts.scales import DISTANCE, RELATIVE, each_in_words, weakest_of
from stablesize.replication.verdicts.words import span

_CUT = "the least size that counts"
_FOR_ALL_SIZES_AND_EACH_CUT = (
    " This is done for all sizes, and from half, once and twice growth.smallest on."
)
_FOR_EACH_CUT = " This is done from half, once and twice growth.smallest on."


def _by_cut(cuts: DataFrame) -> dict[str, DataFrame]:
    """The rows of each least size that counts, under a label for it."""
    groups = {}
    for smallest, rows in cuts.groupby("smallest"):
        label = "for all sizes" if smallest == 1 else f"from size {smallest} on"
        groups[label] = rows
    return groups


def _with_turnover(table: DataFrame) -> DataFrame:
    """The rows with turnover. Only there do the sizes follow a power law over some range."""
    return need(table[table.turnover > 0], "a growth point with turnover")


def _tent(tables: Tables, question: Question) -> Finding:
    """The weakest of three parts: σ ∝ n^ω with ω = 1/2, Gaussian single steps, and a pooled tent.

    Only the steps of large urns can be Gaussian, so the first two parts are judged from
    growth.smallest on, whatever the cut of the third.
    """
    summary = _with_turnover(tables["growth/summary"])
    slope = question.grade(RELATIVE, summary, 2 * summary.omega - 1, 2 * summary.omega_se)
    single = question.grade_direction(-summary.tent_individual, summary.tent_individual_se)

    cuts = tables["growth/cuts"]
    grades = {}
    scores = []
    for label, rows in _by_cut(_with_turnover(cuts)).items():
        pooled = question.grade_direction(rows.tent_aggregate, rows.tent_aggregate_se)
        grades[label] = weakest_of(pooled, single, slope)
        scores.append(f"{span(rows.tent_aggregate, '+.3f')} {label}")

    measured = (
        f"Laplace less Gauss in log-likelihood per member is {listed(scores)}; for single members "
        f"from size {summary.smallest.max()} on it is {span(summary.tent_individual, '+.3f')}"
    )
    without_turnover = cuts[cuts.turnover == 0]
    if len(without_turnover):
        measured += (
            ". Without turnover, and so without a power law, the pooled score is "
            f"{span(without_turnover.tent_aggregate, '+.3f')}"
        )
    return question.finding_across(_CUT, grades, measured)


TENT = Claim(
    id=15,
    text="Gaussian growth rates with σ_g ∝ n^−0.5 pool into a tent, where sizes follow a power "
    "law.",
    where="Eq. (8), Figure 4",
    expected="Laplace beats Gauss in the aggregate and loses for single urns; slope −0.5",
    figure="fig4",
    tables=["growth/cuts", "growth/summary"],
    in_general=Method(
        _tent,
        "At the points with turnover. A Laplace law is likelier than a Gaussian for the pooled "
        "growth rates: {direction}."
        + _FOR_ALL_SIZES_AND_EACH_CUT
        + " From growth.smallest on, a Gaussian must also be the likelier once the spread of each "
        "size is taken out. The slope {point}: {relative}.",
        needs={"growth/summary": CASE_II | CASE_III},
    ),
)


def _growing_tent(tables: Tables, question: Question) -> Finding:
    """Whether the tent fits better on both flanks, below and above the mean growth rate."""
    cuts = tables["yule/cuts"]
    grades = {}
    for label, rows in _by_cut(cuts).items():
        scores = rows[["tent_lower_flank", "tent_upper_flank"]].to_numpy()
        errors = rows[["tent_lower_flank_se", "tent_upper_flank_se"]].to_numpy()
        grades[label] = question.grade_direction(scores.ravel(), errors.ravel())
    measured = (
        "Laplace less Gauss in log-likelihood per node is "
        f"{span(cuts.tent_upper_flank, '+.3f')} on the upper flank, and "
        f"{span(cuts.tent_lower_flank, '+.3f')} on the lower one, which ends at no growth"
    )
    return question.finding_across(_CUT, grades, measured)


GROWING_TENT = Claim(
    id=38,
    text="The growth rates of a Barabási-Albert network also pool into a tent.",
    where="Introduction",
    expected="Laplace beats Gauss on both flanks of the pooled growth rates",
    figure="fig_yule",
    tables=["yule/cuts"],
    reproduced=NotShown("the introduction says it in passing"),
    in_general=Method(
        _growing_tent,
        "A degree cannot fall, so the growth rates below and above the mean are judged apart. A "
        "Laplace law is likelier than a Gaussian for each flank: {direction}."
        + _FOR_ALL_SIZES_AND_EACH_CUT,
    ),
)


def _by_cut_above_one(cuts: DataFrame) -> dict[str, DataFrame]:
    """As `_by_cut`, without size 1: the paper's curve is a continuous limit from some size on."""
    return _by_cut(cuts[cuts.smallest > 1])


def _fitted_gamma_curve(tables: Tables, question: Question) -> Finding:
    """The fitted curve over the simulated one, at the grid point that stands for Figure 4."""
    cuts = tables["growth/cuts"]
    first_point = cuts[["E", "turnover"]].head(1)
    at_first_point = _with_turnover(cuts.merge(first_point))
    grades = {}
    for label, rows in _by_cut_above_one(at_first_point).items():
        grades[label] = question.grade_ratios(rows, "curve_fit_bulk_ratio")
    measured = f"the fitted curve is off by {each_in_words(grades)}"
    return question.finding_across(_CUT, grades, measured)


def _predicted_gamma_curve(tables: Tables, question: Question) -> Finding:
    """The Kolmogorov-Smirnov distance of the predicted curve from the pooled growth rates."""
    grades = {}
    for label, rows in _by_cut_above_one(tables["growth/cuts"]).items():
        grades[label] = question.grade(
            DISTANCE, rows, rows.distance_general, rows.distance_general_se
        )
    return question.finding_across(_CUT, grades, f"the KS distance is {each_in_words(grades)}")


GAMMA_CURVE = Claim(
    id=26,
    text="The pooled growth rates follow an incomplete gamma function.",
    where="After Eq. (8), Figure 4",
    expected="no distance between the simulation and the curve",
    figure="fig4",
    tables=["growth/cuts"],
    reproduced=Method(
        _fitted_gamma_curve,
        "At the first of growth.points, which stands for the caption's α = 0.5 and β = 0, "
        "K·Γ(0, a·(g−m)²) is fitted to the simulated curve. Its ratio to that curve where they "
        "differ most, among the bins that should hold one urn in 1,000 or more: {factor}."
        + _FOR_EACH_CUT,
    ),
    in_general=Method(
        _predicted_gamma_curve,
        "The curve is predicted from the α and β of the urns that count, with q_t taken as "
        "constant. Its KS distance {point}: {distance}." + _FOR_EACH_CUT,
        needs={"growth/cuts": THREE_CASES},
    ),
)
