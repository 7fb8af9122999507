"""Claims about the appendix, which sums exact probabilities."""

import numpy as np

from stablesize.base.display import listed
from stablesize.inference.runs.curve_fit import BULK_SHARE
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.claim import claim, method
from stablesize.replication.verdicts.points import need
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import DISTANCE, RELATIVE
from stablesize.replication.verdicts.words import span


@method(
    "The time average over the simulated curve of the same mean size, in cases I and II. Their "
    "ratio where they differ most, among the bins that hold one urn in 1,000 or more, {point}: "
    "{factor}."
)
def _against_simulation(tables: Tables, question: Question) -> Finding:
    simulated, summed = (
        table.astype({"E": float, "turnover": float})
        for table in (question.systems(tables["urns/distribution"]), tables["recursion/binned"])
    )
    both = simulated.merge(summed, on=["E", "turnover", "low", "high"], suffixes=("", "_summed"))
    need(both.drop_duplicates("turnover"), "cases I and II at recursion.mean", 2)
    bulk = both[both.P * (both.high - both.low + 1) >= BULK_SHARE]
    ratio = bulk.P_summed / bulk.P
    bulk = bulk.assign(ratio=ratio, ratio_se=ratio * bulk.P_se / bulk.P, gap=np.log(ratio).abs())
    furthest = bulk.loc[bulk.groupby(["turnover", "urns"]).gap.idxmax()]
    grade = question.grade_ratios(furthest, "ratio")
    factors = [
        f"{span(np.exp(rows.gap))} in case {case}" for case, rows in furthest.groupby("case")
    ]
    measured = f"in the bulk, they differ by {grade.words}; the factor is {listed(factors)}"
    return question.finding(grade, measured)


@claim(
    20,
    "Summing exact probabilities leads to the same sizes.",
    kind="central",
    where="Abstract, Eqs. (13), (14), Figure 6a",
    expected="the time average equals the stationary law of the same mean",
    criterion="The sum follows one urn at a constant q, as among infinitely many. Its KS distance "
    "from their exact law, in cases I and II, {point}: {distance}.",
    evidence="fig6 recursion/summary recursion/binned urns/distribution",
    reproduced=_against_simulation,
)
def recursion_agrees(tables: Tables, question: Question) -> Finding:
    rows = tables["recursion/summary"].query("kernel == 'exact'")
    grade, case_one = question.grade(DISTANCE, rows, rows.distance_exact), rows[rows.exit == 0]
    product = span(case_one.beta * case_one.v * case_one.horizon, ".2f")
    measured = f"the KS distance is {grade.words}; without turnover, β·v·t_max is {product}"
    return question.finding(grade, measured)


@claim(
    21,
    "Steps in proportion to size lead to Zipf's law.",
    where="Figure 6b",
    expected="α = 1",
    criterion="The relative error of α+1, from the slope between recursion.slope_from and "
    "slope_to: {relative}. This is also done between half and between twice those sizes.",
    evidence="fig6 recursion/summary",
)
def zipf(tables: Tables, question: Question) -> Finding:
    rows = tables["recursion/summary"].query("kernel == 'proportional'")
    alphas = {
        "over the usual sizes": rows.slope_alpha.iloc[0],
        "at half of them": rows.slope_alpha_halved.iloc[0],
        "at twice them": rows.slope_alpha_doubled.iloc[0],
    }
    grades = {at: question.grade(RELATIVE, rows, (a + 1) / 2 - 1) for at, a in alphas.items()}
    each = listed([f"{alpha:.3f} {at}" for at, alpha in alphas.items()])
    return question.across("the sizes at which the slope is taken", grades, f"α is {each}")


@method(
    "Eq. (5) is fitted to each curve of Figure 6a. Its ratio to that curve where they differ most, "
    "among the bins that hold one urn in 1,000 or more, {point}: {factor}."
)
def _fitted_to_the_sum(tables: Tables, question: Question) -> Finding:
    rows = tables["recursion/summary"].query("kernel != 'proportional'")
    grade = question.grade_ratios(rows[rows.horizon == rows.horizon.max()], "curve_fit_bulk_ratio")
    return question.finding(grade, f"in the bulk, the fitted curve is off by {grade.words}")


@claim(
    37,
    "Summing exact probabilities gives a power law with a cutoff.",
    where="Appendix, Figure 6a",
    expected="no distance between the time average and Eq. (5)",
    criterion="Eq. (5) is predicted from E and C. Its KS distance in cases I and II, {point}: "
    "{distance}.",
    evidence="fig6 recursion/summary",
    reproduced=_fitted_to_the_sum,
)
def recursion_law(tables: Tables, question: Question) -> Finding:
    rows = tables["recursion/summary"].query("kernel == 'exact'")
    without, with_turnover = (rows.distance_maxent[(rows.exit > 0) == t].max() for t in (0, 1))
    return question.finding(
        question.grade(DISTANCE, rows, rows.distance_maxent),
        f"the KS distance is up to {without:.2g} without turnover, and {with_turnover:.2g} with it",
    )
