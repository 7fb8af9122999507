"""The figure of multiplicative noise."""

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
    """Sizes at the lowest and highest exit rate, the tail exponent, and the growth rates."""
    table, summary, rates = (
        tables[f"noise/{name}"] for name in ("distribution", "summary", "aggregate")
    )
    figure = RecordedFigure(2, 2, (7.2, 6.8))
    papers, mended, exponent, growth = figure.subplots
    papers.describe("the paper's law, from ⟨ln $n$⟩ and ⟨$n$⟩", "size $n$", "density", log="xy")
    mended.describe("from ⟨ln $n$⟩ and ⟨1/$n$⟩ (added)", "size $n$", "density", log="xy")
    growth.describe("aggregate growth", "ln $g$", "density", log="y")
    for index, rate in enumerate(sorted({table.exit.min(), table.exit.max()})):
        rows, name = table[table.exit == rate], f"κ = {rate:g}"
        binned_points(papers, name, rows, index)
        both_curves(papers, name, rows, index)
        binned_points(mended, name, rows, index)
        binned_curve(mended, f"inverse gamma, {name}", rows, "P_mended", index, "--", label=False)
        binned_curve(mended, f"exact tail, {name}", rows, "P_exact_tail", index, "-", label=False)
        seen = rates[(rates.exit == rate) & (rates.P > 0)]
        measured(growth, name, seen, "log_growth", "P", index)
    key_both_curves(papers)
    mended.key("inverse gamma, predicted", "--")
    mended.key("exact tail", "-")

    summary = summary.sort_values("exit")
    exponent.describe("exponent", "exit rate κ", "α")
    curve(exponent, "exact tail", summary, "exit", "exact_alpha")
    in_the_tail = f"the paper's formula, $a_0$ = {summary.threshold.max():g}"
    measured(exponent, in_the_tail, summary, "exit", "tail_alpha", 2)
    measured(exponent, "all sizes, with ⟨$n$⟩", summary, "exit", "maxent_alpha", 3, hollow=True)
    measured(exponent, "all sizes, with ⟨1/$n$⟩", summary, "exit", "mended_alpha", 4, hollow=True)
    for subplot in figure.subplots:
        subplot.legend()
    return figure
