"""One step of any process on the sizes 1, 2, …: the probabilities p(j|k) of the next size j.

A step is given as a SciPy distribution, as a Gaussian by its drift and variance, or as a matrix.
Each form gives its rows for a few sizes at a time, so that no dense matrix is ever needed.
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

MIN_VARIANCE = 1e-30  # a step with less is not random
NARROW_SPREAD = 0.3  # rounding shifts the mean of a Gaussian with this spread by up to 0.05
_NEGLIGIBLE_TAIL = 1e-40  # of a step. A Gaussian has it beyond 13 standard deviations.
_MARGIN = 256  # sizes kept beyond that, so that a narrow step keeps all that a float can hold
_SUM_TOLERANCE = 1e-6  # of a row, which lets a matrix of single precision pass
_MIN_SPREAD = 1e-100  # stands for 0, which SciPy's Gaussian refuses


class Step(Protocol):
    """``sizes`` are consecutive whole numbers, as floats."""

    def moments(self, sizes: Floats) -> tuple[Floats, Floats]:
        """The drift and the variance of a step from each size."""

    def is_distorted(self, sizes: Floats) -> Bools:
        """Whether rounding to whole sizes makes another step of the one from each size."""

    def reach(self, sizes: Floats, largest: int) -> tuple[int, int]:
        """The first and the last next size that matter, among those from 1 to ``largest``."""

    def rows(self, sizes: Floats, first: int, last: int) -> Floats:
        """A row for each size: P(j < first), then P(j) from first to last, then P(j > last)."""


def checked_values(
    name: str, given: Any, sizes: Floats, low: float = -math.inf, high: float = math.inf
) -> Floats:
    """The values of a number or a function of size, which must be finite and within a range."""
    values = values_at(name, given, sizes)
    wrong = np.flatnonzero(~(np.isfinite(values) & (low <= values) & (values <= high)))
    if len(wrong):
        size, value = int(sizes[wrong[0]]), values[wrong[0]]
        rule = f"from {low:g} to {high:g}" if high < math.inf else "finite and not negative"
        raise StablesizeError(
            f"{name} is {value:.6g} at size {size:,}, but it must be "
            f"{rule if low > -math.inf else 'finite'}{_unless_unreached(size)}"
        )
    return values


def _unless_unreached(size: int) -> str:
    return ". If no member grows so large, give a smaller `largest`." if size > 2 else ""


def _check_sums(sums: Floats, sizes: Floats, hint: str) -> None:
    wrong = np.flatnonzero(~(np.abs(sums - 1) <= _SUM_TOLERANCE))
    if len(wrong):
        raise StablesizeError(
            f"the probabilities of a step from size {sizes[wrong[0]]:,.0f} sum to "
            f"{sums[wrong[0]]:.8g}, and not to 1. {hint}"
        )


class DistributionStep:
    """``function`` maps an array of sizes to a frozen SciPy distribution of the next size.

    A continuous distribution is rounded to the nearest integer.
    """

    def __init__(self, function: Callable[[Floats], Any]) -> None:
        self._function = function

    def _frozen(self, sizes: Floats) -> Any:
        frozen = called("step", self._function, sizes)
        if not isinstance(getattr(frozen, "dist", None), stats.rv_discrete | stats.rv_continuous):
            raise StablesizeError(
                "step must return a frozen SciPy distribution, such as scipy.stats.poisson(n), "
                f"and not a value of type {type(frozen).__name__}"
            )
        # SciPy answers invalid parameters with NaN.
        lowest = values_at("step", lambda n: frozen.support()[0], sizes)
        if np.isnan(lowest).any():
            size = int(sizes[np.isnan(lowest).argmax()])
            raise StablesizeError(
                f"the step from size {size:,} has parameters that scipy.stats.{frozen.dist.name} "
                f"does not allow{_unless_unreached(size)}"
            )
        return frozen

    def moments(self, sizes: Floats) -> tuple[Floats, Floats]:
        """They are those of the distribution before any rounding."""
        with np.errstate(all="ignore"):
            mean, variance = self._frozen(sizes).stats("mv")
        return mean - sizes, np.broadcast_to(variance, len(sizes))

    def is_distorted(self, sizes: Floats) -> Bools:
        """A narrow continuous step is, unless it is a fixed jump by a whole number."""
        drift, variance = self.moments(sizes)
        is_whole_jump = (variance <= MIN_VARIANCE) & np.isclose(drift, drift.round())
        is_rounded = isinstance(self._frozen(sizes).dist, stats.rv_continuous)
        return (variance < NARROW_SPREAD**2) & ~is_whole_jump & is_rounded

    def reach(self, sizes: Floats, largest: int) -> tuple[int, int]:
        """By bisection, as the quantiles of SciPy are not reliable so far out."""
        frozen, candidates = self._frozen(sizes), range(largest)

        def some_stay_below(j: int) -> bool:
            return bool(np.max(frozen.cdf(j + 0.5)) > _NEGLIGIBLE_TAIL)

        def none_goes_beyond(j: int) -> bool:
            return bool(np.max(frozen.sf(j + 0.5)) <= _NEGLIGIBLE_TAIL)

        with np.errstate(all="ignore"):
            first = bisect_left(candidates, True, key=some_stay_below)
            last = bisect_left(candidates, True, lo=first, key=none_goes_beyond)
        return max(first - _MARGIN, 1), min(last + _MARGIN, largest)

    def rows(self, sizes: Floats, first: int, last: int) -> Floats:
        """The next sizes run down the columns while SciPy evaluates them, to broadcast."""
        frozen, nexts = self._frozen(sizes), np.arange(first, last + 1.0)[:, None]
        rows = np.empty((len(sizes), len(nexts) + 2))
        with np.errstate(all="ignore"):
            if isinstance(frozen.dist, stats.rv_discrete):
                rows[:, 0], rows[:, -1] = frozen.cdf(first - 1), frozen.sf(last)
                rows[:, 1:-1] = frozen.pmf(nexts).T
            else:
                edges = np.vstack([nexts - 0.5, [last + 0.5]])
                below, above = frozen.cdf(edges).T, frozen.sf(edges).T
                rows[:, 0], rows[:, -1] = below[:, 0], above[:, -1]
                # Each side is taken from its own tail, where small probabilities keep their digits.
                rows[:, 1:-1] = np.where(below[:, 1:] < 0.5, np.diff(below), -np.diff(above))
        _check_sums(rows.sum(axis=1), sizes, "A discrete step must end on whole numbers.")
        return np.maximum(rows, 0)


def gaussian_step(drift: Any, variance: Any) -> DistributionStep:
    """The paper's Gaussian step. Each argument is a number or a function of size."""

    def gaussian(sizes: Floats) -> Any:
        centres = sizes + checked_values("drift", drift, sizes)
        spreads = np.sqrt(checked_values("variance", variance, sizes, low=0))
        return stats.norm(centres, np.maximum(spreads, _MIN_SPREAD))

    return DistributionStep(gaussian)


class MatrixStep:
    """``matrix`` is dense or sparse, and has p(j|k) at [k, j], where both indices are sizes.

    ``largest`` is the size of its last row. It may have more columns than rows.
    """

    def __init__(self, matrix: Any) -> None:
        if hasattr(matrix, "rvs"):
            raise StablesizeError("step must be a function of size, as in lambda n: poisson(n)")
        if not sparse.issparse(matrix):
            matrix = numbers("a step that is no function", matrix)
        if matrix.ndim != 2 or not 2 <= matrix.shape[0] <= matrix.shape[1]:
            raise StablesizeError(
                "step must be a function, or a matrix with a row and a column for each size from 0 "
                f"to the largest. Its shape is {matrix.shape}."
            )
        self._matrix = sparse.csr_array(matrix, dtype=float, copy=True)
        self._matrix.eliminate_zeros()
        self.largest = matrix.shape[0] - 1
        if self._matrix[:1, 1:].nnz:
            raise StablesizeError(
                "row and column 0 of the matrix stand for size 0, at which a member is replaced, "
                "so no step can start there. If your first row is that of size 1, put a row and a "
                "column of zeros before it. If your columns sum to 1, transpose the matrix."
            )
        if not np.all(self._matrix.data >= 0):
            raise StablesizeError("the matrix has a probability that is negative or not a number")
        sums, sizes = self._matrix[1:].sum(axis=1), np.arange(1.0, self.largest + 1)
        _check_sums(sums, sizes, "Row k must hold p(j|k) for all next sizes j.")

    def _block(self, sizes: Floats) -> Any:
        return self._matrix[int(sizes[0]) : int(sizes[-1]) + 1]

    def moments(self, sizes: Floats) -> tuple[Floats, Floats]:
        """They are sums over each row."""
        block = self._block(sizes).tocoo()
        change = block.col - sizes[block.row]
        drift: Any = np.bincount(block.row, block.data * change)
        variance: Any = np.bincount(block.row, block.data * (change - drift[block.row]) ** 2)
        return drift, variance

    def is_distorted(self, sizes: Floats) -> Bools:
        """Nothing is rounded."""
        return np.zeros(len(sizes), dtype=bool)

    def reach(self, sizes: Floats, largest: int) -> tuple[int, int]:
        """No entry is dropped."""
        columns = np.clip(self._block(sizes).indices, 1, largest)
        return int(columns.min()), int(columns.max())

    def rows(self, sizes: Floats, first: int, last: int) -> Floats:
        """The columns outside the range are summed."""
        block = self._block(sizes)
        below, above = block[:, :first].sum(axis=1), block[:, last + 1 :].sum(axis=1)
        return np.column_stack([below, block[:, first : last + 1].toarray(), above])
