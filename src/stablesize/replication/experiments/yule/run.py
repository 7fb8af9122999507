"""Yule's urns and Barabási-Albert networks against the pure power law and their exact laws."""

import numpy as np

from stablesize import bins
from stablesize.arrays import Ints
from stablesize.inference.runs import columns
from stablesize.inference.shapes import density, over_replicates, tent_score
from stablesize.models.yule import barabasi_albert, yule
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.yule.spec import GrowthRates, Parameters, Sizes
from stablesize.theory.cutoff import CutoffLaw
from stablesize.theory.known_laws import BarabasiAlbert, YuleSimon
from stablesize.theory.maxent import maximum_entropy
from stablesize.theory.support import integers


def _exponent(sizes: Ints, xmin: int) -> float:
    """λ of K·n^−λ from xmin on. A growing system has no constraint on its mean."""
    tail = sizes[sizes >= xmin]
    if not len(tail) or tail.max() == xmin:
        return np.nan
    points, weights = integers(xmin)
    constraint = {"log": (np.log, np.log(tail).mean())}
    return maximum_entropy(points, constraint, weights=weights).multipliers["log"]


def _sizes(job: Job, p: Sizes) -> dict[str, Rows]:
    """The exponent is found from all sizes, and from the tail alone."""
    keys = {"model": p.model, "parameter": p.parameter, "members": p.members}
    exact: YuleSimon | BarabasiAlbert
    exact, least = (
        (YuleSimon(p.parameter), 1)
        if p.model == "yule"
        else (BarabasiAlbert(p.parameter), p.parameter)
    )
    counts, whole, tail = np.zeros(len(bins.EDGES) - 1), [], []
    for replicate in range(p.replicates):
        seed = job.seed(**keys, replicate=replicate)
        if p.model == "yule":
            sizes = yule(p.members, p.parameter, seed)
        else:
            sizes = np.bincount(barabasi_albert(p.members, p.parameter, seed).ravel())
        counts += bins.tally_bins(sizes)
        whole.append(_exponent(sizes, least))
        tail.append(_exponent(sizes, p.tail_from))

    counts, total = np.trim_zeros(counts, "b"), p.members * p.replicates
    summary = columns(exponent=over_replicates(whole), tail_exponent=over_replicates(tail))
    summary |= {"exact_exponent": exact.exponent, "tail_from": p.tail_from, "count": total}
    curves = bins.describe_bins(len(counts)) | density(counts, bins.EDGES[: len(counts) + 1], total)
    laws: dict[str, bins.Law] = {
        "maxent": CutoffLaw(summary["exponent"] - 1, 0, least),
        "exact": exact,
    }
    for name, law in laws.items():
        shares = bins.law_shares(law, len(counts))
        curves[f"P_{name}"] = bins.per_size(shares)
        summary[f"distance_{name}"] = bins.distance(counts / total, shares)
    return {"distribution": rows_of(curves, **keys), "summary": [keys | summary]}


def _growth_rates(job: Job, p: GrowthRates) -> dict[str, Rows]:
    """As for the urns in `growth`. A degree grows like the root of the number of nodes."""
    keys = {"model": "barabasi_albert", "parameter": p.links, "members": p.members}
    edges = np.linspace(-5, 5, 41) * np.sqrt(p.q * (1 + p.q) / p.smallest)
    counts, total, aggregate, individual = np.zeros(len(edges) - 1), 0, [], []
    for replicate in range(p.replicates):
        seed = job.seed(**keys, replicate=replicate, growth=1)
        links = barabasi_albert(p.members, p.links, seed)
        before = np.bincount(links[: round(len(links) / (1 + p.q) ** 2)].ravel())
        counted = np.flatnonzero(before >= p.smallest)
        degree, jump = before[counted], np.bincount(links.ravel())[counted] - before[counted]
        spread = np.random.default_rng(seed + 1).uniform(-0.5, 0.5, len(degree))
        deviation = (jump + spread) / degree - p.q
        counts, total = counts + np.histogram(deviation, edges)[0], total + len(degree)
        aggregate.append(tent_score(deviation))
        individual.append(tent_score(deviation * np.sqrt(degree)))
    curve = {"deviation": (edges[1:] + edges[:-1]) / 2} | density(counts, edges, total)
    scores = columns(
        tent_aggregate=over_replicates(aggregate), tent_individual=over_replicates(individual)
    )
    summary = keys | {"q": p.q, "smallest": p.smallest} | scores
    return {"aggregate": rows_of(curve, **keys), "growth": [summary]}


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """The sizes of one model, or the growth rates of one network."""
    return _growth_rates(job, p) if isinstance(p, GrowthRates) else _sizes(job, p)
