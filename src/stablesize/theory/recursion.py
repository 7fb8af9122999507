"""The paper's appendix: Eqs. (13) and (14), and the time evolution of one urn's size."""

import numpy as np
from scipy.special import ndtr

from stablesize.base.arrays import Floats
from stablesize.base.jit import jit
from stablesize.theory.one_step import binomial_table

_NEGLIGIBLE = 1e-150  # taken as 0, so that no product is a denormal number, which is slow


@jit
def _log_transitions(largest: int, log_v: float, log_w: float) -> Floats:
    # c[x, up] is c(x, y, j, k) / 2^k, where x balls changed, ``up`` of them doubled, y = k − x
    # and j = k − x + 2·up. Halving is exact, and keeps 1 ≤ c ≤ 3^1000 within a double.
    c = np.zeros((largest + 1, largest + 1))
    c[0, 0] = 1.0
    log_p = np.full((largest + 1, 2 * largest + 1), -np.inf)
    log_p[0, 0] = 0.0
    terms = np.empty(largest + 1)
    for k in range(1, largest + 1):
        for x in range(k, 0, -1):  # Eq. (14), in place
            for up in range(x, 0, -1):
                c[x, up] = (c[x - 1, up] + c[x, up] + c[x - 1, up - 1]) / 2
            c[x, 0] = (c[x - 1, 0] + c[x, 0]) / 2
        c[0, 0] /= 2
        for fall in range(k + 1):  # Eq. (13), in logarithms; it is symmetric about j = k
            count, top = (k - fall) // 2 + 1, -np.inf
            for up in range(count):
                x = fall + 2 * up
                terms[up] = np.log(c[x, up]) + x * log_v + (k - x) * log_w
                top = max(top, terms[up])
            total = 0.0
            for up in range(count):
                if terms[up] > top - 50:
                    total += np.exp(terms[up] - top)
            log_p[k, k - fall] = log_p[k, k + fall] = top + np.log(total) + k * np.log(2.0)
    return log_p


def change_probability(q: float) -> float:
    """v of Eq. (9): the probability that a ball doubles, and also that it vanishes."""
    return q / (1 + q) ** 2


def log_transitions(largest: int, q: float) -> Floats:
    """ln p(j|k) at [k, j] for all k ≤ ``largest``, from the recursion for the coefficients."""
    v = change_probability(q)
    return _log_transitions(largest, np.log(v), np.log1p(-2 * v))


def log_convolution(k: int, q: float) -> Floats:
    """ln p(·|k) by another road: the k-fold convolution of one ball's law (v, w, v)."""
    v = change_probability(q)
    row = np.zeros(1)
    for _ in range(k):
        padded = np.pad(row, 2, constant_values=-np.inf)
        changed = np.logaddexp(padded[2:], padded[:-2]) + np.log(v)
        row = np.logaddexp(changed, padded[1:-1] + np.log1p(-2 * v))
    return row


def growth_kernel(largest: int, q: float) -> Floats:
    """p(j|k) at [k, j] when urns only grow, as in case II."""
    gains = binomial_table(largest, q)
    return np.array([np.pad(gains[k], (k, 0))[: largest + 1] for k in range(largest + 1)])


def gaussian_kernel(centres: Floats, spreads: Floats) -> Floats:
    """p(j|k) at [k, j] for k ≥ 1: a Gaussian step from each size, rounded to a whole size."""
    edges = np.arange(len(centres) + 1) - 0.5
    kernel = np.zeros((len(centres), len(centres)))
    z = (edges - centres[1:, None]) / spreads[1:, None]
    # Each side is taken from its own tail, where the small probabilities keep their digits.
    kernel[1:] = np.where(z[:, 1:] < 0, np.diff(ndtr(z)), -np.diff(ndtr(-z)))
    return kernel


def evolve(kernel: Floats, exit_rate: float, steps: int) -> Floats:
    """p_t(n) at [t, n] for t < ``steps``, from size 1.

    Column 0 stays empty. What a row lacks of 1 has died, exited or outgrown the kernel.
    """
    living = np.ascontiguousarray(kernel[1:, 1 : len(kernel)]) * (1 - exit_rate)
    living[living < _NEGLIGIBLE] = 0
    history = np.zeros((steps, len(kernel)))
    history[0, 1] = 1.0
    for t in range(1, steps):
        history[t, 1:] = np.where(history[t - 1, 1:] > _NEGLIGIBLE, history[t - 1, 1:], 0) @ living
    return history
