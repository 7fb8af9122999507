"""The sum S(u) = Σ_t (1−κ)^t g_t(u) along the orbit of g(u) = m·u − p2·u².

In one step of the urn process a ball leaves 0, 1 or 2 balls. Their mean number is m, and p2 is the
probability of two. κ is the probability that the urn exits, or is emptied. The stationary sizes of
infinitely many urns have the probability generating function 1 − S(1−s)/S(1).

g_t is g applied t times, and the *orbit* of u is the sequence u, g(u), g_2(u), …. In the variable
w = p2·u, and with drift = m − 1, one step is

    w → (1 + drift)·w − w².

Near m = 1 the sum has billions of terms, so the orbit is advanced in jumps of 2^k steps, where k is
the jump's *level*. The end of a jump and its part of the sum are power series in w. Each level is
made by composing the one before with itself, as in repeated squaring, and is used only where its
series converge fast.

A first fit waits for these kernels. So they avoid what numba would compile as a function of its
own: `max`, powers, and the arithmetic of complex numbers.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from stablesize.base.arrays import Floats
from stablesize.base.jit import inline, kernel

Complexes = NDArray[np.complex128]

_JUMP_LEVELS = 48
_SERIES_TERMS = 20
_MAX_Z = 0.12  # a series is used for |z| below this, where its truncation error is below rounding
_MAX_STRETCH = 1e6  # a jump that stretches w by more than this is of no use
_NEGLIGIBLE_REMAINDER = 1e-18  # the rest of a sum is left out once it is this small relative to it

# The distance from the fixed point, relative to it, at which an orbit counts as converged.
_FIXED_POINT_GAP = 1e-14
_LOW_PRECISION_GAP = 2e-5


class JumpSeries(NamedTuple):
    """The power series of all levels. They are in z = scale[k]·w, and converge for |z| < 1.

    A jump of level k from w ends at w·Σ end[k, i]·z^i, and adds w·Σ gain[k, i]·z^i to the sum. It
    discounts all later terms by discount[k] = (1−κ)^(2^k). An unused level has an infinite scale.
    """

    end: Floats
    gain: Floats
    scale: Floats
    discount: Floats
    drift: float  # m − 1, to full precision
    exit_rate: float


def jump_series(drift: float, exit_rate: float) -> JumpSeries:
    """Return the series of all jumps for a process with m = 1 + ``drift`` and κ = ``exit_rate``."""
    jumps = JumpSeries(
        end=np.zeros((_JUMP_LEVELS, _SERIES_TERMS)),
        gain=np.zeros((_JUMP_LEVELS, _SERIES_TERMS)),
        scale=np.full(_JUMP_LEVELS, np.inf),
        discount=np.zeros(_JUMP_LEVELS),
        drift=drift,
        exit_rate=exit_rate,
    )
    _fill_levels(*jumps, np.empty(_SERIES_TERMS))
    return jumps


def orbit_sums(starts: Complexes, jumps: JumpSeries, p2: float, low_precision: bool) -> Complexes:
    """Return S(u) for each u in the flat array ``starts``.

    With ``low_precision``, an orbit counts as converged to the fixed point from farther away.
    That takes a third of the time, and costs the last two digits.
    """
    # A process without a mean has no decay, and its orbits are followed to the fixed point.
    decay = max(-math.expm1(math.log1p(-jumps.exit_rate) + math.log1p(jumps.drift)), 0.0)
    sums = np.empty_like(starts)
    _sum_orbits(sums, starts, *jumps, p2, decay, low_precision)
    return sums


@kernel
def _fill_levels(
    end: Floats,
    gain: Floats,
    scale: Floats,
    discount: Floats,
    drift: float,
    exit_rate: float,
    work: Floats,
) -> None:
    """Fill the four arrays of `JumpSeries`, level by level. ``work`` has room for one series.

    Once a jump stretches a small w by more than `_MAX_STRETCH`, the higher levels stay unused.
    """
    log_discount = math.log1p(-exit_rate)
    # Level 0 is one step. It adds w to the sum, and ends at w·m·(1 − z) with z = w/m.
    end[0, 0] = 1 + drift
    end[0, 1] = -(1 + drift)
    gain[0, 0] = 1.0
    scale[0] = 1 / (1 + drift)
    discount[0] = math.exp(log_discount)

    steps = 1.0
    for k in range(1, _JUMP_LEVELS):
        slope = end[k - 1, 0]
        if slope > _MAX_STRETCH:
            break
        _compose_jumps(end, gain, k, discount[k - 1], work)
        steps *= 2
        discount[k] = math.exp(steps * log_discount)
        # The new slope is m^steps. Squaring the old one again and again would double its rounding
        # error each time, so the series is corrected to the exact value.
        exact_slope = math.exp(steps * math.log1p(drift))
        correction = exact_slope / end[k, 0] if end[k, 0] > 0 else 0.0
        # The longer jump converges on a smaller disc, so it gets a z of its own.
        stretch = 1 + slope
        scale[k] = scale[k - 1] * stretch
        rescale = 1.0  # stretch^−i
        for i in range(_SERIES_TERMS):
            end[k, i] *= correction * rescale
            gain[k, i] *= rescale
            rescale /= stretch


@inline
def _compose_jumps(end: Floats, gain: Floats, k: int, discount: float, power: Floats) -> None:
    """Set row k of ``end`` and ``gain`` to two jumps of level k − 1, still in that level's z.

    Let F(z) and A(z) be the series in row k − 1 of ``end`` and ``gain``. The first jump takes z to
    z·F(z). So the new series are

        Σ_j F_j·z^j·F(z)^(j+1)   and   A(z) + discount·Σ_j A_j·z^j·F(z)^(j+1).

    ``power`` is overwritten. It holds the coefficients of F(z)^(j+1) for the current j.
    """
    for i in range(_SERIES_TERMS):
        power[i] = end[k - 1, i]
        gain[k, i] = gain[k - 1, i]
    for j in range(_SERIES_TERMS):
        for i in range(_SERIES_TERMS - j):
            end[k, j + i] += end[k - 1, j] * power[i]
            gain[k, j + i] += discount * gain[k - 1, j] * power[i]
        # Multiply the power by F(z), up to the order that the next j needs. Going down from the
        # top lets that be done in place.
        for order in range(_SERIES_TERMS - j - 2, -1, -1):
            coefficient = 0.0
            for i in range(order + 1):
                coefficient += power[i] * end[k - 1, order - i]
            power[order] = coefficient


@kernel
def _sum_orbits(
    sums: Complexes,
    starts: Complexes,
    end: Floats,
    gain: Floats,
    scale: Floats,
    discount: Floats,
    drift: float,
    exit_rate: float,
    p2: float,
    decay: float,
    low_precision: bool,
) -> None:
    """Write S(u) into ``sums``, by following each orbit in the longest jumps that converge.

    An orbit ends in one of two ways. Its terms may become negligible: they fall by a factor of
    (1−κ)m = 1 − decay or faster, so the rest is at most about the next term over the decay. Or,
    if m > 1, it arrives at the fixed point w = drift. From w = drift + gap the rest of the sum is

        drift/κ + linear·gap + quadratic·gap² + …,

    because a step takes the gap to (1 − drift)·gap − gap².
    """
    max_gap = _LOW_PRECISION_GAP if low_precision else _FIXED_POINT_GAP
    stay = 1 - exit_rate
    linear = 1 / (exit_rate + drift * stay)
    quadratic = -stay * linear / (exit_rate + drift * (2 - drift) * stay)

    for index in range(len(starts)):
        x = p2 * starts[index].real  # w = x + iy
        y = p2 * starts[index].imag
        modulus = math.hypot(x, y)
        weight = 1.0  # (1−κ)^t, after t steps
        total_x = total_y = 0.0
        level = 0
        while weight * modulus > _NEGLIGIBLE_REMAINDER * decay * (abs(total_x) + abs(total_y)):
            gap = x - drift  # its real part
            if drift > 0 and abs(gap) + abs(y) < max_gap * drift:
                total_x += weight * (drift / exit_rate + linear * gap)
                total_x += weight * quadratic * (gap * gap - y * y)
                total_y += weight * (linear + 2 * quadratic * gap) * y
                break
            # Take the highest level whose series converges fast at this w.
            while level + 1 < _JUMP_LEVELS and modulus * scale[level + 1] < _MAX_Z:
                level += 1
            while level > 0 and modulus * scale[level] >= _MAX_Z:
                level -= 1
            x, y, gain_x, gain_y = _jump(end, gain, level, scale[level], x, y)
            total_x += weight * gain_x
            total_y += weight * gain_y
            weight *= discount[level]
            modulus = math.sqrt(x * x + y * y)
        sums[index] = complex(total_x / p2, total_y / p2)


@inline
def _jump(
    end: Floats, gain: Floats, k: int, scale: float, x: float, y: float
) -> tuple[float, float, float, float]:
    """Return the real and imaginary parts of the end of a level-k jump, and of its gain.

    They are w·Σ end[k, i]·z^i and w·Σ gain[k, i]·z^i, at w = x + iy. The method is Goertzel's
    recurrence, which takes half the multiplications of Horner's rule. For coefficients c_i, let

        b_i = c_i + 2·Re z·b_(i+1) − |z|²·b_(i+2).

    Then the series is b_0 − conj(z)·b_1, and w times that is w·b_0 − scale·|w|²·b_1.
    """
    twice_real = 2 * scale * x
    w_conj_z = scale * (x * x + y * y)
    modulus_squared = scale * w_conj_z
    degree = _SERIES_TERMS - 1 if k else 1  # the series of level 0 are linear
    # For each series, b0 is the latest b_i and b1 is the one before it.
    end_b0 = end_b1 = gain_b0 = gain_b1 = 0.0
    for i in range(degree, -1, -1):
        end_b2 = end_b1
        end_b1 = end_b0
        end_b0 = end[k, i] - modulus_squared * end_b2 + twice_real * end_b1
        gain_b2 = gain_b1
        gain_b1 = gain_b0
        gain_b0 = gain[k, i] - modulus_squared * gain_b2 + twice_real * gain_b1
    end_x = x * end_b0 - w_conj_z * end_b1
    gain_x = x * gain_b0 - w_conj_z * gain_b1
    return end_x, y * end_b0, gain_x, y * gain_b0
