"""Draws from a law of whole sizes of which only the survival function is known."""

from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from stablesize.base.arrays import Floats
from stablesize.base.bins import Distribution
from stablesize.theory.size_distribution import Seed, as_integers

_TABULATED = 1024  # sizes whose probabilities are taken one by one
_OCTAVE = 2 ** (np.arange(1, 33) / 32)  # beyond them, the table has 32 sizes for each doubling
_LARGEST = 1e60  # the table ends here, however heavy the tail is
_MIN_SURVIVAL = 1e-300  # in place of 0, which has no logarithm


def inverse_draws(law: Distribution, size: int | tuple[int, ...] | None, random_state: Seed) -> Any:
    """Inverse transform sampling: for each uniform number, the least k with P(n > k) below it.

    The search is in the cumulative hazard −ln P(n > k), which rises with k. A table of it brackets
    each draw. Where the table skips sizes, monotone cubics (PCHIP) pick one within the bracket.
    """
    generator = np.random.default_rng(random_state)
    uniform = 1 - generator.random(() if size is None else size)  # never 0
    drawn_hazards = -np.log(uniform)
    sizes, hazards = _hazard_table(law, down_to=np.min(uniform, initial=1))

    row_above = np.searchsorted(hazards, drawn_hazards, side="right")
    row_above = np.minimum(row_above, len(sizes) - 1)
    least = sizes[row_above - 1] + 1
    most = sizes[row_above]

    distinct_hazards, rows = np.unique(hazards, return_index=True)
    log_size_at = PchipInterpolator(distinct_hazards, np.log1p(sizes[rows]))
    interpolated = np.expm1(log_size_at(drawn_hazards))
    return as_integers(np.clip(np.ceil(interpolated), least, most))


def _hazard_table(law: Distribution, down_to: float) -> tuple[Floats, Floats]:
    """Sizes k from 0 until P(n > k) is below ``down_to``, and −ln P(n > k) for each."""
    sizes = np.arange(_TABULATED + 1.0)
    survival = law.sf(sizes)
    while survival[-1] >= down_to and sizes[-1] < _LARGEST:
        next_octave = np.round(sizes[-1] * _OCTAVE)
        sizes = np.append(sizes, next_octave)
        survival = np.append(survival, law.sf(next_octave))
    survival = np.minimum.accumulate(survival)  # rounding can make the far end rise again
    return sizes, -np.log(np.maximum(survival, _MIN_SURVIVAL))
