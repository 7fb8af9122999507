"""Claims about the gas, Yule's process and multiplicative noise.

The paper applies its method of maximum entropy to these systems to recover their known
distributions. In Yule's process and in a Barabási-Albert network, members are added and grow in
proportion to their size n. Under multiplicative noise, n becomes γn + 1 with a random γ, or exits
with the probability κ (the column ``exit``) and restarts at 1. Apart from the gas, all have tails
P(n) ∝ n^−(α+1).

Each claim's function is called with a `Question`, which is either "Was it reproduced?" or "How far
does it hold?", and which grades deviations as right, roughly right or wrong: the first by the
median row, the second by the worst. The function returns a `Finding`, which is the answer with a
text on what was measured. The limits of right and roughly right are 5% and 25% on the scale
`RELATIVE`, and 0.01 and 0.1 on `DISTANCE`, the scale of Kolmogorov-Smirnov (KS) distances. A column
``x_se`` has the standard errors of ``x``.
"""

import numpy as np
from pandas import DataFrame

from stablesize.base.arrays import Floats
from stablesize.base.display import listed
from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.changes import successive_changes
from stablesize.replication.verdicts.claim import Claim, Method, NotShown
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import EXIT_RATES
from stablesize.replication.verdicts.scales import DISTANCE, RELATIVE, weakest_grade
from stablesize.replication.verdicts.words import span

_TAIL_START = "where the tail begins"
_FROM_EACH_START = (
    "The known power laws hold above some size, which is the a_0 of the paper's formula for α. On "
    "a tail that formula is Hill's estimator, which measures any power law and predicts nothing, "
    "so the error over all sizes is given too. The relative error of α+1 in the tail, {point}: "
    "{relative}. This is done from once, twice and four times "
)


def _evaluate_no_tent(tables: Tables, question: Question) -> Finding:
    """Evaluate the relative error of the exponent ω in σ ∝ n^ω, which should be 1.

    Here σ is the spread of one step from size n. If ω = 1, the growth rate g (the new size over the
    old) has the same spread at every size, so pooling the sizes does not change its distribution.

    The measurement also counts the exit rates at which a Gaussian fits the pooled ln g better than
    a Laplace distribution, which the paper calls a tent. ``tent_aggregate`` is the log-likelihood
    per value of the Laplace fit minus that of the Gaussian.
    """
    table = tables["noise/summary"]
    grade = question.grade(RELATIVE, table, table.omega - 1, table.omega_se)
    gaussian_wins = (table.tent_aggregate < 0).sum()
    measured = (
        f"ω is {span(table.omega, '.3f')}; a Gaussian fits the pooled ln g better than a Laplace "
        f"distribution at {gaussian_wins} of {len(table)} exit rates"
    )
    return question.finding(grade, measured)


NO_TENT = Claim(
    id=16,
    text="Under multiplicative noise, pooling the sizes adds no tent to the growth rates.",
    kind="by construction",
    where="Section 4.2",
    expected="ω = 1, so that growth rates have the same spread at every size",
    figure="fig_noise",
    tables=["noise/summary"],
    in_general=Method(
        _evaluate_no_tent,
        "The relative error of ω, {point}: {relative}.",
        needs={"noise/summary": EXIT_RATES},
    ),
)


def _evaluate_maxwell(tables: Tables, question: Question) -> Finding:
    """Compare λ with 0, β with 1/2, and the velocities of the gas with Maxwell-Boltzmann.

    The columns ``multiplier`` and ``beta`` are λ and β of the density |v|^−λ·exp(−βv²)/Z, which has
    the maximum entropy for the simulated means of ln |v| and v². The paper argues that its
    constraint on entropies drops out for a gas. We test that by keeping the urns' form of it, the
    mean logarithm, whose multiplier λ should then be 0. The mean of v² is 1, so Maxwell-Boltzmann
    is the standard Gaussian, with β = 1/2, and ``distance_exact`` is the KS distance of the binned
    velocities from it.

    λ is graded as it stands, and β by its relative error 2β − 1. The weaker of that grade and the
    distance's decides. The table has only one row, which combines all the simulated gases.
    """
    gas = tables["gas/summary"]
    deviations = [gas.multiplier, 2 * gas.beta - 1]
    errors = [gas.multiplier_se, 2 * gas.beta_se]
    multipliers = question.grade(RELATIVE, gas, deviations, errors)
    distance = question.grade(DISTANCE, gas, gas.distance_exact, gas.distance_exact_se)
    row = gas.iloc[0]
    measured = f"λ = {row.multiplier:.3f}, β = {row.beta:.3f}, KS distance {row.distance_exact:.1g}"
    return question.finding(weakest_grade(multipliers, distance), measured)


MAXWELL = Claim(
    id=22,
    text="For a gas, λ vanishes and Maxwell-Boltzmann results.",
    kind="central",
    where="Abstract, Section 4.4.1",
    expected="λ = 0 and β = 1/2 at unit mean v²",
    figure="fig_gas",
    tables=["gas/summary"],
    in_general=Method(
        _evaluate_maxwell,
        "λ, and the relative error of β: {relative}. The KS distance: {distance}.",
    ),
)


def _compare_with_known_exponent(
    tails: DataFrame, errors_from_all_sizes: Floats, question: Question
) -> Finding:
    """Evaluate the relative error of Hill's estimate of α+1, from each start of the tail.

    ``tails`` has the columns start (the smallest size in the tail), estimate (the
    maximum-likelihood α+1 from that size on), estimate_se and known (the exact α+1). The start is
    our choice, so the answer is inconclusive if the starts contradict each other.
    ``errors_from_all_sizes`` has the relative errors of the exponents that all sizes together give,
    which are only reported.
    """
    grades = {}
    for start, rows in tails.groupby("start"):
        deviations = rows.estimate / rows.known - 1
        errors = rows.estimate_se / rows.known
        grades[f"from size {start:g} on"] = question.grade(RELATIVE, rows, deviations, errors)
    first_label, first = next(iter(grades.items()))
    measured = (
        f"{first_label}, α+1 is off by {first.text}; from all sizes, which bend the "
        f"power law, it would be off by {span(np.abs(errors_from_all_sizes), '.0%')}"
    )
    return question.finding_across(_TAIL_START, grades, measured)


def _evaluate_growing_systems(tables: Tables, question: Question) -> Finding:
    """Compare the tail exponents of Yule and Barabási-Albert systems with the exact ones.

    Each exponent is the paper's λ = α+1 in P(n) ∝ n^−λ. ``tail_exponent`` is estimated from the
    sizes of ``tail_from`` or more, and ``exponent`` from all sizes.
    """
    tails = tables["yule/tails"]
    tails = tails.assign(
        start=tails.tail_from,
        estimate=tails.tail_exponent,
        estimate_se=tails.tail_exponent_se,
        known=tails.exact_exponent,
    )
    summary = tables["yule/summary"]
    errors_from_all_sizes = summary.exponent / summary.exact_exponent - 1
    return _compare_with_known_exponent(tails, errors_from_all_sizes, question)


GROWING_SYSTEMS = Claim(
    id=23,
    text="For Yule and Barabási-Albert, the known power laws result.",
    kind="central",
    where="Abstract, Section 4.4.2",
    expected="λ = α+1 equals the known exponent",
    figure="fig_yule",
    tables=["yule/tails", "yule/summary"],
    in_general=Method(_evaluate_growing_systems, _FROM_EACH_START + "tail_from."),
)


def _evaluate_noise_exponent(tables: Tables, question: Question) -> Finding:
    """Compare the tail exponents under multiplicative noise with Kesten's.

    Kesten's α, in ``exact_alpha``, solves (1 − κ)·E[γ^α] = 1. ``tail_alpha`` is the paper's
    α = 1/(C − ln a₀), where C is the mean of ln n over the sizes from a₀ = ``threshold`` on.
    ``maxent_alpha`` is the α of the power law with cutoff that is fitted to all sizes.
    """
    tails = tables["noise/tails"]
    tails = tails.assign(
        start=tails.threshold,
        estimate=tails.tail_alpha + 1,
        estimate_se=tails.tail_alpha_se,
        known=tails.exact_alpha + 1,
    )
    summary = tables["noise/summary"]
    errors_from_all_sizes = (summary.maxent_alpha + 1) / (summary.exact_alpha + 1) - 1
    return _compare_with_known_exponent(tails, errors_from_all_sizes, question)


NOISE_POWER_LAW = Claim(
    id=33,
    text="For multiplicative noise, the known power law results.",
    kind="central",
    where="Abstract, Section 4.4.3",
    expected="λ = α+1 equals the known exponent",
    figure="fig_noise",
    tables=["noise/tails", "noise/summary"],
    in_general=Method(
        _evaluate_noise_exponent,
        _FROM_EACH_START + "noise.threshold.",
        needs={"noise/tails": EXIT_RATES},
    ),
)


def _evaluate_exit_steepens_noise(tables: Tables, question: Question) -> Finding:
    """Evaluate whether the tail's α rises with the exit rate κ, from each start of the tail.

    ``tail_alpha`` is estimated from the sizes of ``threshold`` or more. The measurement quotes it
    for the lowest threshold, which gives the longest tail.
    """
    tails = tables["noise/tails"].sort_values("exit")
    grades = {}
    for start, rows in tails.groupby("threshold"):
        changes, errors = successive_changes(rows, "tail_alpha", along="exit", within=["threshold"])
        grades[f"from size {start:g} on"] = question.grade_direction(changes, errors)
    longest = tails[tails.threshold == tails.threshold.min()]
    each = listed([f"{row.tail_alpha:.2f} at κ = {row.exit:g}" for row in longest.itertuples()])
    return question.finding_across(_TAIL_START, grades, f"α is {each}")


EXIT_STEEPENS_NOISE = Claim(
    id=24,
    text="Exit steepens the power law of multiplicative noise.",
    where="Section 4.4.3",
    expected="a steeper tail at a higher exit rate",
    figure="fig_noise",
    tables=["noise/tails"],
    reproduced=NotShown("the paper expects it by analogy with its urns"),
    in_general=Method(
        _evaluate_exit_steepens_noise,
        "The tail's α rises from each exit rate to the next: {direction}. This is done from once, "
        "twice and four times noise.threshold.",
        needs={"noise/tails": EXIT_RATES},
    ),
)
