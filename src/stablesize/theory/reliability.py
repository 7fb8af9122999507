"""Where the laws of finite systems can be poor, and how to say so.

An answer without a warning is meant to be within 4% in C, 10% in the share of size 1, and a factor
of 2 in the tail. The limits come from simulations at random points of the whole accepted range,
and `make accuracy` checks them at fresh ones.
"""

from stablesize.theory.finite_urns import FiniteUrns

_FEWEST_SPARE_BALLS = 100  # beyond the one that each urn must hold
_FEWEST_NEW_BALLS = 3  # in one step
_LARGEST_CORRECTION = 0.15  # of C, from infinitely many urns to this many
_LARGEST_BURSTS = 0.05  # see `FiniteUrns.burst_variance`

_FEWEST_NODES = 100
_FEWEST_SPARE_ENDS = 50  # beyond the one that each node must have
_DENSEST = 0.05  # the share of all pairs of nodes that are linked
_SPARSE_DEGREE = 2  # below this mean degree, the next two limits apply
_SPARSE_TURNOVER = 0.3
_SPARSE_Q = 0.1
_MOST_EXITS = 0.15  # the share of the nodes that exit in one step
_MOST_LINKS_BROKEN = 1.5  # by exits, for each node in one step
_LARGEST_CHECKED_DEGREE = 50


def urn_warnings(law: FiniteUrns, limit_mean_log: float) -> list[str]:
    """A sentence for each reason to doubt ``law``.

    ``limit_mean_log`` is the C of infinitely many urns under the same process.
    """
    process = law.process
    spare = law.members * (process.mean - 1)
    new = law.members * process.mean * process.q
    warnings = []
    if spare < _FEWEST_SPARE_BALLS or new < _FEWEST_NEW_BALLS:
        warnings.append(
            f"The urns hold only {spare:.3g} balls beyond one each, and gain {new:.3g} in a step. "
            "With so few, single balls upset the feedback that holds the mean size. C can be a few "
            "percent too low, and by half if there are under 5 such balls."
        )
    if law.mean_log > (1 + _LARGEST_CORRECTION) * limit_mean_log:
        warnings.append(
            "One urn often holds much of the balls, so the system is far from that of infinitely "
            "many urns. C can be 5% off or more, and the share of size 1 a third too low."
        )
    if law.burst_variance > _LARGEST_BURSTS:
        warnings.append(
            "When a large urn exits, the others make up for it in a burst of growth, which this "
            "law ignores. C can be 5% to over 50% too high, and the tail wrong by a factor of 3 "
            "or more."
        )
    return warnings


def network_warnings(nodes: int, mean: float, turnover: float, q: float) -> list[str]:
    """A sentence for each reason to doubt the law of this network."""
    warnings = []
    if nodes < _FEWEST_NODES or mean > _DENSEST * nodes:
        warnings.append(
            f"The network has under {_FEWEST_NODES} nodes, or links more than {_DENSEST:.0%} of "
            "its pairs. C can be 5% too low, the share of degree 1 far too high, and the tail "
            "wrong by a factor of 3."
        )
    if nodes * (mean - 1) < _FEWEST_SPARE_ENDS:
        warnings.append(
            f"The nodes have only {nodes * (mean - 1):.3g} link ends beyond one each, so rounding "
            "to a whole number of links matters. C can be 30% off."
        )
    if mean < _SPARSE_DEGREE and (turnover > _SPARSE_TURNOVER or q > _SPARSE_Q):
        warnings.append(
            f"At a mean degree under {_SPARSE_DEGREE}, with a turnover above {_SPARSE_TURNOVER} or "
            f"q above {_SPARSE_Q}, the tail can be wrong by a factor of 3."
        )
    if turnover * q >= _MOST_EXITS or turnover * q * mean >= _MOST_LINKS_BROKEN:
        warnings.append(
            "Exits break many of a node's links in one step. C can be 5% too low, and the share of "
            "degree 1 a quarter too high or more."
        )
    if mean > _LARGEST_CHECKED_DEGREE:
        warnings.append(
            f"Above a mean degree of {_LARGEST_CHECKED_DEGREE}, simulations are too slow to check "
            "this law, so its error is not known."
        )
    return warnings
