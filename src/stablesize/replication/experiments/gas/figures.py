"""The figure of the gas.

It is Kac's gas, in which a collision rotates the velocities of two particles by a fixed angle. A
shock is the random part of the change in a particle's velocity in one collision.
"""

from stablesize.plotting.figure import RecordedFigure
from stablesize.plotting.tables import curve, measured
from stablesize.replication.engine.store import Tables


def fig_gas(tables: Tables) -> RecordedFigure:
    """Draw the velocities, and the spread of a shock against the particle's own speed.

    Subplot (a) has the simulated density, the exact Gaussian, and the density of maximum entropy
    with the simulated means of v² and ln |v|. Subplot (b) has the root-mean-square shock, which the
    paper assumes not to depend on the speed.
    """
    table, shocks = tables["gas/distribution"], tables["gas/shocks"]
    figure = RecordedFigure(1, 2)
    a, b = figure.subplots
    a.describe("velocities", "velocity $v$", "density", log="y")
    measured(a, "simulated", table[table.P > 0], "velocity", "P", 0)
    curve(a, "Maxwell-Boltzmann", table, "velocity", "P_exact", 2)
    curve(a, "maximum entropy", table, "velocity", "P_maxent", 1, "--")
    a.legend()
    b.describe("shocks", "own speed $|v|$", "spread of a shock")
    measured(b, "simulated", shocks, "speed", "spread", 0)
    b.axes.set_ylim(0, 1.3 * shocks.spread.max())
    b.legend()
    return figure
