"""One process solved exactly, and compared with the two methods and the paper's sum over time.

The paper's method and our extension of it each predict the distribution of maximum entropy with two
means of the exact stationary distribution. The sum over time is the paper's other route to that
distribution. It adds up p_t(n), the probability that a member has the size n at t steps after its
entry, and normalises the total.
"""

import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from stablesize.api.solve import SolvedProcess, solve
from stablesize.base.arrays import Floats
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.processes import library
from stablesize.replication.experiments.processes.spec import Parameters
from stablesize.theory.tabulated import TabulatedDistribution

_POINTS = 200  # of a curve, evenly spaced in ln n
_METHODS = {"paper": "P_maxent", "extended": "P_extended"}


def _errors_against_known(
    solved: SolvedProcess, known_sf: Callable[[Floats], Floats], horizon: int
) -> dict[str, Any]:
    """Return the errors of the exact solution and of the paper's sum of p_t(n) over time.

    Both are measured against ``known_sf``, the known P(n > k). The sum has ``horizon`` terms, and
    leaves out column 0, which holds the members that are gone. distance_known and summed_distance
    are the Kolmogorov-Smirnov distances of the solution and of the sum. summed_ratio_1e4 is the
    sum's P(n > k) over the known one, at the last k where that is 10⁻⁴ or more.
    """
    total = solved.evolution(horizon - 1)[:, 1:].sum(axis=0)
    summed = TabulatedDistribution(total / total.sum())
    sizes, known = summed.sizes[:-1], known_sf(summed.sizes[:-1])
    tail_index = np.count_nonzero(known >= 1e-4) - 1
    return {
        "horizon": horizon,
        "distance_known": np.abs(solved.sf(sizes) - known).max(),
        "summed_distance": np.abs(summed.sf(sizes) - known).max(),
        "summed_ratio_1e4": summed.sf(sizes[tail_index]) / known[tail_index],
    }


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Solve the process ``p.name`` of the library, and return its tables.

    The config's largest size applies unless the process has its own, or is given as a matrix.

    In the summary, ``C`` is the mean of ln n and ``p1`` the share of size 1. The table distribution
    has the exact ``P`` and the probabilities under both methods, which are NaN where a method does
    not apply. The table predictions has the errors and the two Lagrange multipliers of each method
    that applies. The first multiplier is that of the entropy of a step.
    """
    arguments = getattr(library, p.name)()
    if callable(arguments.get("step")) or "drift" in arguments:
        arguments = {"largest": p.largest} | arguments
    with warnings.catch_warnings(action="ignore", category=UserWarning):  # they go into the table
        solved = solve(**arguments)

    keys = {"process": p.name}
    summary = {"title": p.title, "largest": solved.largest, "mean": solved.mean, "C": solved.C}
    summary |= {"p1": solved.p1, "warnings": " ".join(solved.warnings)}
    sizes = np.unique(np.geomspace(1, solved.largest, _POINTS).round())
    curves, predictions = {"size": sizes, "P": solved.pmf(sizes)}, []
    for name, column in _METHODS.items():
        method = getattr(solved, name)
        curves[column] = method.pmf(sizes) if method else np.full(len(sizes), np.nan)
        if method:
            row = method.to_dict()
            entropy, second = row.pop("multipliers").values()
            multipliers = {"entropy_multiplier": entropy, "second_multiplier": second}
            predictions.append(keys | {"prediction": name} | multipliers | row)
    if p.name in library.KNOWN:
        summary |= _errors_against_known(solved, library.KNOWN[p.name], p.horizon)
    return {
        "summary": [keys | summary],
        "predictions": predictions,
        "distribution": rows_of(curves, **keys),
    }
