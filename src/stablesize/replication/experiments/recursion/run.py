"""The paper's appendix: exact probabilities, their evolution in time, and their time average.

One urn starts at size 1, and is followed until it empties, exits or outgrows the computed sizes.
The paper takes its probabilities, averaged over a ``horizon`` of steps, as the size distribution.
In case I (turnover 0) the urn grows and shrinks, and in case II (turnover 1) it grows and may exit.
Eq. (5) is the power law with cutoff, P(n) ∝ n^−(α+1)·e^(−βn).

A ``history`` has the probability of each size from 0 upwards at each step, in the shape
(step, size). Its column 0 is empty, so a row sums to the probability that the urn is still
followed. An ``average`` has the time-averaged probability of each size from 1 upwards.
"""

from typing import Any

import numpy as np
from scipy.stats import binom

from stablesize.base import bins, limits
from stablesize.base.arrays import Floats
from stablesize.inference.runs.curve_fit import CutoffCurve, fit_cutoff_curve, worst_bulk_bin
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
    """Return α from the slope of ln P against ln n between two sizes, or NaN if out of range.

    The least-squares slope is −(α + 1).
    """
    if not 1 <= first < last <= len(average):
        return np.nan
    sizes = np.arange(first, last + 1)
    return -np.polyfit(np.log(sizes), np.log(average[sizes - 1] + 1e-300), 1)[0] - 1


def _complete_bins(average: Floats) -> Floats:
    """Return the share of each logarithmic bin that lies entirely within the computed sizes."""
    count = np.searchsorted(bins.EDGES, len(average) + 1, side="right") - 1
    return bins.bin_totals(np.arange(1, len(average) + 1), average)[:count]


def _fitted_curve(average: Floats) -> tuple[CutoffCurve, float]:
    """Return Eq. (5) fitted to the binned ``average``, and their ratio in the worst bulk bin.

    The fit is by least squares on ln P. The bulk is the bins with a share of at least 0.1%, and the
    worst is that in which the curve is off by the largest factor.
    """
    shares = _complete_bins(average)
    sizes, p = bins.describe_bins(len(shares))["size"], bins.per_size(shares)
    curve = fit_cutoff_curve(sizes[p > FLOOR], p[p > FLOOR])
    ratios = curve(sizes) / np.maximum(p, 1e-300)
    return curve, float(ratios[worst_bulk_bin(ratios * shares, shares, shares)])


def _time_average(history: Floats, horizon: int) -> Floats:
    """Return the probability of each size from 1 upwards, averaged over ``horizon`` steps.

    The probabilities are summed over the steps, and then normalised to a total of 1.
    """
    return history[:horizon, 1:].sum(axis=0) / history[:horizon].sum()


def _horizon_for_mean(history: Floats, mean: float, turnover: float) -> int | None:
    """Return the steps to average over for the mean size ``mean``, or None if there are too few.

    In case I the horizon sets the mean. In case II the exit rate does, and the longest is best.
    """
    if turnover > 0:
        return len(history)
    means = np.cumsum(history @ np.arange(history.shape[1])) / np.cumsum(history.sum(axis=1))
    return int(np.argmax(means >= mean)) + 1 if means.max() >= mean else None


def _binned(history: Floats, p: Parameters, turnover: float) -> Rows:
    """Return the rows of the time average with the mean size ``p.mean``, in logarithmic bins.

    There are no rows if the history is too short to reach that mean.
    """
    horizon = _horizon_for_mean(history, p.mean, turnover)
    if horizon is None:
        return []
    shares = _complete_bins(_time_average(history, horizon))
    curve = bins.describe_bins(len(shares)) | {"P": bins.per_size(shares)}
    return rows_of(curve, E=p.mean, turnover=turnover, q=p.q, horizon=horizon)


def _at_the_mean(history: Floats, p: Parameters, turnover: float) -> Rows:
    """Return the time average with the mean ``p.mean`` and its fitted Eq. (5), as a row per size.

    If the history is too short, the longest average takes its place, with its own smaller mean.
    """
    horizon = _horizon_for_mean(history, p.mean, turnover)
    average, sizes = _time_average(history, horizon or len(history)), np.arange(1, p.largest + 1)
    fitted, _ = _fitted_curve(average)
    keys = {"E": p.mean if horizon else average @ sizes, "turnover": turnover, "q": p.q}
    curves = {"size": sizes, "P": average, "P_curve_fit": fitted(sizes)}
    return rows_of(curves, **keys, horizon=horizon or len(history))


def _describe(
    average: Floats, process: Process | None, p: Parameters
) -> tuple[dict[str, Any], dict[str, Floats]]:
    """Return the summary row and the curves of a time average.

    Every distribution is normalised over the computed sizes alone. ``process`` is the process whose
    exact solution the average is compared with, if there is one.

    ``alpha``, ``beta`` and P_maxent are those of Eq. (5) with the average's means of n and ln n.
    The columns distance_* are Kolmogorov-Smirnov distances from the average. They are for that
    distribution, for the two other variants of the paper's method, and for the stationary
    distribution of ``process``. The three slopes are taken between the configured sizes, half those
    sizes and twice those sizes.
    """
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
    for variant in (CORRECTED, SHORTCUT):
        predicted = variant.solve(measured).pmf(sizes)
        row[f"distance_{variant.column}"] = bins.distance(average, predicted)
    if process is not None:
        exact = StationaryDistribution(process).pmf(sizes)
        row["distance_exact"] = bins.distance(average, exact / exact.sum())
    return row, {"size": sizes, "P": average, "P_maxent": plain, "P_curve_fit": curve(sizes)}


def _transition_check(log_p: Floats, p: Parameters) -> Rows:
    """Return the recursion's ln P(j | k) for the largest k, and its error against convolution.

    P(j | k) is the probability of a step from size k to size j in case I, and ``log_p`` has its
    logarithm at [k, j]. Convolving the outcomes of k single balls gives it independently.
    """
    error = log_p[p.largest] - recursion.log_convolution(p.largest, p.q)
    check = {"j": range(2 * p.largest + 1), "log_p": log_p[p.largest], "error": error}
    return rows_of(check, k=p.largest, q=p.q)


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Evolve one urn's size under each transition kernel, and return the tables.

    A kernel is the distribution of the next size. It is exact, or Gaussian with the same mean and
    variance, or Gaussian with a standard deviation proportional to the size. In case I a ball
    doubles with probability v = q/(1 + q)², and vanishes with the same probability. The exit rate
    of case II is the one that gives the mean size ``p.mean``.

    The table evolution has, at some steps, the probability ``alive`` that the urn is still
    followed, and its ``mean`` size with 0 for an urn that is not. The tables distribution and
    summary describe the time averages. Every kernel is averaged over the longest horizon, and the
    exact kernel of case I over each horizon. The tables binned and at_mean have the averages with
    the mean size ``p.mean``, for the exact and the Gaussian kernels.
    """
    log_p, sizes = recursion.log_transitions(p.largest, p.q), np.arange(p.largest + 1.0)
    case_two, v = calibrate(p.mean, 1, p.q), recursion.change_probability(p.q)
    kernels: dict[tuple[str, int], Step] = {  # by kind and turnover
        ("exact", 0): MatrixStep(np.exp(log_p)),
        ("exact", 1): DistributionStep(lambda n: binom(n, p.q, loc=n)),
        ("gaussian", 0): gaussian_step(0, lambda n: 2 * v * n),
        ("gaussian", 1): gaussian_step(lambda n: p.q * n, lambda n: p.q * (1 - p.q) * n),
        ("proportional", 0): gaussian_step(0, lambda n: (p.proportional_spread * n) ** 2),
    }
    tables: dict[str, Rows] = {"transitions": _transition_check(log_p, p)}
    tables |= {"evolution": [], "distribution": [], "summary": [], "binned": [], "at_mean": []}
    for (kind, turnover), step in kernels.items():
        exit_rate = case_two.exit if turnover else 0.0
        history = recursion.evolve(transitions(step, exit_rate, p.largest), max(p.horizons))
        keys = {"kernel": kind, "exit": exit_rate, "q": p.q}
        steps = np.unique(np.geomspace(1, len(history), 40).astype(int)) - 1
        moments = {"alive": history[steps].sum(axis=1), "mean": history[steps] @ sizes}
        tables["evolution"] += rows_of({"step": steps} | moments, **keys)
        if kind == "exact":
            tables["binned"] += _binned(history, p, turnover)
        if kind == "gaussian":
            tables["at_mean"] += _at_the_mean(history, p, turnover)
        horizons = p.horizons if (kind, turnover) == ("exact", 0) else [max(p.horizons)]
        for horizon in horizons:
            average = _time_average(history, horizon)
            process = None
            if kind == "exact":
                mean = max(limits.MEAN[0], float(average @ sizes[1:]))
                process = case_two if turnover else calibrate(mean, 0, p.q)
            row, curves = _describe(average, process, p)
            tables["summary"].append(keys | {"horizon": horizon, "v": v} | row)
            tables["distribution"] += rows_of(curves, **keys, horizon=horizon)
    return tables
