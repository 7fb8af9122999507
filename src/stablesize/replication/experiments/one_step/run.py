"""One urn's next size and its entropy.

In one iteration each of the urn's n balls attracts another with probability q, and each ball then
leaves with probability δ (``shrink``). With probability κ (``exit``) the urn then loses all its
balls, and an empty urn restarts with one. The turnover is the share of the lost balls that leave by
exit: 0 in the paper's case I, 1 in case II, and between them in case III.

Nothing is simulated. `next_size` gives the probabilities of the sizes 0 to 2n, and the tables leave
out size 0, which cannot occur. Entropies are in nats.
"""

from itertools import product

import numpy as np

from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.one_step.spec import (
    Balanced,
    Calibrated,
    FixedShrinking,
    Parameters,
)
from stablesize.theory.one_step import (
    balancing_shrink,
    entropy,
    entropy_ratio,
    grown_and_shrunk,
    largest_entropy,
    next_size,
)
from stablesize.theory.process import calibrate


def _balanced(p: Balanced) -> dict[str, Rows]:
    """Return the tables of the next size and its entropy, when shrinking and exit balance growth.

    The balance is (1 + q)(1 − δ)(1 − κ) = 1. The next size is for ``exit_rate``, and the column
    ``mean`` is its mean. The entropy runs from case I, without exit, to case II, where δ has fallen
    to 0.
    """
    shrink = balancing_shrink(p.q, p.exit_rate)
    rates = np.linspace(0, p.q / (1 + p.q), 41)
    shrinks = [balancing_shrink(p.q, rate) for rate in rates]
    distributions: Rows = []
    entropies: Rows = []
    for n in p.sizes:
        sizes = np.arange(1, 2 * n + 1)
        pmf = next_size(n, p.q, shrink, p.exit_rate)[1:]
        point = {"n": n, "q": p.q, "exit": p.exit_rate, "shrink": shrink, "mean": pmf @ sizes}
        distributions += rows_of({"next": sizes, "P": pmf}, **point)
        curve = [entropy(next_size(n, p.q, *pair)) for pair in zip(shrinks, rates, strict=True)]
        entropies += rows_of({"exit": rates, "shrink": shrinks, "entropy": curve}, n=n, q=p.q)
    return {"balanced_distribution": distributions, "balanced_entropy": entropies}


def _with_fixed_shrinking(p: FixedShrinking) -> dict[str, Rows]:
    """Return the tables of the next size, its entropy and the ratio of Eq. (7), at δ = q/(1 + q).

    At that δ shrinking alone balances growth. The next size is for ``exit_rate``, and the entropy
    for every exit rate from 0 to 1. The ratio is the entropy of Binomial(1, q) over that of
    Binomial(2, q), with which the paper corrects for urns of size 1.
    """
    shrink, rates = p.q / (1 + p.q), np.linspace(0, 1, 101)
    distributions: Rows = []
    entropies: Rows = []
    for n in p.sizes:
        curve = {"next": np.arange(1, 2 * n + 1), "P": next_size(n, p.q, shrink, p.exit_rate)[1:]}
        distributions += rows_of(curve, n=n, q=p.q, exit=p.exit_rate)
        values = [entropy(next_size(n, p.q, shrink, rate)) for rate in rates]
        entropies += rows_of({"exit": rates, "entropy": values}, n=n, q=p.q)
    ratios = rows_of({"q": p.qs, "ratio": [entropy_ratio(each) for each in p.qs]})
    return {"distribution": distributions, "entropy": entropies, "ratio": ratios}


def _calibrated(p: Calibrated) -> Rows:
    """Return the entropy of the next size at each turnover, with rates that keep the mean size."""
    rows = []
    for n, turnover in product(p.sizes, np.linspace(0, 1, 21)):
        process = calibrate(p.mean, turnover, p.q)
        row = {"n": n, "E": p.mean, "q": p.q, "turnover": turnover}
        row |= {"shrink": process.shrink, "exit": process.exit}
        rows.append(row | {"entropy": entropy(next_size(n, p.q, process.shrink, process.exit))})
    return rows


def _entropy_and_maximum(p: Calibrated) -> Rows:
    """Return the entropy of a step without exit in each of the three cases, and its maximum.

    The maximum is over distributions with the same mean and variance. The rows start at size 2,
    because those two moments already determine the step of a single ball.
    """
    rows = []
    for turnover in (0, 0.5, 1):
        shrink = calibrate(p.mean, turnover, p.q).shrink
        for n in sorted({2, *p.sizes}):
            pmf = grown_and_shrunk(n, p.q, shrink)
            point = {"n": n, "E": p.mean, "q": p.q, "turnover": turnover}
            rows.append(point | {"entropy": entropy(pmf), "largest_entropy": largest_entropy(pmf)})
    return rows


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Return the tables of the entropy for one of the three ways to vary the exit rate."""
    if isinstance(p, Calibrated):
        return {"calibrated": _calibrated(p), "maximal": _entropy_and_maximum(p)}
    return _balanced(p) if isinstance(p, Balanced) else _with_fixed_shrinking(p)
