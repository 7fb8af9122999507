"""The figure of multiplicative noise.

In each step a size n becomes γn + 1 for a random γ, or restarts at 1 with the exit rate κ. The
paper predicts Eq. (5), P(n) ∝ n^−(α+1)·e^(−βn), from the means ⟨ln n⟩ and ⟨n⟩. The "mended" columns
take ⟨1/n⟩ in place of ⟨n⟩, which gives an inverse gamma distribution.
"""

from stablesize.plotting.distributions import (
    binned_curve,
    binned_points,
    both_curves,
    key_both_curves,
)
from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.tables import curve, measured
from stablesize.replication.engine.store import Tables


def fig_noise(tables: Tables) -> RecordedFigure:
    """Draw the sizes at the lowest and highest exit rate, the exponent and the growth rates.

    Subplot (a) has the sizes with Eq. (5), both predicted and fitted to the points. Subplot (b) has
    them with the inverse gamma distribution and the exact slope of the tail. Subplot (c) has α
    against κ: exact, estimated from the sizes above a₀, and from all sizes by both predictions.
    Subplot (d) has the density of ln g, where g is a size after one step over the size before.
    """
    table, rates = tables["noise/distribution"], tables["noise/aggregate"]
    figure = RecordedFigure(2, 2, (7.2, 6.8))
    a, b, c, d = figure.subplots
    a.describe("Eq. (5), from ⟨ln $n$⟩ and ⟨$n$⟩", "size $n$", "density", log="xy")
    b.describe("from ⟨ln $n$⟩ and ⟨1/$n$⟩ (added)", "size $n$", "density", log="xy")
    d.describe("aggregate growth", "ln $g$", "density", log="y")
    for index, rate in enumerate(sorted({table.exit.min(), table.exit.max()})):
        rows, name = table[table.exit == rate], f"κ = {rate:g}"
        binned_points(a, name, rows, index)
        both_curves(a, name, rows, index)
        binned_points(b, name, rows, index)
        binned_curve(b, f"inverse gamma, {name}", rows, "P_mended", index, "--", label=False)
        binned_curve(b, f"exact tail, {name}", rows, "P_exact_tail", index, "-", label=False)
        occupied = rates[(rates.exit == rate) & (rates.P > 0)]
        measured(d, name, occupied, "log_growth", "P", index)
    key_both_curves(a)
    b.key("inverse gamma, predicted", "--")
    b.key("exact tail", "-")

    summary = tables["noise/summary"].sort_values("exit")
    c.describe("exponent", "exit rate κ", "α")
    curve(c, "exact tail", summary, "exit", "exact_alpha")
    in_the_tail = f"the paper's formula, $a_0$ = {summary.threshold.max():g}"
    measured(c, in_the_tail, summary, "exit", "tail_alpha", 2)
    measured(c, "all sizes, with ⟨$n$⟩", summary, "exit", "maxent_alpha", 3, hollow=True)
    measured(c, "all sizes, with ⟨1/$n$⟩", summary, "exit", "mended_alpha", 4, hollow=True)
    for subplot in figure.subplots:
        subplot.legend()
    return figure
