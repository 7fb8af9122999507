"""The figure of the real panels."""

from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.held_out import held_out
from stablesize.plotting.overlay import Y_LABELS
from stablesize.replication.engine.store import Tables

_ANSWERS = {"True": "passes", "False": "fails"}


def real_panels(tables: Tables) -> RecordedFigure:
    """The held-out period of each panel, under its prediction and the baselines."""
    figure = RecordedFigure(2, 4, size=(11, 6.4))
    survival = tables["real_panels/survival"]
    for subplot, row in zip(
        figure.subplots, tables["real_panels/summary"].itertuples(), strict=False
    ):
        answer = _ANSWERS.get(str(row.describes), "cannot tell")
        found = f"μ = {row.turnover:.2g}, KS {row.distance:.2f}: {answer}"
        subplot.describe(f"{row.name}\n{found}", "size", Y_LABELS["sf"], log="xy")
        curves = {
            str(k): rows
            for k, rows in survival[survival.name == row.name].groupby("series", sort=False)
        }
        held_out(subplot, curves.pop("data"), curves)
    figure.legend_of_all(columns=5)
    return figure
