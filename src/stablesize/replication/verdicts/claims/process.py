"""Claims about one step of the process: its balance, its spread, its growth rates."""

import numpy as np
from pandas import DataFrame

from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.scales import (
    DIRECTION,
    DISTANCE,
    RELATIVE,
    Finding,
    Graded,
    claim,
    direction,
    moves,
    need,
    weakest_of,
)


@claim(
    1,
    "The spread of one step grows as √n, with the stated factor.",
    where="Eqs. (1), (2), (12)",
    expected="ω = 0.5, and σ as in Eq. (1) for case I and Eq. (2) for case II",
    criterion=f"The relative error of ω or of σ: {RELATIVE}.",
    evidence="fig4 growth/summary",
)
def spread(tables: Tables) -> Finding:
    table = tables["growth/summary"]
    rows = need(table[table.turnover.isin([0, 1])], "a growth point at turnover 0 or 1")
    ratio = np.sqrt(rows.variance_over_printed)
    graded = RELATIVE.grade(
        [*(ratio - 1), *(2 * rows.omega - 1)],
        [*(rows.variance_over_printed_se / 2), *(2 * rows.omega_se)],
    )
    return graded.saying(
        f"off by {graded.value:.1%} at most; ω from {rows.omega.min():.3f} to "
        f"{rows.omega.max():.3f}"
    )


@claim(
    2,
    "With δ_t as step 2 prints it, the system stays in balance.",
    kind="misprint",
    where="Step 2",
    expected="q_t stays at q",
    criterion=f"The relative error of q_t in the last quarter of the run: {RELATIVE}.",
    evidence="fig7 iteration/feedback",
)
def printed_shrinking(tables: Tables) -> Finding:
    table = tables["iteration/feedback"]
    late, q = table[table.step >= 0.75 * table.step.max()], table.q.iloc[0]
    printed, intended = (late.q_t[late.rule == rule] for rule in ("printed", "intended"))
    return RELATIVE.grade(printed.mean() / q - 1, printed.std() / q).saying(
        f"q_t {moves(q, printed.mean(), '.3f')}; with δ_t restoring N0, as the text "
        f"intends, it is {intended.mean():.3f}"
    )


@claim(
    3,
    "On average, an urn neither grows nor shrinks.",
    where="Section 2",
    expected="no mean change at any size",
    criterion=f"The mean relative change, at sizes seen 10,000 times or more: {RELATIVE}.",
    evidence="fig4 growth/by_size",
)
def no_drift(tables: Tables) -> Finding:
    table = tables["growth/by_size"]
    rows = need(table[table["count"] >= 10_000], "sizes seen 10,000 times")
    worst = rows.loc[rows.change.abs().idxmax()]
    large = rows[rows.low >= rows.low.median()]
    return RELATIVE.grade(rows.change, rows.change_se).saying(
        f"a mean change of {worst.change:+.1%} at size {worst['size']:.0f}, and "
        f"{np.average(large.change, weights=large['count']):+.1%} from size {large.low.min()} on"
    )


@claim(
    4,
    "The urns that exit are of median size.",
    where="Case III",
    expected="the mean size of exiting urns equals the median size",
    criterion=f"The relative difference: {RELATIVE}.",
    evidence="fig7 growth/summary urns/summary",
)
def median_exit(tables: Tables) -> Finding:
    rows = need(tables["growth/summary"].dropna(subset="exiting_size"), "a growth point with exits")
    ratio = rows.exiting_size / rows.median_size
    error = ratio * np.hypot(
        rows.exiting_size_se / rows.exiting_size, rows.median_size_se / rows.median_size
    )
    best, urns = rows.loc[(error / ratio).idxmin()], tables["urns/summary"]
    furthest = urns.loc[(urns.turnover - urns.turnover_as_printed).idxmax()]
    return Finding(
        RELATIVE.grade(ratio - 1, error).verdict,
        error[best.name],
        f"at E = {best.E:g} they average {best.exiting_size:.1f} and the median is "
        f"{best.median_size:.1f}; a turnover of {furthest.turnover:g} at E = {furthest.E:g} "
        f"would be printed as {furthest.turnover_as_printed:.2g}",
    )


def pooled_tent(rows: DataFrame) -> Graded:
    """A Laplace law must beat a Gaussian in the aggregate, and lose to it for single members."""
    return weakest_of(
        direction(rows.tent_aggregate, rows.tent_aggregate_se),
        direction(-rows.tent_individual, rows.tent_individual_se),
    )


def _by_point(table: DataFrame, column: str, style: str) -> str:
    return ", ".join(
        f"{row[column]:{style}} at μ = {row.turnover:g}" for _, row in table.iterrows()
    )


@claim(
    15,
    "Gaussian growth rates with σ_g ∝ n^−0.5 pool into a tent, where sizes follow a power law.",
    where="Eq. (8), Figure 4",
    expected="Laplace beats Gauss in the aggregate and loses for single urns; slope −0.5",
    criterion="Among the urns of size growth.smallest or more, at the points with turnover. Each "
    f"of the two shapes: {DIRECTION}. The slope: {RELATIVE}.",
    evidence="fig4 growth/summary",
)
def tent(tables: Tables) -> Finding:
    table = tables["growth/summary"].sort_values("turnover")
    rows = need(table[table.turnover > 0], "a growth point with turnover")
    slope = RELATIVE.grade(2 * rows.omega - 1, 2 * rows.omega_se)
    return weakest_of(pooled_tent(rows), slope).saying(
        f"among urns of size {table.smallest.max()} or more, Laplace less Gauss in log-likelihood "
        "per urn is "
        f"{_by_point(table, 'tent_aggregate', '+.3f')} in the aggregate, and at most "
        f"{table.tent_individual.max():+.3f} for single urns; slope {rows.omega.mean() - 1:.3f}"
    )


@claim(
    26,
    "The pooled growth rates follow an incomplete gamma function.",
    where="After Eq. (8), Figure 4",
    expected="no distance between the simulation and the curve for its own α and β",
    criterion=f"The largest KS distance: {DISTANCE}.",
    evidence="fig4 growth/summary",
)
def gamma_curve(tables: Tables) -> Finding:
    table = tables["growth/summary"].sort_values("turnover")
    return DISTANCE.grade(table.distance_general, table.distance_general_se).saying(
        f"KS distance {_by_point(table, 'distance_general', '.3f')}; the curve takes q_t as "
        "constant"
    )
