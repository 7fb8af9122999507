"""Multiplicative noise against the maximum-entropy law and Kesten's exact tail exponent."""

import numpy as np

from stablesize.inference.runs import columns
from stablesize.inference.shapes import density, over_replicates, tent_score
from stablesize.inference.timeseries import Estimate
from stablesize.models.noise import multiply, relax
from stablesize.replication.job import Job
from stablesize.replication.store import Rows, rows_of
from stablesize.theory.continuous import continuous_law
from stablesize.theory.known_laws import kesten_alpha

_GROUPS = 10


def run(
    job: Job, walkers: int, sigma: float, exit_rate: float, steps: int, threshold: float
) -> dict[str, Rows]:
    """The tail exponent is Hill's estimate above ``threshold``."""
    keys = {"exit": exit_rate, "sigma": sigma, "walkers": walkers}
    random = np.random.default_rng(job.seed(**keys, steps=steps))
    sizes = relax(walkers, sigma, exit_rate, steps, random)
    tail, exact = np.log(sizes[sizes >= threshold] / threshold), kesten_alpha(sigma, exit_rate)
    hill = Estimate(np.nan, np.nan)
    if len(tail) >= 10:
        hill = Estimate(1 / tail.mean(), 1 / tail.mean() / np.sqrt(len(tail)))
    law = continuous_law(sizes.mean(), np.log(sizes).mean())

    edges = 10 ** (np.arange(int(5 * np.log10(sizes.max())) + 2) / 5)
    centres = np.sqrt(edges[1:] * edges[:-1])
    exact_tail = -np.diff((edges / threshold) ** -exact) / np.diff(edges) * len(tail) / walkers
    curves = {"size": centres} | density(np.histogram(sizes, edges)[0], edges, walkers)
    curves["P_maxent"] = law.density(centres)
    curves["P_exact_tail"] = np.where(centres > threshold / 3, exact_tail, np.nan)

    # ln g, among the walkers for which the added 1 is small beside the noise.
    large = sizes[sizes >= 5 / sigma]
    rates, reach = np.log(multiply(large, sigma, random) / large), np.linspace(-4, 4, 33) * sigma
    aggregate = {"log_growth": (reach[1:] + reach[:-1]) / 2}
    aggregate |= density(np.histogram(rates, reach)[0], reach, len(rates))
    tent = over_replicates([tent_score(group) for group in np.array_split(rates, _GROUPS)])
    summary = columns(tail_alpha=hill, tent_aggregate=tent) | {"exact_alpha": exact}
    summary |= {"threshold": threshold, "maxent_alpha": law.alpha, "maxent_beta": law.beta}
    return {
        "distribution": rows_of(curves, **keys),
        "aggregate": rows_of(aggregate, **keys),
        "summary": [keys | summary],
    }
