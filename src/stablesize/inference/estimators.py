"""Maximum likelihood for the two laws on a given range of sizes, and what follows from it."""

import numpy as np

from stablesize.arrays import Floats
from stablesize.bins import Law
from stablesize.errors import StablesizeError
from stablesize.inference.families import cells_of, likeliest_member
from stablesize.inference.sample import Sample
from stablesize.theory.continuous import ContinuousLaw, continuous_law
from stablesize.theory.cutoff import CutoffLaw, cutoff_law
from stablesize.theory.size_law import SizeLaw
from stablesize.theory.support import Span

PARAMETERS = {"cutoff": 2, "power": 1}


def distance(law: Law, sample: Sample) -> float:
    """The Kolmogorov-Smirnov distance: the largest gap between the two cdfs, at any size.

    Both curves fall, so a stretch of a long sample is skipped if its ends leave no room for more.
    """
    sizes, observed = sample.survival()
    if len(sizes) <= 4096:
        return float(np.abs(law.sf(sizes) - observed).max())
    at = np.append(np.arange(0, len(sizes) - 1, 128), len(sizes) - 1)
    expected, seen = law.sf(sizes[at]), observed[at]
    room = np.maximum(expected[:-1] - seen[1:], seen[:-1] - expected[1:])
    starts = at[:-1][room >= np.abs(expected - seen).max()]
    at = np.append(at, np.minimum(starts[:, None] + np.arange(128), at[-1]))
    return float(np.abs(law.sf(sizes[at]) - observed[at]).max())


def _refuse_too_few(tail: Sample, span: Span, law: str) -> None:
    sizes = tail.sizes[tail.counts > 0]
    where = f" of {span.xmin:.15g} or more" if span.xmin != 1 else ""
    where = f" from {span.xmin:.15g} to {span.xmax:.15g}" if span.xmax < np.inf else where
    if not len(sizes):
        raise StablesizeError(f"there are no sizes{where or ' above zero'} to fit")
    if tail.tops is not None and len(sizes) <= PARAMETERS[law]:
        hint = "; two are enough for the pure power law" * (len(sizes) == 2)
        raise StablesizeError(
            f"there are too few classes to determine the law: it needs {PARAMETERS[law] + 1} that "
            f"have members, and the sizes{where} fill only {len(sizes)}{hint}"
        )
    if len(sizes) == 1:
        raise StablesizeError(
            f"all sizes{where} are {sizes[0]:.15g}, and no fit exists for constant data"
        )
    if law == "cutoff" and sizes[-1] - sizes[0] == 1 and not span.continuous:
        raise StablesizeError(
            f"the only sizes{where} are {sizes[0]:.0f} and {sizes[1]:.0f}. No fit exists for two "
            "neighbouring sizes: the likelihood keeps rising as the law narrows"
        )


def likeliest(tail: Sample, span: Span, law: str) -> SizeLaw:
    """The member of ``law`` that best explains ``tail``, all of which lies in ``span``."""
    _refuse_too_few(tail, span, law)
    xmin, xmax, continuous = span
    if tail.tops is None and law == "cutoff":  # two means say all that there is to know
        solve = continuous_law if continuous else cutoff_law
        return solve(tail.mean(tail.sizes), tail.mean(np.log(tail.sizes)), xmin, xmax)
    if tail.tops is None and xmax == np.inf:
        excess_log = tail.mean(np.log(tail.sizes / xmin))
        if continuous:
            return ContinuousLaw(1 / excess_log, 0.0, xmin)
        from stablesize.inference.power_scan import power_alpha  # numba loads only if needed

        return CutoffLaw(power_alpha(excess_log, float(xmin)), 0.0, xmin)
    slope, shape, typical, _ = likeliest_member(law, tail, span)
    kind = ContinuousLaw if continuous else CutoffLaw
    return kind(float(slope - shape - 1), float(shape / typical), xmin, xmax)


def _in_classes(law: SizeLaw, classes: Sample) -> tuple[Floats, Floats, Floats]:
    """ln P of each class, and the law's means of ln n and of n in each."""
    cells = cells_of(classes)
    logs = cells.logs - np.log(law.xmin)
    sizes = law.xmin * np.exp(np.minimum(logs, 300))
    log_chances, within, _ = cells.split(-(law.alpha + 1) * logs - law.beta * (sizes - law.xmin))
    return log_chances, cells.means(within, logs), cells.means(within, sizes)


def log_chances(law: SizeLaw, tail: Sample) -> Floats:
    """ln P of each size or class. For continuous sizes, P is the density."""
    return law.logpmf(tail.sizes) if tail.tops is None else _in_classes(law, tail)[0]


def standard_errors(law: SizeLaw, tail: Sample) -> tuple[float, float]:
    """The errors of α and β, from the Fisher information. β has none on its boundary."""
    if tail.tops is None:
        sizes, p = law.quadrature()
        logs = np.log(sizes)
    else:
        p, logs, sizes = _in_classes(law, tail)
        p = np.exp(p)
    logs = logs - p @ logs
    if law.beta == 0:
        is_pareto = law.continuous and law.xmax == np.inf
        return float((tail.n * (law.alpha**-2 if is_pareto else p @ logs**2)) ** -0.5), np.nan
    sizes = sizes - p @ sizes
    errors = []
    for own, other in ((logs, sizes), (sizes, logs)):
        unexplained = own - other * (p @ (own * other)) / (p @ other**2)
        errors.append(float((tail.n * p @ unexplained**2) ** -0.5))
    return errors[0], errors[1]
