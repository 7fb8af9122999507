"""The figure of predicted against simulated values."""

import pandas as pd

from stablesize.plotting.figure import RecordedFigure, Subplot
from stablesize.plotting.tables import measured
from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.figure_notes import note_q
from stablesize.replication.experiments.finite.systems import SYSTEMS, grid_points


def _draw_against_simulation(subplot: Subplot, rows: pd.DataFrame, column: str) -> None:
    """Draw both predictions of ``column`` against its simulated value, with the diagonal."""
    measured(subplot, "infinitely many urns", rows, column, f"exact_{column}", 1, hollow=True)
    measured(subplot, "our solution", rows, column, f"finite_{column}", 0)
    ends = [rows[column].min(), rows[column].max()]
    subplot.line("predicted = simulated", ends, ends, faint=True)
    subplot.legend()


def fig_finite(tables: Tables) -> RecordedFigure:
    """Draw the predicted against the simulated C and β, for infinite and for finite systems."""
    figure = RecordedFigure(2, 2, (7.2, 6.6))
    for row, system in enumerate(SYSTEMS):
        rows = grid_points(system, tables.__getitem__)
        left, right = figure.subplots[2 * row : 2 * row + 2]
        left.describe(f"{system}, {len(rows)} grid points", "simulated $C$", "predicted $C$")
        _draw_against_simulation(left, rows, "C")
        right.describe(f"{system}, cutoff of Eq. (5)", "simulated β", "predicted β", log="xy")
        _draw_against_simulation(right, rows[rows.beta > 0], "beta")
    note_q(figure, tables["urns/summary"])
    return figure
