"""Claims about the recursion, the gas, Yule's process and multiplicative noise."""

import numpy as np

from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.claims.process import pooled_tent
from stablesize.replication.verdicts.scales import (
    DIRECTION,
    DISTANCE,
    RELATIVE,
    Finding,
    claim,
    direction,
    need,
    weakest_of,
)


@claim(
    16,
    "Under multiplicative noise, pooling the sizes adds no tent to the growth rates.",
    kind="by construction",
    where="Section 4.2",
    expected="ω = 1, so that growth rates have the same spread at every size",
    criterion=f"The relative error of ω, at each exit rate: {RELATIVE}.",
    evidence="fig_noise noise/summary",
)
def no_tent(tables: Tables) -> Finding:
    table = tables["noise/summary"]
    score = table.tent_aggregate.max()
    shape = "a Laplace law fits better" if score > 0 else "a Gaussian fits better"
    return RELATIVE.grade(table.omega - 1, table.omega_se).saying(
        f"ω from {table.omega.min():.3f} to {table.omega.max():.3f}; for the pooled ln g, Laplace "
        f"less Gauss in log-likelihood per value is at most {score:+.3f}, so {shape}"
    )


@claim(
    20,
    "Summing exact probabilities leads to the same sizes.",
    kind="central",
    where="Abstract, Eqs. (13), (14), Figure 6a",
    expected="the time average equals the stationary law of the same mean",
    criterion=f"The largest KS distance, in cases I and II: {DISTANCE}.",
    evidence="fig6 recursion/summary",
)
def recursion_agrees(tables: Tables) -> Finding:
    rows = tables["recursion/summary"].query("kernel == 'exact'")
    graded, case_one = DISTANCE.grade(rows.distance_exact), rows[rows.exit == 0]
    product = case_one.beta * case_one.v * case_one.horizon
    return graded.saying(
        f"KS distance up to {graded.value:.1g}; without turnover, "
        f"β·v·t_max is from {product.min():.2f} to {product.max():.2f}"
    )


@claim(
    21,
    "Steps in proportion to size lead to Zipf's law.",
    where="Figure 6b",
    expected="α = 1",
    criterion=f"The relative error of the slope's α: {RELATIVE}.",
    evidence="fig6 recursion/summary",
)
def zipf(tables: Tables) -> Finding:
    alpha = tables["recursion/summary"].query("kernel == 'proportional'").slope_alpha.iloc[0]
    return RELATIVE.grade(alpha - 1).saying(f"α = {alpha:.3f}")


@claim(
    22,
    "For a gas, λ vanishes and Maxwell-Boltzmann results.",
    kind="central",
    where="Abstract, Section 4.4.1",
    expected="λ = 0 and β = 1/2 at unit mean v²",
    criterion=f"λ, and the relative error of β: {RELATIVE}. The KS distance: {DISTANCE}.",
    evidence="fig_gas gas/summary",
)
def maxwell(tables: Tables) -> Finding:
    row = tables["gas/summary"].iloc[0]
    multipliers = RELATIVE.grade(
        [row.multiplier, 2 * row.beta - 1], [row.multiplier_se, 2 * row.beta_se]
    )
    return weakest_of(
        multipliers, DISTANCE.grade(row.distance_exact, row.distance_exact_se)
    ).saying(f"λ = {row.multiplier:.3f}, β = {row.beta:.3f}, KS distance {row.distance_exact:.1g}")


@claim(
    23,
    "For Yule and Barabási-Albert, the known power laws result.",
    kind="central",
    where="Abstract, Section 4.4.2",
    expected="λ equals the known exponent",
    criterion=f"The relative error of λ, from C over all sizes: {RELATIVE}.",
    evidence="fig_yule yule/summary",
)
def growing_systems(tables: Tables) -> Finding:
    table = tables["yule/summary"]
    graded = RELATIVE.grade(
        table.exponent / table.exact_exponent - 1, table.exponent_se / table.exact_exponent
    )
    listed = ", ".join(
        f"{row.exponent:.2f} for {row.exact_exponent:.3g}" for row in table.itertuples()
    )
    tail = (table.tail_exponent / table.exact_exponent - 1).abs().max()
    return graded.saying(
        f"λ = {listed}; from size {table.tail_from.max()} on it is within {tail:.0%}"
    )


@claim(
    24,
    "Exit steepens the power law of multiplicative noise.",
    where="Section 4.4.3",
    expected="a steeper tail at a higher exit rate",
    criterion=f"The tail's α is larger at each exit rate than at the lowest: {DIRECTION}.",
    evidence="fig_noise noise/summary",
)
def noise_exponent(tables: Tables) -> Finding:
    table = need(tables["noise/summary"], "two exit rates", 2).sort_values("exit")
    lowest, others = table.iloc[0], table.iloc[1:]
    listed = ", ".join(f"{row.tail_alpha:.2f} at κ = {row.exit:g}" for row in table.itertuples())
    errors = np.hypot(others.tail_alpha_se, lowest.tail_alpha_se)
    return direction(others.tail_alpha - lowest.tail_alpha, errors).saying(f"α = {listed}")


@claim(
    33,
    "For multiplicative noise, the known power law results.",
    kind="central",
    where="Abstract, Section 4.4.3",
    expected="λ = α+1 equals the known exponent",
    criterion=f"The relative error of λ, from E and C over all sizes: {RELATIVE}.",
    evidence="fig_noise noise/summary",
)
def noise_law(tables: Tables) -> Finding:
    table = tables["noise/summary"].sort_values("exit")
    listed = ", ".join(f"{r.maxent_alpha:.2f} for {r.exact_alpha:.2f}" for r in table.itertuples())
    return RELATIVE.grade((table.maxent_alpha + 1) / (table.exact_alpha + 1) - 1).saying(
        f"α = {listed}; KS distance from {table.distance_maxent.min():.2g} to "
        f"{table.distance_maxent.max():.2g}"
    )


@claim(
    37,
    "Summing exact probabilities gives a power law with a cutoff.",
    where="Appendix, Figure 6a",
    expected="no distance between the time average and Eq. (5)",
    criterion=f"The largest KS distance, in cases I and II: {DISTANCE}.",
    evidence="fig6 recursion/summary",
)
def recursion_law(tables: Tables) -> Finding:
    rows = tables["recursion/summary"].query("kernel == 'exact'")
    without, with_turnover = (rows.distance_maxent[(rows.exit > 0) == t].max() for t in (0, 1))
    return DISTANCE.grade(rows.distance_maxent).saying(
        f"KS distance up to {without:.2g} without turnover, and {with_turnover:.2g} with it"
    )


@claim(
    38,
    "The growth rates of a Barabási-Albert network also pool into a tent.",
    where="Introduction",
    expected="Laplace beats Gauss in the aggregate and loses for single nodes",
    criterion="Among the nodes of degree growth.smallest or more. Each of the two shapes: "
    f"{DIRECTION}.",
    evidence="fig_yule yule/growth",
)
def growing_tent(tables: Tables) -> Finding:
    rows = tables["yule/growth"]
    return pooled_tent(rows).saying(
        f"among nodes of degree {rows.smallest.max()} or more, Laplace less Gauss in "
        f"log-likelihood per node is at least {rows.tent_aggregate.min():+.3f} in the aggregate, "
        f"and at most {rows.tent_individual.max():+.3f} for single nodes; a Gaussian would score "
        "-0.048"
    )
