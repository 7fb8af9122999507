"""The exact solution over mean size and turnover. Nothing here is random."""

import numpy as np

from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows
from stablesize.replication.experiments.exact.comparison import compare
from stablesize.replication.experiments.exact.description import describe_exact
from stablesize.replication.experiments.exact.spec import Comparisons, Curves, Parameters, Plane
from stablesize.theory.process import calibrate, critical_turnover
from stablesize.theory.stationary import StationaryDistribution


def _curves(p: Curves) -> dict[str, Rows]:
    """Along the mean size, at each turnover of the urn sweep."""
    rows = [
        {"E": mean, "turnover": turnover, "q": p.q}
        | describe_exact(
            StationaryDistribution(calibrate(mean, turnover, p.q)), with_distance=False
        )
        for turnover in p.turnovers
        for mean in np.geomspace(p.lowest_mean, p.highest_mean, 2 * p.resolution)
    ]
    return {"curves": rows}


def _plane(p: Plane) -> dict[str, Rows]:
    """On a logarithmic grid of both."""
    rows = []
    for mean in np.geomspace(p.lowest_mean, p.highest_mean, p.resolution):
        critical = {"critical_turnover": critical_turnover(mean, p.q)}
        for turnover in np.geomspace(p.lowest_turnover, 1, p.resolution):
            law = StationaryDistribution(calibrate(mean, turnover, p.q))
            rows.append(
                {"E": mean, "turnover": turnover, "q": p.q} | describe_exact(law) | critical
            )
    return {"plane": rows}


def _comparisons(p: Comparisons) -> dict[str, Rows]:
    """The methods against the exact distribution, at each pair of a mean size and a turnover."""
    tables: dict[str, Rows] = {"predictions": [], "distribution": []}
    for mean in p.means:
        for turnover in p.turnovers:
            for name, rows in compare(mean, turnover, p.q).items():
                tables[name] += rows
    return tables


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """The plane, the curves or the comparisons."""
    if isinstance(p, Comparisons):
        return _comparisons(p)
    return _plane(p) if isinstance(p, Plane) else _curves(p)
