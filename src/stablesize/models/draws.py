"""Exact random draws for compiled kernels, from a generator whose whole state is one array.

The generator is SFC64, bit for bit as in NumPy. Holding its four words in an array lets it be
inlined and checkpointed. Every draw advances that ``state`` in place.
"""

import math

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Floats
from stablesize.base.jit import inline, kernel

State = NDArray[np.uint64]
_NEGLIGIBLE_WEIGHT = 1e-19  # relative to the mode; below what a 53-bit uniform can resolve
_MIN_REJECTION_MEAN = 10  # the rejection method is valid from this n·p on
_STIRLING = np.array(
    [
        math.lgamma(k + 1) - (k + 0.5) * math.log(k + 1) + k + 1 - math.log(2 * math.pi) / 2
        for k in range(64)
    ]
)


def seeded(seed: int) -> State:
    """Return the state of ``numpy.random.SFC64(seed)``."""
    return np.array(np.random.SFC64(seed).state["state"]["state"], dtype=np.uint64)


@inline
def uniform(state: State) -> float:
    """Draw a uniform number from [0, 1), and advance ``state`` by one step of SFC64."""
    a, b, c, counter = state[0], state[1], state[2], state[3]
    word = a + b + counter
    state[0] = b ^ (b >> np.uint64(11))
    state[1] = c + (c << np.uint64(3))
    state[2] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
    state[3] = counter + np.uint64(1)
    return np.int64(word >> np.uint64(11)) * 2.0**-53


@inline
def below(state: State, n: int) -> int:
    """Draw an integer uniformly from 0, …, n − 1."""
    return int(uniform(state) * n)


@inline
def failures(state: State, log_failure: float) -> int:
    """Draw the number of failures before the first success, given ln P(failure) < 0.

    The result is capped at 10^18, so that it fits in a 64-bit integer.
    """
    return int(min(np.log(1.0 - uniform(state)) / log_failure, 1e18))


@kernel
def _by_inversion(state: State, n: int, p: float) -> int:
    """Draw from Binomial(n, p) by subtracting P(0), P(1), … from a uniform number.

    The time grows with n·p, so this is for small means.
    """
    u = uniform(state)
    if u < 1.0 - n * p:  # a lower bound on P(0) that saves the exponential
        return 0
    first, odds = np.exp(n * np.log1p(-p)), p / (1.0 - p)
    while True:
        k, mass = 0, first
        while u >= mass and mass > 0.0:
            u -= mass
            k += 1
            mass *= odds * (n - k + 1) / k
        if mass > 0.0:
            return k
        u = uniform(state)  # rounding left u beyond the last outcome


@inline
def _stirling_error(k: int) -> float:
    """Return ln k! minus Stirling's approximation of ln Γ(k + 1).

    Small k are looked up in a table, and the others use three terms of Stirling's series.
    """
    if k < len(_STIRLING):
        return _STIRLING[k]
    x = 1.0 / (k + 1)
    return x * (1 / 12 - x * x * (1 / 360 - x * x / 1260))


@kernel
def _by_rejection(state: State, n: int, p: float) -> int:
    """Draw from Binomial(n, p) by Hörmann's transformed rejection with squeeze (1993).

    It needs n·p ≥ 10 and p ≤ 1/2. The constants of the hat and the squeeze are Hörmann's.

    A pair of uniform numbers gives a candidate k and a height v under the *hat*, a bound on the
    probabilities. The *squeeze* is a cheap test that accepts k at once. Otherwise k is accepted if
    the rescaled v is at most P(k) / P(mode).
    """
    spread = np.sqrt(n * p * (1.0 - p))
    b = 1.15 + 2.53 * spread
    a = -0.0873 + 0.0248 * b + 0.01 * p
    while True:
        u, v = uniform(state) - 0.5, uniform(state)
        edge = 0.5 - abs(u)
        x = (2 * a / edge + b) * u + n * p + 0.5
        if not 0 <= x < n + 1:
            continue
        k = int(x)
        if edge >= 0.07 and v * b <= 0.92 * b - 4.2:
            return k
        v *= (2.83 + 5.1 / b) * spread / (a / (edge * edge) + b)
        mode, odds = int((n + 1) * p), p / (1.0 - p)
        gap = k - mode
        if abs(gap) <= 16:  # P(k) / P(mode) as a short product
            above, under = 1.0, 1.0
            for i in range(min(k, mode) + 1, max(k, mode) + 1):
                above *= odds * (n - i + 1)
                under *= i
            if (v * under <= above) if gap > 0 else (v * above <= under):
                return k
            continue
        # With log1p the large terms keep their digits at any n.
        log_ratio = (
            gap * np.log(odds * (n - k + 1) / (k + 1))
            - (mode + 0.5) * np.log1p(gap / (mode + 1))
            + (n - mode + 0.5) * np.log1p(gap / (n - k + 1))
            + _stirling_error(mode)
            + _stirling_error(n - mode)
            - _stirling_error(k)
            - _stirling_error(n - k)
        )
        if np.log(v) <= log_ratio:
            return k


@kernel
def binomial(state: State, n: int, p: float) -> int:
    """Draw from Binomial(n, p), for any n below 2^53 and any p from 0 to 1."""
    rare = min(p, 1.0 - p)
    is_small = n * rare < _MIN_REJECTION_MEAN
    k = _by_inversion(state, n, rare) if is_small else _by_rejection(state, n, rare)
    return k if p <= 0.5 else n - k


@kernel
def binomial_weights(n: int, p: float, weights: Floats) -> tuple[int, int, int]:
    """Fill ``weights`` with P(k) / P(mode) of Binomial(n, p), with the mode in the middle.

    Return (first, last, shift): ``weights[i]`` belongs to k = i + shift for first ≤ i ≤ last.
    Beyond that range the probabilities are 0 or negligible, and the entries are left as they were.
    """
    middle, mode, odds = len(weights) // 2, min(n, int((n + 1) * p)), p / (1.0 - p)
    weights[middle] = 1.0
    k, weight = mode, 1.0
    while k < n and weight > _NEGLIGIBLE_WEIGHT:
        weight *= odds * (n - k) / (k + 1)
        k += 1
        weights[middle + k - mode] = weight
    last = middle + k - mode
    k, weight = mode, 1.0
    while k > 0 and weight > _NEGLIGIBLE_WEIGHT:
        weight *= k / (odds * (n - k + 1))
        k -= 1
        weights[middle + k - mode] = weight
    return middle + k - mode, last, mode - middle


def weights_length(n: int) -> int:
    """Return a length of ``weights`` that is enough for `binomial_weights` with up to n trials.

    The standard deviation is at most √n/2, so there is room for about twelve on each side of the
    mode.
    """
    return 2 * (6 * math.isqrt(n) + 64)
