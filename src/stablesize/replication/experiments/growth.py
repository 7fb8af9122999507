"""Single urns followed through single steps: the spread, the mean change, the growth rates.

Each step counts as one replicate, since its draws are independent of those before.
"""

import math
from collections import defaultdict
from typing import Any

import numpy as np

from stablesize import bins
from stablesize.arrays import Floats
from stablesize.errors import StablesizeError
from stablesize.inference.runs import columns
from stablesize.inference.shapes import density, over_replicates, slope, tent_score
from stablesize.models.tracked_urns import Iteration, iterate
from stablesize.models.urns import Urns
from stablesize.replication.job import Job
from stablesize.replication.store import Rows, rows_of
from stablesize.theory.continuous import ContinuousLaw, continuous_law
from stablesize.theory.process import calibrate
from stablesize.theory.support import panels

_PAPERS_ALPHA = 0.5


def _ball_moments(step: Iteration) -> tuple[float, float]:
    """The mean and variance of what one ball leaves, at this step's q_t and δ_t."""
    m = (1 + step.q_t) * (1 - step.shrink_t)
    return m, 2 * step.q_t * (1 - step.shrink_t) ** 2 + m - m * m


def _by_size(sums: dict[str, Floats]) -> dict[str, Floats]:
    """From sums over the urns of each bin to means and errors, where there are enough urns."""
    full = sums["count"] >= 100
    count = sums["count"][full]
    mean = {name: total[full] / count for name, total in sums.items()}
    sigma = np.sqrt(mean["square"])
    return {
        "low": bins.EDGES[:-1][full],
        "size": mean["size"],
        "count": count,
        "sigma": sigma,
        "sigma_se": np.sqrt((mean["fourth"] - mean["square"] ** 2) / count) / (2 * sigma),
        "sigma_exact": np.sqrt(mean["variance"]),
        "change": mean["change"],
        "change_se": np.sqrt((mean["change_square"] - mean["change"] ** 2) / count),
    }


def _aggregate(
    counts: Floats, edges: Floats, total: float, laws: dict[str, ContinuousLaw], variance: float
) -> tuple[dict[str, Floats], dict[str, float]]:
    """The histogram with each law's curve averaged over the bins, and the KS distance of each."""
    table = {"deviation": (edges[1:] + edges[:-1]) / 2} | density(counts, edges, total)
    half, distances = edges[len(edges) // 2 :], {}
    # The curves are symmetric with a spike at 0, so the first bin is cut ever finer towards it.
    points, weights = panels(np.concatenate([half[1] * 0.25 ** np.arange(24, 0, -1), half[1:]]))
    for name, law in laws.items():
        shares = np.histogram(points, half, weights=weights * law.growth_density(points, variance))[
            0
        ]
        shares = np.concatenate([shares[::-1], shares])
        table[f"P_{name}"] = shares / np.diff(edges)
        distances[f"distance_{name}"] = bins.distance(counts / total, shares)
        distances[f"distance_{name}_se"] = 0.5 / np.sqrt(total)
    return table, distances


def run(
    job: Job,
    mean: float,
    turnover: float,
    q: float,
    urns: int,
    burn_in: float,
    steps: int,
    smallest: int,
) -> dict[str, Rows]:
    """Growth rates are those of urns from ``smallest`` upwards, before exit and refill."""
    process, keys = (
        calibrate(mean, turnover, q),
        {"E": mean, "turnover": turnover, "q": q, "urns": urns},
    )
    system = Urns(process, urns, job.seed(**keys))
    job.record(system, job.seed(**keys), math.ceil(burn_in * process.relaxation), 0)
    sizes, random = np.repeat(*system.classes()), np.random.default_rng(job.seed(**keys, tracked=1))
    edges = np.linspace(-5, 5, 41) * np.sqrt(process.variance / smallest)
    sums: dict[str, Any] = defaultdict(float)
    totals: dict[str, Any] = defaultdict(float)
    series: dict[str, list[float]] = defaultdict(list)
    for _ in range(steps):
        step = iterate(sizes, process, random)
        (m, variance), sizes, n = _ball_moments(step), step.refilled, step.start
        if variance == 0:  # q_t was clipped, and nothing moved at random
            continue
        jump, change = step.shrunk - m * n, step.refilled / n - 1
        per_urn = {"count": None, "size": n, "square": jump**2, "fourth": jump**4}
        per_urn |= {"variance": variance * n, "change": change, "change_square": change**2}
        for name, values in per_urn.items():
            sums[name] += bins.tally_bins(n, values)

        large = n[n >= smallest]
        # Spreading each whole outcome evenly over ±1/2 keeps the lattice out of the histogram.
        deviation = (jump[n >= smallest] + random.uniform(-0.5, 0.5, len(large))) / large
        totals["counts"] += np.histogram(deviation, edges)[0]
        totals["large"] += np.array(
            [len(large), large.sum(), np.log(large).sum(), variance * len(large)]
        )
        printed = step.q_t * (1 - step.q_t) if turnover == 1 else 2 * step.q_t / (1 + step.q_t) ** 2
        exiting = step.shrunk[step.exited != step.shrunk]
        for name, value in {
            "variance_over_exact": np.mean(jump**2 / n) / variance,
            "variance_over_printed": np.mean(jump**2 / n) / printed if printed else np.nan,
            "tent_aggregate": tent_score(deviation),
            "tent_individual": tent_score(deviation * np.sqrt(large)),
            "exiting_size": exiting.mean() if len(exiting) else np.nan,
            "median_size": np.median(n),
        }.items():
            series[name].append(value)

    by_size = _by_size(sums)
    omega = slope(
        np.log(by_size["size"]), np.log(by_size["sigma"]), by_size["sigma_se"] / by_size["sigma"]
    )
    summary = columns(omega=omega, **{name: over_replicates(v) for name, v in series.items()})
    count, size, log, variance = totals["large"]
    if count < 100:
        raise StablesizeError(
            f"too few urns of mean size {mean:g} reach growth.smallest = {smallest}; "
            "lower it, or raise growth.urns"
        )
    general = continuous_law(size / count, log / count, smallest - 0.5)
    laws = {"paper": ContinuousLaw(_PAPERS_ALPHA, 0, general.smallest), "general": general}
    summary |= {"alpha": general.alpha, "beta": general.beta}
    aggregate, distances = _aggregate(totals["counts"], edges, count, laws, variance / count)
    return {
        "by_size": rows_of(by_size, **keys),
        "aggregate": rows_of(aggregate, **keys),
        "summary": [keys | {"smallest": smallest} | summary | distances],
    }
