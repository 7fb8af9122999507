"""The paper's appendix: exact probabilities, their evolution in time, and its average."""

from typing import Any

import numpy as np
from scipy.stats import binom

from stablesize.base import bins, limits
from stablesize.base.arrays import Floats
from stablesize.inference.runs.curve_fit import CutoffCurve, fit_cutoff_curve, furthest_bulk_bin
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.recursion.spec import FLOOR, Parameters
from stablesize.theory import recursion
from stablesize.theory.maxent import solve_for_sizes
from stablesize.theory.method_variants import CORRECTED, SHORTCUT, Measured
from stablesize.theory.process import Process, calibrate
from stablesize.theory.stationary import StationaryDistribution
from stablesize.theory.steps import DistributionStep, MatrixStep, Step, gaussian_step
from stablesize.theory.transitions import transitions


def _slope_alpha(average: Floats, first: int, last: int) -> float:
    """α from the slope of ln P against ln n, between two sizes; NaN if they are out of range."""
    if not 1 <= first < last <= len(average):
        return np.nan
    sizes = np.arange(first, last + 1)
    return -np.polyfit(np.log(sizes), np.log(average[sizes - 1] + 1e-300), 1)[0] - 1


def _whole_bins(average: Floats) -> Floats:
    """The share of each logarithmic bin that lies wholly among the computed sizes."""
    whole = np.searchsorted(bins.EDGES, len(average) + 1, side="right") - 1
    return bins.bin_totals(np.arange(1, len(average) + 1), average)[:whole]


def _fitted_curve(average: Floats) -> tuple[CutoffCurve, float]:
    """Eq. (5) fitted to the binned curve, and its ratio to that curve where the bulk is worst."""
    shares = _whole_bins(average)
    sizes, p = bins.describe_bins(len(shares))["size"], bins.per_size(shares)
    curve = fit_cutoff_curve(sizes[p > FLOOR], p[p > FLOOR])
    ratios = curve(sizes) / np.maximum(p, 1e-300)
    return curve, float(ratios[furthest_bulk_bin(ratios * shares, shares, shares)])


def _time_average(history: Floats, horizon: int) -> Floats:
    return history[:horizon, 1:].sum(axis=0) / history[:horizon].sum()


def _horizon_of_the_mean(history: Floats, mean: float, turnover: float) -> int | None:
    """The length of the time average that has the mean size ``mean``, or None if it is too short.

    In case I that length sets the mean. In case II the exit rate does, and the longest is best.
    """
    if turnover > 0:
        return len(history)
    means = np.cumsum(history @ np.arange(history.shape[1])) / np.cumsum(history.sum(axis=1))
    return int(np.argmax(means >= mean)) + 1 if means.max() >= mean else None


def _binned(history: Floats, p: Parameters, turnover: float) -> Rows:
    """The time average with the mean size ``mean``, if there is one, in the simulations' bins."""
    horizon = _horizon_of_the_mean(history, p.mean, turnover)
    if horizon is None:
        return []
    shares = _whole_bins(_time_average(history, horizon))
    curve = bins.describe_bins(len(shares)) | {"P": bins.per_size(shares)}
    return rows_of(curve, E=p.mean, turnover=turnover, q=p.q, horizon=horizon)


def _at_the_mean(history: Floats, p: Parameters, turnover: float) -> Rows:
    """That time average at every size, with Eq. (5) fitted to it.

    If there is none, the longest average takes its place, under its own smaller mean size.
    """
    horizon = _horizon_of_the_mean(history, p.mean, turnover)
    average, sizes = _time_average(history, horizon or len(history)), np.arange(1, p.largest + 1)
    fitted, _ = _fitted_curve(average)
    keys = {"E": p.mean if horizon else average @ sizes, "turnover": turnover, "q": p.q}
    curves = {"size": sizes, "P": average, "P_curve_fit": fitted(sizes)}
    return rows_of(curves, **keys, horizon=horizon or len(history))


def _describe(
    average: Floats, process: Process | None, p: Parameters
) -> tuple[dict[str, Any], dict[str, Floats]]:
    """The row of the summary and the curves. Every law is taken over the computed sizes alone."""
    sizes = np.arange(1.0, len(average) + 1)
    mean, mean_log = float(average @ sizes), float(average @ np.log(sizes))
    alpha, beta, plain = solve_for_sizes(sizes, None, mean, mean_log)
    curve, bulk_ratio = _fitted_curve(average)
    row = {
        "mean": mean,
        "alpha": alpha,
        "beta": beta,
        "slope_alpha": _slope_alpha(average, p.slope_from, p.slope_to),
        "slope_alpha_halved": _slope_alpha(average, p.slope_from // 2, p.slope_to // 2),
        "slope_alpha_doubled": _slope_alpha(average, 2 * p.slope_from, 2 * p.slope_to),
        "distance_maxent": bins.distance(average, plain),
        "curve_fit_bulk_ratio": bulk_ratio,
    }
    measured = Measured(mean, mean_log, average[0], p.q, bound=len(average))
    for reading in (CORRECTED, SHORTCUT):
        predicted = reading.law(measured).pmf(sizes)
        row[f"distance_{reading.column}"] = bins.distance(average, predicted)
    if process is not None:
        exact = StationaryDistribution(process).pmf(sizes)
        row["distance_exact"] = bins.distance(average, exact / exact.sum())
    return row, {"size": sizes, "P": average, "P_maxent": plain, "P_curve_fit": curve(sizes)}


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Every kernel at the longest horizon, and case I at each one. ``mean`` sets case II."""
    log_p, sizes = recursion.log_transitions(p.largest, p.q), np.arange(p.largest + 1.0)
    case_two, v = calibrate(p.mean, 1, p.q), recursion.change_probability(p.q)
    kernels: dict[tuple[str, float], Step] = {
        ("exact", 0.0): MatrixStep(np.exp(log_p)),
        ("exact", case_two.exit): DistributionStep(lambda n: binom(n, p.q, loc=n)),
        ("gaussian", 0.0): gaussian_step(0, lambda n: 2 * v * n),
        ("gaussian", case_two.exit): gaussian_step(
            lambda n: p.q * n, lambda n: p.q * (1 - p.q) * n
        ),
        ("proportional", 0.0): gaussian_step(0, lambda n: (p.proportional_spread * n) ** 2),
    }
    check = {"j": range(2 * p.largest + 1), "log_p": log_p[p.largest]}
    check["error"] = log_p[p.largest] - recursion.log_convolution(p.largest, p.q)
    tables: dict[str, Rows] = {"transitions": rows_of(check, k=p.largest, q=p.q)}
    tables |= {"evolution": [], "distribution": [], "summary": [], "binned": [], "at_mean": []}
    for (kind, rate), step in kernels.items():
        history = recursion.evolve(transitions(step, rate, p.largest), max(p.horizons))
        keys = {"kernel": kind, "exit": rate, "q": p.q}
        steps = np.unique(np.geomspace(1, len(history), 40).astype(int)) - 1
        moments = {"alive": history[steps].sum(axis=1), "mean": history[steps] @ sizes}
        tables["evolution"] += rows_of({"step": steps} | moments, **keys)
        if kind == "exact":
            tables["binned"] += _binned(history, p, turnover=1 if rate else 0)
        if kind == "gaussian":
            tables["at_mean"] += _at_the_mean(history, p, turnover=1 if rate else 0)
        for horizon in p.horizons if (kind, rate) == ("exact", 0) else [max(p.horizons)]:
            average = _time_average(history, horizon)
            process = None
            if kind == "exact":
                mean = max(limits.MEAN[0], float(average @ sizes[1:]))
                process = case_two if rate else calibrate(mean, 0, p.q)
            row, curves = _describe(average, process, p)
            tables["summary"].append(keys | {"horizon": horizon, "v": v} | row)
            tables["distribution"] += rows_of(curves, **keys, horizon=horizon)
    return tables
