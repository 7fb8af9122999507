"""Figure 6: distributions from exact probabilities."""

import numpy as np

from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.tables import curve
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.recursion.spec import FLOOR


def fig6(tables: Tables) -> RecordedFigure:
    """σ ∝ √n without and with turnover, on two scales; then σ ∝ n and the role of t_max."""
    table, summary = tables["recursion/distribution"], tables["recursion/summary"]
    table = table[table.P > FLOOR]
    longest = table[table.horizon == table.horizon.max()]
    figure = RecordedFigure(2, 2, (7.2, 6.6), letters=("a", "a'", "b", "c"))
    linear, logarithmic, zipf, horizons = figure.subplots
    linear.describe(r"σ ∝ $\sqrt{n}$, log-linear", "size $n$", "$P(n)$", log="y")
    logarithmic.describe(r"σ ∝ $\sqrt{n}$, log-log", "size $n$", "$P(n)$", log="xy")
    for subplot in (linear, logarithmic):
        for kernel, title, dashes in (("exact", "exact", "-"), ("gaussian", "Gaussian", "--")):
            for index, (rate, rows) in enumerate(longest[longest.kernel == kernel].groupby("exit")):
                name = f"{title}, κ = {rate:.2g}" if rate else f"{title}, no turnover"
                curve(subplot, name, rows, "size", "P", index, dashes)
        subplot.legend()

    rows = longest[longest.kernel == "proportional"]
    alpha = summary.slope_alpha[summary.kernel == "proportional"].iloc[0]
    zipf.describe("σ ∝ $n$", "size $n$", "$P(n)$", log="xy")
    curve(zipf, f"Gaussian, α = {alpha:.2f}", rows, "size", "P", 2)
    anchor = rows.iloc[min(9, len(rows) - 1)]
    ends = np.array([2, rows["size"].max()])
    guide = anchor.P * (ends / anchor["size"]) ** -2
    zipf.line("Zipf, α = 1 (shifted)", ends, guide, dashes=":", shift=4)
    zipf.legend()

    horizons.describe("no turnover, by length (added)", "size $n$", "$P(n)$", log="xy")
    case_one = table[(table.kernel == "exact") & (table.exit == 0)]
    for index, (horizon, rows) in enumerate(case_one.groupby("horizon"), start=3):
        curve(horizons, rf"$t_\mathrm{{max}}$ = {horizon}", rows, "size", "P", index)
        curve(
            horizons,
            f"Eq. (5), t_max = {horizon}",
            rows,
            "size",
            "P_maxent",
            dashes=":",
            label=False,
        )
    horizons.key("Eq. (5)", ":")
    horizons.legend()
    return figure
