"""The ranges of the process that the library, the command line and the config all accept.

The simulators import this module, so an edit here reruns them. The limits on users' data are in
`inference.limits` and `files.limits`.
"""

from stablesize.base.errors import StablesizeError, in_range, integer_in_range

MEAN = (1.001, 1e6)
Q = (1e-4, 0.99)
URNS = (2, 10**12)
BALLS = 1e14  # so that every count is exact in a double
STEPS = 1e12
SEED = (0, 2**63 - 1)
FEWEST_MEMBERS = 20  # for the laws of finite systems
NODES = (20, 1e7)
LINKS = 5e7
NETWORK_TURNOVER = 0.5
NETWORK_Q = (1e-3, 0.5)
RECURSION = 1000  # the scaled coefficients span the whole range of a double at n = 1000


def mean_degree(nodes: int) -> tuple[float, float]:
    """Every node needs a link, and new links need room."""
    return 1.1, min(nodes / 4, 2 * LINKS / nodes)


def predicted_degree(nodes: int) -> tuple[float, float]:
    """As `mean_degree`, where the links need no memory."""
    return 1.1, min(nodes / 4, 1e4)


def checked_urns(urns: int, mean: float, fewest: int = URNS[0]) -> int:
    """The number of urns, if a system can have so many at this mean size."""
    urns = integer_in_range("urns", urns, fewest, URNS[1])
    if urns * mean > BALLS:
        raise StablesizeError(f"urns × mean must be at most {BALLS:g} balls")
    return urns


def check_network_rates(turnover: float, q: float) -> None:
    """Refuse rates that the network process cannot have."""
    in_range("turnover", turnover, 0, NETWORK_TURNOVER, " for a network")
    in_range("q", q, *NETWORK_Q, " for a network")
