"""Does the fitted law fit, and how sure is it? The bootstraps of Clauset, Shalizi and Newman."""

import contextlib
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

import numpy as np

from stablesize.display import Rows, Tabular
from stablesize.errors import StablesizeError
from stablesize.inference.estimators import PARAMETERS, distance, log_chances
from stablesize.inference.method import Method
from stablesize.inference.sample import Sample, tabulate
from stablesize.theory.size_law import SizeLaw

REJECTED = 0.1  # a p-value up to this
_MOST_SINGLE_DRAWS = 10**7
_TOO_MANY = "samples from the fitted law have too many distinct sizes to draw"
Sampler = Callable[[int, np.random.Generator], Sample]


@dataclass(frozen=True, repr=False)
class GoodnessOfFit(Tabular):
    """``p_value`` is the chance that data from the law lie as far from their own fit.

    ``resamples`` counts the synthetic samples that could be fitted. The three errors are the
    scatter of fits to samples drawn from the data themselves, with replacement. They do not assume
    the law, and after a scan they include the uncertainty of xmin.
    """

    p_value: float
    resamples: int
    alpha_se: float = np.nan
    beta_se: float = np.nan
    xmin_se: float = np.nan

    def _rows(self) -> Rows:
        verdict = "rejected at the 10% level" if self.p_value <= REJECTED else "not rejected"
        test = f"p = {self.p_value:.3g} from {self.resamples} resamples: the law is {verdict}"
        yield "goodness of fit", test
        errors = {"alpha": self.alpha_se, "beta": self.beta_se, "xmin": self.xmin_se}
        if shown := [f"{name} ± {error:.2g}" for name, error in errors.items() if error > 0]:
            yield "bootstrap errors", ", ".join(shown)


def table_sampler(law: SizeLaw, items: int) -> Sampler:
    """A function that draws a frequency table, at a cost set by the distinct sizes.

    The crowded sizes come from one multinomial draw, and the items beyond them one by one.
    """
    head = 1
    while head < 2**21 and items * law.sf(law.xmin + head - 1) > head:
        head *= 2
    beyond = float(law.sf(law.xmin + head - 1))
    if items * beyond > _MOST_SINGLE_DRAWS:
        raise StablesizeError(_TOO_MANY)
    sizes = law.xmin + np.arange(float(head))
    shares = np.append(law.pmf(sizes), beyond)
    far = replace(law, xmin=min(law.xmin + head, law.xmax))

    def draw(count: int, random: np.random.Generator) -> Sample:
        counts = random.multinomial(count, shares / shares.sum())
        rare, rare_counts = np.unique(far.rvs(counts[-1], random), return_counts=True)
        seen = np.flatnonzero(counts[:-1])
        return Sample(np.append(sizes[seen], rare), np.append(counts[seen], rare_counts * 1.0))

    return draw


def _sampler(law: SizeLaw, tail: Sample) -> Sampler:
    """A function that draws data of the same kind as ``tail``."""
    if tail.tops is not None:
        shares = np.exp(log_chances(law, tail))
        return lambda count, random: tail.recounted(
            random.multinomial(count, shares / shares.sum())
        )
    if not law.continuous:
        return table_sampler(law, tail.n)
    if tail.n > _MOST_SINGLE_DRAWS:
        raise StablesizeError(_TOO_MANY)
    return lambda count, random: tabulate(
        np.sort(law.rvs(count, random)), np.ones(count), continuous=True
    )


def bootstrap(
    sample: Sample, fitted: SizeLaw, method: Method, rounds: Iterable[int], seed: int
) -> GoodnessOfFit:
    """In each of ``rounds``, treat a sample from the law and one from the data as the data were.

    After a scan, the sample from the law takes its sizes below xmin from the data.
    """
    random, for_errors = np.random.default_rng(seed), np.random.default_rng([seed, 1])
    sample = sample.up_to(method.xmax)
    tail = sample.tail(fitted.xmin)
    if tail.tops is not None and len(tail.tops) <= PARAMETERS[method.law] + 1:
        raise StablesizeError(f"{len(tail.tops)} classes are too few to test the law that they fix")
    if method.xmin != "auto":
        sample = tail
    observed, draw = distance(fitted, tail), _sampler(fitted, tail)
    below = len(sample.sizes) - len(tail.sizes)
    shares = np.append(sample.counts[:below], tail.n) / sample.n

    def from_law() -> Sample:
        if method.xmin != "auto":
            return draw(tail.n, random)
        counts = random.multinomial(sample.n, shares)
        drawn = draw(counts[-1], random)
        joined = replace(sample, sizes=np.append(sample.sizes[:below], drawn.sizes))
        return joined.recounted(np.append(counts[:-1], drawn.counts).astype(float))

    distances, estimates = [], []
    for _ in rounds:
        with contextlib.suppress(StablesizeError):  # data like these would have been refused
            part, law = method.apply(from_law())
            distances.append(distance(law, part))
        with contextlib.suppress(StablesizeError):
            counts = for_errors.multinomial(sample.n, sample.counts / sample.n)
            law = method.apply(sample.recounted(counts))[1]
            estimates.append((law.alpha, law.beta, law.xmin - fitted.xmin))
    as_far = sum(each >= observed - 1e-12 for each in distances)
    errors = np.std(estimates, axis=0, ddof=1) if len(estimates) > 1 else np.full(3, np.nan)
    return GoodnessOfFit((as_far + 1) / (len(distances) + 1), len(distances), *errors.tolist())
