"""The exact solution over mean size and turnover. Nothing here is random.

The exact solution is the stationary size distribution of infinitely many urns. It depends on the
mean size E, the growth probability q and the turnover μ, the share of the lost balls that leave
because their whole urn exits.
"""

from itertools import product

import numpy as np

from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, joined
from stablesize.replication.experiments.exact.comparison import compare
from stablesize.replication.experiments.exact.description import describe_exact
from stablesize.replication.experiments.exact.spec import (
    CurveGrid,
    ExplorerGrid,
    Parameters,
    PlaneGrid,
)
from stablesize.theory.process import calibrate, critical_turnover
from stablesize.theory.stationary import StationaryDistribution


def _curves(p: CurveGrid) -> Rows:
    """Return a row on the exact solution for each turnover of the urn sweep and each mean size.

    A row has summaries such as the mean C of ln n, and the α and β of the paper's power law with
    cutoff. Unlike a row of `_plane`, it has no distance.
    """
    rows = []
    means = np.geomspace(p.lowest_mean, p.highest_mean, 2 * p.resolution)
    for turnover, mean in product(p.turnovers, means):
        exact = StationaryDistribution(calibrate(mean, turnover, p.q))
        keys = {"E": mean, "turnover": turnover, "q": p.q}
        rows.append(keys | describe_exact(exact, with_distance=False))
    return rows


def _plane(p: PlaneGrid) -> Rows:
    """Return a row on the exact solution for each point of a logarithmic grid of E and μ.

    Beside the summaries of `_curves`, a row has the Kolmogorov-Smirnov ``distance`` of the paper's
    power law with cutoff from the exact solution. Above ``critical_turnover`` that has no cutoff.
    """
    rows = []
    for mean in np.geomspace(p.lowest_mean, p.highest_mean, p.resolution):
        critical = {"critical_turnover": critical_turnover(mean, p.q)}
        for turnover in np.geomspace(p.lowest_turnover, 1, p.resolution):
            exact = StationaryDistribution(calibrate(mean, turnover, p.q))
            keys = {"E": mean, "turnover": turnover, "q": p.q}
            rows.append(keys | describe_exact(exact) | critical)
    return rows


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Return the tables of one grid: the explorer's comparisons, the plane or the curves.

    The explorer is the interactive page explorer.html. Its tables have the errors and the
    probabilities of the paper's method and of our extension.
    """
    if isinstance(p, ExplorerGrid):
        points = product(p.means, p.turnovers)
        return joined(compare(mean, turnover, p.q) for mean, turnover in points)
    return {"plane": _plane(p)} if isinstance(p, PlaneGrid) else {"curves": _curves(p)}
