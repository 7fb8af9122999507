"""`solve`: the stationary distribution of a user's own process, and the method's predictions.

The paper's method predicts the distribution of maximum entropy that has two means of the exact one.
They are the mean of ln σ(n), where σ(n) is the standard deviation of a step from the size n, and
that of a conserved quantity such as the size. Our extended method replaces the second by the mean
of φ(n), a function that `theory.extended` derives from the drift, the variance and the exit rate.
For small steps, the exact distribution is P(n) ∝ exp(−2·ln σ(n) − φ(n)).
"""

import math
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from importlib import import_module
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from stablesize.api.distribution_result import DistributionResult
from stablesize.base import bins
from stablesize.base.arrays import Floats
from stablesize.base.display import LabelledRows, significant
from stablesize.base.errors import StablesizeError, integer_in_range
from stablesize.base.messages import Note
from stablesize.inference.runs.tails import TAIL_SHARES
from stablesize.inference.samples import curves
from stablesize.theory.any_process import (
    AnyProcess,
    StationaryState,
    maximum_entropy_like,
    step_entropy,
    step_phi,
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
from stablesize.theory.transitions import TooLargeError, check_memory

if TYPE_CHECKING:
    from matplotlib.axes import Axes

SizeFunction = float | Callable[[Floats], ArrayLike]  # a number stands for a constant function
_METHOD_NAMES = {"paper": "the paper's method", "extended": "the extended method"}
_LINE_STYLES = {"paper": "--", "extended": ":"}
# The hash of a rule's code does not follow this name, so an edit to a plot solves no process again.
_OVERLAY = "stablesize.plotting.overlay"
_MAX_SIZE = 1e15
_NOTICEABLE_TRUNCATION, _NOTICEABLE_ROUNDING = 1e-6, 0.01
_MAX_TRUNCATED_TAIL = 0.1  # if more of a tail lies near `largest`, its error is not reported
_MIN_PLOTTED_PROBABILITY = 1e-8


@dataclass(frozen=True, repr=False)
class MethodPrediction(DistributionResult):
    """The prediction of a maximum-entropy method from two means of the exact distribution.

    Attributes
    ----------
    multipliers
        The Lagrange multipliers, by name, in P(n) ∝ exp(−Σ multiplier·f(n)). The function "entropy"
        is ln σ(n), for the standard deviation σ of a step. The other is "conserved" in the paper's
        method, and "phi" in the extended one. For small steps the multipliers of the extended
        method are 2 and 1.
    mean
        The predicted mean size.
    distance
        The Kolmogorov-Smirnov distance from the exact distribution, which measures the error at
        common sizes.
    ratio_1e3, ratio_1e4
        The predicted tail probability over the exact one, at the size that one member in 10³ or 10⁴
        reaches.
    size_ratio_1e3, size_ratio_1e4
        The predicted size that one member in 10³ or 10⁴ reaches, over the exact one. Both kinds of
        ratio are NaN if ``largest`` cuts off more than a tenth of that tail.
    """

    multipliers: dict[str, float]
    mean: float
    distance: float
    ratio_1e3: float
    size_ratio_1e3: float
    ratio_1e4: float
    size_ratio_1e4: float

    def _rows(self) -> LabelledRows:
        yield "multipliers", ", ".join(f"{k} {v:.4g}" for k, v in self.multipliers.items())
        yield "mean size", f"{self.mean:.4g}"
        yield "KS distance", f"{self.distance:.2g}"
        if math.isnan(self.ratio_1e4):
            yield "tail", "not compared, because it lies too near the largest size"
            return
        yield "tail probability / exact", significant(self.ratio_1e4, 2)
        yield "tail quantile / exact", f"{self.size_ratio_1e4:.2f}"


@dataclass(frozen=True, repr=False)
class SolvedProcess(DistributionResult):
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
        A sentence if ``largest`` or rounding affects the result, or if a method does not apply.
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
        """Return the paper's p_t(n), the probability of the size n at t steps after entry.

        The array is indexed by [t, n], with a row for each t from 0 to ``steps``. Column 0 has the
        probability that the member has exited or fallen to 0 by then.
        """
        rows = integer_in_range("steps", steps, 0, _MAX_SIZE) + 1
        check_memory(rows * self.largest, f"{rows - 1:,} steps of {self.largest:,} sizes")
        chain = self._process.chain(self.largest)
        history = evolve(chain, rows, self._process.entry)
        history[1:, 0] = np.cumsum(history[:-1] @ chain.ending)
        return history

    def _methods(self) -> dict[str, MethodPrediction]:
        """Return the predictions of the methods that apply, by the names of their attributes."""
        return {name: method for name in _METHOD_NAMES if (method := getattr(self, name))}

    def to_dict(self) -> dict[str, Any]:
        """Return the attributes as a dictionary, with a nested dictionary for each method."""
        return super().to_dict() | {name: each.to_dict() for name, each in self._methods().items()}

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Plot the distribution and both predictions on ``ax``, or on the current axes.

        ``kind`` is "pmf" for the probability of each size, or "sf" for the share of members with
        that size or more. The curves end at 10⁻⁸. Other keywords, such as ``color``, are passed to
        matplotlib, and a ``label`` is put before the name of each curve. Return the axes.
        """
        overlay = import_module(_OVERLAY).overlay
        curves.check_kind(kind)
        prefix = f"{style.pop('label')}, " if "label" in style else ""
        sizes = np.arange(1.0, self.largest + 1)

        def curve(result: DistributionResult) -> curves.Curve:
            values = result.pmf(sizes) if kind == "pmf" else result.sf(sizes - 1)
            return {"size": sizes, "P": np.where(values >= _MIN_PLOTTED_PROBABILITY, values, 0)}

        ax = overlay(ax, kind, style, line=(f"{prefix}exact", curve(self)))
        for name, method in self._methods().items():
            overlay(ax, kind, style, line=(prefix + _METHOD_NAMES[name], curve(method)))
            ax.lines[-1].set_linestyle(_LINE_STYLES[name])
        ax.legend()
        return ax

    def _rows(self) -> LabelledRows:
        yield "sizes", f"1 to {self.largest:,}"
        yield "mean size", f"{self.mean:.4g}"
        yield "mean logarithm C", f"{self.C:.4g}"
        yield "share of size 1", f"{self.p1:.4g}"
        for name, method in self._methods().items():
            yield _METHOD_NAMES[name], "(the tail here means the largest 0.01% of members)"
            yield from ((f"  {label}", text) for label, text in method._rows())
        for warning in self.warnings:
            yield "warning", warning


def solve(
    step: Any = None,
    *,
    drift: SizeFunction | None = None,
    variance: SizeFunction | None = None,
    exit_rate: SizeFunction = 0,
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
        rounded to the nearest integer. Alternatively, a dense or sparse matrix that has
        p(j|k) at [k, j], where row and column 0 stand for size 0.
    drift, variance
        In place of ``step``: the mean change and the variance of a Gaussian step. Each is a number
        or a function of size.
    exit_rate
        The probability of an exit in one step, as a number or a function of size.
    entry
        The size of a new member.
    largest
        A step beyond this size ends at it. By default it is the last row of a matrix. For other
        steps it starts at 1,250, and is raised to 5,000 and 20,000 while it affects the result and
        the transition matrix fits into 1 GB. If you give it, the matrix may take 4 GB.
    conserved
        The function of size whose mean is the second constraint of the paper's method. By default
        it is the size itself. For a gas the paper takes the energy.

    Returns
    -------
    SolvedProcess
        The exact distribution. It has ``mean``, ``C``, ``pmf``, ``cdf``, ``sf``, ``evolution`` and
        ``plot``, and the two predictions as ``paper`` and ``extended``.

    Warns
    -----
    UserWarning
        If ``largest``, or the rounding of a narrow step, affects the result.

    Examples
    --------
    >>> from scipy.stats import poisson
    >>> from stablesize import solve
    >>> result = solve(lambda n: poisson(n**0.5 * 0.3, loc=n), exit_rate=0.05)
    >>> print(f"{result.mean:.2f}, {result.paper.distance:.3f}, {result.extended.distance:.3f}")
    21.68, 0.016, 0.005
    """
    chosen = _chosen_step(step, drift, variance)
    last_row = chosen.largest if isinstance(chosen, MatrixStep) else None
    if largest is not None:
        largest = integer_in_range("largest", largest, 1, last_row or _MAX_SIZE)
    largest = largest or last_row
    if conserved is not None and not callable(conserved):
        message = f"conserved must be a function of size, not {conserved!r}"
        raise StablesizeError(message, "bad_option", "conserved")
    entry = integer_in_range("entry", entry, 1, largest or _MAX_SIZE)
    process = AnyProcess(chosen, exit_rate, entry)
    try:
        state = process.stationary(largest) if largest else process.stationary_with_adaptive_range()
    except (TooLargeError, MemoryError) as error:
        cause = error if isinstance(error, TooLargeError) else "the memory ran out"
        raise StablesizeError(f"{cause}; give a smaller `largest`", "memory", "largest") from None

    exact = state.distribution
    notes: list[str] = list(_approximation_warnings(chosen, state))
    for note in notes:
        warnings.warn(note, stacklevel=2)
    values = exact.sizes
    if conserved is not None:
        values = checked_values("conserved", conserved, exact.sizes)
    methods: dict[str, MethodPrediction] = {}
    for name, title in _METHOD_NAMES.items():
        try:
            first = {"entropy": step_entropy(process, exact)}
            second = {"conserved": values} if name == "paper" else {"phi": step_phi(process, exact)}
            methods[name] = _method_prediction(first | second, state)
        except StablesizeError as error:
            notes.append(Note(f"There is no prediction by {title}, because {error}.", error.kind))
    return SolvedProcess(
        _distribution=exact,
        _process=process,
        mean=exact.mean,
        C=exact.mean_log,
        p1=exact.p1,
        largest=len(exact.sizes),
        paper=methods.get("paper"),
        extended=methods.get("extended"),
        warnings=notes,
    )


def _chosen_step(step: Any, drift: SizeFunction | None, variance: SizeFunction | None) -> Step:
    """Return the step that the arguments of `solve` describe."""
    if step is None and drift is not None and variance is not None:
        return gaussian_step(drift, variance)
    if step is None or drift is not None or variance is not None:
        raise StablesizeError("give either step, or drift and variance", "bad_option", "step")
    return DistributionStep(step) if callable(step) else MatrixStep(step)


def _approximation_warnings(step: Step, state: StationaryState) -> Iterator[Note]:
    """Yield a warning if the truncation or the rounding of sizes changes the process noticeably.

    ``state.truncation`` is the share of the mean size that the top tenth of the computed sizes
    holds, or 0 if no step goes beyond them.
    """
    exact = state.distribution
    if state.truncation > _NOTICEABLE_TRUNCATION:
        text = (
            f"The sizes are cut off at {len(exact.sizes):,}, and the top tenth of them holds "
            f"{state.truncation:.2g} of the mean size. The mean and the far tail depend on "
            "`largest`."
        )
        yield Note(text, "truncated", "largest")
    distorted = exact.probabilities[step.is_distorted(exact.sizes)].sum()
    if distorted > _NOTICEABLE_ROUNDING:
        yield Note(
            f"For {distorted:.0%} of the members a step has a standard deviation below "
            f"{NARROW_SPREAD}, so rounding to integer sizes changes it. Count the sizes in smaller "
            "units, or take longer steps.",
            "narrow_step",
        )


def _method_prediction(functions: dict[str, Floats], state: StationaryState) -> MethodPrediction:
    """Return the prediction from the exact means of ``functions``, together with its errors.

    Each of ``functions`` is given by its values at the sizes. The errors are the fields of
    `MethodPrediction`. ``size_reached(share)`` is the size that this share of the members reaches,
    and ``state.share_at_top`` is the share of them in the top tenth of the computed sizes.
    """
    exact = state.distribution
    multipliers, predicted = maximum_entropy_like(exact, functions)
    errors = {"distance": bins.distance(predicted.probabilities, exact.probabilities)}
    for rarity, share in TAIL_SHARES.items():
        size = exact.size_reached(share)
        errors[f"ratio_{rarity}"] = float(predicted.sf(size - 1) / exact.sf(size - 1))
        errors[f"size_ratio_{rarity}"] = predicted.size_reached(share) / size
        if state.share_at_top > _MAX_TRUNCATED_TAIL * share:
            errors[f"ratio_{rarity}"] = errors[f"size_ratio_{rarity}"] = math.nan
    return MethodPrediction(predicted, multipliers, mean=predicted.mean, **errors)
