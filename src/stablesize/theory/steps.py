"""One step of any process on the sizes 1, 2, …: the probabilities p(j|k) of the next size j.

A step is given as a SciPy distribution, as a Gaussian by its drift and variance, or as a matrix.
Each form gives its rows for a few sizes at a time, so that no dense matrix is ever needed.

Here k is the present size of a member, such as an urn. The *drift* of a step is the mean of j − k,
and its variance is that of j. ``largest`` is the user's option for the largest size that is
computed.
"""

import math
from bisect import bisect_left
from collections.abc import Callable
from typing import Any, Protocol

import numpy as np
from scipy import sparse, stats

from stablesize.base.arguments import called, numbers, values_at
from stablesize.base.arrays import Bools, Floats
from stablesize.base.errors import StablesizeError

MIN_STEP_VARIANCE = 1e-30  # a step with less is not random
NARROW_SPREAD = 0.3  # rounding shifts the mean of a Gaussian with this spread by up to 0.05
_NEGLIGIBLE_TAIL = 1e-40  # of a step. A Gaussian has it beyond 13 standard deviations.
_EXTRA_SIZES = 256  # kept beyond that, so that a narrow step keeps all that a float can hold
_ROW_SUM_TOLERANCE = 1e-6  # of a row, which lets a matrix of single precision pass
_ZERO_SPREAD = 1e-100  # stands for 0, which SciPy's Gaussian rejects


class Step(Protocol):
    """The distribution of the next size. In each method, ``sizes`` are consecutive, as floats."""

    def moments(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Return the drift and the variance of a step from each size."""

    def is_distorted(self, sizes: Floats) -> Bools:
        """Return for each size whether rounding to integers changes its step noticeably."""

    def next_size_range(self, sizes: Floats, largest: int) -> tuple[int, int]:
        """Return the first and the last next size from 1 to ``largest`` that are not negligible."""

    def rows(self, sizes: Floats, first: int, last: int) -> Floats:
        """Return a row for each size: P(j < first), P(j) from first to last, and P(j > last)."""


def checked_values(
    name: str, given: Any, sizes: Floats, low: float = -math.inf, high: float = math.inf
) -> Floats:
    """Return the option ``name`` at ``sizes``, where it is ``given`` as a number or a function.

    Raise an error unless all values are finite and lie from ``low`` to ``high``.

    The error reads, for example, "exit_rate is 1.5 at size 1, but it must be from 0 to 1".
    """
    values = values_at(name, given, sizes)
    wrong = np.flatnonzero(~(np.isfinite(values) & (low <= values) & (values <= high)))
    if len(wrong):
        size, value = int(sizes[wrong[0]]), values[wrong[0]]
        rule = f"from {low:g} to {high:g}" if high < math.inf else "finite and not negative"
        if low == -math.inf:
            rule = "finite"
        message = f"{name} is {value:.6g} at size {size:,}, but it must be {rule}"
        raise StablesizeError(message + _largest_hint(size), "bad_option", name)
    return values


def _largest_hint(size: int) -> str:
    """Return advice to lower ``largest``, for an error at a size that may never be reached.

    The advice is a sentence to append to the message. It is empty for the sizes 1 and 2.
    """
    return ". If no member grows so large, give a smaller `largest`." if size > 2 else ""


def _check_sums(sums: Floats, sizes: Floats, hint: str) -> None:
    """Raise an error that ends with ``hint``, unless the probabilities from each size sum to 1."""
    wrong = np.flatnonzero(~(np.abs(sums - 1) <= _ROW_SUM_TOLERANCE))
    if len(wrong):
        size, total = sizes[wrong[0]], sums[wrong[0]]
        message = f"the probabilities of a step from size {size:,.0f} sum to {total:.8g}, not to 1"
        raise StablesizeError(f"{message}. {hint}", "not_normalised", "step")


class DistributionStep:
    """A step given by a ``function`` from sizes to a frozen SciPy distribution of the next size.

    A continuous distribution is rounded to the nearest integer.
    """

    def __init__(self, function: Callable[[Floats], Any]) -> None:
        self._function = function

    def _frozen(self, sizes: Floats) -> Any:
        """Return the SciPy distribution of a step from ``sizes``, or raise an error if invalid."""
        frozen = called("step", self._function, sizes)
        if not isinstance(getattr(frozen, "dist", None), stats.rv_discrete | stats.rv_continuous):
            example = "a frozen SciPy distribution, such as scipy.stats.poisson(n)"
            message = f"step must return {example}, not a value of type {type(frozen).__name__}"
            raise StablesizeError(message, "not_a_distribution", "step")
        # SciPy answers invalid parameters with NaN.
        lowest = values_at("step", lambda n: frozen.support()[0], sizes)
        if np.isnan(lowest).any():
            size = int(sizes[np.isnan(lowest).argmax()])
            name = f"scipy.stats.{frozen.dist.name}"
            message = f"the step from size {size:,} has parameters that {name} does not allow"
            raise StablesizeError(message + _largest_hint(size), "bad_parameters", "step")
        return frozen

    def moments(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Return the drift and the variance of a step from each size, before any rounding."""
        with np.errstate(all="ignore"):
            mean, variance = self._frozen(sizes).stats("mv")
        return mean - sizes, np.broadcast_to(variance, len(sizes))

    def is_distorted(self, sizes: Floats) -> Bools:
        """Return for each size whether its step is continuous and too narrow to be rounded.

        For example, a Gaussian step with drift 0.3 and variance 0.01 nearly always rounds to no
        change. A fixed jump by an integer, such as drift 1 with variance 0, is not distorted.
        """
        drift, variance = self.moments(sizes)
        is_integer_jump = (variance <= MIN_STEP_VARIANCE) & np.isclose(drift, drift.round())
        is_rounded = isinstance(self._frozen(sizes).dist, stats.rv_continuous)
        return (variance < NARROW_SPREAD**2) & ~is_integer_jump & is_rounded

    def next_size_range(self, sizes: Floats, largest: int) -> tuple[int, int]:
        """Return the first and the last next size from 1 to ``largest`` that are not negligible.

        They are found by bisection, since SciPy's quantiles are not reliable so far out. The range
        is then widened by `_EXTRA_SIZES` on either side.
        """
        frozen, candidates = self._frozen(sizes), range(largest)

        def some_stay_below(j: int) -> bool:
            return bool(np.max(frozen.cdf(j + 0.5)) > _NEGLIGIBLE_TAIL)

        def none_goes_beyond(j: int) -> bool:
            return bool(np.max(frozen.sf(j + 0.5)) <= _NEGLIGIBLE_TAIL)

        with np.errstate(all="ignore"):
            first = bisect_left(candidates, True, key=some_stay_below)
            last = bisect_left(candidates, True, lo=first, key=none_goes_beyond)
        return max(first - _EXTRA_SIZES, 1), min(last + _EXTRA_SIZES, largest)

    def rows(self, sizes: Floats, first: int, last: int) -> Floats:
        """Return a row for each size: P(j < first), P(j) from first to last, and P(j > last)."""
        frozen = self._frozen(sizes)
        next_sizes = np.arange(first, last + 1.0)[:, None]  # a column, to broadcast against sizes
        rows = np.empty((len(sizes), len(next_sizes) + 2))
        with np.errstate(all="ignore"):
            if isinstance(frozen.dist, stats.rv_discrete):
                rows[:, 0], rows[:, -1] = frozen.cdf(first - 1), frozen.sf(last)
                rows[:, 1:-1] = frozen.pmf(next_sizes).T
            else:
                edges = np.vstack([next_sizes - 0.5, [last + 0.5]])
                below, above = frozen.cdf(edges).T, frozen.sf(edges).T
                rows[:, 0], rows[:, -1] = below[:, 0], above[:, -1]
                # Each side is taken from its own tail, where small probabilities keep their digits.
                rows[:, 1:-1] = np.where(below[:, 1:] < 0.5, np.diff(below), -np.diff(above))
        _check_sums(rows.sum(axis=1), sizes, "A discrete step must end on integers.")
        return np.maximum(rows, 0)


def gaussian_step(drift: Any, variance: Any) -> DistributionStep:
    """Return the paper's Gaussian step. Each argument is a number or a function of size.

    From size k, the next size is Gaussian with the mean k + ``drift`` and this ``variance``,
    rounded to the nearest integer.
    """

    def gaussian(sizes: Floats) -> Any:
        centres = sizes + checked_values("drift", drift, sizes)
        spreads = np.sqrt(checked_values("variance", variance, sizes, low=0))
        return stats.norm(centres, np.maximum(spreads, _ZERO_SPREAD))

    return DistributionStep(gaussian)


class MatrixStep:
    """A step given by a dense or sparse ``matrix`` with p(j|k) at [k, j], for the sizes k and j.

    ``largest`` is the size of its last row. It may have more columns than rows.
    """

    def __init__(self, matrix: Any) -> None:
        if hasattr(matrix, "rvs"):
            message = "step must be a function of size, as in lambda n: poisson(n)"
            raise StablesizeError(message, "not_a_function", "step")
        if not sparse.issparse(matrix):
            matrix = numbers("a step that is not a function", matrix)
        if matrix.ndim != 2 or not 2 <= matrix.shape[0] <= matrix.shape[1]:
            wanted = "a function, or a matrix with a row and a column for each size from 0 on"
            message = f"step must be {wanted}, but its shape is {matrix.shape}"
            raise StablesizeError(message, "bad_shape", "step")
        self._matrix = sparse.csr_array(matrix, dtype=float, copy=True)
        self._matrix.eliminate_zeros()
        self.largest = matrix.shape[0] - 1
        if self._matrix[:1, 1:].nnz:
            message = (
                "row and column 0 of the matrix stand for size 0, at which a member is replaced, "
                "so no step can start there. If your first row is that of size 1, put a row and a "
                "column of zeros before it. If your columns sum to 1, transpose the matrix."
            )
            raise StablesizeError(message, "step_from_zero", "step")
        if not np.all(self._matrix.data >= 0):
            raise StablesizeError("the matrix has a negative or NaN entry", "bad_value", "step")
        sums, sizes = self._matrix[1:].sum(axis=1), np.arange(1.0, self.largest + 1)
        _check_sums(sums, sizes, "Row k must hold p(j|k) for all next sizes j.")

    def _block(self, sizes: Floats) -> Any:
        """Return the rows of the matrix for the consecutive ``sizes``."""
        return self._matrix[int(sizes[0]) : int(sizes[-1]) + 1]

    def moments(self, sizes: Floats) -> tuple[Floats, Floats]:
        """Return the drift and the variance of a step from each size, as sums over its row."""
        block = self._block(sizes).tocoo()
        change = block.col - sizes[block.row]
        drift: Any = np.bincount(block.row, block.data * change)
        variance: Any = np.bincount(block.row, block.data * (change - drift[block.row]) ** 2)
        return drift, variance

    def is_distorted(self, sizes: Floats) -> Bools:
        """Return False for each size, since a matrix needs no rounding."""
        return np.zeros(len(sizes), dtype=bool)

    def next_size_range(self, sizes: Floats, largest: int) -> tuple[int, int]:
        """Return the first and the last column from 1 to ``largest`` with a non-zero entry."""
        columns = np.clip(self._block(sizes).indices, 1, largest)
        return int(columns.min()), int(columns.max())

    def rows(self, sizes: Floats, first: int, last: int) -> Floats:
        """Return a row for each size: P(j < first), P(j) from first to last, and P(j > last)."""
        block = self._block(sizes)
        below, above = block[:, :first].sum(axis=1), block[:, last + 1 :].sum(axis=1)
        return np.column_stack([below, block[:, first : last + 1].toarray(), above])
