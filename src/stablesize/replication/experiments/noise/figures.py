"""The figure of multiplicative noise."""

from stablesize.plotting.distributions import binned_curve, binned_points
from stablesize.plotting.sheet import Sheet
from stablesize.plotting.tables import curve, measured
from stablesize.replication.engine.store import Tables


def fig_noise(tables: Tables) -> Sheet:
    """Sizes at the lowest and highest exit rate, the tail exponent, and the growth rates."""
    table, summary, rates = (
        tables[f"noise/{name}"] for name in ("distribution", "summary", "aggregate")
    )
    sheet = Sheet(1, 3, (7.2, 3.5))
    a, b, c = sheet.panels
    a.describe("sizes", "size $n$", "density", log="xy")
    c.describe("aggregate growth", "ln $g$", "density", log="y")
    for index, rate in enumerate(sorted({table.exit.min(), table.exit.max()})):
        rows, name = table[table.exit == rate], f"κ = {rate:g}"
        binned_points(a, name, rows, index)
        binned_curve(a, f"maximum entropy, {name}", rows, "P_maxent", index, "--", label=False)
        binned_curve(a, f"exact tail, {name}", rows, "P_exact_tail", index, "-", label=False)
        measured(c, name, rates[(rates.exit == rate) & (rates.P > 0)], "log_growth", "P", index)
    a.key("Eq. (5)", "--")
    a.key("exact tail", "-")
    summary = summary.sort_values("exit")
    b.describe("exponent", "exit rate κ", "α")
    curve(b, "exact tail", summary, "exit", "exact_alpha")
    measured(b, "simulated tail", summary, "exit", "tail_alpha", 2)
    measured(b, "Eq. (5), whole range", summary, "exit", "maxent_alpha", 3, hollow=True)
    for panel, columns in ((a, 2), (b, 1), (c, 2)):
        panel.legend(columns)
    return sheet
