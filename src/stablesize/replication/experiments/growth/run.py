"""Individual urns followed through single steps: their spread, mean change and growth rates.

The steps start from snapshots that are spread over many relaxation times, because the sizes at one
moment, and with them q_t, are not representative of other moments.

In a step each ball attracts another with probability q_t, and each ball then leaves with
probability δ_t. Both are adjusted in every step to hold the number of balls steady. Some urns then
exit, losing all their balls, and each empty urn is refilled with one. `IterationSizes` has the
sizes after each stage: ``start``, ``grown``, ``shrunk``, ``exited`` and ``refilled``. An urn's
growth rate is g = shrunk/start, and the spread σ is the standard deviation of its next size.
"""

import math
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.runs.averages import columns, derived
from stablesize.inference.runs.diagnostics import table_warning
from stablesize.inference.runs.shapes import slope
from stablesize.inference.runs.timeseries import ValueWithError, average_finite
from stablesize.models.tracked_urns import IterationSizes, iterate
from stablesize.models.urns import Urns
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of, with_columns
from stablesize.replication.experiments.growth.pooled_rates import PooledRates
from stablesize.replication.experiments.growth.spec import Parameters, minimum_sizes_around
from stablesize.replication.experiments.urns.cases import case_of
from stablesize.theory.process import calibrate

_MIN_URNS = 10  # in a step, on average, for their growth rates to be pooled
_MIN_URNS_IN_BIN = 5  # urns in a typical step, for the bin to get a row


def _residuals(step: IterationSizes) -> tuple[Floats, float]:
    """Return each urn's size after shrinking minus its expectation, and the variance per ball.

    One ball leaves m = (1 + q_t)(1 − δ_t) balls on average, with the variance
    2·q_t·(1 − δ_t)² + m − m².
    """
    m = (1 + step.q_t) * (1 - step.shrink_t)
    return step.shrunk - m * step.start, 2 * step.q_t * (1 - step.shrink_t) ** 2 + m - m * m


def _measure(step: IterationSizes, is_case_two: bool) -> dict[str, Any]:
    """Return the statistics of one step: totals in each size bin, and a few over all urns.

    The totals are of the urns ("count"), their sizes, their squared residuals ("square"), the exact
    variances of those, and the relative changes over all four stages. "per_ball" has the variance
    per ball as observed, as it is exactly, and as the paper prints it. The paper has Eq. (2) for
    case II, in which urns exit but never shrink, and otherwise Eq. (1). "exiting_size" is the mean
    size of the urns that exit.
    """
    n, (residual, variance) = step.start, _residuals(step)
    per_urn = {"count": None, "size": n, "square": residual**2, "variance": variance * n}
    per_urn["change"] = step.refilled / n - 1
    totals = {name: bins.bin_totals(n, values) for name, values in per_urn.items()}
    printed = step.q_t * (1 - step.q_t) if is_case_two else 2 * step.q_t / (1 + step.q_t) ** 2
    exiting = step.shrunk[step.exited != step.shrunk]
    return totals | {
        "per_ball": [np.mean(residual**2 / n), variance, printed],
        "exiting_size": exiting.mean() if len(exiting) else np.nan,
        "median_size": np.median(n),
    }


def _ratio(first: float, second: float) -> list[float]:
    """Return the ratio of two means, as the list that `derived` expects."""
    return [first / second]


def _by_size(series: dict[str, Floats]) -> Rows:
    """Return a row with the spread and the mean change, for each bin that usually has several urns.

    ``series`` has the bin totals of `_measure`, in the shape (snapshot, bin). In a row, ``low`` is
    the first size of the bin and ``size`` the mean size in it. ``sigma`` is the observed spread,
    ``sigma_exact`` the exact one, and ``change`` the mean relative change.
    """
    rows = []
    for i in np.flatnonzero(np.median(series["count"], axis=0) >= _MIN_URNS_IN_BIN):
        count, size, square, variance, change = (
            series[name][None, :, i] for name in ("count", "size", "square", "variance", "change")
        )
        row = {"low": bins.EDGES[i], "size": size.sum() / count.sum(), "count": count.sum()}
        row |= derived(["sigma"], lambda total, urns: [np.sqrt(total / urns)], square, count)
        row |= {"sigma_exact": np.sqrt(variance.sum() / count.sum())}
        row |= derived(["variance_over_exact"], _ratio, square, variance)
        rows.append(row | derived(["change"], _ratio, change, count))
    return rows


def _omega(by_size: Rows) -> ValueWithError:
    """Return the exponent ω of σ ∝ n^ω, from the rows of `_by_size`.

    The exact variance is ∝ n, so the observed over the exact variance is ∝ n^(2ω − 1). Fitting the
    slope of that ratio removes the fluctuations of q_t.
    """
    names = ("size", "variance_over_exact", "variance_over_exact_se")
    size, ratio, se = (np.array([row[name] for row in by_size]) for name in names)
    excess = slope(np.log(size), np.log(ratio), se / ratio)
    return ValueWithError((1 + excess.value) / 2, excess.se / 2)


def _summary(series: dict[str, Floats], by_size: Rows) -> dict[str, Any]:
    """Return the summary's columns on typical sizes and on the spread, from `_measure`'s series.

    variance_over_exact and variance_over_printed divide the observed variance per ball by the exact
    one and by the paper's.
    """
    summary = columns(
        exiting_size=average_finite(series["exiting_size"]),
        median_size=average_finite(series["median_size"]),
        omega=_omega(by_size),
    )
    observed, exact, printed = series["per_ball"].T[:, None]  # each as the series of one replicate
    summary |= derived(["variance_over_exact"], _ratio, observed, exact)
    return summary | derived(["variance_over_printed"], _ratio, observed, printed)


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Simulate urns at one point, and return the tables of their growth rates.

    Growth rates are measured before exit and refill, and are pooled from several minimum sizes.

    The table by_size has the spread and the mean change in each bin of size. The tables aggregate
    and histogram have the density ``P`` of the ``deviation`` g − m, in wide and in narrow bins, for
    the urns from size ``p.smallest`` on. The summary has one row, with ω and the shape of that
    density, and cuts has the shape for each minimum size that enough urns reach.
    """
    process = calibrate(p.mean, p.turnover, p.q)
    keys = {"E": p.mean, "turnover": p.turnover, "q": p.q, "urns": p.urns}
    system = Urns(process, p.urns, job.seed(**keys))
    system.advance(math.ceil(p.burn_in * process.relaxation))
    random = np.random.default_rng(job.seed(**keys, tracked=1))
    pooled = {n: PooledRates(n, process.variance) for n in minimum_sizes_around(p.smallest)}
    snapshots, means = [], []
    for _ in range(p.steps):
        system.advance(math.ceil(p.span * process.relaxation / p.steps))
        step = iterate(np.repeat(*system.frequencies()), process, random)
        means.append([step.start.mean(), np.log(step.start).mean()])
        if not 0 < step.q_t < 1:  # q_t was clipped, so growth was not random
            continue
        snapshots.append(_measure(step, is_case_two=p.turnover == 1))
        residual, variance = _residuals(step)
        # A uniform jitter of ±1/2 keeps the lattice of integer outcomes out of the histograms.
        deviation = (residual + random.uniform(-0.5, 0.5, len(residual))) / step.start
        for rates in pooled.values():
            rates.add(step.start, deviation, variance)

    min_count = _MIN_URNS * p.steps
    described = {n: rates.describe() for n, rates in pooled.items() if rates.count >= min_count}
    if p.smallest not in described:
        message = f"too few urns of mean size {p.mean:g} reach growth.smallest = {p.smallest}"
        advice = "lower it, or raise growth.urns"
        raise StablesizeError(f"{message}; {advice}", "bad_option", "growth.smallest")

    series = {name: np.array([snapshot[name] for snapshot in snapshots]) for name in snapshots[0]}
    by_size = _by_size(series)
    aggregate, shape = described[p.smallest]
    mean_sizes, mean_logs = np.transpose(means)[:, None]
    warning = {"warning": table_warning(p.mean, mean_sizes, mean_logs)}
    histogram = rows_of(pooled[p.smallest].fine_histogram(), **keys)
    tables = {
        "by_size": [keys | row for row in by_size],
        "aggregate": rows_of(aggregate, **keys),
        "histogram": [row | warning for row in histogram],
        "summary": [keys | _summary(series, by_size) | shape | warning],
        "cuts": [keys | row for _, row in described.values()],
    }
    return with_columns(tables, case=case_of(p.turnover))
