"""Claims about networks, the gas, Yule's process and multiplicative noise."""

import numpy as np

from stablesize.replication.claims.scales import (
    APPROXIMATE,
    DIRECTION,
    DISTANCE,
    FAILS,
    RELATIVE,
    Finding,
    claim,
    direction,
    need,
    rises,
    weakest_of,
)
from stablesize.replication.store import Tables

# Under a fixed cutoff the largest degree grows like ln M; under a power law, like M^(1/α).
_SLOW_GROWTH = 0.25


@claim(
    16,
    "Multiplicative noise gives no tent.",
    where="Section 4.2",
    expected="Gauss beats Laplace for the aggregate ln g",
    criterion=f"At each exit rate: {DIRECTION}.",
    evidence="fig_noise noise/summary",
)
def no_tent(tables: Tables) -> Finding:
    table = tables["noise/summary"]
    return direction(-table.tent_aggregate, table.tent_aggregate_se).saying(
        f"Laplace less Gauss, in log-likelihood per walker: {table.tent_aggregate.max():+.3f} at "
        f"most"
    )


@claim(
    17,
    "A network's turnover is at most 0.5.",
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
    "Networks always have a cutoff.",
    where="Section 4.3",
    expected="a cutoff that stays as the network grows",
    criterion=f"Holds if the largest degree grows more slowly than M^{_SLOW_GROWTH} at the highest "
    f"turnover; approximate if the cutoff recedes, but the tail fit still finds β > 0 at every "
    f"size.",
    evidence="fig_network_cutoff network_scaling/summary",
)
def network_cutoff(tables: Tables) -> Finding:
    table = tables["network_scaling/summary"]
    rows = need(table[table.turnover == table.turnover.max()], "two network sizes", 2).sort_values(
        "nodes"
    )
    decades = np.log(rows.nodes.max() / rows.nodes.min())
    logs = rows.assign(log=np.log(rows.largest), log_se=rows.largest_se / rows.largest)
    power, error = (part[0] / decades for part in rises(logs, "log", "nodes", ["turnover"]))
    verdict = direction(_SLOW_GROWTH - power, error).verdict
    if verdict == FAILS:
        present = direction(rows.tail_fit_beta, rows.tail_fit_beta_se)
        verdict = (
            FAILS
            if (rows.tail_fit_beta == 0).any()
            else present.verdict.replace("holds", APPROXIMATE)
        )
    degrees = ", ".join(f"{row.largest:,.0f} with {row.nodes:,} nodes" for row in rows.itertuples())
    return Finding(
        verdict,
        error,
        f"at μ = {rows.turnover.max():g} the largest degree grows like M^{power:.2f}: {degrees}",
    )


@claim(
    19,
    "A fixed lifetime strengthens the cutoff.",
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
    "σ ∝ n gives Zipf's law.",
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
    "The method gives the Maxwell-Boltzmann law, with λ = 0.",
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
    "The method gives the Yule and Barabási-Albert exponents.",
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
    "With multiplicative noise the exponent grows with the exit rate.",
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
