"""Single urns followed through single steps: the spread, the mean change, the growth rates.

The steps start from snapshots that are spread over many relaxation times, since the sizes of one
moment, and with them q_t, say little about those of another.
"""

import math
from typing import Any

import numpy as np

from stablesize import bins
from stablesize.arrays import Floats
from stablesize.errors import StablesizeError
from stablesize.inference.runs import columns, derived, distance_from
from stablesize.inference.shapes import slope, tent_score
from stablesize.inference.timeseries import Estimate, average
from stablesize.models.tracked_urns import Iteration, iterate
from stablesize.models.urns import Urns
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of, with_columns
from stablesize.replication.experiments.growth.spec import Parameters
from stablesize.replication.experiments.urns.cases import case_of
from stablesize.theory.continuous import ContinuousLaw, continuous_law
from stablesize.theory.process import calibrate
from stablesize.theory.support import panels

_PAPERS_ALPHA = 0.5
Series = dict[str, Floats]  # by name; one row for each snapshot


def _measure(
    step: Iteration, case_two: bool, smallest: int, edges: Floats, random: np.random.Generator
) -> dict[str, Any] | None:
    """What one step shows, or None if its probabilities were clipped so that nothing was random."""
    n, m = step.start, (1 + step.q_t) * (1 - step.shrink_t)
    variance = 2 * step.q_t * (1 - step.shrink_t) ** 2 + m - m * m  # of what one ball leaves
    if not 0 < step.q_t < 1:
        return None
    jump, large = step.shrunk - m * n, n[n >= smallest]
    per_urn = {"count": None, "size": n, "square": jump**2, "variance": variance * n}
    per_urn["change"] = step.refilled / n - 1
    sums = {name: bins.tally_bins(n, values) for name, values in per_urn.items()}
    # Spreading each whole outcome evenly over ±1/2 keeps the lattice out of the histogram.
    deviation = (jump[n >= smallest] + random.uniform(-0.5, 0.5, len(large))) / large
    printed = step.q_t * (1 - step.q_t) if case_two else 2 * step.q_t / (1 + step.q_t) ** 2
    exiting = step.shrunk[step.exited != step.shrunk]
    return sums | {
        "histogram": np.histogram(deviation, edges)[0] / max(len(large), 1),
        "large": [len(large), large.sum(), np.log(large).sum(), variance * len(large)],
        "per_ball": [np.mean(jump**2 / n), variance, printed],
        "tent_aggregate": tent_score(deviation),
        "tent_individual": tent_score(deviation * np.sqrt(large)),
        "exiting_size": exiting.mean() if len(exiting) else np.nan,
        "median_size": np.median(n),
    }


def _average_known(values: Floats) -> Estimate:
    known = values[np.isfinite(values)]
    return average(known[None]) if len(known) else Estimate(np.nan, np.nan)


def _ratio(first: float, second: float) -> list[float]:
    return [first / second]


def _by_size(series: Series) -> Rows:
    """The spread and the mean change in each bin that usually holds several urns."""
    rows = []
    for i in np.flatnonzero(np.median(series["count"], axis=0) >= 5):
        count, size, square, variance, change = (
            series[name][None, :, i] for name in ("count", "size", "square", "variance", "change")
        )
        row = {"low": bins.EDGES[i], "size": size.sum() / count.sum(), "count": count.sum()}
        row |= derived(["sigma"], lambda total, urns: [np.sqrt(total / urns)], square, count)
        row |= {"sigma_exact": np.sqrt(variance.sum() / count.sum())}
        row |= derived(["variance_over_exact"], _ratio, square, variance)
        rows.append(row | derived(["change"], _ratio, change, count))
    return rows


def _omega(by_size: Rows) -> Estimate:
    """The exponent of σ ∝ n^ω. Going by the variance per ball takes out the changes of q_t."""
    names = ("size", "variance_over_exact", "variance_over_exact_se")
    size, ratio, se = (np.array([row[name] for row in by_size]) for name in names)
    excess = slope(np.log(size), np.log(ratio), se / ratio)
    return Estimate((1 + excess.value) / 2, excess.se / 2)


def _aggregate(
    shares: Floats, edges: Floats, laws: dict[str, ContinuousLaw], variance: float
) -> tuple[dict[str, Floats], dict[str, float]]:
    """The histogram with each law's curve averaged over the bins, and the KS distance of each."""
    value, se = np.transpose([average(column[None]) for column in shares.T]) / np.diff(edges)
    table = {"deviation": (edges[1:] + edges[:-1]) / 2, "P": value, "P_se": se}
    half, distances = edges[len(edges) // 2 :], {}
    # The curves are symmetric with a spike at 0, so the first bin is cut ever finer towards it.
    points, weights = panels(np.concatenate([half[1] * 0.25 ** np.arange(24, 0, -1), half[1:]]))
    for name, law in laws.items():
        mass = weights * law.growth_density(points, variance)
        expected = np.histogram(points, half, weights=mass)[0]
        expected = np.concatenate([expected[::-1], expected])
        table[f"P_{name}"] = expected / np.diff(edges)
        distances[f"distance_{name}"] = distance_from(shares[None], expected)
    return table, columns(**distances)


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Growth rates are those of urns from ``smallest`` upwards, before exit and refill."""
    process = calibrate(p.mean, p.turnover, p.q)
    keys = {"E": p.mean, "turnover": p.turnover, "q": p.q, "urns": p.urns}
    seed = job.seed(**keys)
    system = Urns(process, p.urns, seed)
    job.record(system, seed, math.ceil(p.burn_in * process.relaxation), 0)
    random = np.random.default_rng(job.seed(**keys, tracked=1))
    edges, snapshots = np.linspace(-5, 5, 41) * np.sqrt(process.variance / p.smallest), []
    for _ in range(p.steps):
        system.advance(math.ceil(p.span * process.relaxation / p.steps))
        step = iterate(np.repeat(*system.classes()), process, random)
        if measured := _measure(step, p.turnover == 1, p.smallest, edges, random):
            snapshots.append(measured)
    if sum(snapshot["large"][0] for snapshot in snapshots) < 10 * p.steps:
        raise StablesizeError(
            f"too few urns of mean size {p.mean:g} reach growth.smallest = {p.smallest}; "
            "lower it, or raise growth.urns"
        )

    series = {name: np.array([snapshot[name] for snapshot in snapshots]) for name in snapshots[0]}
    count, size, log, variance = series["large"].sum(axis=0)
    general = continuous_law(size / count, log / count, p.smallest - 0.5)
    laws = {"paper": ContinuousLaw(_PAPERS_ALPHA, 0, general.xmin), "general": general}
    aggregate, distances = _aggregate(series["histogram"], edges, laws, variance / count)
    summary = columns(**{name: _average_known(v) for name, v in series.items() if v.ndim == 1})
    by_size, (found, exact, printed) = _by_size(series), series["per_ball"].T[:, None]
    summary |= columns(omega=_omega(by_size))
    summary |= derived(["variance_over_exact"], _ratio, found, exact)
    summary |= derived(["variance_over_printed"], _ratio, found, printed)
    summary |= {"smallest": p.smallest, "alpha": general.alpha, "beta": general.beta}
    tables = {
        "by_size": [keys | row for row in by_size],
        "aggregate": rows_of(aggregate, **keys),
        "summary": [keys | summary | distances],
    }
    return with_columns(tables, case=case_of(p.turnover))
