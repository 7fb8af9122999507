"""`simulate_network`: one network, simulated until it is stationary.

This is the paper's process on a network, in which the size of a node is its degree. Links are made
and lost in each step, and a node that exits is replaced by a new one.
"""

from collections.abc import Iterator
from typing import TYPE_CHECKING, Any

import numpy as np

from stablesize.api.run_options import checked_burn_in, checked_seed
from stablesize.base import limits
from stablesize.base.arrays import Ints
from stablesize.base.display import LabelledRows, Tabular
from stablesize.base.errors import integer_in_range
from stablesize.base.progress import progress_bar
from stablesize.inference.samples import curves
from stablesize.inference.samples.empirical import EmpiricalDistribution
from stablesize.models.networks import Network
from stablesize.models.recording import Recording
from stablesize.theory.size_distribution import Seed

if TYPE_CHECKING:
    import networkx
    from matplotlib.axes import Axes


class SimulatedNetwork(Tabular):
    """A network in its stationary state, on the nodes 0, 1, …, ``nodes`` − 1.

    Attributes
    ----------
    nodes, seed
        The number of nodes, and the seed that reproduces this network.
    """

    def __init__(self, network: Network, seed: int) -> None:
        self._network, self.nodes, self.seed = network, network.members, seed

    def _rows(self) -> LabelledRows:
        degrees = np.bincount(self.edges().ravel())
        yield "nodes", f"{self.nodes:,}, seed {self.seed}"
        yield "links", f"{degrees.sum() // 2:,}"
        yield "degrees", f"mean {degrees.sum() / self.nodes:.4g}, largest {degrees.max():,}"

    def edges(self) -> Ints:
        """Return the current links, as an array with one row of two nodes for each."""
        return self._network.edges()

    def to_networkx(self) -> "networkx.Graph":
        """Return the current network as a `networkx.Graph`."""
        return self._network.to_networkx()

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Plot the current degree distribution on ``ax``, or on the current axes, and return them.

        ``kind`` is "pmf" for the probability per degree in logarithmic bins, or "sf" for the share
        of nodes with each degree or more. Other keywords, such as ``color`` and ``label``, are
        passed to matplotlib.
        """
        from stablesize.plotting.overlay import overlay

        curves.check_kind(kind)
        degrees = EmpiricalDistribution()
        degrees.add(*self._network.frequencies())
        curve = curves.of_distribution(degrees, curves.discrete_edges(degrees.sizes[-1]), kind)
        return overlay(ax, kind, style, points=(f"{self.nodes:,} nodes, simulated", curve))

    def evolve(self, steps: int) -> Iterator[tuple[int, str, int, int]]:
        """Continue the simulation, and yield (step, action, node, node) for each change in order.

        The action is "add" or "remove" for a link, or "exit" for a node. An exit names its node
        twice. A new node takes over that number, and the removal of the old links follows.
        """
        return self._network.changes(integer_in_range("steps", steps, 0, limits.STEPS))


def simulate_network(
    nodes: int,
    mean: float,
    turnover: float,
    q: float = 0.1,
    *,
    clustering: float = 0.0,
    fixed_lifetime: bool = False,
    burn_in: int | None = None,
    seed: Seed = None,
    progress: bool = False,
) -> SimulatedNetwork:
    """Simulate a network until it is stationary.

    Parameters
    ----------
    nodes
        The number of nodes.
    mean
        The mean degree.
    turnover
        The turnover μ, from 0 to 0.5: the share of all lost link ends whose own node exited.
    q
        The share of link ends that is lost in one step.
    clustering
        The probability that a node looks for a new partner two or three links away.
    fixed_lifetime
        If True, nodes exit at a fixed age instead of at random.
    burn_in
        The number of steps to run. The default is 10 relaxation times. A relaxation time is the
        number of steps over which the network forgets its initial state.
    seed
        An integer, or a `numpy.random.Generator` to draw one from. The default is a new seed. The
        result records the seed that was used.
    progress
        If True, show a progress bar on a terminal.

    Returns
    -------
    SimulatedNetwork
        The network. ``edges`` and ``to_networkx`` return its links, ``plot`` draws its degree
        distribution, and ``evolve`` continues the simulation.

    Examples
    --------
    >>> from stablesize import simulate_network
    >>> graph = simulate_network(nodes=200, mean=6, turnover=0.1, seed=1).to_networkx()
    >>> graph.number_of_nodes(), graph.number_of_edges()
    (200, 600)
    """
    seed = checked_seed(seed)
    network = Network(nodes, mean, turnover, q, seed, clustering, fixed_lifetime)
    recording = Recording(network, checked_burn_in(burn_in, network.relaxation), steps=0)
    with progress_bar(recording.burn_in, "step", progress) as show:
        recording.complete(network, show)
    return SimulatedNetwork(network, seed)
