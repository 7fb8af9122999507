"""Claims about one step of the process: its spread, its entropy, its growth rates."""

import numpy as np

from stablesize.replication.claims.scales import (
    APPROXIMATE,
    DIRECTION,
    DISTANCE,
    FAILS,
    HOLDS,
    RELATIVE,
    Finding,
    claim,
    direction,
    need,
    weakest_of,
)
from stablesize.replication.store import Tables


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
    "The formula for δ_t in step 2 keeps the process stationary.",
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
        f"q_t goes from {q:g} to {printed.mean():.3f}; with δ_t restoring N0, as the text "
        f"intends, it is {intended.mean():.3f}"
    )


@claim(
    3,
    "An urn's expected change of size is zero.",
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
    "Exiting urns have the median size on average.",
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


@claim(
    8,
    "An urn's entropy falls as the exit rate rises.",
    where="Figure 2",
    expected="entropy falls at every exit rate",
    criterion="Holds if it falls everywhere, approximate if over more than half of the range.",
    evidence="fig2 one_step/entropy",
)
def entropy_falls(tables: Tables) -> Finding:
    curves = [rows for _, rows in tables["one_step/entropy"].groupby("n")]
    falling = min(np.mean(np.diff(rows.entropy) < 0) for rows in curves)
    peaks = ", ".join(
        f"{rows.exit[rows.entropy.idxmax()]:g} for n = {rows.n.max()}" for rows in curves
    )
    verdict = HOLDS if falling == 1 else APPROXIMATE if falling > 0.5 else FAILS
    return Finding(verdict, 0, f"it is highest at an exit rate of {peaks}")


@claim(
    9,
    "The entropy ratio is about 0.6 for a wide range of q.",
    where="Before Eq. (7)",
    expected="0.6",
    criterion=f"The relative error: {RELATIVE}.",
    evidence="fig2 one_step/ratio",
)
def entropy_ratio(tables: Tables) -> Finding:
    table = tables["one_step/ratio"]
    listed = ", ".join(f"{row.ratio:.3f} at q = {row.q:g}" for row in table.itertuples())
    return RELATIVE.grade(table.ratio / 0.6 - 1).saying(listed)


@claim(
    15,
    "Aggregate growth rates are tent-shaped, though each urn's are Gaussian with σ_g ∝ n^−0.5.",
    where="Eq. (8), Figure 4",
    expected="Laplace beats Gauss in the aggregate and loses for single urns; slope −0.5",
    criterion=f"At the first growth point. The two shapes: {DIRECTION}. The slope: {RELATIVE}.",
    evidence="fig4 growth/summary",
)
def tent(tables: Tables) -> Finding:
    row = tables["growth/summary"].iloc[0]
    shapes = direction(
        [row.tent_aggregate, -row.tent_individual], [row.tent_aggregate_se, row.tent_individual_se]
    )
    return weakest_of(shapes, RELATIVE.grade(2 * row.omega - 1, 2 * row.omega_se)).saying(
        f"Laplace less Gauss, in log-likelihood per urn: {row.tent_aggregate:+.3f} in the "
        f"aggregate, {row.tent_individual:+.3f} for single urns; slope {row.omega - 1:.3f}"
    )


@claim(
    26,
    "The incomplete gamma function for α = 0.5, β = 0 fits the aggregate growth rates.",
    where="Figure 4",
    expected="no distance between curve and simulation",
    criterion=f"The KS distance at the first growth point: {DISTANCE}.",
    evidence="fig4 growth/summary",
)
def gamma_curve(tables: Tables) -> Finding:
    row = tables["growth/summary"].iloc[0]
    return DISTANCE.grade(row.distance_paper, row.distance_paper_se).saying(
        f"KS distance {row.distance_paper:.3f}; with the α = {row.alpha:.2f} fitted to the same "
        f"urns it is {row.distance_general:.3f}"
    )
