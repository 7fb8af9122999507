"""Warnings for the parameters at which the finite-size approximations can be inaccurate.

Those approximations predict the sizes of finitely many urns, or the degrees of a network. C is the
mean logarithm of the size. Each warning is a `Note`, made from its text and a name for its cause.

A prediction without a warning is meant to be within 4% in C, 10% in the share of size 1, and a
factor of 2 in the tail. The limits come from simulations at random points of the whole accepted
range, and `make accuracy` checks them at fresh ones.
"""

from collections.abc import Iterator

from stablesize.base.messages import Note
from stablesize.theory.finite_urns import FiniteUrns

_MIN_SPARE_BALLS = 100  # beyond the one that each urn must hold
_MIN_NEW_BALLS = 3  # gained by all urns in one step
_MAX_CORRECTION = 0.15  # the relative rise of C from infinitely many urns to this many
_MAX_BURST_VARIANCE = 0.05  # see `FiniteUrns.burst_variance`

_MIN_NODES = 100
_MIN_SPARE_ENDS = 50  # beyond the one that each node must have
_MAX_DENSITY = 0.05  # the share of all pairs of nodes that are linked
_SPARSE_DEGREE = 2  # below this mean degree, the next two limits apply
_SPARSE_TURNOVER = 0.3
_SPARSE_Q = 0.1
_MAX_EXITS = 0.15  # the share of the nodes that exit in one step
_MAX_LINKS_BROKEN = 1.5  # by exits, for each node in one step
_MAX_CHECKED_DEGREE = 50


def urn_warnings(urns: FiniteUrns, limit_mean_log: float) -> Iterator[Note]:
    """Yield a warning for each reason why the approximation ``urns`` may be inaccurate.

    ``limit_mean_log`` is the C of infinitely many urns under the same process. ``urns.members`` is
    the number of urns. ``process.mean`` is their mean size, and ``process.q`` the probability that
    a ball attracts another in one step. ``urns.burst_variance`` is the variance that the exits of
    one step add to the logarithm of every other size.
    """
    process = urns.process
    spare = urns.members * (process.mean - 1)
    new = urns.members * process.mean * process.q

    if spare < _MIN_SPARE_BALLS or new < _MIN_NEW_BALLS:
        yield Note(
            f"The urns hold only {spare:.3g} balls beyond one each, and gain {new:.3g} in a step. "
            "With so few, single balls upset the feedback that holds the mean size. C can be a few "
            "percent too low, and by half if there are under 5 such balls.",
            "few_balls",
        )
    if urns.mean_log > (1 + _MAX_CORRECTION) * limit_mean_log:
        yield Note(
            "One urn often holds a large share of the balls, so the system is far from infinitely "
            "many urns. C can be 5% off or more, and the share of size 1 a third too low.",
            "dominant_urn",
        )
    if urns.burst_variance > _MAX_BURST_VARIANCE:
        yield Note(
            "When a large urn exits, the others make up for it in a burst of growth, which the "
            "approximation ignores. C can be 5% to over 50% too high, and the tail wrong by a "
            "factor of 3 or more.",
            "bursts",
        )


def network_warnings(nodes: int, mean: float, turnover: float, q: float) -> Iterator[Note]:
    """Yield a warning for each reason why the approximation of this network may be inaccurate.

    ``mean`` is the mean degree, and ``q`` is the share of link ends that are lost in one step.
    ``turnover`` is the share of those whose own node exits, so turnover·q is the probability that a
    node exits in one step.
    """
    if nodes < _MIN_NODES or mean > _MAX_DENSITY * nodes:
        yield Note(
            f"The network has under {_MIN_NODES} nodes, or links more than {_MAX_DENSITY:.0%} of "
            "its pairs. C can be 5% too low, the share of degree 1 far too high, and the tail "
            "wrong by a factor of 3.",
            "small_or_dense",
        )
    if nodes * (mean - 1) < _MIN_SPARE_ENDS:
        yield Note(
            f"The nodes have only {nodes * (mean - 1):.3g} link ends beyond one each, so rounding "
            "to an integer number of links matters. C can be 30% off.",
            "few_link_ends",
        )
    if mean < _SPARSE_DEGREE and (turnover > _SPARSE_TURNOVER or q > _SPARSE_Q):
        yield Note(
            f"At a mean degree under {_SPARSE_DEGREE}, with a turnover above {_SPARSE_TURNOVER} or "
            f"q above {_SPARSE_Q}, the tail can be wrong by a factor of 3.",
            "sparse_network",
        )
    if turnover * q >= _MAX_EXITS or turnover * q * mean >= _MAX_LINKS_BROKEN:
        yield Note(
            "Exits break many of a node's links in one step. C can be 5% too low, and the share of "
            "degree 1 a quarter too high or more.",
            "many_exits",
        )
    if mean > _MAX_CHECKED_DEGREE:
        yield Note(
            f"Above a mean degree of {_MAX_CHECKED_DEGREE}, simulations are too slow to check "
            "the approximation, so its error is not known.",
            "unchecked_degree",
        )
