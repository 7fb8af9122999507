"""The exact solution over mean size and turnover. Nothing here is random."""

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
    """Return a row on the exact solution for each turnover of the urn sweep and each mean size."""
    rows = []
    means = np.geomspace(p.lowest_mean, p.highest_mean, 2 * p.resolution)
    for turnover, mean in product(p.turnovers, means):
        exact = StationaryDistribution(calibrate(mean, turnover, p.q))
        keys = {"E": mean, "turnover": turnover, "q": p.q}
        rows.append(keys | describe_exact(exact, with_distance=False))
    return rows


def _plane(p: PlaneGrid) -> Rows:
    """Return a row on the exact solution for each point of a logarithmic grid of E and μ."""
    rows = []
    for mean in np.geomspace(p.lowest_mean, p.highest_mean, p.resolution):
        critical = {"critical_turnover": critical_turnover(mean, p.q)}
        for turnover in np.geomspace(p.lowest_turnover, 1, p.resolution):
            exact = StationaryDistribution(calibrate(mean, turnover, p.q))
            keys = {"E": mean, "turnover": turnover, "q": p.q}
            rows.append(keys | describe_exact(exact) | critical)
    return rows


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Return the tables of one grid: the explorer's comparisons, the plane or the curves."""
    if isinstance(p, ExplorerGrid):
        points = product(p.means, p.turnovers)
        return joined(compare(mean, turnover, p.q) for mean, turnover in points)
    return {"plane": _plane(p)} if isinstance(p, PlaneGrid) else {"curves": _curves(p)}
