"""The probability that a member goes from size n to size k within one period.

A member, such as a firm, has a size that is a number of *balls*, such as employees. Each ball gives
birth at a rate b and dies at a rate d, and the whole member *exits*, with all its balls at once, at
a rate κ. Time is counted in lengths of the period. Kendall (1948) showed that a ball then leaves no
descendant with probability a, and otherwise a geometric number of them with ratio g, where

    φ = (e^(b−d) − 1) / (b − d),    a = d φ / (1 + b φ),    g = b φ / (1 + b φ).
"""

from typing import Any, NamedTuple

import numpy as np
from scipy.special import expit, exprel, log_expit

from stablesize.base.arrays import Floats, Ints
from stablesize.inference.panels.histories import PRESENT
from stablesize.inference.panels.kendall import lineage_sums


class Rates(NamedTuple):
    """The rates of birth b, death d and exit κ, each multiplied by the length of its period.

    Each is a number, or an array with one entry for each period or for each pair of sizes.
    """

    birth: Any
    death: Any
    exit: Any

    def of(self, periods: Ints) -> "Rates":
        """Return the rates in each of ``periods``."""
        return Rates(self.birth[periods], self.death[periods], self.exit[periods])

    def kendall_parameters(self) -> Floats:
        """Return an array whose three rows are logit a, logit g and ln κ.

        The odds are a / (1−a) = d φ / e^(b−d) and g / (1−g) = b φ.
        """
        net_growth = self.birth - self.death
        # φ(x) = eˣ φ(−x), so no positive number is exponentiated and nothing overflows.
        log_phi = np.maximum(net_growth, 0) + np.log(exprel(-abs(net_growth)))
        logit_a = np.log(self.death) + (log_phi - net_growth)
        logit_g = np.log(self.birth) + log_phi
        return np.array([logit_a, logit_g, np.log(self.exit)])

    def vanishing_probability(self, sizes: Floats) -> Floats:
        """Return the probability that a member of each size n exits or loses all its balls.

        It is P(0|n) = 1 − e^−κ + e^−κ aⁿ.
        """
        logit_a, _, _ = self.kendall_parameters()
        exits = -np.expm1(-self.exit)
        dies_out = np.exp(sizes * log_expit(logit_a) - self.exit)
        return exits + dies_out


def log_probabilities(before: Floats, after: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """Return ln P(after | before) for each pair of sizes, and its scores.

    ``parameters`` has the rows of `Rates.kendall_parameters` and a column for each pair. The scores
    have the same shape, and are the derivatives of ln P with respect to those parameters. A later
    size is positive, or 0 if the member vanished, or `PRESENT` if it stayed with an unknown size.
    """
    logs = np.empty(len(before))
    scores = np.empty((3, len(before)))

    rows = after > 0
    logs[rows], scores[:, rows] = _survived(before[rows], after[rows], parameters[:, rows])
    rows = after == 0
    logs[rows], scores[:, rows] = _vanished(before[rows], parameters[:, rows])
    rows = after == PRESENT
    logs[rows], scores[:, rows] = _still_present(before[rows], parameters[:, rows])
    return logs, scores


def _survived(n: Floats, k: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """Return ln P(k|n) and its scores, for a member that survives with a size k ≥ 1.

    P(k|n) = e^−κ aⁿ gᵏ S, where `lineage_sums` computes S = Σ C(n,j) C(k−1,j−1) zʲ over the number
    j of balls that leave descendants. S depends on a and g only through ln z = −logit a − logit g,
    and d ln S / d ln z is the mean of j, which is ``lineages``.
    """
    logit_a, logit_g, log_exit = parameters
    exit_rate = np.exp(log_exit)
    log_sums, lineages = lineage_sums(n, k, -logit_a - logit_g)
    logs = log_sums + n * log_expit(logit_a) + k * log_expit(logit_g) - exit_rate
    score_a = n * expit(-logit_a) - lineages
    score_g = k * expit(-logit_g) - lineages
    return logs, np.array([score_a, score_g, -exit_rate])


def _vanished(n: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """Return ln P(0|n) and its scores, where P(0|n) = 1 − e^−κ + e^−κ aⁿ is exit or extinction."""
    logit_a, _, log_exit = parameters
    exit_rate = np.exp(log_exit)
    log_all_die = n * log_expit(logit_a)
    log_exits = np.log(-np.expm1(-exit_rate))
    log_dies_out = log_all_die - exit_rate
    logs = np.logaddexp(log_exits, log_dies_out)
    score_a = np.exp(log_dies_out - logs) * n * expit(-logit_a)
    score_exit = exit_rate * np.exp(-exit_rate - logs) * -np.expm1(log_all_die)
    return logs, np.array([score_a, np.zeros(len(n)), score_exit])


def _still_present(n: Floats, parameters: Floats) -> tuple[Floats, Floats]:
    """Return ln P(k ≥ 1 | n) and its scores, where P = e^−κ (1 − aⁿ) is survival at any size."""
    logit_a, _, log_exit = parameters
    exit_rate = np.exp(log_exit)
    some_survive = -np.expm1(n * log_expit(logit_a))
    logs = np.log(some_survive) - exit_rate
    score_a = (1 - 1 / some_survive) * n * expit(-logit_a)
    return logs, np.array([score_a, np.zeros(len(n)), -exit_rate])
