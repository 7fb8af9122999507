"""Claims about the shape of pooled growth rates.

A growth rate g is a member's size after a step divided by its size n before, and the pool has the
rates of members of different sizes. The minimum size that enters the pool is our choice, so the
tables "cuts" have a row for each minimum size, in the column ``smallest``. The config key
growth.smallest is the usual one. The turnover is the share of lost balls that are lost because
their whole urn exits.

The paper calls the shape of a Laplace density on a logarithmic axis a tent. A column ``tent_…`` is
the log-likelihood per member of a Laplace distribution minus that of a Gaussian, so it is positive
where the tent fits better. A column ``x_se`` has the standard errors of ``x``.

Each claim's function has a `Question` grade its measurements as right, roughly right or wrong, by
the median row for "Was it reproduced?" and by the worst for "How far does it hold?". It returns a
`Finding`, the answer with a text on what was measured, which is inconclusive if the minimum sizes
contradict each other. `RELATIVE` and `DISTANCE` have the thresholds for relative errors and for
Kolmogorov-Smirnov distances, and ``grade_direction`` tests for positive values.
"""

from pandas import DataFrame

from stablesize.base.display import listed
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.claim import Claim, Method, NotShown
from stablesize.replication.verdicts.points import require_rows
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import CASE_II, CASE_III, THREE_CASES
from stablesize.replication.verdicts.scales import DISTANCE, RELATIVE, describe_each, weakest_grade
from stablesize.replication.verdicts.words import span

_CHOICE = "the minimum size that counts"
_FOR_ALL_AND_EACH_MINIMUM = (
    " This is done for all sizes, and from half, once and twice growth.smallest on."
)
_FOR_EACH_MINIMUM = " This is done from half, once and twice growth.smallest on."


def _by_min_size(cuts: DataFrame) -> dict[str, DataFrame]:
    """Group the rows by their minimum size, under labels such as "from size 10 on"."""
    groups = {}
    for smallest, rows in cuts.groupby("smallest"):
        label = "for all sizes" if smallest == 1 else f"from size {smallest} on"
        groups[label] = rows
    return groups


def _rows_with_turnover(table: DataFrame) -> DataFrame:
    """Return the rows with turnover. Only there do the sizes follow a power law over a range."""
    return require_rows(table[table.turnover > 0], "a growth point with turnover")


def _evaluate_tent(tables: Tables, question: Question) -> Finding:
    """Evaluate whether σ ∝ n^ω with ω = 1/2, single steps are Gaussian, and the pool is a tent.

    σ is the spread of one step from size n, so that of g is ∝ n^(ω − 1). ``tent_aggregate`` is the
    score of the pooled rates. ``tent_individual`` is their score once each deviation from the
    expected rate is multiplied by √n, which takes out the dependence on size, so it should be
    negative.

    The weakest of the three parts decides. Only the steps of large urns can be Gaussian, so the
    first two parts are evaluated from growth.smallest on, whatever the minimum size of the third.
    """
    summary = _rows_with_turnover(tables["growth/summary"])
    slope = question.grade(RELATIVE, summary, 2 * summary.omega - 1, 2 * summary.omega_se)
    single = question.grade_direction(-summary.tent_individual, summary.tent_individual_se)

    cuts = tables["growth/cuts"]
    grades = {}
    scores = []
    for label, rows in _by_min_size(_rows_with_turnover(cuts)).items():
        pooled = question.grade_direction(rows.tent_aggregate, rows.tent_aggregate_se)
        grades[label] = weakest_grade(pooled, single, slope)
        scores.append(f"{span(rows.tent_aggregate, '+.3f')} {label}")

    measured = (
        f"Laplace minus Gauss in log-likelihood per member is {listed(scores)}; for single members "
        f"from size {summary.smallest.max()} on it is {span(summary.tent_individual, '+.3f')}"
    )
    without_turnover = cuts[cuts.turnover == 0]
    if len(without_turnover):
        measured += (
            ". Without turnover, and so without a power law, the pooled score is "
            f"{span(without_turnover.tent_aggregate, '+.3f')}"
        )
    return question.finding_across(_CHOICE, grades, measured)


TENT = Claim(
    id=15,
    text="Gaussian growth rates with σ_g ∝ n^−0.5 pool into a tent, where sizes follow a power "
    "law.",
    where="Eq. (8), Figure 4",
    expected="Laplace beats Gauss in the aggregate and loses for single urns; slope −0.5",
    figure="fig4",
    tables=["growth/cuts", "growth/summary"],
    in_general=Method(
        _evaluate_tent,
        "At the points with turnover. A Laplace distribution is likelier than a Gaussian for the "
        "pooled growth rates: {direction}."
        + _FOR_ALL_AND_EACH_MINIMUM
        + " From growth.smallest on, a Gaussian must also be the likelier once the spread of each "
        "size is taken out. The slope {point}: {relative}.",
        needs={"growth/summary": CASE_II | CASE_III},
    ),
)


def _evaluate_growing_tent(tables: Tables, question: Question) -> Finding:
    """Evaluate whether a tent fits better than a Gaussian both below and above the mean rate.

    The rates are those of the degrees in a Barabási-Albert network. A degree cannot fall, so their
    distribution is skewed, and each flank is mirrored about the mean and scored by itself.
    """
    cuts = tables["yule/cuts"]
    grades = {}
    for label, rows in _by_min_size(cuts).items():
        scores = rows[["tent_lower_flank", "tent_upper_flank"]].to_numpy()
        errors = rows[["tent_lower_flank_se", "tent_upper_flank_se"]].to_numpy()
        grades[label] = question.grade_direction(scores.ravel(), errors.ravel())
    measured = (
        "Laplace minus Gauss in log-likelihood per node is "
        f"{span(cuts.tent_upper_flank, '+.3f')} on the upper flank, and "
        f"{span(cuts.tent_lower_flank, '+.3f')} on the lower one, which ends at no growth"
    )
    return question.finding_across(_CHOICE, grades, measured)


GROWING_TENT = Claim(
    id=38,
    text="The growth rates of a Barabási-Albert network also pool into a tent.",
    where="Introduction",
    expected="Laplace beats Gauss on both flanks of the pooled growth rates",
    figure="fig_yule",
    tables=["yule/cuts"],
    reproduced=NotShown("the introduction says it in passing"),
    in_general=Method(
        _evaluate_growing_tent,
        "A degree cannot fall, so the growth rates below and above the mean are evaluated "
        "separately. A Laplace distribution is likelier than a Gaussian for each flank: "
        "{direction}." + _FOR_ALL_AND_EACH_MINIMUM,
    ),
)


def _by_min_size_above_one(cuts: DataFrame) -> dict[str, DataFrame]:
    """Group the rows by their minimum size, and leave out the minimum size 1.

    The paper's curve is a continuous limit, which applies only from some larger size on.
    """
    return _by_min_size(cuts[cuts.smallest > 1])


def _evaluate_fitted_gamma_curve(tables: Tables, question: Question) -> Finding:
    """Evaluate the ratio of the fitted to the simulated curve, at the grid point of Figure 4.

    Figure 4 shows the first grid point of the table. The paper's curve is K·Γ(0, a·(g − m)²), where
    Γ is the upper incomplete gamma function and m the expected rate, and K and a are fitted.
    ``curve_fit_bulk_ratio`` is the ratio in the bin where they differ most, among those that should
    hold one urn in 1,000 or more.
    """
    cuts = tables["growth/cuts"]
    first_point = cuts[["E", "turnover"]].head(1)
    at_first_point = _rows_with_turnover(cuts.merge(first_point))
    grades = {}
    for label, rows in _by_min_size_above_one(at_first_point).items():
        grades[label] = question.grade_ratios(rows, "curve_fit_bulk_ratio")
    measured = f"the fitted curve is off by {describe_each(grades)}"
    return question.finding_across(_CHOICE, grades, measured)


def _evaluate_predicted_gamma_curve(tables: Tables, question: Question) -> Finding:
    """Evaluate the Kolmogorov-Smirnov distance of the predicted curve from the pooled rates.

    The distance is in ``distance_general``. Its curve mixes Gaussian steps over sizes that follow
    Eq. (5), P(n) ∝ n^−(α+1)·exp(−βn), with the α and β of the pooled urns. The paper's incomplete
    gamma function is the special case α = 0.5 and β = 0.
    """
    grades = {}
    for label, rows in _by_min_size_above_one(tables["growth/cuts"]).items():
        grades[label] = question.grade(
            DISTANCE, rows, rows.distance_general, rows.distance_general_se
        )
    return question.finding_across(_CHOICE, grades, f"the KS distance is {describe_each(grades)}")


GAMMA_CURVE = Claim(
    id=26,
    text="The pooled growth rates follow an incomplete gamma function.",
    where="After Eq. (8), Figure 4",
    expected="no distance between the simulation and the curve",
    figure="fig4",
    tables=["growth/cuts"],
    reproduced=Method(
        _evaluate_fitted_gamma_curve,
        "At the first of growth.points, which stands for the caption's α = 0.5 and β = 0, "
        "K·Γ(0, a·(g−m)²) is fitted to the simulated curve. Its ratio to that curve where they "
        "differ most, among the bins that should hold one urn in 1,000 or more: {factor}."
        + _FOR_EACH_MINIMUM,
    ),
    in_general=Method(
        _evaluate_predicted_gamma_curve,
        "The curve is predicted from the α and β of the urns that count, with q_t taken as "
        "constant. Its KS distance {point}: {distance}." + _FOR_EACH_MINIMUM,
        needs={"growth/cuts": THREE_CASES},
    ),
)
