"""Samples and distributions as curves to plot. A curve is a table with the columns size and P.

The ``kind`` of a curve is "pmf" for the probability per unit of size, or "sf" for the share of each
size or more. A fitted distribution covers only the sizes from its xmin to its xmax. A sample has
exact sizes or size classes. For classes, ``sizes`` and ``upper_bounds`` have the first and the last
size of each.
"""

import numpy as np

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.samples.sample import Sample
from stablesize.theory.size_distribution import SizeDistribution

Curve = dict[str, Floats]
_MAX_POINTS = 300  # of a sample's survival function, along either axis
_MODEL_POINTS = 100  # of a fitted survival function
_BINS_PER_DECADE = 8  # for continuous sizes
_MIN_BINS = 12  # for continuous sizes


def check_kind(kind: str) -> None:
    """Raise an error unless ``kind`` is "pmf" or "sf"."""
    if kind not in ("pmf", "sf"):
        raise StablesizeError(f"kind must be 'pmf' or 'sf', not {kind!r}", "bad_option", "kind")


def discrete_edges(max_size: float) -> Floats:
    """Return the edges of the standard logarithmic bins, up to the bin that holds ``max_size``."""
    return bins.EDGES[: np.searchsorted(bins.EDGES, max_size, side="right") + 1].astype(float)


def _past_xmax(fitted: SizeDistribution) -> float:
    """Return the first size above the range of ``fitted``."""
    return np.nextafter(fitted.xmax, np.inf) if fitted.continuous else fitted.xmax + 1


def _continuous_edges(min_size: float, max_size: float, xmin: float) -> Floats:
    """Return logarithmic bin edges from ``min_size`` to past ``max_size``, with one at ``xmin``."""
    step = min(np.log(10) / _BINS_PER_DECADE, np.log(max_size / min_size) / _MIN_BINS)
    first, last = np.log(np.array([min_size, max_size]) / xmin) / step
    edges = xmin * np.exp(step * np.arange(np.floor(first), last + 1.001))
    edges[0] = min_size
    return edges


def _edges(sample: Sample, fitted: SizeDistribution) -> Floats:
    """Return the bin edges for the plot of a fit. No bin straddles xmin or xmax.

    A bin runs from its edge to just below the next. Size classes are their own bins. An open class
    at the top ends at xmax, and has no bin if xmax is infinite.
    """
    if sample.upper_bounds is not None:
        last = sample.upper_bounds[-1] if sample.upper_bounds[-1] < np.inf else fitted.xmax
        edges = np.append(sample.sizes, last + 1)
        return edges[np.isfinite(edges) & (np.diff(edges, prepend=0) > 0)]
    if sample.continuous:
        edges = _continuous_edges(min(sample.sizes[0], fitted.xmin), sample.sizes[-1], fitted.xmin)
    else:
        edges = discrete_edges(sample.sizes[-1])
    return np.union1d(edges, [fitted.xmin, min(_past_xmax(fitted), edges[-1])])


def _centres(edges: Floats, continuous: bool) -> Floats:
    """Return the geometric mean of the first and the last size of each bin."""
    last_sizes = edges[1:] if continuous else edges[1:] - 1
    return np.sqrt(edges[:-1] * last_sizes)


def of_distribution(
    distribution: bins.Distribution, edges: Floats, kind: str, continuous: bool = False
) -> Curve:
    """Return the curve of ``distribution`` on the bins with these ``edges``.

    For "pmf", P is the mean probability per size in each bin. For "sf", it is P(n ≥ edge).
    """
    tail_shares = distribution.sf(edges if continuous else edges - 1)
    if kind == "sf":
        return {"size": edges, "P": tail_shares}
    return {"size": _centres(edges, continuous), "P": -np.diff(tail_shares) / np.diff(edges)}


def _histogram(sample: Sample, edges: Floats) -> Curve:
    """Return the share of the observations per size in each bin, with its standard error."""
    n_below = np.append(0, np.cumsum(sample.counts))[np.searchsorted(sample.sizes, edges)]
    density = bins.density(np.diff(n_below), edges, sample.n)
    return {"size": _centres(edges, sample.continuous)} | density


def _survival(sample: Sample, edges: Floats) -> Curve:
    """Return the share of the observations of each size or more, with its binomial error.

    The points are at the sample's own sizes. ``edges`` only helps to choose among too many of them.
    """
    shares = sample.tail_shares()
    errors = np.sqrt(np.maximum(shares * (1 - shares), 0) / sample.n)
    shown = np.arange(len(shares))
    if len(shown) > _MAX_POINTS:  # thin them evenly along both axes
        by_share = np.searchsorted(-shares, -np.geomspace(1, shares[-1], _MAX_POINTS))
        by_size = np.searchsorted(sample.sizes, edges)
        shown = np.minimum(np.union1d(by_share, by_size), shown[-1])
    return {"size": sample.sizes[shown], "P": shares[shown], "P_se": errors[shown]}


def of_sample(sample: Sample, edges: Floats, kind: str) -> Curve:
    """Return the curve of ``sample``, with the standard error P_se.

    For "pmf" it is a histogram on the bins with these ``edges``. For "sf" it is the share of the
    observations of each observed size or more.
    """
    return _histogram(sample, edges) if kind == "pmf" else _survival(sample, edges)


def of_fit(sample: Sample, fitted: SizeDistribution, kind: str) -> tuple[Curve, Curve]:
    """Return the curve of ``sample``, and that of the distribution fitted to part or all of it.

    Both are scaled to shares of the whole sample.
    """
    edges = _edges(sample, fitted)
    data = of_sample(sample, edges, kind)
    if kind == "sf":
        finer = np.geomspace(fitted.xmin, min(fitted.xmax, sample.sizes[-1]), _MODEL_POINTS)
        edges = np.unique(finer if sample.continuous else finer.round())
    edges = edges[(edges >= fitted.xmin) & (edges <= _past_xmax(fitted))]
    model = of_distribution(fitted, edges, kind, sample.continuous)
    up_to_xmax = sample.up_to(fitted.xmax)
    model["P"] = model["P"] * up_to_xmax.tail(fitted.xmin).n / sample.n
    if kind == "sf":  # the observations above xmax lie above every fitted size too
        model["P"] += 1 - up_to_xmax.n / sample.n
    return data, model
