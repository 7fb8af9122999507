"""The simulation of networks, whose stored runs run.py analyses."""

from functools import partial

from stablesize.models.networks import Network
from stablesize.replication.engine.recorder import Recorder, Table, table_of
from stablesize.replication.experiments.networks.network_run import Drawing, NetworkRun


def _links(network: Network) -> dict[str, Table]:
    """Return the network's current links as a table with the columns source and target."""
    source, target = network.edges().T
    return {"links": table_of(source=source, target=target)}


def simulate(recorder: Recorder, run: NetworkRun | Drawing) -> None:
    """Record one run that starts from a ring lattice, and the links with which it ends.

    The recorder stores snapshots of the degrees over the run's ``span``, which follows its
    ``burn_in``. A `Drawing` has a span of 0, because only its links are needed.
    """
    make = partial(Network, run.nodes, run.mean, run.turnover, run.q)
    if isinstance(run, Drawing):
        recorder.record(run.keys, make, run.burn_in, span=0, last_tables=_links)
    else:
        make = partial(
            make,
            clustering=run.clustering,
            fixed_lifetime=run.variant == "lifetime",
            multigraph=run.variant == "multigraph",
        )
        recorder.record(run.keys, make, run.burn_in, run.span, last_tables=_links)
