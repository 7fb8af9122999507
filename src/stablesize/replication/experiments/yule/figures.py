"""The figure of the growing systems."""

from stablesize.plotting.distributions import binned_curve, binned_points
from stablesize.plotting.sheet import Sheet
from stablesize.plotting.tables import groups, measured
from stablesize.replication.engine.store import Tables


def fig_yule(tables: Tables) -> Sheet:
    """Each model under its pure power law and its exact law, and the network's growth rates."""
    table = tables["yule/distribution"]
    models = {
        "yule": ("Yule process", "size $n$", r"$N_\mathrm{add}$"),
        "barabasi_albert": ("Barabási-Albert", "degree $n$", "$m$"),
    }
    sheet = Sheet(1, 3, (7.2, 3.7))
    for panel, (model, (title, xlabel, symbol)) in zip(sheet.panels, models.items(), strict=False):
        panel.describe(title, xlabel, "$P(n)$", log="xy")
        for index, value, rows in groups(table[table.model == model], "parameter"):
            name = f"{symbol} = {value}"
            binned_points(panel, name, rows, index)
            binned_curve(panel, f"exact, {name}", rows, "P_exact", index, "-", label=False)
            binned_curve(panel, f"K n^-λ, {name}", rows, "P_maxent", index, "--", label=False)
        panel.key("exact law", "-")
        panel.key(r"maximum entropy, $Kn^{-\lambda}$", "--")
        panel.legend(1)
    rates, panel = tables["yule/aggregate"], sheet.panels[2]
    panel.describe("its growth rates", "growth rate less its mean", "density", log="y")
    for index, links, rows in groups(rates, "parameter"):
        measured(panel, f"$m$ = {links}", rows[rows.P > 0], "deviation", "P", index)
    panel.legend(1)
    return sheet
