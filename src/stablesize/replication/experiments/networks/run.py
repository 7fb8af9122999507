"""Networks at one mean degree and turnover, their two variants, and one to draw."""

import math

import numpy as np

from stablesize.inference.runs import columns
from stablesize.inference.timeseries import Estimate
from stablesize.models.networks import Network
from stablesize.replication.engine.job import Job
from stablesize.replication.engine.store import Rows, rows_of
from stablesize.replication.experiments.exact.description import describe_exact
from stablesize.replication.experiments.networks.spec import Drawing, Parameters, Plain, Variant
from stablesize.replication.experiments.replicates import Replicates
from stablesize.theory.finite_network import FiniteNetwork
from stablesize.theory.process import calibrate
from stablesize.theory.stationary import StationaryLaw


def _simulate(job: Job, p: Plain) -> dict[str, Rows]:
    """One row of the summary. A `Variant` also gets the clustering of its last graph."""
    variant, clustering = (p.variant, p.clustering) if isinstance(p, Variant) else ("plain", 0.0)
    keys = {"E": p.mean, "turnover": p.turnover, "q": p.q, "nodes": p.nodes, "variant": variant}

    def network(seed: int) -> Network:
        return Network(p.nodes, p.mean, p.turnover, p.q, seed, clustering, variant == "lifetime")

    runs = Replicates(job, keys, network, p)
    own, lost, _ = np.sum([recording.counters for recording in runs.recordings], axis=0)
    share = own / max(lost, 1)  # its error takes the lost ends as independent
    runs.summary |= columns(
        measured_turnover=Estimate(share, np.sqrt(share * (1 - share) / max(lost, 1)))
    )
    if isinstance(p, Variant) and isinstance(runs.last_system, Network):
        import networkx

        graph = runs.last_system.to_networkx()
        runs.summary["clustering_coefficient"] = networkx.average_clustering(graph)
    runs.summary["burn_in"] = p.burn_in
    if variant == "plain":  # the variants have no law
        limit = describe_exact(
            StationaryLaw(calibrate(p.mean, p.turnover, p.q)), with_distance=False
        )
        runs.summary |= {f"exact_{name}": limit[name] for name in ("C", "p1", "alpha", "beta")}
        runs.compare_finite(FiniteNetwork(p.nodes, p.mean, p.turnover, p.q), p.mean)
    return runs.tables()


def _lay_out(job: Job, p: Drawing) -> dict[str, Rows]:
    """The largest component of a small stationary network, with a place for each node."""
    import networkx

    seed = job.seed(nodes=p.nodes, mean=p.mean, turnover=p.turnover, q=p.q)
    network = Network(p.nodes, p.mean, p.turnover, p.q, seed)
    network.advance(math.ceil(p.burn_in * network.relaxation))
    graph = network.to_networkx()
    giant = sorted(max(networkx.connected_components(graph), key=len))
    graph = networkx.relabel_nodes(graph.subgraph(giant), {node: i for i, node in enumerate(giant)})
    places, order = networkx.kamada_kawai_layout(graph), range(len(graph))
    x, y = np.transpose([places[node] for node in order])
    degree = [graph.degree[node] for node in order]
    source, target = np.transpose(list(graph.edges))
    return {
        "nodes": rows_of({"node": order, "degree": degree, "x": x, "y": y}),
        "links": rows_of({"source": source, "target": target}),
    }


def run(job: Job, p: Parameters) -> dict[str, Rows]:
    """Simulate the networks of one grid point, or lay one out."""
    return _lay_out(job, p) if isinstance(p, Drawing) else _simulate(job, p)
