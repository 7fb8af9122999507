"""The paper's appendix: exact probabilities, their evolution in time, and its average."""

from typing import Any

import numpy as np

from stablesize import bins
from stablesize.arrays import Floats
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.recursion.spec import Parameters
from stablesize.theory import recursion
from stablesize.theory.maxent import for_sizes
from stablesize.theory.process import Process, calibrate
from stablesize.theory.stationary import StationaryLaw


def _describe(
    average: Floats, process: Process | None, slope: slice
) -> tuple[dict[str, Any], Floats]:
    """Fit Eq. (5) on the computed sizes, and measure the distance from the stationary law."""
    sizes = np.arange(1.0, len(average) + 1)
    mean, mean_log = float(average @ sizes), float(average @ np.log(sizes))
    alpha, beta, fitted = for_sizes(sizes, None, mean, mean_log)
    row = {
        "mean": mean,
        "alpha": alpha,
        "beta": beta,
        "slope_alpha": -np.polyfit(np.log(sizes[slope]), np.log(average[slope] + 1e-300), 1)[0] - 1,
        "distance_maxent": bins.distance(average, fitted),
    }
    if process is not None:
        exact = StationaryLaw(process).pmf(sizes)
        row["distance_exact"] = bins.distance(average, exact / exact.sum())
    return row, fitted


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Every kernel at the longest horizon, and case I at each one. ``mean`` sets case II."""
    log_p, sizes = recursion.log_transitions(p.largest, p.q), np.arange(p.largest + 1.0)
    case_two, v = calibrate(p.mean, 1, p.q), recursion.change_probability(p.q)
    kernels = {
        ("exact", 0.0): np.exp(log_p),
        ("exact", case_two.exit): recursion.growth_kernel(p.largest, p.q),
        ("gaussian", 0.0): recursion.gaussian_kernel(sizes, np.sqrt(2 * v * sizes)),
        ("gaussian", case_two.exit): recursion.gaussian_kernel(
            (1 + p.q) * sizes, np.sqrt(p.q * (1 - p.q) * sizes)
        ),
        ("proportional", 0.0): recursion.gaussian_kernel(sizes, p.proportional_spread * sizes),
    }
    check = {"j": range(2 * p.largest + 1), "log_p": log_p[p.largest]}
    check["error"] = log_p[p.largest] - recursion.log_convolution(p.largest, p.q)
    tables: dict[str, Rows] = {"transitions": rows_of(check, k=p.largest, q=p.q)}
    tables |= {"evolution": [], "distribution": [], "summary": []}
    for (kind, rate), kernel in kernels.items():
        history = recursion.evolve(kernel, rate, max(p.horizons))
        keys = {"kernel": kind, "exit": rate, "q": p.q}
        steps = np.unique(np.geomspace(1, len(history), 40).astype(int)) - 1
        moments = {"alive": history[steps].sum(axis=1), "mean": history[steps] @ sizes}
        tables["evolution"] += rows_of({"step": steps} | moments, **keys)
        for horizon in p.horizons if (kind, rate) == ("exact", 0) else [max(p.horizons)]:
            average = history[:horizon, 1:].sum(axis=0) / history[:horizon].sum()
            process = None
            if kind == "exact":
                process = case_two if rate else calibrate(max(1.001, average @ sizes[1:]), 0, p.q)
            row, fitted = _describe(average, process, slice(p.slope_from - 1, p.slope_to))
            tables["summary"].append(keys | {"horizon": horizon, "v": v} | row)
            curves = {"size": sizes[1:], "P": average, "P_maxent": fitted}
            tables["distribution"] += rows_of(curves, **keys, horizon=horizon)
    return tables
