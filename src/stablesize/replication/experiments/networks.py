"""Networks at one mean degree and turnover, their two variants, and one to draw."""

import math
from functools import partial
from typing import Any

import numpy as np

from stablesize.inference.runs import columns
from stablesize.inference.timeseries import Estimate
from stablesize.models.networks import Network
from stablesize.replication.experiments.stationary_runs import Effort, Replicates
from stablesize.replication.job import Job
from stablesize.replication.store import Rows, rows_of


def run(
    job: Job,
    nodes: int,
    mean: float,
    turnover: float,
    q: float,
    variant: str | None = None,
    clustering: float = 0.0,
    **effort: Any,
) -> dict[str, Rows]:
    """One row of the summary. A named ``variant`` also gets its last graph's clustering."""
    keys = {"E": mean, "turnover": turnover, "q": q, "nodes": nodes, "variant": variant or "plain"}
    options: dict[str, Any] = {"clustering": clustering, "fixed_lifetime": variant == "lifetime"}
    runs = Replicates(
        job, keys, partial(Network, nodes, mean, turnover, q, **options), Effort(**effort)
    )
    own, lost, _ = np.sum([recording.counters for recording in runs.recordings], axis=0)
    share = own / max(lost, 1)  # its error takes the lost ends as independent
    runs.summary |= columns(
        measured_turnover=Estimate(share, np.sqrt(share * (1 - share) / max(lost, 1)))
    )
    if variant is not None and isinstance(runs.last_system, Network):
        import networkx

        graph = runs.last_system.to_networkx()
        runs.summary["clustering_coefficient"] = networkx.average_clustering(graph)
    return runs.tables()


def lay_out(
    job: Job, nodes: int, mean: float, turnover: float, q: float, burn_in: float
) -> dict[str, Rows]:
    """The largest component of a small stationary network, with a place for each node."""
    import networkx

    seed = job.seed(nodes=nodes, mean=mean, turnover=turnover, q=q)
    network = Network(nodes, mean, turnover, q, seed)
    network.advance(math.ceil(burn_in * network.relaxation))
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
