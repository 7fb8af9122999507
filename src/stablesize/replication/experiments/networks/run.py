"""The stored runs of networks compared with each prediction, and the layout of one to draw.

A node's size n is its degree, and C is the mean of ln n. The paper's method predicts Eq. (5), the
power law with cutoff P(n) ∝ n^−(α+1)·e^(−βn). The finite-size approximation, `FiniteNetwork`, is
our theory of the degrees in a network of a given number of nodes. The turnover is the share of the
lost link ends whose own node exits.
"""

from itertools import product
from typing import TYPE_CHECKING

import numpy as np

from stablesize.base.errors import StablesizeError
from stablesize.inference.runs.averages import derived
from stablesize.replication.engine.simulations import StoredRun, StoredRuns
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.exact.description import errors_against
from stablesize.replication.experiments.grid_point import GridPoint
from stablesize.replication.experiments.networks.network_run import Drawing
from stablesize.replication.experiments.networks.spec import (
    Extrapolation,
    NetworkPoint,
    Parameters,
    Variant,
)
from stablesize.replication.experiments.replicates import Replicates
from stablesize.replication.experiments.run_length import LARGE_SYSTEM
from stablesize.theory.cutoff import describe_distribution, solve_cutoff
from stablesize.theory.extended import LinearRates
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.process import calibrate
from stablesize.theory.stationary import StationaryDistribution

if TYPE_CHECKING:
    import networkx

_MIN_TAIL = 1e-12  # a smaller share of the nodes is lost in rounding


def _measured_turnover(runs: Replicates) -> dict[str, float]:
    """Return the measured turnover as columns: the share of lost link ends whose node exited."""

    def ratio(own: float, lost: float) -> list[float]:
        return [own / lost if lost else np.nan]

    own, lost = runs.series["ends_of_exits"], runs.series["ends_lost"]
    return derived(["measured_turnover"], ratio, own, lost)


def _last_graph(run: StoredRun) -> "networkx.Graph":
    """Return the network with which ``run`` ended. The double links of a multigraph count once."""
    import networkx

    graph = networkx.empty_graph(run.about["nodes"])
    graph.add_edges_from(run.table("links").tolist())
    return graph


def _analyse(stored: StoredRuns, p: NetworkPoint) -> dict[str, Rows]:
    """Return the tables of one grid point. A `Variant` also gets its last graph's clustering.

    The tables are those of `GridPoint`: predictions, summary, distribution and runs. A plain
    network, without clustering, fixed lifetimes or double links, gets three more sets of columns.
    The columns exact_* describe infinitely many urns with the same parameters, and finite_* the
    approximation for this network. The columns large_* are the method's errors against the
    approximation for `LARGE_SYSTEM` nodes.
    """
    keys = [run.keys for run in p.runs()]
    as_urns = calibrate(p.mean, p.turnover, p.q)  # a degree moves like the size of such an urn
    rates = LinearRates.of(as_urns)
    runs = Replicates(map(stored.find, keys), p.nodes, p.tail_from, rates.phi)
    point = GridPoint(runs, keys[0])
    point.summary |= _measured_turnover(runs) | {"burn_in": p.burn_in}
    variant = keys[0]["variant"]
    if isinstance(p, Variant):
        import networkx

        graph = _last_graph(runs.runs[-1])
        point.summary["clustering_coefficient"] = networkx.average_clustering(graph)
    # A node can be linked to all others, or in a multigraph be one end of every link.
    largest_degree = round(p.nodes * p.mean / 2) if variant == "multigraph" else p.nodes - 1
    point.add_variants(p.q, bound=largest_degree)
    point.add_extended(rates, bound=largest_degree)
    if variant == "plain":
        limit = describe_distribution(StationaryDistribution(as_urns), p.mean)
        point.summary |= {f"exact_{name}": value for name, value in limit.items()}
        large = FiniteNetwork(LARGE_SYSTEM, p.mean, p.turnover, p.q)
        point.add_errors_against("large", errors_against(large, p.mean, p.q, LARGE_SYSTEM - 1))
        finite = FiniteNetwork(p.nodes, p.mean, p.turnover, p.q)
        point.add_finite(finite, p.mean)
        point.add_curve_fit(finite)
    else:  # the variants have no finite-size approximation
        point.add_curve_fit(None)
    return point.tables()


def _lay_out(stored: StoredRuns, p: Drawing) -> dict[str, Rows]:
    """Return the nodes and links of a network's largest component, in the Kamada-Kawai layout."""
    import networkx

    graph = _last_graph(stored.find(p.keys))
    giant = sorted(max(networkx.connected_components(graph), key=len))
    graph = networkx.relabel_nodes(graph.subgraph(giant), {node: i for i, node in enumerate(giant)})
    positions, order = networkx.kamada_kawai_layout(graph), range(len(graph))
    x, y = np.transpose([positions[node] for node in order])
    degree = [graph.degree[node] for node in order]
    source, target = np.transpose(list(graph.edges))
    return {
        "nodes": rows_of({"node": order, "degree": degree, "x": x, "y": y}),
        "links": rows_of({"source": source, "target": target}),
    }


def _tail_beta(finite: FiniteNetwork, tail_from: int) -> float:
    """Return β of Eq. (5), fitted to the degrees from ``tail_from`` upwards under ``finite``.

    It is NaN if almost no node has such a degree, or if there is no fit.
    """
    degrees, shares = finite.cells()
    tail = degrees >= tail_from
    if not shares[tail].sum() > _MIN_TAIL:
        return np.nan
    mean, mean_log = (np.average(x[tail], weights=shares[tail]) for x in (degrees, np.log(degrees)))
    try:
        return solve_cutoff(mean, mean_log, tail_from).beta
    except StablesizeError:
        return np.nan


def _extrapolate(p: Extrapolation) -> dict[str, Rows]:
    """Return the table of the finite-size approximation, up to sizes too large to simulate.

    ``largest`` is the median of the largest degree, ``tail_fit_beta`` comes from `_tail_beta`, and
    ``alpha`` is that of Eq. (5) with the same mean degree and C.
    """
    rows = []
    for turnover, nodes in product(p.turnovers, p.sizes):
        finite = FiniteNetwork(nodes, p.mean, turnover, p.q)
        row = {"E": p.mean, "turnover": turnover, "q": p.q, "nodes": nodes, "C": finite.mean_log}
        row |= {"largest": finite.largest, "tail_fit_beta": _tail_beta(finite, p.tail_from)}
        rows.append(row | {"alpha": solve_cutoff(p.mean, finite.mean_log).alpha})
    return {"law": rows}


def run(stored: StoredRuns, p: Parameters) -> dict[str, Rows]:
    """Analyse the networks of one grid point, lay one out, or extrapolate to larger networks."""
    if isinstance(p, Extrapolation):
        return _extrapolate(p)
    return _lay_out(stored, p) if isinstance(p, Drawing) else _analyse(stored, p)
