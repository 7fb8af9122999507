"""The gas, Yule and Barabási-Albert, and multiplicative noise."""

from stablesize.pictures import binned_curve, binned_points
from stablesize.plotting import Sheet
from stablesize.replication.figures.common import groups, measured
from stablesize.replication.store import Tables


def fig_gas(tables: Tables) -> Sheet:
    """The velocities, and the spread of a shock against a particle's own speed."""
    table, shocks = tables["gas/distribution"], tables["gas/shocks"]
    sheet = Sheet(1, 2)
    a, b = sheet.panels
    a.describe("velocities", "velocity $v$", "density", log="y")
    measured(a, "simulated", table[table.P > 0], "velocity", "P", 0)
    a.line("Maxwell-Boltzmann", table.velocity, table.P_exact, 2)
    a.line("maximum entropy", table.velocity, table.P_maxent, 1, "--")
    a.legend()
    b.describe("shocks", "own speed $|v|$", "spread of a shock")
    measured(b, "simulated", shocks, "speed", "spread", 0)
    b.axes.set_ylim(0, 1.3 * shocks.spread.max())
    b.legend()
    return sheet


def fig_yule(tables: Tables) -> Sheet:
    """Each model under its pure power law and its exact law."""
    table = tables["yule/distribution"]
    models = {
        "yule": ("Yule process", "size $n$", r"$N_\mathrm{add}$"),
        "barabasi_albert": ("Barabási-Albert", "degree $n$", "$m$"),
    }
    sheet = Sheet(1, 2, (7.2, 3.8))
    for panel, (model, (title, xlabel, symbol)) in zip(sheet.panels, models.items(), strict=True):
        panel.describe(title, xlabel, "$P(n)$", log="xy")
        for index, value, rows in groups(table[table.model == model], "parameter"):
            name = f"{symbol} = {value}"
            binned_points(panel, name, rows, index)
            binned_curve(panel, f"exact, {name}", rows, "P_exact", index, "-", label=False)
            binned_curve(panel, f"K n^-λ, {name}", rows, "P_maxent", index, "--", label=False)
        panel.key("exact law", "-")
        panel.key(r"maximum entropy, $Kn^{-\lambda}$", "--")
        panel.legend()
    return sheet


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
    b.line("exact tail", summary.exit, summary.exact_alpha)
    measured(b, "simulated tail", summary, "exit", "tail_alpha", 2)
    measured(b, "Eq. (5), whole range", summary, "exit", "maxent_alpha", 3, hollow=True)
    for panel, columns in ((a, 2), (b, 1), (c, 2)):
        panel.legend(columns)
    return sheet
