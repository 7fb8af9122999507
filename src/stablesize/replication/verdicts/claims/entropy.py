"""Claims about the entropies of single urns, on which the paper's method rests."""

import numpy as np

from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.urns.rows import largest
from stablesize.replication.verdicts.scales import (
    DIRECTION,
    RELATIVE,
    Finding,
    claim,
    direction,
    moves,
    need,
)


@claim(
    8,
    "More exit makes an urn's next size more certain.",
    where="Figure 2",
    expected="entropy falls as turnover rises at a fixed mean size",
    criterion=f"The entropy falls from each turnover to the next, along the calibrated δ and κ: "
    f"{DIRECTION}.",
    evidence="fig2 one_step/calibrated",
)
def entropy_falls(tables: Tables) -> Finding:
    curves = [rows for _, rows in tables["one_step/calibrated"].groupby("n")]
    listed = "; ".join(
        f"for n = {rows.n.max()} it is highest at μ = {rows.turnover[rows.entropy.idxmax()]:g}, "
        f"and from there to μ = 1 it {moves(rows.entropy.max(), rows.entropy.iloc[-1], '.2f')}"
        for rows in curves
    )
    return direction([-step for rows in curves for step in np.diff(rows.entropy)]).saying(listed)


@claim(
    9,
    "For a wide range of q, the factor in Eq. (7) is about 0.6.",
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
    34,
    "The sum of the urns' entropies is stationary.",
    kind="central",
    where="Section 3, Conclusions",
    expected="no change of C over time",
    criterion="The relative change of C from the first half of a run to the second, averaged over "
    f"the runs of each case: {RELATIVE}.",
    evidence="fig1 urns/runs",
)
def stationary(tables: Tables) -> Finding:
    runs = need(tables["urns/runs"], "two runs of urns", 2)
    by_case = (runs.C_change / runs.C).groupby(runs.case)
    listed = ", ".join(f"{value:+z.1%} in case {case}" for case, value in by_case.mean().items())
    return RELATIVE.grade(by_case.mean(), by_case.sem()).saying(f"C changes by {listed}")


@claim(
    35,
    "In the stationary state, the sum of the urns' entropies is maximal.",
    kind="central",
    where="Section 3, Conclusions",
    expected="the largest C that the mean size allows, which is ln E, for equal sizes",
    criterion=f"The relative shortfall of the stationary C from ln E: {RELATIVE}.",
    evidence="fig1 urns/summary",
)
def maximal(tables: Tables) -> Finding:
    rows = largest(tables["urns/summary"])
    shortfall = 1 - rows.C / np.log(rows.E)
    shown = rows[rows.E[np.abs(np.log(rows.E / 10)).idxmin()] == rows.E]
    return RELATIVE.grade(shortfall, rows.C_se / np.log(rows.E)).saying(
        f"C is {shortfall.min():.0%} to {shortfall.max():.0%} below ln E; at E = {shown.E.max():g} "
        f"it starts from {np.log(shown.E.max()):.2f}, and settles at {shown.C.max():.2f} or less"
    )
