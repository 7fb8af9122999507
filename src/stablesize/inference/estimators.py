"""Maximum likelihood for the two laws, at a given xmin or at the best one."""

import contextlib

import numpy as np

from stablesize.bins import Law
from stablesize.errors import StablesizeError
from stablesize.inference.sample import Sample
from stablesize.theory.cutoff import CutoffLaw, cutoff_law

LAWS = ("cutoff", "power")
SMALLEST_TAIL = 10  # items that a scan leaves above xmin
MOST_CANDIDATES = 300  # values of xmin that a scan under the cutoff law tries


def distance(law: Law, sample: Sample) -> float:
    """The Kolmogorov-Smirnov distance: the largest gap between the two cdfs, at any size."""
    sizes, observed = sample.survival()
    return float(np.abs(law.sf(sizes) - observed).max())


def likeliest(tail: Sample, xmin: int, law: str) -> CutoffLaw:
    """The member of ``law`` that best explains ``tail``, all of which is ``xmin`` or more."""
    sizes, where = tail.sizes, f" of {xmin} or more" if xmin > 1 else ""
    if not len(sizes):
        raise StablesizeError(f"there are no sizes{where or ' above zero'} to fit")
    if len(sizes) == 1:
        raise StablesizeError(
            f"all sizes{where} are {sizes[0]:.0f}, and no fit exists for constant data"
        )
    if law == "power":
        from stablesize.inference.power_scan import power_alpha  # numba loads only if needed

        return CutoffLaw(power_alpha(tail.mean(np.log(sizes / xmin)), float(xmin)), 0.0, xmin)
    if sizes[-1] - sizes[0] == 1:
        raise StablesizeError(
            f"the only sizes{where} are {sizes[0]:.0f} and {sizes[1]:.0f}. No fit exists for two "
            "neighbouring sizes: the likelihood keeps rising as the law narrows"
        )
    return cutoff_law(tail.mean(sizes), tail.mean(np.log(sizes)), xmin)


def scan(sample: Sample, law: str) -> int:
    """The xmin at which the fitted law lies closest to the data (Clauset, Shalizi and Newman).

    The candidates leave at least `SMALLEST_TAIL` items, and more distinct sizes than the law
    could match exactly.
    """
    items = np.cumsum(sample.counts[::-1])[::-1]
    spare = 3 if law == "cutoff" else 2
    count = min(int(np.sum(items >= SMALLEST_TAIL)), len(items) - spare)
    if count <= 1:
        return int(sample.sizes[0]) if len(items) else 1
    if law == "power":
        from stablesize.inference.power_scan import best_start

        return int(sample.sizes[best_start(sample.sizes, sample.counts, count)])
    ranks = np.arange(count)
    if count > MOST_CANDIDATES:
        ranks = np.unique(np.geomspace(1, count, MOST_CANDIDATES).round().astype(int)) - 1
    distances = {int(sample.sizes[0]): np.inf}
    for xmin in map(int, sample.sizes[ranks]):
        tail = sample.tail(xmin)
        with contextlib.suppress(StablesizeError):  # a tail too narrow to fit is no candidate
            distances[xmin] = distance(likeliest(tail, xmin, law), tail)
    return min(distances, key=distances.__getitem__)


def standard_errors(law: CutoffLaw, items: int) -> tuple[float, float]:
    """The errors of α and β, from the Fisher information. β has none on its boundary."""
    points, p = law.quadrature()
    logs = np.log(points) - p @ np.log(points)
    if law.beta == 0:
        return float((items * p @ logs**2) ** -0.5), np.nan
    sizes = points - p @ points
    errors = []
    for own, other in ((logs, sizes), (sizes, logs)):
        unexplained = own - other * (p @ (own * other)) / (p @ other**2)
        errors.append(float((items * p @ unexplained**2) ** -0.5))
    return errors[0], errors[1]
