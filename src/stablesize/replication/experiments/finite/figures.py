"""The figure of predicted against simulated values.

C is the mean of ln n over the sizes n. β is the cutoff rate of Eq. (5), P(n) ∝ n^−(α+1)·e^(−βn),
with the same mean size and C. The columns exact_* hold their values for infinitely many urns, and
finite_* those of our approximation for a system of the simulated size.
"""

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
    """Draw the predicted against the simulated C and β, for infinite and for finite systems.

    The upper subplots show the urns and the lower ones the networks, with C on the left and β on
    the right. Each point is one combination of parameters. A simulated β of 0 is left out, because
    its axes are logarithmic.
    """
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
