"""Figure 4: growth rates."""

from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.style import BLACK
from stablesize.plotting.tables import curve, measured
from stablesize.replication.engine.store import Tables

_SPREADS = ("sigma", "sigma_se", "sigma_exact")


def fig4(tables: Tables) -> RecordedFigure:
    """The aggregate distribution at the first point, and the spread by size at all of them."""
    summary, aggregate = tables["growth/summary"], tables["growth/aggregate"]
    first = summary.iloc[0]
    rows = aggregate[(aggregate.E == first.E) & (aggregate.turnover == first.turnover)]
    seen = rows[rows.P > 0]
    figure = RecordedFigure(1, 2, (7.2, 3.9))
    a, b = figure.subplots
    title = f"$E$ = {first.E:g}, μ = {first.turnover:g}, $n$ ≥ {first.smallest:g}"
    a.describe(title, "growth rate less its mean, $g - m$", "aggregate density", log="y")
    measured(a, "simulated", seen, "deviation", "P", 0)
    curve(a, "incomplete gamma, α = 0.5, β = 0", rows, "deviation", "P_paper", 1, "--")
    curve(a, "the same, with height and width fitted", rows, "deviation", "P_curve_fit", BLACK, ":")
    general = f"general, α = {first.alpha:.2f}, β = {round(first.beta, 8):.2g}"
    curve(a, general, rows, "deviation", "P_general", 2)
    a.legend(1)

    b.describe("spread of one urn's growth rate", "size $n$", r"$\sigma_g$", log="xy")
    by_size = tables["growth/by_size"]
    for index, point in enumerate(summary.itertuples()):
        rows = by_size[(by_size.E == point.E) & (by_size.turnover == point.turnover)]
        rows = rows.assign(**{name: rows[name] / rows["size"] for name in _SPREADS})
        name = f"$E$ = {point.E:g}, μ = {point.turnover:g}"
        measured(b, f"{name}: slope −{1 - point.omega:.3f}", rows, "size", "sigma", index)
        curve(b, f"exact, {name}", rows, "size", "sigma_exact", index, label=False)
    b.key("exact", "-")
    b.legend(1)
    return figure
