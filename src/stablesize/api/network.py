"""`simulate_network`: one network, run until it is stationary."""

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
        The number of nodes, and the seed that gives this network again.
    """

    def __init__(self, network: Network, seed: int) -> None:
        self._network, self.nodes, self.seed = network, network.members, seed

    def _rows(self) -> LabelledRows:
        degrees = np.bincount(self.edges().ravel())
        yield "nodes", f"{self.nodes:,}, seed {self.seed}"
        yield "links", f"{degrees.sum() // 2:,}"
        yield "degrees", f"mean {degrees.sum() / self.nodes:.4g}, largest {degrees.max():,}"

    def edges(self) -> Ints:
        """The links as they are now, one row of two nodes each."""
        return self._network.edges()

    def to_networkx(self) -> "networkx.Graph":
        """The network as it is now."""
        return self._network.to_networkx()

    def plot(self, ax: "Axes | None" = None, kind: str = "pmf", **style: Any) -> "Axes":
        """Draw the degrees as they are now on ``ax``, or on the current axes, and return them.

        ``kind`` is "pmf" for the probability per degree in logarithmic bins, or "sf" for the share
        of each degree or more. Further keywords, such as ``color`` and ``label``, go to matplotlib.
        """
        from stablesize.plotting.overlay import overlay

        curves.check_kind(kind)
        degrees = EmpiricalDistribution()
        degrees.add(*np.unique(np.bincount(self.edges().ravel()), return_counts=True))
        curve = curves.of_distribution(degrees, curves.discrete_edges(degrees.sizes[-1]), kind)
        return overlay(ax, kind, style, points=(f"{self.nodes:,} nodes, simulated", curve))

    def evolve(self, steps: int) -> Iterator[tuple[int, str, int, int]]:
        """Run on, yielding (step, action, node, node) in the order in which things happen.

        The action is "add" or "remove" for a link. "exit" names one node twice: a newcomer
        takes its number, and the removal of its links follows.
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
        Their mean degree.
    turnover
        μ, the share of all lost link ends whose own node exited, from 0 to 0.5.
    q
        The share of link ends that is lost in one step.
    clustering
        The probability of seeking a new partner two or three links away.
    fixed_lifetime
        Whether nodes leave at a fixed age, and not at random.
    burn_in
        The steps to run. By default they are 10 relaxation times.
    seed
        A number, or a `numpy.random.Generator` to draw one from. By default it is a new one. The
        result records it.
    progress
        Whether to show a bar on a terminal.

    Returns
    -------
    SimulatedNetwork
        It gives its links with ``edges`` or ``to_networkx``, draws its degrees with ``plot``, and
        runs on with ``evolve``.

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
