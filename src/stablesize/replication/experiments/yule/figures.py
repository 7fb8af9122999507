"""The figure of the growing systems."""

from stablesize.plotting.distributions import binned_curve, binned_points
from stablesize.plotting.sheet import Sheet
from stablesize.plotting.tables import groups
from stablesize.replication.engine.store import Tables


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
