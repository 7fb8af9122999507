"""Yule's urns and Barabási-Albert networks against the pure power law and their exact laws."""

from collections.abc import Sequence

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Ints
from stablesize.inference.runs.averages import columns
from stablesize.inference.runs.shapes import flank_scores, over_replicates, tent_scores
from stablesize.inference.runs.tails import exact_ratios
from stablesize.models.yule import barabasi_albert, yule
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.exact.description import distance_between
from stablesize.replication.experiments.growth.spec import cuts_around
from stablesize.replication.experiments.run_length import TAIL_STARTS
from stablesize.replication.experiments.yule.spec import TENT_SCORES, GrowthRates, Parameters, Sizes
from stablesize.theory import maxent
from stablesize.theory.closed_forms import BarabasiAlbert, YuleSimon
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.extended import ExtendedDistribution, LinearRates, solve_extended
from stablesize.theory.support import integers


def _exponent(sizes: Ints, xmin: int) -> float:
    """λ of K·n^−λ from xmin on. A growing system has no constraint on its mean."""
    tail = sizes[sizes >= xmin]
    if not len(tail) or tail.max() == xmin:
        return np.nan
    points, weights = integers(xmin)
    constraint = {"log": (np.log, np.log(tail).mean())}
    return maxent.solve(points, constraint, weights=weights).multipliers["log"]


def _extended(sizes: Ints, exponent: float, least: int) -> ExtendedDistribution:
    """Our extension of the method, from the means of ln n and φ(n).

    In the time in which the members multiply by e, new ones dilute the old as an exit rate of 1
    would. A member gains balls singly, so its rate n/(exponent − 1) is both drift and variance.
    """
    rates = LinearRates(drift=1 / (exponent - 1), variance=1 / (exponent - 1), exit_rate=1)
    distinct, counts = np.unique(sizes, return_counts=True)
    mean_log, mean_phi = (np.average(f(distinct), weights=counts) for f in (np.log, rates.phi))
    return solve_extended(rates, mean_log, mean_phi, xmax=sizes.sum(), xmin=least)


def _prediction(
    laws: Sequence[CutoffPowerLaw | ExtendedDistribution], exact: bins.Distribution
) -> dict[str, float]:
    """α and the errors against the exact law, as means over the ``laws`` of the replicates."""
    rows = [
        {"alpha": law.alpha, "distance": distance_between(law, exact)} | exact_ratios(law, exact)
        for law in laws
    ]
    return columns(**{name: over_replicates([row[name] for row in rows]) for name in rows[0]})


def _sizes(job: Job, p: Sizes) -> dict[str, Rows]:
    """The exponent is found from all sizes, and from the tail alone."""
    keys = {"model": p.model, "parameter": p.parameter, "members": p.members}
    exact: YuleSimon | BarabasiAlbert
    if p.model == "yule":
        exact, least = YuleSimon(p.parameter), 1
    else:
        exact, least = BarabasiAlbert(p.parameter), p.parameter
    counts, whole = np.zeros(len(bins.EDGES) - 1), []
    exponents: dict[int, list[float]] = {p.tail_from * factor: [] for factor in TAIL_STARTS}
    extended = []
    for replicate in range(p.replicates):
        seed = job.seed(**keys, replicate=replicate)
        if p.model == "yule":
            sizes = yule(p.members, p.parameter, seed)
        else:
            sizes = np.bincount(barabasi_albert(p.members, p.parameter, seed).ravel())
        counts += bins.bin_totals(sizes)
        whole.append(_exponent(sizes, least))
        extended.append(_extended(sizes, exact.exponent, least))
        for start, found in exponents.items():
            found.append(_exponent(sizes, start))

    counts, total = np.trim_zeros(counts, "b"), p.members * p.replicates
    tails = {
        start: columns(tail_exponent=over_replicates(found))
        | {"exact_exponent": exact.exponent, "tail_from": start}
        for start, found in exponents.items()
    }
    summary = columns(exponent=over_replicates(whole)) | tails[p.tail_from] | {"count": total}
    curves = bins.describe_bins(len(counts)) | bins.density(
        counts, bins.EDGES[: len(counts) + 1], total
    )
    laws: dict[str, bins.Distribution] = {
        "maxent": CutoffPowerLaw(summary["exponent"] - 1, 0, least),
        "exact": exact,
    }
    for name, law in laws.items():
        shares = bins.bin_probabilities(law, len(counts))
        curves[f"P_{name}"] = bins.per_size(shares)
        summary[f"distance_{name}"] = bins.distance(counts / total, shares)
    shares = np.mean([bins.bin_probabilities(each, len(counts)) for each in extended], axis=0)
    curves["P_extended"] = bins.per_size(shares)
    plain = [CutoffPowerLaw(exponent - 1, 0, least) for exponent in whole]
    return {
        "predictions": [
            keys | {"prediction": "plain"} | _prediction(plain, exact),
            keys | {"prediction": "extended"} | _prediction(extended, exact),
        ],
        "distribution": rows_of(curves, **keys),
        "summary": [keys | summary],
        "tails": [keys | row for row in tails.values()],
    }


def _growth_rates(job: Job, p: GrowthRates) -> dict[str, Rows]:
    """As for the urns in `growth`. A degree grows like the root of the number of nodes."""
    keys = {"model": "barabasi_albert", "parameter": p.links, "members": p.members}
    edges = np.linspace(-5, 5, 41) * np.sqrt(p.q * (1 + p.q) / p.smallest)
    counts, total = np.zeros(len(edges) - 1), 0
    scores: dict[int, list[tuple[float, ...]]] = {cut: [] for cut in cuts_around(p.smallest)}
    for replicate in range(p.replicates):
        seed = job.seed(**keys, replicate=replicate, growth=1)
        links = barabasi_albert(p.members, p.links, seed)
        degree = np.bincount(links[: round(len(links) / (1 + p.q) ** 2)].ravel())
        jump = np.bincount(links.ravel())[: len(degree)] - degree
        spread = np.random.default_rng(seed + 1).uniform(-0.5, 0.5, len(degree))
        deviation = (jump + spread) / degree - p.q
        counted = deviation[degree >= p.smallest]
        counts, total = counts + np.histogram(counted, edges)[0], total + len(counted)
        for cut, found in scores.items():
            rates = deviation[degree >= cut]
            found.append(tent_scores(degree[degree >= cut], rates) + flank_scores(rates))
    curve = {"deviation": (edges[1:] + edges[:-1]) / 2} | bins.density(counts, edges, total)
    cuts = {}
    for cut, found in scores.items():
        estimates = map(over_replicates, np.transpose(found))
        shapes = columns(**dict(zip(TENT_SCORES, estimates, strict=True)))
        cuts[cut] = keys | {"q": p.q, "smallest": cut} | shapes
    return {
        "aggregate": rows_of(curve, **keys),
        "growth": [cuts[p.smallest]],
        "cuts": list(cuts.values()),
    }


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """The sizes of one model, or the growth rates of one network."""
    return _growth_rates(job, p) if isinstance(p, GrowthRates) else _sizes(job, p)
