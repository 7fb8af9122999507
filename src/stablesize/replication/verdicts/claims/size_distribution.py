"""The central claims that Eq. (5), a power law with a cutoff, gives the bulk and the tail.

The paper draws that law through its data, so a claim is reproduced if a fitted curve is right. It
holds in general if the predicted law is right. The claims differ in the grid points they cover.
"""

from pandas import DataFrame, concat

from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.run_length import LARGE_SYSTEM
from stablesize.replication.verdicts.claim import Claim, Method
from stablesize.replication.verdicts.points import CONVERGED, need
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import (
    ALL_TURNOVERS,
    MEAN_DEGREES,
    MEAN_SIZES,
    NO_TURNOVER,
    PAPERS_NODES,
    WITH_TURNOVER,
)
from stablesize.replication.verdicts.size_distribution_errors import (
    fitted_bulk,
    fitted_tail,
    predicted_bulk,
    predicted_tail,
)

_FITTED = (
    "Eq. (5) is fitted to the simulated curve, out to the size that the largest member reaches a "
    "tenth of the time by our solution. "
)
_PREDICTED = "The law is predicted under the plain, the corrected and the shortcut reading. "
_IN_THE_TAIL = (
    "Its share of members over the true one, at the sizes that one member in 1,000 and one in "
    "10,000 reach, {point}: {factor}."
)
_AT_EACH_SIZE = (
    f" The reading that does best by our solution for {LARGE_SYSTEM:,} members is judged, there "
    f"and in the simulations of {CONVERGED:,} members or more. Smaller systems are reported beside."
)
_IN_BOTH_GRAPHS = (
    " This is done without double links and with them. Multigraphs have no law, so there the "
    "simulated degrees set the range of the fit."
)
_TABLES_OF_GRAPHS = [
    "networks/summary",
    "networks/distribution",
    "multigraph/summary",
    "multigraph/distribution",
]

# The four criteria.
_FITTED_BULK = _FITTED + (
    "Its ratio to that curve where they differ most, among the bins that hold one member in "
    "1,000 or more, {point}: {factor}. The answer rests on that fit, by least squares on ln P "
    "with a free height, in which size 1 counts no more than any other bin."
)
_FITTED_TAIL = _FITTED + _IN_THE_TAIL
_PREDICTED_BULK = _PREDICTED + "Its KS distance {point}: {distance}." + _AT_EACH_SIZE
_PREDICTED_TAIL = _PREDICTED + _IN_THE_TAIL + _AT_EACH_SIZE


def _urns_without_turnover(tables: Tables) -> DataFrame:
    return need(tables["urns/summary"].query("turnover == 0"), "urns at turnover 0")


def _urns_with_turnover(tables: Tables) -> DataFrame:
    return need(tables["urns/summary"].query("turnover > 0"), "urns with turnover")


def _all_graphs(tables: Tables, table: str = "summary") -> DataFrame:
    """One table for the simple graphs and the multigraphs."""
    return concat([tables[f"networks/{table}"], tables[f"multigraph/{table}"]], ignore_index=True)


def _networks_without_turnover(tables: Tables) -> DataFrame:
    return need(_all_graphs(tables).query("turnover == 0"), "networks at turnover 0")


def _networks_with_turnover(tables: Tables) -> DataFrame:
    return need(_all_graphs(tables).query("turnover > 0"), "networks with turnover")


def _fitted_bulk_without_turnover(tables: Tables, question: Question) -> Finding:
    """The fitted curve against the common sizes of urns without turnover."""
    return fitted_bulk(_urns_without_turnover(tables), tables["urns/distribution"], question)


def _predicted_bulk_without_turnover(tables: Tables, question: Question) -> Finding:
    """The predicted law against the common sizes of urns without turnover."""
    return predicted_bulk(_urns_without_turnover(tables), question)


BULK_WITHOUT_TURNOVER = Claim(
    id=5,
    text="Without turnover, the sizes follow Eq. (5).",
    kind="central",
    where="Abstract, Eq. (5), Figure 1a",
    expected="Eq. (5) gives the share of each common size",
    figure="fig_readings",
    tables=["urns/summary", "urns/distribution"],
    reproduced=Method(
        _fitted_bulk_without_turnover, _FITTED_BULK, needs={"urns/summary": MEAN_SIZES}
    ),
    in_general=Method(
        _predicted_bulk_without_turnover, _PREDICTED_BULK, needs={"urns/summary": MEAN_SIZES}
    ),
)


def _fitted_bulk_with_turnover(tables: Tables, question: Question) -> Finding:
    """The fitted curve against the common sizes of urns with turnover."""
    return fitted_bulk(_urns_with_turnover(tables), tables["urns/distribution"], question)


def _predicted_bulk_with_turnover(tables: Tables, question: Question) -> Finding:
    """The predicted law against the common sizes of urns with turnover."""
    return predicted_bulk(_urns_with_turnover(tables), question)


BULK_WITH_TURNOVER = Claim(
    id=6,
    text="With turnover, the sizes follow Eq. (5).",
    kind="central",
    where="Abstract, Eq. (5), Figure 1a",
    expected="Eq. (5) gives the share of each common size",
    figure="fig_readings",
    tables=["urns/summary", "urns/distribution"],
    reproduced=Method(
        _fitted_bulk_with_turnover, _FITTED_BULK, needs={"urns/summary": MEAN_SIZES | WITH_TURNOVER}
    ),
    in_general=Method(
        _predicted_bulk_with_turnover,
        _PREDICTED_BULK,
        needs={"urns/summary": MEAN_SIZES | WITH_TURNOVER},
    ),
)


def _fitted_tail_without_turnover(tables: Tables, question: Question) -> Finding:
    """The fitted curve against the rare sizes of urns without turnover."""
    return fitted_tail(_urns_without_turnover(tables), question)


def _predicted_tail_without_turnover(tables: Tables, question: Question) -> Finding:
    """The predicted law against the rare sizes of urns without turnover."""
    return predicted_tail(_urns_without_turnover(tables), question)


TAIL_WITHOUT_TURNOVER = Claim(
    id=27,
    text="Without turnover, Eq. (5) gives the cutoff of the sizes.",
    kind="central",
    where="Abstract, Eq. (5), Figure 1a",
    expected="Eq. (5) gives the share of the rare, large members",
    figure="fig_readings",
    tables=["urns/summary", "urns/distribution"],
    reproduced=Method(
        _fitted_tail_without_turnover, _FITTED_TAIL, needs={"urns/summary": MEAN_SIZES}
    ),
    in_general=Method(
        _predicted_tail_without_turnover, _PREDICTED_TAIL, needs={"urns/summary": MEAN_SIZES}
    ),
)


def _fitted_tail_with_turnover(tables: Tables, question: Question) -> Finding:
    """The fitted curve against the rare sizes of urns with turnover."""
    return fitted_tail(_urns_with_turnover(tables), question)


def _predicted_tail_with_turnover(tables: Tables, question: Question) -> Finding:
    """The predicted law against the rare sizes of urns with turnover."""
    return predicted_tail(_urns_with_turnover(tables), question)


TAIL_WITH_TURNOVER = Claim(
    id=28,
    text="With turnover, Eq. (5) gives the cutoff of the sizes.",
    kind="central",
    where="Abstract, Eq. (5), Figure 1a",
    expected="Eq. (5) gives the share of the rare, large members",
    figure="fig_readings",
    tables=["urns/summary", "urns/distribution"],
    reproduced=Method(
        _fitted_tail_with_turnover, _FITTED_TAIL, needs={"urns/summary": MEAN_SIZES | WITH_TURNOVER}
    ),
    in_general=Method(
        _predicted_tail_with_turnover,
        _PREDICTED_TAIL,
        needs={"urns/summary": MEAN_SIZES | WITH_TURNOVER},
    ),
)


def _fitted_bulk_of_networks(tables: Tables, question: Question) -> Finding:
    """The fitted curve against the common degrees of networks, at every turnover."""
    return fitted_bulk(_all_graphs(tables), _all_graphs(tables, "distribution"), question)


def _predicted_bulk_of_networks(tables: Tables, question: Question) -> Finding:
    """The predicted law against the common degrees of networks, at every turnover."""
    return predicted_bulk(_all_graphs(tables), question)


BULK_OF_NETWORKS = Claim(
    id=29,
    text="The degrees of a network follow Eq. (5).",
    kind="central",
    where="Abstract, Section 4.3",
    expected="Eq. (5) gives the share of each common size",
    figure="fig5",
    tables=_TABLES_OF_GRAPHS,
    reproduced=Method(
        _fitted_bulk_of_networks,
        _FITTED_BULK + _IN_BOTH_GRAPHS,
        needs={
            "networks/summary": MEAN_DEGREES | ALL_TURNOVERS,
            "multigraph/summary": ALL_TURNOVERS | PAPERS_NODES,
        },
    ),
    in_general=Method(
        _predicted_bulk_of_networks,
        _PREDICTED_BULK,
        needs={"networks/summary": MEAN_DEGREES | ALL_TURNOVERS},
    ),
)


def _fitted_hubs_without_turnover(tables: Tables, question: Question) -> Finding:
    """The fitted curve against the rare degrees of networks without turnover."""
    return fitted_tail(_networks_without_turnover(tables), question)


def _predicted_hubs_without_turnover(tables: Tables, question: Question) -> Finding:
    """The predicted law against the rare degrees of networks without turnover."""
    return predicted_tail(_networks_without_turnover(tables), question)


HUBS_WITHOUT_TURNOVER = Claim(
    id=30,
    text="Without turnover, Eq. (5) gives the cutoff of a network's degrees.",
    kind="central",
    where="Abstract, Section 4.3",
    expected="Eq. (5) gives the share of the rare, large members",
    figure="fig5",
    tables=_TABLES_OF_GRAPHS,
    reproduced=Method(
        _fitted_hubs_without_turnover,
        _FITTED_TAIL + _IN_BOTH_GRAPHS,
        needs={"networks/summary": MEAN_DEGREES, "multigraph/summary": NO_TURNOVER | PAPERS_NODES},
    ),
    in_general=Method(
        _predicted_hubs_without_turnover, _PREDICTED_TAIL, needs={"networks/summary": MEAN_DEGREES}
    ),
)


def _fitted_hubs_with_turnover(tables: Tables, question: Question) -> Finding:
    """The fitted curve against the rare degrees of networks with turnover."""
    return fitted_tail(_networks_with_turnover(tables), question)


def _predicted_hubs_with_turnover(tables: Tables, question: Question) -> Finding:
    """The predicted law against the rare degrees of networks with turnover."""
    return predicted_tail(_networks_with_turnover(tables), question)


HUBS_WITH_TURNOVER = Claim(
    id=31,
    text="With turnover, Eq. (5) gives the cutoff of a network's degrees.",
    kind="central",
    where="Abstract, Section 4.3",
    expected="Eq. (5) gives the share of the rare, large members",
    figure="fig5",
    tables=_TABLES_OF_GRAPHS,
    reproduced=Method(
        _fitted_hubs_with_turnover,
        _FITTED_TAIL + _IN_BOTH_GRAPHS,
        needs={
            "networks/summary": MEAN_DEGREES | WITH_TURNOVER,
            "multigraph/summary": WITH_TURNOVER | PAPERS_NODES,
        },
    ),
    in_general=Method(
        _predicted_hubs_with_turnover,
        _PREDICTED_TAIL,
        needs={"networks/summary": MEAN_DEGREES | WITH_TURNOVER},
    ),
)
