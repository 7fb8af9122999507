"""Does the fitted law fit? The bootstrap test of Clauset, Shalizi and Newman (2009)."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from stablesize.errors import StablesizeError
from stablesize.inference.estimators import distance, likeliest, scan
from stablesize.inference.sample import Sample
from stablesize.theory.cutoff import CutoffLaw

_MOST_SINGLE_DRAWS = 10**7


@dataclass(frozen=True)
class GoodnessOfFit:
    """``p_value`` is the chance that data from the law lie as far from their own fit.

    ``resamples`` counts the synthetic samples that could be fitted.
    """

    p_value: float
    resamples: int


def table_sampler(law: CutoffLaw, items: int) -> Callable[[int, np.random.Generator], Sample]:
    """A function that draws a frequency table, at a cost set by the distinct sizes.

    The crowded sizes come from one multinomial draw, and the items beyond them one by one.
    """
    head = 1
    while head < 2**21 and items * law.sf(law.xmin + head - 1) > head:
        head *= 2
    beyond = float(law.sf(law.xmin + head - 1))
    if items * beyond > _MOST_SINGLE_DRAWS:
        raise StablesizeError("samples from the fitted law have too many distinct sizes to draw")
    sizes = law.xmin + np.arange(float(head))
    shares = np.append(law.pmf(sizes), beyond)
    far = replace(law, xmin=law.xmin + head)

    def draw(count: int, random: np.random.Generator) -> Sample:
        counts = random.multinomial(count, shares / shares.sum())
        rare, rare_counts = np.unique(far.rvs(counts[-1], random), return_counts=True)
        seen = np.flatnonzero(counts[:-1])
        return Sample(np.append(sizes[seen], rare), np.append(counts[seen], rare_counts * 1.0))

    return draw


def bootstrap(
    sample: Sample, fitted: CutoffLaw, law: str, scanned: bool, rounds: Iterable[int], seed: int
) -> GoodnessOfFit:
    """Treat one synthetic sample in each of ``rounds`` just as the data were treated.

    After a scan, the sizes below xmin are resampled from the data and the scan is repeated.
    """
    random = np.random.default_rng(seed)
    tail = sample.tail(fitted.xmin)
    observed, draw = distance(fitted, tail), table_sampler(fitted, tail.n)
    below = sample.sizes < fitted.xmin
    shares = np.append(sample.counts[below], tail.n) / sample.n
    as_far = usable = 0
    for _ in rounds:
        if scanned:
            counts = random.multinomial(sample.n, shares)
            drawn, seen = draw(counts[-1], random), np.flatnonzero(counts[:-1])
            sizes = np.append(sample.sizes[seen], drawn.sizes)
            synthetic = Sample(sizes, np.append(counts[seen], drawn.counts))
        else:
            synthetic = draw(tail.n, random)
        xmin = scan(synthetic, law) if scanned else fitted.xmin
        synthetic = synthetic.tail(xmin)
        try:
            refitted = likeliest(synthetic, xmin, law)
        except StablesizeError:  # data like these would have been refused
            continue
        usable += 1
        as_far += distance(refitted, synthetic) >= observed - 1e-12
    return GoodnessOfFit((as_far + 1) / (usable + 1), usable)
