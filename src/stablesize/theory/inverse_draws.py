"""Draws from a law of whole sizes of which only the survival function is known."""

from typing import Any

import numpy as np
from scipy.interpolate import PchipInterpolator

from stablesize.base.bins import Law
from stablesize.theory.size_law import Seed, as_integers

_TABULATED = 1024  # sizes whose probabilities are taken one by one
_OCTAVE = 2 ** (np.arange(1, 33) / 32)  # beyond them, ln P(n > k) is interpolated between these
_LARGEST = 1e60


def inverse_draws(law: Law, size: int | tuple[int, ...] | None, random_state: Seed) -> Any:
    """For each uniform number, the least size k whose P(n > k) is below it."""
    uniform = 1 - np.random.default_rng(random_state).random(() if size is None else size)
    sizes = np.arange(_TABULATED + 1.0)
    beyond = law.sf(sizes)
    while beyond[-1] >= np.min(uniform, initial=1) and sizes[-1] < _LARGEST:
        further = np.round(sizes[-1] * _OCTAVE)
        sizes, beyond = np.append(sizes, further), np.append(beyond, law.sf(further))
    # Rounding can make the far end rise again, and a bounded law stays at 0.
    depths = -np.log(np.maximum(np.minimum.accumulate(beyond), 1e-300))
    wanted = -np.log(uniform)
    after = np.minimum(np.searchsorted(depths, wanted, side="right"), len(sizes) - 1)
    depths, kept = np.unique(depths, return_index=True)
    between = np.expm1(PchipInterpolator(depths, np.log1p(sizes[kept]))(wanted))
    return as_integers(np.clip(np.ceil(between), sizes[after - 1] + 1, sizes[after]))
