"""Maximum likelihood for the three laws on a given range of sizes, and its standard errors."""

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.errors import StablesizeError
from stablesize.inference.fitting.birth_death_fit import birth_death_errors, fit_birth_death
from stablesize.inference.fitting.cells import LARGEST_EXPONENT, cells_of
from stablesize.inference.fitting.profile_likelihood import fit_family
from stablesize.inference.samples.sample import Sample
from stablesize.theory.birth_death import BirthDeathLaw
from stablesize.theory.continuous import ContinuousLaw, continuous_law
from stablesize.theory.cutoff import CutoffLaw, cutoff_law
from stablesize.theory.paper_law import PaperLaw
from stablesize.theory.size_law import SizeLaw
from stablesize.theory.support import SizeRange

# The laws that a user can fit, and how many parameters each has.
PARAMETERS = {"cutoff": 2, "power": 1, "process": 2}
NEEDS_WHOLE_SIZES = (
    "the law of the process counts whole balls, so real-valued sizes can only be fitted with the "
    "law 'cutoff' or 'power'"
)


def maximum_likelihood(
    tail: Sample, size_range: SizeRange, law: str, near: SizeLaw | None = None
) -> SizeLaw:
    """The member of ``law`` that best explains ``tail``, all of which lies in ``size_range``.

    ``near`` is the fit of the same law to similar data, from which the search may start.
    """
    _check_that_a_fit_exists(tail, size_range, law)
    xmin, xmax, continuous = size_range
    if law == "process":
        return fit_birth_death(tail, size_range, near if isinstance(near, BirthDeathLaw) else None)
    if law == "cutoff" and not tail.in_classes:
        # E and C are sufficient statistics, so the fit is their maximum-entropy law.
        solve = continuous_law if continuous else cutoff_law
        return solve(*tail.mean_and_mean_log(), xmin, xmax, near)
    if xmax == np.inf and not tail.in_classes:
        return _unbounded_power_law(tail, xmin, continuous)
    fitted = fit_family(law, tail, size_range)
    alpha, beta = fitted.slope - fitted.shape - 1, fitted.shape / fitted.typical_size
    kind = ContinuousLaw if continuous else CutoffLaw
    return kind(float(alpha), float(beta), xmin, xmax)


def _unbounded_power_law(tail: Sample, xmin: float, continuous: bool) -> SizeLaw:
    excess_log = tail.mean(np.log(tail.sizes / xmin))
    if continuous:
        return ContinuousLaw(1 / excess_log, 0.0, xmin)
    # numba takes a while to load, so it is imported only here.
    from stablesize.inference.fitting.power_law_kernel import power_alpha

    return CutoffLaw(power_alpha(excess_log, float(xmin)), 0.0, xmin)


def _range_in_words(size_range: SizeRange) -> str:
    """What follows the word "sizes" in a message; nothing if all sizes count."""
    if size_range.xmax < np.inf:
        return f" from {size_range.xmin:.15g} to {size_range.xmax:.15g}"
    return f" of {size_range.xmin:.15g} or more" if size_range.xmin != 1 else ""


def _check_that_a_fit_exists(tail: Sample, size_range: SizeRange, law: str) -> None:
    if law == "process" and size_range.continuous:
        raise StablesizeError(NEEDS_WHOLE_SIZES)
    sizes, where = tail.sizes[tail.counts > 0], _range_in_words(size_range)
    if not len(sizes):
        raise StablesizeError(f"there are no sizes{where or ' above zero'} to fit")
    if tail.in_classes and len(sizes) <= PARAMETERS[law]:
        hint = "; two are enough for the pure power law" if len(sizes) == 2 else ""
        raise StablesizeError(
            f"there are too few classes to determine the law: it needs {PARAMETERS[law] + 1} that "
            f"have members, and the sizes{where} fill only {len(sizes)}{hint}"
        )
    if len(sizes) == 1:
        raise StablesizeError(
            f"all sizes{where} are {sizes[0]:.15g}, and no fit exists for constant data"
        )
    if law == "process" and size_range.xmax - size_range.xmin < PARAMETERS[law]:
        raise StablesizeError(f"the two sizes{where} are too few to determine the law")
    if law == "cutoff" and sizes[-1] - sizes[0] == 1 and not size_range.continuous:
        raise StablesizeError(
            f"the only sizes{where} are {sizes[0]:.0f} and {sizes[1]:.0f}. No fit exists for two "
            "neighbouring sizes: the likelihood keeps rising as the law narrows"
        )


def _by_class(law: SizeLaw, classes: Sample) -> tuple[Floats, Floats, Floats]:
    """ln P of each class, and the law's means of ln n and of n in each."""
    cells = cells_of(classes)
    logs = cells.logs - np.log(law.xmin)
    sizes = law.xmin * np.exp(np.minimum(logs, LARGEST_EXPONENT))
    log_p, within, _ = cells.split(-(law.alpha + 1) * logs - law.beta * (sizes - law.xmin))
    return log_p, cells.means(within, logs), cells.means(within, sizes)


def log_probabilities(law: SizeLaw, tail: Sample) -> Floats:
    """ln P of each size or class. For continuous sizes, P is the density."""
    if tail.upper_bounds is None:
        return law.logpmf(tail.sizes)
    if isinstance(law, BirthDeathLaw):
        return law.log_probabilities(tail.sizes, tail.widths)
    return _by_class(law, tail)[0]


def standard_errors(law: SizeLaw, tail: Sample) -> dict[str, float]:
    """The error of each of the law's `parameters`, from the Fisher information. β = 0 has none."""
    if isinstance(law, BirthDeathLaw):
        return birth_death_errors(law, tail)
    assert isinstance(law, PaperLaw)
    if tail.in_classes:
        log_p, logs, sizes = _by_class(law, tail)
        p = np.exp(log_p)
    else:
        sizes, p = law.quadrature()
        logs = np.log(sizes)
    logs = logs - p @ logs
    if law.beta == 0:
        information = law.alpha**-2 if law.is_pareto else p @ logs**2
        return {"alpha": float((tail.n * information) ** -0.5), "beta": np.nan}
    sizes = sizes - p @ sizes

    def error(score: Floats, other_score: Floats) -> float:
        """Only the part of a score that the other one cannot explain carries information."""
        unexplained = score - other_score * (p @ (score * other_score)) / (p @ other_score**2)
        return float((tail.n * p @ unexplained**2) ** -0.5)

    return {"alpha": error(logs, sizes), "beta": error(sizes, logs)}
