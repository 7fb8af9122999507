"""Single urns followed through single steps: the spread, the mean change, the growth rates.

The steps start from snapshots that are spread over many relaxation times, since the sizes of one
moment, and with them q_t, say little about those of another.
"""

import math
from typing import Any

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.runs.averages import columns, derived
from stablesize.inference.runs.diagnostics import in_brief, missed_mean, not_stationary
from stablesize.inference.runs.shapes import slope
from stablesize.inference.runs.timeseries import ValueWithError, average_known
from stablesize.models.tracked_urns import IterationSizes, iterate
from stablesize.models.urns import Urns
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of, with_columns
from stablesize.replication.experiments.growth.pooled_rates import PooledRates
from stablesize.replication.experiments.growth.spec import Parameters, cuts_around
from stablesize.replication.experiments.urns.cases import case_of
from stablesize.theory.process import calibrate

_FEWEST_URNS = 10  # in a step, on average, for their growth rates to be pooled
_FEWEST_IN_BIN = 5  # urns in a typical step, for the bin to get a row
Series = dict[str, Floats]  # by name; one row for each snapshot


def _jumps(step: IterationSizes) -> tuple[Floats, float]:
    """Each urn's size after shrinking, less its expectation; and the variance for one ball."""
    m = (1 + step.q_t) * (1 - step.shrink_t)
    return step.shrunk - m * step.start, 2 * step.q_t * (1 - step.shrink_t) ** 2 + m - m * m


def _measure(step: IterationSizes, jump: Floats, variance: float, case_two: bool) -> dict[str, Any]:
    """What one step shows of the spread, the mean change and the urns that exit."""
    n = step.start
    per_urn = {"count": None, "size": n, "square": jump**2, "variance": variance * n}
    per_urn["change"] = step.refilled / n - 1
    sums = {name: bins.bin_totals(n, values) for name, values in per_urn.items()}
    printed = step.q_t * (1 - step.q_t) if case_two else 2 * step.q_t / (1 + step.q_t) ** 2
    exiting = step.shrunk[step.exited != step.shrunk]
    return sums | {
        "per_ball": [np.mean(jump**2 / n), variance, printed],
        "exiting_size": exiting.mean() if len(exiting) else np.nan,
        "median_size": np.median(n),
    }


def _ratio(first: float, second: float) -> list[float]:
    return [first / second]


def _by_size(series: Series) -> Rows:
    """The spread and the mean change in each bin that usually holds several urns."""
    rows = []
    for i in np.flatnonzero(np.median(series["count"], axis=0) >= _FEWEST_IN_BIN):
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
    """The exponent of σ ∝ n^ω. Going by the variance per ball takes out the changes of q_t."""
    names = ("size", "variance_over_exact", "variance_over_exact_se")
    size, ratio, se = (np.array([row[name] for row in by_size]) for name in names)
    excess = slope(np.log(size), np.log(ratio), se / ratio)
    return ValueWithError((1 + excess.value) / 2, excess.se / 2)


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Growth rates are taken before exit and refill."""
    process = calibrate(p.mean, p.turnover, p.q)
    keys = {"E": p.mean, "turnover": p.turnover, "q": p.q, "urns": p.urns}
    system = Urns(process, p.urns, job.seed(**keys))
    system.advance(math.ceil(p.burn_in * process.relaxation))
    random = np.random.default_rng(job.seed(**keys, tracked=1))
    pooled = {cut: PooledRates(cut, process.variance) for cut in cuts_around(p.smallest)}
    snapshots, means = [], []
    for _ in range(p.steps):
        system.advance(math.ceil(p.span * process.relaxation / p.steps))
        step = iterate(np.repeat(*system.frequencies()), process, random)
        means.append([step.start.mean(), np.log(step.start).mean()])
        if not 0 < step.q_t < 1:  # it was clipped, so that nothing was random
            continue
        jump, variance = _jumps(step)
        snapshots.append(_measure(step, jump, variance, case_two=p.turnover == 1))
        # Spreading each whole outcome evenly over ±1/2 keeps the lattice out of the histograms.
        deviation = (jump + random.uniform(-0.5, 0.5, len(jump))) / step.start
        for rates in pooled.values():
            rates.add(step.start, deviation, variance)
    described = {
        cut: rates.describe()
        for cut, rates in pooled.items()
        if rates.count >= _FEWEST_URNS * p.steps
    }
    if p.smallest not in described:
        raise StablesizeError(
            f"too few urns of mean size {p.mean:g} reach growth.smallest = {p.smallest}; "
            "lower it, or raise growth.urns"
        )

    series = {name: np.array([snapshot[name] for snapshot in snapshots]) for name in snapshots[0]}
    summary = columns(**{name: average_known(v) for name, v in series.items() if v.ndim == 1})
    by_size = _by_size(series)
    found, exact, printed = series["per_ball"].T[:, None]  # each as the series of one replicate
    summary |= columns(omega=_omega(by_size))
    summary |= derived(["variance_over_exact"], _ratio, found, exact)
    summary |= derived(["variance_over_printed"], _ratio, found, printed)
    aggregate, shape = described[p.smallest]
    sizes, logs = np.transpose(means)[:, None]
    warning = {"warning": in_brief(*missed_mean(p.mean, sizes), *not_stationary(logs))}
    histogram = rows_of(pooled[p.smallest].fine_histogram(), **keys)
    tables = {
        "by_size": [keys | row for row in by_size],
        "aggregate": rows_of(aggregate, **keys),
        "histogram": [row | warning for row in histogram],
        "summary": [keys | summary | shape | warning],
        "cuts": [keys | row for _, row in described.values()],
    }
    return with_columns(tables, case=case_of(p.turnover))
