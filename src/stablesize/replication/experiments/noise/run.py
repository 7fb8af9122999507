"""Multiplicative noise against the maximum-entropy law and Kesten's exact tail exponent."""

import numpy as np

from stablesize.arrays import Floats
from stablesize.inference.runs import columns
from stablesize.inference.shapes import density, over_replicates, slope, tent_score
from stablesize.inference.timeseries import Estimate
from stablesize.models.noise import multiply, relax
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.noise.spec import Parameters
from stablesize.theory.continuous import continuous_law
from stablesize.theory.known_laws import kesten_alpha


def _omega(sizes: Floats, rates: Floats) -> Estimate:
    """The exponent of σ ∝ n^ω, from the spread of the growth rates in octaves of size."""
    octave = np.log2(sizes).astype(int)
    groups = [octave == i for i in np.flatnonzero(np.bincount(octave) >= 200)]
    spreads = [over_replicates(np.abs(rates[g] - np.median(rates[g]))) for g in groups]
    spread, se = np.reshape(spreads, (-1, 2)).T
    found = slope(np.array([np.log(sizes[g]).mean() for g in groups]), np.log(spread), se / spread)
    return Estimate(1 + found.value, found.se)


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """The tail exponent is Hill's estimate above ``threshold``."""
    keys = {"exit": p.exit_rate, "sigma": p.sigma, "walkers": p.walkers}
    random = np.random.default_rng(job.seed(**keys, steps=p.steps))
    sizes = relax(p.walkers, p.sigma, p.exit_rate, p.steps, random)
    tail, exact = (
        np.log(sizes[sizes >= p.threshold] / p.threshold),
        kesten_alpha(p.sigma, p.exit_rate),
    )
    hill = Estimate(np.nan, np.nan)
    if len(tail) >= 10:
        hill = Estimate(1 / tail.mean(), 1 / tail.mean() / np.sqrt(len(tail)))
    law = continuous_law(sizes.mean(), np.log(sizes).mean())

    edges = 10 ** (np.arange(int(5 * np.log10(sizes.max())) + 2) / 5)
    centres, counts = np.sqrt(edges[1:] * edges[:-1]), np.histogram(sizes, edges)[0]
    exact_tail = -np.diff((edges / p.threshold) ** -exact) / np.diff(edges) * len(tail) / p.walkers
    curves = {"size": centres} | density(counts, edges, p.walkers)
    curves["P_maxent"] = law.pmf(centres)
    curves["P_exact_tail"] = np.where(centres > p.threshold / 3, exact_tail, np.nan)

    # Growth rates, among the walkers for which the added 1 is small beside the noise.
    large = sizes[sizes >= 5 / p.sigma]
    rates, reach = multiply(large, p.sigma, random) / large, np.linspace(-4, 4, 33) * p.sigma
    aggregate = {"log_growth": (reach[1:] + reach[:-1]) / 2}
    aggregate |= density(np.histogram(np.log(rates), reach)[0], reach, len(rates))
    summary = columns(tail_alpha=hill, omega=_omega(large, rates)) | {"exact_alpha": exact}
    summary |= {"threshold": p.threshold, "maxent_alpha": law.alpha, "maxent_beta": law.beta}
    below = np.cumsum(counts) / p.walkers
    summary["distance_maxent"] = np.abs(1 - law.sf(edges[1:]) - below).max()
    summary["tent_aggregate"] = tent_score(np.log(rates))
    return {
        "distribution": rows_of(curves, **keys),
        "aggregate": rows_of(aggregate, **keys),
        "summary": [keys | summary],
    }
