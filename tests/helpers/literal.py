"""Slow, literal references: the process ball by ball, and its exact one-step distribution."""

import itertools
from collections import defaultdict

import numpy as np
from scipy import stats


def clip(p):
    return min(1.0, max(0.0, p))


def iterate(sizes, process, random):
    """Run the four steps as the paper words them. ``random`` is a `random.Random`."""
    target = len(sizes) * process.mean * (1 + process.q)
    grow = clip(target / sum(sizes) - 1)
    sizes = [n + sum(random.random() < grow for _ in range(n)) for n in sizes]
    if process.shrink > 0:
        shrink = clip(1 - target * (1 - process.shrink) / sum(sizes))
        sizes = [n - sum(random.random() < shrink for _ in range(n)) for n in sizes]
    sizes = [0 if random.random() < process.exit else n for n in sizes]
    return [n or 1 for n in sizes]


def _changes(sizes, p, sign):
    """Yield every outcome of changing each size by sign·Binomial(n, p), with its probability."""
    for draws in itertools.product(*(range(n + 1) for n in sizes)):
        probability = np.prod(stats.binom.pmf(draws, sizes, p))
        if probability:
            yield tuple(n + sign * k for n, k in zip(sizes, draws, strict=True)), probability


def distribution_after_one_iteration(sizes, process):
    """Return the probability of each sorted tuple of sizes, by enumerating all outcomes."""
    target, joint = len(sizes) * process.mean * (1 + process.q), defaultdict(float)
    for grown, first in _changes(sizes, clip(target / sum(sizes) - 1), 1):
        shrink = clip(1 - target * (1 - process.shrink) / sum(grown)) if process.shrink else 0
        for shrunk, second in _changes(grown, shrink, -1):
            for exits in itertools.product((0, 1), repeat=len(sizes)):
                third = np.prod([process.exit if e else 1 - process.exit for e in exits])
                after = (1 if e else max(n, 1) for n, e in zip(shrunk, exits, strict=True))
                joint[tuple(sorted(after))] += first * second * third
    return joint


def chi_square(observed, probabilities):
    """Return the p-value of counts under ``probabilities``, with the rare cells merged into one."""
    observed = np.asarray(observed)
    expected = np.asarray(probabilities) * observed.sum()
    common = expected >= 10
    rest = observed[~common].sum(), max(observed.sum() - expected[common].sum(), 0)
    cells = [*zip(observed[common], expected[common], strict=True), (rest[0], max(rest[1], 1e-9))]
    statistic = sum((seen - due) ** 2 / due for seen, due in cells if due >= 5 or seen > 12)
    return stats.chi2.sf(statistic, max(1, np.count_nonzero(common) - (rest[1] < 5)))
