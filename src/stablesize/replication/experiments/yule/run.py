"""Yule's urns and Barabási-Albert networks against the pure power law and their exact laws."""

import numpy as np

from stablesize import bins
from stablesize.arrays import Ints
from stablesize.inference.runs import columns
from stablesize.inference.shapes import density, over_replicates
from stablesize.models.yule import barabasi_albert, yule
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.yule.spec import Parameters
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


def run(job: Job, p: Parameters) -> dict[str, Rows]:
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
