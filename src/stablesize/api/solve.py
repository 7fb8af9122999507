"""`solve`: the stationary sizes of a user's own process, beside the method's predictions."""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.base.display import LabelledRows, Tabular, shown_fields, significant
from stablesize.base.errors import StablesizeError, integer_in_range
from stablesize.inference.runs.tails import RARITIES
from stablesize.inference.samples import curves
from stablesize.theory.any_process import (
    AnyProcess,
    Stationary,
    step_entropy,
    step_phi,
    with_the_means_of,
)
from stablesize.theory.recursion import evolve
from stablesize.theory.steps import (
    NARROW_SPREAD,
    DistributionStep,
    MatrixStep,
    Step,
    checked_values,
    gaussian_step,
)
from stablesize.theory.tabulated import TabulatedDistribution
from stablesize.theory.transitions import TooLargeError, check_memory

if TYPE_CHECKING:
    from matplotlib.axes import Axes

OfSize = float | Callable[[Floats], ArrayLike]
METHODS = {"paper": "the paper's method", "extended": "the extended method"}
_DASHES = {"paper": "--", "extended": ":"}
# The hash of a rule's code does not follow this name, so an edit to a plot solves no process again.
_OVERLAY = "stablesize.plotting.overlay"
_MOST_SIZES = 1e15
_NOTICEABLE_TRUNCATION, _NOTICEABLE_ROUNDING = 1e-6, 0.01
_MOST_OF_A_TAIL_AT_THE_TOP = 0.1  # with more, its error would mostly measure the truncation
_RAREST_PLOTTED = 1e-8


@dataclass(frozen=True, repr=False)
class _Distribution(Tabular):
    """What the exact distribution and the two predictions offer besides their numbers."""

    _law: TabulatedDistribution = field(repr=False)

    def pmf(self, k: ArrayLike) -> Floats:
        """P(n = k)."""
        return self._law.pmf(k)

    def cdf(self, k: ArrayLike) -> Floats:
        """P(n ≤ k)."""
        return self._law.cdf(k)

    def sf(self, k: ArrayLike) -> Floats:
        """P(n > k)."""
        return self._law.sf(k)


@dataclass(frozen=True, repr=False)
class MethodPrediction(_Distribution):
    """What a maximum-entropy method predicts from two means of the exact distribution.

    Attributes
    ----------
    multipliers
        P(n) ∝ exp(−Σ multiplier·f(n)). The function "entropy" is ln σ(n), for the standard
        deviation σ of a step. The other is "conserved" in the paper's method, and "phi" in the
        extended one. For small steps the latter has the multipliers 2 and 1.
    mean
        The mean size that it predicts.
    distance
        Its Kolmogorov-Smirnov distance from the exact distribution: the error in the bulk.
    ratio_1e3, ratio_1e4
        Its share of members over the exact share, from the size that one in 10³ or 10⁴ reaches.
    size_ratio_1e3, size_ratio_1e4
        The size that one member in 10³ or 10⁴ reaches, over the exact one. Both kinds of ratio are
        NaN if ``largest`` cuts off more than a tenth of that tail.
    """

    multipliers: dict[str, float]
    mean: float
    distance: float
    ratio_1e3: float
    size_ratio_1e3: float
    ratio_1e4: float
    size_ratio_1e4: float

    def to_dict(self) -> dict[str, Any]:
        """The attributes, by their names."""
        return shown_fields(self)

    def _rows(self) -> LabelledRows:
        yield "multipliers", ", ".join(f"{k} {v:.4g}" for k, v in self.multipliers.items())
        yield "mean size", f"{self.mean:.4g}"
        yield "bulk: KS distance", f"{self.distance:.2g}"
        if math.isnan(self.ratio_1e4):
            yield "tail", "unknown, as it lies too near the largest size"
            return
        yield "tail: share over exact", significant(self.ratio_1e4, 2)
        yield "tail: size over exact", f"{self.size_ratio_1e4:.2f}"


@dataclass(frozen=True, repr=False)
class SolvedProcess(_Distribution):
    """The exact stationary distribution of a process, which `pmf`, `cdf` and `sf` evaluate.

    Attributes
    ----------
    mean, C, p1
        The mean size, the mean of ln n, and the share of size 1.
    largest
        The largest size that was computed.
    paper, extended
        A `MethodPrediction` by the paper's method, and one by our extension of it. Either is None
        if the method does not apply, and a warning then says why.
    warnings
        A sentence if ``largest`` or rounding affects the answer, or if a method does not apply.
    """

    _process: AnyProcess = field(repr=False)
    mean: float
    C: float
    p1: float
    largest: int
    paper: MethodPrediction | None
    extended: MethodPrediction | None
    warnings: list[str]

    def evolution(self, steps: int) -> Floats:
        """The paper's p_t(n) at [t, n]: the probability of the size n at t steps after entry.

        There is a row for each t from 0 to ``steps``. Column 0 has the probability that the member
        has exited or fallen to 0 by then.
        """
        rows = integer_in_range("steps", steps, 0, _MOST_SIZES) + 1
        check_memory(rows * self.largest, f"{rows - 1:,} steps of {self.largest:,} sizes")
        chain = self._process.chain(self.largest)
        history = evolve(chain, rows, self._process.entry)
        history[1:, 0] = np.cumsum(history[:-1] @ chain.ending)
        return history

    def _methods(self) -> dict[str, MethodPrediction]:
        return {name: method for name in METHODS if (method := getattr(self, name))}

    def to_dict(self) -> dict[str, Any]:
        """The attributes by their names, with a dictionary for each method."""
        return shown_fields(self) | {name: each.to_dict() for name, each in self._methods().items()}

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Draw the distribution and both predictions on ``ax``, or on the current axes.

        ``kind`` is "pmf" for the probability of each size, or "sf" for the share of that size or
        more. The curves end at 10⁻⁸. Further keywords, such as ``color``, go to matplotlib, and a
        ``label`` leads the name of each curve. Returns the axes.
        """
        overlay = import_module(_OVERLAY).overlay
        curves.check_kind(kind)
        prefix = f"{style.pop('label')}, " if "label" in style else ""
        sizes = self._law.sizes

        def curve(law: _Distribution) -> curves.Curve:
            values = law.pmf(sizes) if kind == "pmf" else law.sf(sizes - 1)
            return {"size": sizes, "P": np.where(values >= _RAREST_PLOTTED, values, 0)}

        ax = overlay(ax, kind, style, line=(f"{prefix}exact", curve(self)))
        for name, method in self._methods().items():
            overlay(ax, kind, style, line=(prefix + METHODS[name], curve(method)))
            ax.lines[-1].set_linestyle(_DASHES[name])
        ax.legend()
        return ax

    def _rows(self) -> LabelledRows:
        yield "sizes", f"1 to {self.largest:,}"
        yield "mean size", f"{self.mean:.4g}"
        yield "mean logarithm C", f"{self.C:.4g}"
        yield "share of size 1", f"{self.p1:.4g}"
        for name, method in self._methods().items():
            yield METHODS[name], "with the tail at one member in 10,000"
            yield from ((f"  {label}", text) for label, text in method._rows())
        for warning in self.warnings:
            yield "warning", warning


def solve(
    step: Any = None,
    *,
    drift: OfSize | None = None,
    variance: OfSize | None = None,
    exit_rate: OfSize = 0,
    entry: int = 1,
    largest: int | None = None,
    conserved: Callable[[Floats], ArrayLike] | None = None,
) -> SolvedProcess:
    """Solve your own process exactly, and see how well the paper's method predicts it.

    In each step a member either exits or moves to its next size. One that exits, or falls to 0 or
    below, is replaced by a new member. Every function is given a NumPy array of sizes, as floats.

    Parameters
    ----------
    step
        A function from sizes to a frozen SciPy distribution of the next size. A continuous one is
        rounded to the nearest integer. Or a dense or sparse matrix with p(j|k) at [k, j], where
        row and column 0 stand for size 0.
    drift, variance
        In place of ``step``: the mean change and the variance of a Gaussian step. Each is a number
        or a function of size.
    exit_rate
        The probability of an exit in one step, as a number or a function of size.
    entry
        The size of a new member.
    largest
        A step beyond this size ends at it. By default it is the last row of a matrix. For other
        steps it is raised from 1,250 to 5,000 and 20,000 for as long as it matters, and as the
        transitions fit into 1 GB. If you give it, they may take 4 GB.
    conserved
        The function of size whose mean is the second constraint of the paper's method. By default
        it is the size itself. For a gas the paper takes the energy.

    Returns
    -------
    SolvedProcess
        It has ``mean``, ``C``, ``pmf``, ``cdf``, ``sf``, ``evolution`` and ``plot``, and the two
        predictions as ``paper`` and ``extended``.

    Warns
    -----
    UserWarning
        If ``largest``, or the rounding of a narrow step, affects the answer.

    Examples
    --------
    >>> from scipy.stats import poisson
    >>> from stablesize import solve
    >>> result = solve(lambda n: poisson(n**0.5 * 0.3, loc=n), exit_rate=0.05)
    >>> print(f"{result.mean:.2f}, {result.paper.distance:.3f}, {result.extended.distance:.3f}")
    21.68, 0.016, 0.005
    """
    chosen = _step(step, drift, variance)
    most = chosen.largest if isinstance(chosen, MatrixStep) else None
    largest = (
        most if largest is None else integer_in_range("largest", largest, 1, most or _MOST_SIZES)
    )
    if conserved is not None and not callable(conserved):
        raise StablesizeError(f"conserved must be a function of size, not {conserved!r}")
    process = AnyProcess(
        chosen, exit_rate, integer_in_range("entry", entry, 1, largest or _MOST_SIZES)
    )
    try:
        found = process.stationary(largest) if largest else process.stationary_without_bound()
    except (TooLargeError, MemoryError) as error:
        cause = error if isinstance(error, TooLargeError) else "the memory ran out"
        raise StablesizeError(f"{cause}; give a smaller `largest`") from None

    law, notes = found.law, list(_distortions(process, found))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    second = law.sizes if conserved is None else checked_values("conserved", conserved, law.sizes)
    methods: dict[str, MethodPrediction] = {}
    for name, title in METHODS.items():
        try:
            functions = {"entropy": step_entropy(process, law)}
            if name == "paper":
                functions["conserved"] = second
            else:
                functions["phi"] = step_phi(process, law)
            methods[name] = _compared(*with_the_means_of(law, functions), found)
        except StablesizeError as error:
            notes.append(f"There is no prediction by {title}, because {error}.")
    return SolvedProcess(
        _law=law,
        _process=process,
        mean=law.mean_of(law.sizes),
        C=law.mean_of(np.log(law.sizes)),
        p1=float(law.pmf(1)),
        largest=len(law.sizes),
        paper=methods.get("paper"),
        extended=methods.get("extended"),
        warnings=notes,
    )


def _step(step: Any, drift: OfSize | None, variance: OfSize | None) -> Step:
    if step is None and drift is not None and variance is not None:
        return gaussian_step(drift, variance)
    if step is None or drift is not None or variance is not None:
        raise StablesizeError("give either a step, or both a drift and a variance")
    return DistributionStep(step) if callable(step) else MatrixStep(step)


def _distortions(process: AnyProcess, found: Stationary) -> Iterator[str]:
    """A sentence for each way in which the solved process differs from the one that was meant."""
    law = found.law
    if found.truncation > _NOTICEABLE_TRUNCATION:
        yield (
            f"The sizes are cut off at {len(law.sizes):,}, and the top tenth of them holds "
            f"{found.truncation:.2g} of the mean size. The mean and the far tail depend on "
            "`largest`."
        )
    distorted = law.probabilities[process.step.is_distorted(law.sizes)].sum()
    if distorted > _NOTICEABLE_ROUNDING:
        yield (
            f"For {distorted:.0%} of the members a step has a standard deviation below "
            f"{NARROW_SPREAD}, so rounding to whole sizes changes it. Count the sizes in smaller "
            "units, or take longer steps."
        )


def _compared(
    multipliers: dict[str, float], law: TabulatedDistribution, stationary: Stationary
) -> MethodPrediction:
    exact = stationary.law
    errors = {"distance": bins.distance(law.probabilities, exact.probabilities)}
    for rarity, share in RARITIES.items():
        size = exact.size_reached(share)
        ratios = float(law.sf(size - 1) / exact.sf(size - 1)), law.size_reached(share) / size
        if stationary.share_at_top > _MOST_OF_A_TAIL_AT_THE_TOP * share:
            ratios = math.nan, math.nan
        errors[f"ratio_{rarity}"], errors[f"size_ratio_{rarity}"] = ratios
    return MethodPrediction(law, multipliers, mean=law.mean_of(law.sizes), **errors)
