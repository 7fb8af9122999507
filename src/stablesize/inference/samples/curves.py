"""A sample and a law as tables to draw, with the columns size and P."""

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_distribution import SizeDistribution

Curve = dict[str, Floats]
_MOST_POINTS = 300  # of a sample's survival function, along either axis
_LAW_POINTS = 100  # of a fitted survival function
_BINS_PER_DECADE, _FEWEST_BINS = 8, 12  # for real sizes


def check_kind(kind: str) -> None:
    """Refuse anything but the two kinds of curve."""
    if kind not in ("pmf", "sf"):
        raise StablesizeError(f"kind must be 'pmf' or 'sf', not {kind!r}")


def discrete_edges(largest: float) -> Floats:
    """The edges of the usual bins, up to the one that holds ``largest``."""
    return bins.EDGES[: np.searchsorted(bins.EDGES, largest, side="right") + 1].astype(float)


def _past_xmax(law: SizeDistribution) -> float:
    """The least size above those that ``law`` allows."""
    return np.nextafter(law.xmax, np.inf) if law.continuous else law.xmax + 1


def _real_edges(least: float, largest: float, xmin: float) -> Floats:
    """Logarithmic bins from ``least`` to past ``largest``, with an edge at ``xmin``."""
    step = min(np.log(10) / _BINS_PER_DECADE, np.log(largest / least) / _FEWEST_BINS)
    first, last = np.log(np.array([least, largest]) / xmin) / step
    edges = xmin * np.exp(step * np.arange(np.floor(first), last + 1.001))
    edges[0] = least
    return edges


def _edges(sample: Sample, fitted: SizeDistribution) -> Floats:
    """Bins, from each edge to just below the next. None of them straddles xmin or xmax."""
    if sample.upper_bounds is not None:
        last = sample.upper_bounds[-1] if sample.upper_bounds[-1] < np.inf else fitted.xmax
        edges = np.append(sample.sizes, last + 1)
        return edges[np.isfinite(edges) & (np.diff(edges, prepend=0) > 0)]
    if sample.continuous:
        edges = _real_edges(min(sample.sizes[0], fitted.xmin), sample.sizes[-1], fitted.xmin)
    else:
        edges = discrete_edges(sample.sizes[-1])
    return np.union1d(edges, [fitted.xmin, min(_past_xmax(fitted), edges[-1])])


def _centres(edges: Floats, continuous: bool) -> Floats:
    last_sizes = edges[1:] if continuous else edges[1:] - 1
    return np.sqrt(edges[:-1] * last_sizes)


def of_distribution(
    law: bins.Distribution, edges: Floats, kind: str, continuous: bool = False
) -> Curve:
    """The mean probability per size in each bin, or the probability of each edge or more."""
    tail_shares = law.sf(edges if continuous else edges - 1)
    if kind == "sf":
        return {"size": edges, "P": tail_shares}
    return {"size": _centres(edges, continuous), "P": -np.diff(tail_shares) / np.diff(edges)}


def _histogram(sample: Sample, edges: Floats) -> Curve:
    items_below = np.append(0, np.cumsum(sample.counts))[np.searchsorted(sample.sizes, edges)]
    density = bins.density(np.diff(items_below), edges, sample.n)
    return {"size": _centres(edges, sample.continuous)} | density


def _survival(sample: Sample, edges: Floats) -> Curve:
    shares = sample.tail_shares()
    errors = np.sqrt(np.maximum(shares * (1 - shares), 0) / sample.n)
    shown = np.arange(len(shares))
    if len(shown) > _MOST_POINTS:  # thin them evenly along both axes
        by_share = np.searchsorted(-shares, -np.geomspace(1, shares[-1], _MOST_POINTS))
        by_size = np.searchsorted(sample.sizes, edges)
        shown = np.minimum(np.union1d(by_share, by_size), shown[-1])
    return {"size": sample.sizes[shown], "P": shares[shown], "P_se": errors[shown]}


def of_sample(sample: Sample, edges: Floats, kind: str) -> Curve:
    """As `of_distribution` for data, with the standard error P_se."""
    return _histogram(sample, edges) if kind == "pmf" else _survival(sample, edges)


def of_fit(sample: Sample, fitted: SizeDistribution, items: int, kind: str) -> tuple[Curve, Curve]:
    """The data, and the law that was fitted to ``items`` of them, as shares of all the data."""
    edges = _edges(sample, fitted)
    data = of_sample(sample, edges, kind)
    if kind == "sf":
        finer = np.geomspace(fitted.xmin, min(fitted.xmax, sample.sizes[-1]), _LAW_POINTS)
        edges = np.unique(finer if sample.continuous else finer.round())
    edges = edges[(edges >= fitted.xmin) & (edges <= _past_xmax(fitted))]
    law = of_distribution(fitted, edges, kind, sample.continuous)
    law["P"] = law["P"] * items / sample.n
    if kind == "sf":  # the items above xmax lie above every fitted size too
        law["P"] += 1 - sample.up_to(fitted.xmax).n / sample.n
    return data, law
