"""One urn's next size and its entropy, with the shrink probability at which m = 1."""

import numpy as np

from stablesize.replication.job import Job
from stablesize.replication.store import Rows, rows_of
from stablesize.theory.one_step import entropy, entropy_ratio, next_size


def run(job: Job, sizes: list[int], exit_rate: float, qs: list[float], q: float) -> dict[str, Rows]:
    """The law at ``exit_rate``, the entropy at every exit rate, and the ratio of Eq. (7)."""
    shrink, rates = q / (1 + q), np.linspace(0, 1, 101)
    laws: Rows = []
    entropies: Rows = []
    for n in sizes:
        law = {"next": np.arange(1, 2 * n + 1), "P": next_size(n, q, shrink, exit_rate)[1:]}
        laws += rows_of(law, n=n, q=q, exit=exit_rate)
        curve = [entropy(next_size(n, q, shrink, rate)) for rate in rates]
        entropies += rows_of({"exit": rates, "entropy": curve}, n=n, q=q)
    ratios = rows_of({"q": qs, "ratio": [entropy_ratio(each) for each in qs]})
    return {"distribution": laws, "entropy": entropies, "ratio": ratios}
