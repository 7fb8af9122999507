"""Claims about the appendix, which sums the exact probabilities of one urn's size over time.

An urn starts at size 1, and has the size n after t steps with the probability p_t(n). "The sum" is
the distribution P(n) ∝ Σ_t p_t(n) over t_max steps (the column ``horizon``), which the paper takes
as the stationary one. The column ``kernel`` names the kind of step: exact, Gaussian, or with a
spread in proportion to the size. In case I (turnover 0) urns shrink and never exit, and in case II
(turnover 1) they never shrink, but exit with the probability in the column ``exit``. Eq. (5) is the
power law with cutoff, P(n) ∝ n^−(α+1)·exp(−βn), and the bulk is the bins that each hold one urn in
1,000 or more.

A claim's function passes its errors to ``question``, which grades them by the median row if it asks
whether the paper is reproduced, and by the worst if it asks how far the claim holds. The result is
a `Finding`, the answer with a text on what was measured. The limits of right and roughly right are
5% and 25% for `RELATIVE`, 0.01 and 0.1 for the Kolmogorov-Smirnov (KS) `DISTANCE`, and factors of
1.5 and 3 for ratios.
"""

import numpy as np

from stablesize.base.display import listed
from stablesize.inference.runs.curve_fit import BULK_SHARE
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.claim import Claim, Method
from stablesize.replication.verdicts.points import require_rows
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import DISTANCE, RELATIVE, describe_each, weakest_grade
from stablesize.replication.verdicts.words import span
from stablesize.theory.method_variants import METHOD_VARIANTS

_ZIPF_EXPONENT = 2  # α+1 in Zipf's law


def _compare_sum_with_simulation(tables: Tables, question: Question) -> Finding:
    """Evaluate the ratio of the summed to the simulated P, in the worst bin of the bulk.

    A bin has the sizes from ``low`` to ``high``, and P is the share of each single size in it. The
    sum is exact, so the ratio has the relative error of the simulated P. The worst bin is found for
    each turnover and number of urns. Cases I and II are graded separately, and the weaker one
    decides.
    """
    key_types = {"E": float, "turnover": float}  # a column of integer values is read as int
    simulated = question.select_systems(tables["scaling/distribution"]).astype(key_types)
    summed = tables["recursion/binned"].astype(key_types)
    bins = simulated.merge(summed, on=["E", "turnover", "low", "high"], suffixes=("", "_summed"))
    require_rows(bins.drop_duplicates("turnover"), "cases I and II at recursion.mean", min_rows=2)

    widths = bins.high - bins.low + 1
    bulk = bins[bins.P_summed * widths >= BULK_SHARE]
    ratio = bulk.P_summed / bulk.P
    bulk = bulk.assign(ratio=ratio, ratio_se=ratio * bulk.P_se / bulk.P, gap=np.log(ratio).abs())
    furthest = bulk.loc[bulk.groupby(["turnover", "urns"]).gap.idxmax()]

    grades = {}
    for case, rows in furthest.groupby("case"):
        grades[f"in case {case}"] = question.grade_ratios(rows, "ratio")
    measured = (
        f"in the bulk, they differ by {describe_each(grades)}. The sum describes infinitely many "
        "urns, and the simulations do not"
    )
    return question.finding(weakest_grade(*grades.values()), measured)


def _compare_sum_with_exact(tables: Tables, question: Question) -> Finding:
    """Evaluate the Kolmogorov-Smirnov distance of the sum from the exact stationary distribution.

    That is the distribution of infinitely many urns, and ``distance_exact`` has the distance. The
    measurement adds β·v·t_max without turnover, where v = q/(1 + q)² of Eq. (9) is the probability
    that one ball becomes two in a step, for the growth probability q. It relates the cutoff of the
    sum to the horizon t_max at which the sum stops.
    """
    rows = tables["recursion/summary"].query("kernel == 'exact'")
    grade = question.grade(DISTANCE, rows, rows.distance_exact)
    without_exit = rows[rows.exit == 0]
    product = span(without_exit.beta * without_exit.v * without_exit.horizon, ".2f")
    measured = f"the KS distance is {grade.text}; without turnover, β·v·t_max is {product}"
    return question.finding(grade, measured)


RECURSION_AGREES = Claim(
    id=20,
    text="Summing exact probabilities leads to the same sizes.",
    kind="central",
    where="Abstract, Eqs. (13), (14), Figure 6a",
    expected="the time average equals the stationary distribution of the same mean",
    figure="fig6",
    tables=["recursion/summary", "recursion/binned", "scaling/distribution"],
    reproduced=Method(
        _compare_sum_with_simulation,
        "The time average over the long simulations of scaling with the same mean size. Their "
        "ratio where they differ most, among the bins that hold one urn in 1,000 or more, {point}: "
        "{factor}. Cases I and II are evaluated separately, and the weaker one decides.",
    ),
    in_general=Method(
        _compare_sum_with_exact,
        "The sum follows one urn at a constant q, as among infinitely many. Its KS distance from "
        "their exact distribution, in cases I and II, {point}: {distance}.",
    ),
)


def _evaluate_zipf(tables: Tables, question: Question) -> Finding:
    """Evaluate the relative error of α+1, from the slope of the sum over three ranges of sizes.

    The slope of ln P against ln n is −(α+1), and Zipf's law has α = 1. ``slope_alpha`` is from the
    range in the config, and the other two columns from that range with both ends halved or doubled.
    The proportional kernel has only one row. The answer is inconclusive if the ranges contradict
    each other.
    """
    rows = tables["recursion/summary"].query("kernel == 'proportional'")
    alphas = {
        "over the usual sizes": rows.slope_alpha.iloc[0],
        "at half of them": rows.slope_alpha_halved.iloc[0],
        "at twice them": rows.slope_alpha_doubled.iloc[0],
    }
    grades = {}
    for label, alpha in alphas.items():
        grades[label] = question.grade(RELATIVE, rows, (alpha + 1) / _ZIPF_EXPONENT - 1)
    each = listed([f"{alpha:.3f} {label}" for label, alpha in alphas.items()])
    return question.finding_across("the sizes at which the slope is taken", grades, f"α is {each}")


ZIPF = Claim(
    id=21,
    text="Steps in proportion to size lead to Zipf's law.",
    where="Figure 6b",
    expected="α = 1",
    figure="fig6",
    tables=["recursion/summary"],
    in_general=Method(
        _evaluate_zipf,
        "The relative error of α+1, from the slope between recursion.slope_from and slope_to: "
        "{relative}. This is also done between half and between twice those sizes.",
    ),
)


def _evaluate_fit_to_sum(tables: Tables, question: Question) -> Finding:
    """Evaluate the ratio of the fitted Eq. (5) to the sum, in the worst bin of the bulk.

    The fit is by least squares on ln P, and ``curve_fit_bulk_ratio`` has the ratio. Only the sums
    with the longest horizon are used.
    """
    rows = tables["recursion/summary"].query("kernel != 'proportional'")
    longest = rows[rows.horizon == rows.horizon.max()]
    grade = question.grade_ratios(longest, "curve_fit_bulk_ratio")
    return question.finding(grade, f"in the bulk, the fitted curve is off by {grade.text}")


def _evaluate_prediction_of_sum(tables: Tables, question: Question) -> Finding:
    """Evaluate the Kolmogorov-Smirnov distance of the predicted Eq. (5) from the sum.

    The paper's method predicts Eq. (5) from the sum's means of n and ln n. Its three variants
    (plain, corrected and shortcut) differ in how they use the paper's correction for urns of size
    1. All are reported, and the one with the smallest maximum distance decides.
    """
    rows = tables["recursion/summary"].query("kernel == 'exact'")
    by_variant = {variant.name: rows[f"distance_{variant.column}"] for variant in METHOD_VARIANTS}
    best = min(by_variant, key=lambda name: by_variant[name].max())
    grade = question.grade(DISTANCE, rows, by_variant[best])

    each = []
    for name, distances in by_variant.items():
        without_exit = distances[rows.exit == 0].max()
        with_exit = distances[rows.exit > 0].max()
        each.append(f"{without_exit:.2g} and {with_exit:.2g} under the {name} variant")
    measured = (
        f"the {best} variant does best. Without turnover and with it, the KS distance is up to "
        f"{listed(each)}"
    )
    return question.finding(grade, measured)


RECURSION_HAS_CUTOFF = Claim(
    id=37,
    text="Summing exact probabilities gives a power law with a cutoff.",
    where="Appendix, Figure 6a",
    expected="no distance between the time average and Eq. (5)",
    figure="fig6",
    tables=["recursion/summary"],
    reproduced=Method(
        _evaluate_fit_to_sum,
        "Eq. (5) is fitted to the curves of Figure 6a, and to those of exact steps. Its ratio to "
        "the curve where they differ most, among the bins that hold one urn in 1,000 or more, "
        "{point}: {factor}.",
    ),
    in_general=Method(
        _evaluate_prediction_of_sum,
        "Eq. (5) is predicted under the plain, the corrected and the shortcut variant. The KS "
        "distance of the best one in cases I and II, {point}: {distance}.",
    ),
)


def _evaluate_sum_for_other_systems(tables: Tables, question: Question) -> Finding:
    """Compare the sum with the known distribution, for the gas and for Yule's process.

    ``summed_distance`` is their KS distance, which tests the bulk. ``summed_ratio_1e4`` is the
    sum's share beyond the size that one member in 10,000 reaches, divided by the known share, which
    tests the tail. The weakest of the four grades decides.
    """
    summary = tables["processes/summary"]
    grades, parts = [], []
    for name, system in (("gas", "the gas"), ("yule", "Yule's process")):
        rows = require_rows(summary[summary.process == name], f"{name} among processes.solve")
        bulk = question.grade(DISTANCE, rows, rows.summed_distance)
        tail = question.grade_ratios(rows, "summed_ratio_1e4")
        grades += [bulk, tail]
        parts.append(
            f"for {system} the KS distance is {bulk.text}, and the tail is off by {tail.text}"
        )
    return question.finding(weakest_grade(*grades), "; ".join(parts))


RECURSION_OF_OTHER_SYSTEMS = Claim(
    id=39,
    text="Summing exact probabilities also gives the distributions of the gas and of Yule's "
    "process.",
    where="Section 4.1, last paragraph",
    expected="the time average equals the Maxwell-Boltzmann distribution, and Yule's",
    figure="fig_processes",
    tables=["processes/summary"],
    in_general=Method(
        _evaluate_sum_for_other_systems,
        "One member's p_t(n) is averaged over processes.horizon steps. The paper does not give the "
        "steps, so we take Kac's collisions, and let Yule's new urns dilute the old ones as an "
        "exit rate. The KS distance from the known distribution: {distance}. The share beyond the "
        "size that one member in 10⁴ reaches: {factor}. The weakest of the four decides.",
    ),
)
