"""Simulating one system of urns or one network, with a burn-in that suits it."""

import math
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Any

from stablesize import limits
from stablesize.arrays import Ints
from stablesize.errors import whole
from stablesize.inference.runs import summarise
from stablesize.inference.timeseries import drift
from stablesize.models.networks import Network
from stablesize.models.recording import Recording
from stablesize.models.urns import Urns
from stablesize.theory.process import calibrate

if TYPE_CHECKING:
    import networkx

BURN_IN = 10  # relaxation times
SPAN = 100


@dataclass(frozen=True)
class Simulation:
    """Time averages of one run. ``alpha`` and ``beta`` are those of the maximum-entropy law.

    ``drift`` compares C in the two halves of the run, in standard errors, and ``clipped`` is the
    share of steps in which q_t or δ_t left [0, 1].
    """

    urns: int
    turnover: float
    q: float
    shrink: float
    exit: float
    seed: int
    relaxation: float
    burn_in: int
    steps: int
    mean: float
    mean_se: float
    C: float
    C_se: float
    p1: float
    p1_se: float
    alpha: float
    alpha_se: float
    beta: float
    beta_se: float
    drift: float
    clipped: float

    def to_dict(self) -> dict[str, float]:
        """The numbers, under the keys of ``stablesize simulate --json``."""
        return asdict(self)


def _seed(seed: int | None) -> int:
    return secrets.randbits(32) if seed is None else whole("seed", seed, *limits.SEED)


def _burn_in(burn_in: int | None, relaxation: float) -> int:
    steps = math.ceil(BURN_IN * relaxation) if burn_in is None else burn_in
    return whole("burn-in", steps, 0, limits.STEPS)


@contextmanager
def _progress_bar(total: int, wanted: bool) -> Iterator[Any]:
    from tqdm import tqdm

    with tqdm(total=total, unit="step", leave=False, disable=None if wanted else True) as bar:
        yield lambda done: bar.update(done - bar.n)


def simulate(
    urns: int,
    mean: float,
    turnover: float,
    q: float = 0.1,
    *,
    steps: int | None = None,
    burn_in: int | None = None,
    seed: int | None = None,
    progress: bool = False,
) -> Simulation:
    """Run ``urns`` urns from equal sizes, and average over the ``steps`` after ``burn_in``.

    By default these are 100 and 10 relaxation times. ``progress`` shows a bar on a terminal.
    """
    process, seed = calibrate(mean, turnover, q), _seed(seed)
    steps = math.ceil(SPAN * process.relaxation) if steps is None else steps
    steps, burn_in = whole("steps", steps, 1, limits.STEPS), _burn_in(burn_in, process.relaxation)
    system = Urns(process, urns, seed)
    recording = Recording(system, burn_in, steps)
    with _progress_bar(burn_in + steps, progress) as show:
        recording.complete(system, show)
    return Simulation(
        urns=system.members,
        turnover=float(turnover),
        q=process.q,
        shrink=process.shrink,
        exit=process.exit,
        seed=seed,
        relaxation=process.relaxation,
        burn_in=burn_in,
        steps=steps,
        **summarise([recording]),
        drift=drift(recording.series("C")),
        clipped=float(recording.counters[0] / steps),
    )


class SimulatedNetwork:
    """A network in its stationary state, on the nodes 0, 1, …, ``nodes`` − 1."""

    def __init__(self, network: Network, seed: int) -> None:
        self._network, self.nodes, self.seed = network, network.members, seed

    def edges(self) -> Ints:
        """The links as they are now, one row of two nodes each."""
        return self._network.edges()

    def to_networkx(self) -> "networkx.Graph":
        """The network as it is now."""
        return self._network.to_networkx()

    def evolve(self, steps: int) -> Iterator[tuple[int, str, int, int]]:
        """Run on, yielding (step, action, node, node) in the order in which things happen.

        The action is "add" or "remove" for a link. "exit" names one node twice: a newcomer
        takes its number, and the removal of its links follows.
        """
        return self._network.changes(whole("steps", steps, 0, limits.STEPS))


def simulate_network(
    nodes: int,
    mean: float,
    turnover: float,
    q: float = 0.1,
    *,
    clustering: float = 0.0,
    fixed_lifetime: bool = False,
    burn_in: int | None = None,
    seed: int | None = None,
    progress: bool = False,
) -> SimulatedNetwork:
    """Run a network of mean degree ``mean`` through its burn-in of 10 relaxation times.

    ``clustering`` is the probability of seeking a new partner two or three links away. With
    ``fixed_lifetime`` nodes leave at a fixed age, not at random.
    """
    seed = _seed(seed)
    network = Network(nodes, mean, turnover, q, seed, clustering, fixed_lifetime)
    recording = Recording(network, _burn_in(burn_in, network.relaxation), steps=0)
    with _progress_bar(recording.burn_in, progress) as show:
        recording.complete(network, show)
    return SimulatedNetwork(network, seed)
