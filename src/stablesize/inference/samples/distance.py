"""The Kolmogorov-Smirnov distance between a distribution and a sample."""

import numpy as np

from stablesize.base.bins import Distribution
from stablesize.inference.samples.sample import Sample

_FEW_STEPS = 4096  # up to here it is quickest to evaluate the model at every step of the data
_BLOCK = 128  # the steps that are skipped or searched together


def ks_distance(distribution: Distribution, sample: Sample) -> float:
    """Return the maximum gap between the survival functions of ``distribution`` and ``sample``.

    The survival function is P(n > k), and the two are compared just below and at each step of the
    sample's. Both decrease, so no gap inside a block of sizes exceeds one function at the block's
    start minus the other at its end. A long sample is searched only in the blocks that could hold a
    larger gap than any at the ends.
    """
    sizes, observed = sample.survival()
    if len(sizes) <= _FEW_STEPS:
        return float(np.abs(distribution.sf(sizes) - observed).max())
    ends = np.append(np.arange(0, len(sizes) - 1, _BLOCK), len(sizes) - 1)
    model = distribution.sf(sizes[ends])
    data = observed[ends]
    bounds = np.maximum(model[:-1] - data[1:], data[:-1] - model[1:])
    starts = ends[:-1][bounds >= np.abs(model - data).max()]
    searched = np.append(ends, np.minimum(starts[:, None] + np.arange(_BLOCK), ends[-1]))
    return float(np.abs(distribution.sf(sizes[searched]) - observed[searched]).max())
