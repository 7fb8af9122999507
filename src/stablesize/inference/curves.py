"""A sample and a law as tables to draw, with the columns size and P."""

import numpy as np

from stablesize import bins
from stablesize.arrays import Floats
from stablesize.errors import StablesizeError
from stablesize.inference.sample import Sample
from stablesize.theory.size_law import SizeLaw

Curve = dict[str, Floats]
_MOST_POINTS = 300


def check_kind(kind: str) -> None:
    """Refuse anything but the two kinds of curve."""
    if kind not in ("pmf", "sf"):
        raise StablesizeError(f"kind must be 'pmf' or 'sf', not {kind!r}")


def whole_edges(largest: float) -> Floats:
    """The edges of the usual bins, up to the one that holds ``largest``."""
    return bins.EDGES[: np.searchsorted(bins.EDGES, largest, side="right") + 1].astype(float)


def _edges(sample: Sample, fitted: SizeLaw) -> Floats:
    """Bins, from each edge to just below the next. None of them straddles xmin or xmax."""
    least, largest = min(sample.sizes[0], fitted.xmin), sample.sizes[-1]
    if sample.tops is not None:
        last = sample.tops[-1] if sample.tops[-1] < np.inf else fitted.xmax
        edges = np.append(sample.sizes, last + 1)
        return edges[np.isfinite(edges) & (np.diff(edges, prepend=0) > 0)]
    if sample.continuous:
        step = min(np.log(10) / 8, np.log(largest / least) / 12)
        first, last = np.log(np.array([least, largest]) / fitted.xmin) / step
        edges = fitted.xmin * np.exp(step * np.arange(np.floor(first), last + 1.001))
        edges[0], end = least, np.nextafter(fitted.xmax, np.inf)
    else:
        edges, end = whole_edges(largest), fitted.xmax + 1
    return np.union1d(edges, [fitted.xmin, min(end, edges[-1])])


def _centres(edges: Floats, continuous: bool) -> Floats:
    return np.sqrt(edges[:-1] * (edges[1:] - (0 if continuous else 1)))


def of_law(law: bins.Law, edges: Floats, kind: str, continuous: bool = False) -> Curve:
    """The mean probability per size in each bin, or the probability of reaching each edge."""
    reach = law.sf(edges - (0 if continuous else 1))
    if kind == "sf":
        return {"size": edges, "P": reach}
    return {"size": _centres(edges, continuous), "P": -np.diff(reach) / np.diff(edges)}


def of_sample(sample: Sample, edges: Floats, kind: str) -> Curve:
    """As `of_law` for data, with the standard error P_se."""
    if kind == "pmf":
        counts = np.add.reduceat(
            np.append(sample.counts, 0), at := np.searchsorted(sample.sizes, edges)
        )
        counts, scale = counts[:-1] * (np.diff(at) > 0), sample.n * np.diff(edges)
        data = {"size": _centres(edges, sample.continuous), "P": counts / scale}
        data["P_se"] = np.sqrt(counts * (1 - counts / sample.n)) / scale
    else:
        reach = sample.reaching()
        at = np.arange(len(reach))
        if len(at) > _MOST_POINTS:  # evenly along both axes
            down = np.searchsorted(-reach, -np.geomspace(1, reach[-1], _MOST_POINTS))
            at = np.minimum(np.union1d(down, np.searchsorted(sample.sizes, edges)), at[-1])
        data = {"size": sample.sizes[at], "P": reach[at]}
        data["P_se"] = np.sqrt(np.maximum(reach * (1 - reach), 0) / sample.n)[at]
    return data


def of_fit(sample: Sample, fitted: SizeLaw, items: int, kind: str) -> tuple[Curve, Curve]:
    """The data, and the law that was fitted to ``items`` of them, as shares of all the data."""
    edges = _edges(sample, fitted)
    data = of_sample(sample, edges, kind)
    if kind == "sf":
        finer = np.geomspace(fitted.xmin, min(fitted.xmax, sample.sizes[-1]), 100)
        edges = np.unique(finer if sample.continuous else finer.round())
    end = np.nextafter(fitted.xmax, np.inf) if sample.continuous else fitted.xmax + 1
    law = of_law(fitted, edges[(edges >= fitted.xmin) & (edges <= end)], kind, sample.continuous)
    above = 1 - sample.up_to(fitted.xmax).n / sample.n
    law["P"] = law["P"] * items / sample.n + (above if kind == "sf" else 0)
    return data, law
