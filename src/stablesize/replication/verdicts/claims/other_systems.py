"""Claims about networks, the gas, Yule's process and multiplicative noise."""

import numpy as np

from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.scales import (
    DIRECTION,
    DISTANCE,
    RELATIVE,
    Finding,
    claim,
    direction,
    need,
    rises,
    weakest_of,
)

# Under a fixed cutoff the largest degree grows like ln M; under a power law, like M^(1/α).
_SLOW_GROWTH = 0.25


@claim(
    16,
    "Under multiplicative noise, pooling the sizes adds no tent to the growth rates.",
    where="Section 4.2",
    expected="ω = 1, so that growth rates have the same spread at every size",
    criterion=f"The relative error of ω, at each exit rate: {RELATIVE}.",
    evidence="fig_noise noise/summary",
)
def no_tent(tables: Tables) -> Finding:
    table = tables["noise/summary"]
    return RELATIVE.grade(table.omega - 1, table.omega_se).saying(
        f"ω from {table.omega.min():.3f} to {table.omega.max():.3f}; the aggregate has the shape "
        "that is given to γ"
    )


@claim(
    17,
    "In a network, turnover cannot pass one half.",
    where="Section 4.3",
    expected="0.5 when exit is the only way to lose a link",
    criterion=f"The relative excess of the measured turnover over 0.5: {RELATIVE}.",
    evidence="fig5 networks/summary",
)
def network_turnover(tables: Tables) -> Finding:
    rows = need(tables["networks/summary"].query("turnover == 0.5"), "networks at turnover 0.5")
    return RELATIVE.grade(
        np.maximum(2 * rows.measured_turnover - 1, 0), 2 * rows.measured_turnover_se
    ).saying(
        f"{rows.measured_turnover.max():.3f} at most, counting links whose two nodes exit together"
    )


@claim(
    18,
    "Unlike the urns, a network keeps its cutoff at every turnover.",
    where="Section 4.3",
    expected="a cutoff that stays in place as the network grows",
    criterion=f"Holds if, at turnover 0.5, the largest degree grows more slowly than "
    f"M^{_SLOW_GROWTH}; fails if faster.",
    evidence="fig_network_cutoff network_scaling/summary",
)
def network_cutoff(tables: Tables) -> Finding:
    table = tables["network_scaling/summary"].sort_values("nodes")
    rows = need(table[table.turnover == 0.5], "two network sizes at turnover 0.5", 2)
    reach = np.log(rows.nodes.max() / rows.nodes.min())
    logs = rows.assign(log=np.log(rows.largest), log_se=rows.largest_se / rows.largest)
    power, error = (part[0] / reach for part in rises(logs, "log", "nodes", ["turnover"]))
    small, large = rows.iloc[0], rows.iloc[-1]
    return direction(_SLOW_GROWTH - power, error).saying(
        f"at μ = 0.5 the cutoff is there, but recedes: from {small.nodes:,} to {large.nodes:,} "
        f"nodes the tail's β goes from {small.tail_fit_beta:.2g} to {large.tail_fit_beta:.2g}, "
        f"and the largest degree grows like M^{power:.2f}"
    )


@claim(
    19,
    "Nodes that leave at a fixed age make the cutoff stronger.",
    where="Section 4.3",
    expected="a larger β and a smaller largest degree at the same exit rate",
    criterion=f"Both: {DIRECTION}.",
    evidence="fig5 network_variants/summary",
)
def fixed_lifetime(tables: Tables) -> Finding:
    table = need(
        tables["network_variants/summary"].query("turnover > 0"), "variants with turnover", 3
    )
    plain, fixed = (table[table.variant == name].iloc[0] for name in ("plain", "lifetime"))
    gains = [fixed.beta - plain.beta, plain.largest - fixed.largest]
    errors = [np.hypot(fixed.beta_se, plain.beta_se), np.hypot(fixed.largest_se, plain.largest_se)]
    return direction(gains, errors).saying(
        f"β goes from {plain.beta:.3f} to {fixed.beta:.3f}, and the largest degree from "
        f"{plain.largest:.0f} to {fixed.largest:.0f}"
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
    where="Section 4.4.1",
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
