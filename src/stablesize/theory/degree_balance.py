"""The stationary degrees of a network in which the rate of gaining links is known.

A node of degree k exits at rate μ, loses a link at rate (1−μ)·k, and gains one at rate gain(k)·k.
A node that exits, or loses its last link, returns with degree 1. The ``turnover`` μ is the share of
the lost link ends that are lost because their own node exits.

Let P(k) be the share of degree k, and T(k) that of degree k or more. In the stationary state as
many nodes pass upwards from k as come down:

    gain(k)·k·P(k) = (1−μ)(k+1)·P(k+1) + μ·T(k+1).

With T(k) = P(k) + T(k+1), that takes the pair (P, T) one degree down by a 2×2 matrix. Its entries
are positive, so nothing cancels. Large degrees are grouped into cells, within which the matrix is
taken as constant.
"""

import numpy as np

from stablesize.base.arrays import Floats
from stablesize.base.jit import kernel

_CELLS_PER_OCTAVE = 64


def cell_edges(nodes: int) -> Floats:
    """Return the first degree of each cell, followed by ``nodes``, which no degree reaches.

    Each degree below 128 has a cell of its own, and then there are 64 cells to each doubling.
    """
    below_first_octave = np.arange(1.0, _CELLS_PER_OCTAVE)
    first_octave = np.arange(_CELLS_PER_OCTAVE, 2 * _CELLS_PER_OCTAVE)  # 64 to 127
    octaves = [first_octave * 2**i for i in range(nodes.bit_length())]
    edges = np.concatenate([below_first_octave, *octaves])
    return np.append(edges[edges < nodes], nodes)


def balance(edges: Floats, gain: Floats, turnover: float) -> tuple[Floats, Floats]:
    """Return ln T(k) and the hazard P(k)/T(k) at the first degree k of each cell.

    ``edges`` come from `cell_edges`, and ``gain`` has one rate for each cell.
    """
    log_tail = np.empty(len(gain))
    hazard = np.empty(len(gain))
    _descend(log_tail, hazard, edges, gain, turnover)
    log_tail -= log_tail[0]  # every node has degree 1 or more
    return log_tail, hazard


@kernel
def _descend(
    log_tails: Floats, hazards: Floats, edges: Floats, gain: Floats, turnover: float
) -> None:
    """Fill in ln T, up to a constant, and P/T for each cell, from the largest degree downwards.

    To cross a cell, its matrix is applied once for each degree. That power is taken by repeated
    squaring. The matrix is kept as e^log_scale times four entries, so that it cannot overflow.
    """
    hazard = 1.0  # P = T at the top, since no degree lies beyond it
    log_tail = 0.0
    for cell in range(len(gain) - 1, -1, -1):
        k = (edges[cell] + edges[cell + 1] - 1) / 2
        # The entry pt is the part of the new P that comes from the old T, and so on.
        pp = (1 - turnover) * (k + 1) / (gain[cell] * k)
        pt = turnover / (gain[cell] * k)
        tp = pp
        tt = 1 + pt
        log_scale = 0.0

        power = int(edges[cell + 1] - edges[cell])
        while power:
            if power & 1:  # apply the matrix to (P, T) = (hazard, 1)
                tail_factor = tp * hazard + tt
                hazard = (pp * hazard + pt) / tail_factor
                log_tail = log_tail + np.log(tail_factor) + log_scale
            # Square the matrix.
            trace = pp + tt
            off_diagonal_product = pt * tp
            pp = pp * pp + off_diagonal_product
            tt = tt * tt + off_diagonal_product
            pt *= trace
            tp *= trace
            # Move its size into the scale.
            norm = tp + tt
            pp /= norm
            pt /= norm
            tp /= norm
            tt /= norm
            log_scale = 2 * log_scale + np.log(norm)
            power >>= 1
        log_tails[cell] = log_tail
        hazards[cell] = hazard
