"""The Kolmogorov-Smirnov distance between a law and a sample."""

import numpy as np

from stablesize.base.bins import Distribution
from stablesize.inference.samples.sample import Sample

_FEW_STEPS = 4096  # up to here it is quickest to evaluate the law at every step of the data
_STRETCH = 128  # the steps that are skipped or searched together


def ks_distance(law: Distribution, sample: Sample) -> float:
    """The largest gap between the two distribution functions, at any size.

    Both survival functions fall, so the ends of a stretch bound every gap inside it. A long sample
    is searched only in the stretches that could hold a larger gap than the ends themselves show.
    """
    sizes, observed = sample.survival()
    if len(sizes) <= _FEW_STEPS:
        return float(np.abs(law.sf(sizes) - observed).max())
    ends = np.append(np.arange(0, len(sizes) - 1, _STRETCH), len(sizes) - 1)
    expected, seen = law.sf(sizes[ends]), observed[ends]
    bounds = np.maximum(expected[:-1] - seen[1:], seen[:-1] - expected[1:])
    starts = ends[:-1][bounds >= np.abs(expected - seen).max()]
    searched = np.append(ends, np.minimum(starts[:, None] + np.arange(_STRETCH), ends[-1]))
    return float(np.abs(law.sf(sizes[searched]) - observed[searched]).max())
