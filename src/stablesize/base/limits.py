"""The ranges of the process that the library, the command line and the config all accept.

A pair is a minimum and a maximum. A single number is a maximum, unless its name says otherwise.
The size of an urn is its number of balls, and that of a node is its degree. q is the probability of
growth in one step, and the turnover is the share of all lost balls or link ends that exits remove.

The simulators import this module, so an edit here reruns them. The limits on users' data are in
`inference.limits` and `inputs.limits`.
"""

from stablesize.base.errors import StablesizeError, in_range, integer_in_range

MEAN = (1.001, 1e6)  # the mean size
Q = (1e-4, 0.99)
URNS = (2, 10**12)
BALLS = 1e14  # so that every count is exact in a double
STEPS = 1e12
SEED = (0, 2**63 - 1)
MIN_MEMBERS = 20  # for the finite-size approximations
NODES = (20, 1e7)
LINKS = 5e7
NETWORK_TURNOVER = 0.5
NETWORK_Q = (1e-3, 0.5)
# The largest size in the paper's recursion, whose coefficients then span the range of a double.
RECURSION = 1000


def mean_degree(nodes: int) -> tuple[float, float]:
    """Return the range of the mean degree in a simulated network of so many ``nodes``.

    Every node needs a link, new links need unlinked pairs, and all links must fit into memory.
    """
    return 1.1, min(nodes / 4, 2 * LINKS / nodes)


def predicted_degree(nodes: int) -> tuple[float, float]:
    """Return the range of the mean degree in a prediction, which stores no links."""
    return 1.1, min(nodes / 4, 1e4)


def checked_urns(urns: int, mean: float, minimum: int = URNS[0]) -> int:
    """Return ``urns`` as an integer, or raise an error if it is out of range for this mean."""
    urns = integer_in_range("urns", urns, minimum, URNS[1])
    if urns * mean > BALLS:
        raise StablesizeError(f"urns × mean must be at most {BALLS:g} balls", "bad_option", "urns")
    return urns


def check_network_rates(turnover: float, q: float) -> None:
    """Raise an error if the network process cannot have these rates."""
    in_range("turnover", turnover, 0, NETWORK_TURNOVER, " for a network")
    in_range("q", q, *NETWORK_Q, " for a network")
