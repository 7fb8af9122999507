"""Yule's urns and Barabási-Albert networks, compared with a power law and their exact solutions.

In both systems new balls or links join the members in proportion to their size n, and nothing
leaves. ``parameter`` is the balls that are added for each new urn, or the links that each new node
brings. The paper's method predicts the power law K·n^−λ, whose α is λ − 1. Our extended method also
constrains the mean of a function φ(n), which follows from the rates of growth and exit.
"""

from collections.abc import Sequence

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Ints
from stablesize.inference.runs.averages import columns
from stablesize.inference.runs.shapes import flank_scores, replicate_mean, tent_scores
from stablesize.inference.runs.tails import exact_ratios
from stablesize.models.yule import barabasi_albert, yule
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.exact.description import distance_between
from stablesize.replication.experiments.growth.spec import minimum_sizes_around
from stablesize.replication.experiments.run_length import TAIL_STARTS
from stablesize.replication.experiments.yule.spec import (
    TENT_SCORES,
    GrowthRateParameters,
    Parameters,
    SizeParameters,
)
from stablesize.theory import maxent
from stablesize.theory.closed_forms import BarabasiAlbert, YuleSimon
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.extended import ExtendedDistribution, LinearRates, solve_extended
from stablesize.theory.support import integers


def _exponent(sizes: Ints, xmin: int) -> float:
    """Return λ of the maximum-entropy power law K·n^−λ for the sizes from ``xmin`` upwards.

    Only the mean of ln n is constrained, because a growing system does not conserve its mean size.
    """
    tail = sizes[sizes >= xmin]
    if not len(tail) or tail.max() == xmin:
        return np.nan
    points, weights = integers(xmin)
    constraint = {"log": (np.log, np.log(tail).mean())}
    return maxent.solve(points, constraint, weights=weights).multipliers["log"]


def _extended(sizes: Ints, exponent: float, xmin: int) -> ExtendedDistribution:
    """Return the extended method's distribution, from the means of ln n and φ(n).

    ``exponent`` is the exact λ of the tail. In the time in which the number of members grows by the
    factor e, new members dilute the old ones as an exit rate of 1 would. A member gains balls
    singly, so its rate n/(exponent − 1) is both its drift and its variance.
    """
    rates = LinearRates(drift=1 / (exponent - 1), variance=1 / (exponent - 1), exit_rate=1)
    distinct, counts = np.unique(sizes, return_counts=True)
    mean_log, mean_phi = (np.average(f(distinct), weights=counts) for f in (np.log, rates.phi))
    return solve_extended(rates, mean_log, mean_phi, xmax=sizes.sum(), xmin=xmin)


def _mean_errors(
    replicates: Sequence[CutoffPowerLaw | ExtendedDistribution], exact: bins.Distribution
) -> dict[str, float]:
    """Return the columns of α and the errors against ``exact``, averaged over the replicates.

    ``replicates`` has one prediction from each run. The errors are the Kolmogorov-Smirnov
    ``distance``, and the ratios of the predicted to the exact tail.
    """
    rows = [
        {"alpha": each.alpha, "distance": distance_between(each, exact)} | exact_ratios(each, exact)
        for each in replicates
    ]
    return columns(**{name: replicate_mean([row[name] for row in rows]) for name in rows[0]})


def _final_sizes(p: SizeParameters, seed: int) -> Ints:
    """Grow one system, and return the sizes of its urns or the degrees of its nodes."""
    if p.model == "yule":
        return yule(p.members, p.parameter, seed)
    return np.bincount(barabasi_albert(p.members, p.parameter, seed).ravel())


def _size_tables(job: Job, p: SizeParameters) -> dict[str, Rows]:
    """Return the tables of one system's sizes, with its exponent from all sizes and the tail.

    The table distribution has the simulated ``P`` in logarithmic bins, beside the power law
    (P_maxent), the exact solution and the extended method. In the summary, ``exponent`` is λ from
    all sizes and ``tail_exponent`` λ from ``tail_from`` on, and the table tails repeats that for
    other starts. The summary's distances are the Kolmogorov-Smirnov distances from the simulated
    sizes, while the errors in the table predictions are against the exact solution.
    """
    keys = {"model": p.model, "parameter": p.parameter, "members": p.members}
    exact = YuleSimon(p.parameter) if p.model == "yule" else BarabasiAlbert(p.parameter)
    xmin = 1 if p.model == "yule" else p.parameter
    counts = np.zeros(len(bins.EDGES) - 1)
    exponents, extended = [], []
    tail_exponents: dict[int, list[float]] = {p.tail_from * factor: [] for factor in TAIL_STARTS}
    for replicate in range(p.replicates):
        sizes = _final_sizes(p, job.seed(**keys, replicate=replicate))
        counts += bins.bin_totals(sizes)
        exponents.append(_exponent(sizes, xmin))
        extended.append(_extended(sizes, exact.exponent, xmin))
        for start, values in tail_exponents.items():
            values.append(_exponent(sizes, start))

    counts, total = np.trim_zeros(counts, "b"), p.members * p.replicates
    tails = {
        start: columns(tail_exponent=replicate_mean(values))
        | {"exact_exponent": exact.exponent, "tail_from": start}
        for start, values in tail_exponents.items()
    }
    summary = columns(exponent=replicate_mean(exponents)) | tails[p.tail_from] | {"count": total}
    edges = bins.EDGES[: len(counts) + 1]
    curves = bins.describe_bins(len(counts)) | bins.density(counts, edges, total)
    power_law = CutoffPowerLaw(summary["exponent"] - 1, 0, xmin)
    for name, distribution in (("maxent", power_law), ("exact", exact)):
        shares = bins.bin_probabilities(distribution, len(counts))
        curves[f"P_{name}"] = bins.per_size(shares)
        summary[f"distance_{name}"] = bins.distance(counts / total, shares)
    shares = np.mean([bins.bin_probabilities(each, len(counts)) for each in extended], axis=0)
    curves["P_extended"] = bins.per_size(shares)
    plain = [CutoffPowerLaw(exponent - 1, 0, xmin) for exponent in exponents]
    return {
        "predictions": [
            keys | {"prediction": "plain"} | _mean_errors(plain, exact),
            keys | {"prediction": "extended"} | _mean_errors(extended, exact),
        ],
        "distribution": rows_of(curves, **keys),
        "summary": [keys | summary],
        "tails": [keys | row for row in tails.values()],
    }


def _growth_rate_tables(job: Job, p: GrowthRateParameters) -> dict[str, Rows]:
    """Return the tables of a network's pooled growth rates, measured as in `growth` for urns.

    A degree grows as the square root of the number of nodes. The degrees have therefore grown by
    the share q since the network had 1/(1 + q)² of its final links.

    The table aggregate has the density ``P`` of the ``deviation``, a node's relative gain since
    then minus q, for the degrees from ``smallest`` on. A jitter of ±1/2 smooths the integer gains.
    The table growth has the `TENT_SCORES`, and cuts has them for several minimum degrees. Each is
    the log-likelihood per value of a Laplace distribution minus that of a Gaussian. They are for
    all deviations, for those times √degree, and for the negative and the positive ones, mirrored at
    0.
    """
    keys = {"model": "barabasi_albert", "parameter": p.links, "members": p.members}
    edges = np.linspace(-5, 5, 41) * np.sqrt(p.q * (1 + p.q) / p.smallest)
    counts, total = np.zeros(len(edges) - 1), 0
    xmins = minimum_sizes_around(p.smallest)
    scores: dict[int, list[tuple[float, ...]]] = {xmin: [] for xmin in xmins}
    for replicate in range(p.replicates):
        seed = job.seed(**keys, replicate=replicate, growth=1)
        links = barabasi_albert(p.members, p.links, seed)
        degree = np.bincount(links[: round(len(links) / (1 + p.q) ** 2)].ravel())
        gain = np.bincount(links.ravel())[: len(degree)] - degree
        jitter = np.random.default_rng(seed + 1).uniform(-0.5, 0.5, len(degree))
        deviation = (gain + jitter) / degree - p.q
        counted = deviation[degree >= p.smallest]
        counts, total = counts + np.histogram(counted, edges)[0], total + len(counted)
        for xmin, values in scores.items():
            rates = deviation[degree >= xmin]
            values.append(tent_scores(degree[degree >= xmin], rates) + flank_scores(rates))
    curve = {"deviation": (edges[1:] + edges[:-1]) / 2} | bins.density(counts, edges, total)
    rows = {}
    for xmin, values in scores.items():
        estimates = map(replicate_mean, np.transpose(values))
        shapes = columns(**dict(zip(TENT_SCORES, estimates, strict=True)))
        rows[xmin] = keys | {"q": p.q, "smallest": xmin} | shapes
    return {
        "aggregate": rows_of(curve, **keys),
        "growth": [rows[p.smallest]],
        "cuts": list(rows.values()),
    }


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Return the tables of one system's sizes, or of one network's growth rates."""
    return _size_tables(job, p) if isinstance(p, SizeParameters) else _growth_rate_tables(job, p)
