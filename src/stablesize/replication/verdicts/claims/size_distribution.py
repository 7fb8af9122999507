"""The central claims that Eq. (5), a power law with cutoff, gives the bulk and the tail.

Eq. (5) is P(n) ∝ n^−(α+1)·exp(−βn), for the sizes of urns or the degrees of nodes. The bulk is the
common sizes, and the tail is the sizes that one member in 1,000 or in 10,000 reaches. The turnover
is the share of lost balls or link ends that are lost because their own urn or node exits.

The paper draws Eq. (5) through its data, so a claim is reproduced if a fitted curve is right. It
holds in general if the distribution that is predicted from the measured means is right. The claims
differ only in the part of the distribution and in the grid points that they cover.

A `Method` pairs the text of a criterion with a function of `size_distribution_errors`, to which a
`Selection` of grid points is bound here. That function is later called with the tables and a
`Question`, which grades the errors, and returns a `Finding`: the answer, with a text on what was
measured.
"""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from stablesize.replication.engine.store import Tables
from stablesize.replication.experiments.run_length import LARGE_SYSTEM
from stablesize.replication.verdicts.claim import Claim, Method
from stablesize.replication.verdicts.points import MIN_CONVERGED_SIZE
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import (
    ALL_TURNOVERS,
    MEAN_DEGREES,
    MEAN_SIZES,
    NO_TURNOVER,
    PAPERS_NODES,
    WITH_TURNOVER,
    Range,
)
from stablesize.replication.verdicts.size_distribution_errors import (
    Selection,
    evaluate_fitted_bulk,
    evaluate_fitted_tail,
    evaluate_predicted_bulk,
    evaluate_predicted_tail,
)

# The sentences from which the criteria are put together.
_FITTED = (
    "Eq. (5) is fitted to the simulated curve, out to the size that the largest member reaches a "
    "tenth of the time by our solution. "
)
_PREDICTED = "Eq. (5) is predicted under the plain, the corrected and the shortcut variant. "
_IN_THE_BULK = (
    "Its ratio to that curve where they differ most, among the bins that hold one member in "
    "1,000 or more, {point}: {factor}. The answer rests on that fit, by least squares on ln P "
    "with a free height, in which size 1 counts no more than any other bin."
)
_IN_THE_TAIL = (
    "Its share of members over the true one, at the sizes that one member in 1,000 and one in "
    "10,000 reach, {point}: {factor}."
)
_AT_EACH_SIZE = (
    f" The variant that does best by our solution for {LARGE_SYSTEM:,} members is evaluated, there "
    f"and in the simulations of {MIN_CONVERGED_SIZE:,} members or more. Smaller systems are "
    "reported beside."
)
_IN_BOTH_GRAPHS = (
    " This is done without double links and with them. Our solution does not cover multigraphs, so "
    "there the simulated degrees set the range of the fit."
)


class _Part(NamedTuple):
    """The bulk or the tail, with the function and the criterion for a fit and for a prediction.

    ``expected`` says what we should measure if the claim is right. The fields of a criterion, such
    as {point} and {factor}, are filled later with the question's rule and thresholds.
    """

    expected: str
    evaluate_fit: Callable[[Selection, Tables, Question], Finding]
    fit_criterion: str
    evaluate_prediction: Callable[[Selection, Tables, Question], Finding]
    prediction_criterion: str


_BULK = _Part(
    expected="Eq. (5) gives the share of each common size",
    evaluate_fit=evaluate_fitted_bulk,
    fit_criterion=_FITTED + _IN_THE_BULK,
    evaluate_prediction=evaluate_predicted_bulk,
    prediction_criterion=_PREDICTED + "Its KS distance {point}: {distance}." + _AT_EACH_SIZE,
)
_TAIL = _Part(
    expected="Eq. (5) gives the share of the rare, large members",
    evaluate_fit=evaluate_fitted_tail,
    fit_criterion=_FITTED + _IN_THE_TAIL,
    evaluate_prediction=evaluate_predicted_tail,
    prediction_criterion=_PREDICTED + _IN_THE_TAIL + _AT_EACH_SIZE,
)


class _Turnovers(NamedTuple):
    """The turnovers that a claim covers: a pandas query, its description, and the range needed."""

    query: str
    description: str
    needed: Range


_ZERO = _Turnovers("turnover == 0", "at turnover 0", NO_TURNOVER)
_POSITIVE = _Turnovers("turnover > 0", "with turnover", WITH_TURNOVER)
_ANY = _Turnovers("turnover >= 0", "at any turnover", ALL_TURNOVERS)


def _claim_about_urns(number: int, text: str, part: _Part, turnovers: _Turnovers) -> Claim:
    """Return the claim that Eq. (5) gives this ``part`` of the sizes of urns.

    ``number`` is its id in claims.csv, and ``text`` its statement. Its answers are inconclusive
    unless the run has both small and large mean sizes, and the turnovers in ``turnovers.needed``.
    """
    urns = Selection(["urns"], turnovers.query, f"urns {turnovers.description}")
    needs = {"urns/summary": MEAN_SIZES | turnovers.needed}
    return Claim(
        id=number,
        text=text,
        kind="central",
        where="Abstract, Eq. (5), Figure 1a",
        expected=part.expected,
        figure="fig_readings",
        tables=["urns/summary", "urns/distribution"],
        reproduced=Method(partial(part.evaluate_fit, urns), part.fit_criterion, needs),
        in_general=Method(
            partial(part.evaluate_prediction, urns), part.prediction_criterion, needs
        ),
    )


def _claim_about_networks(number: int, text: str, part: _Part, turnovers: _Turnovers) -> Claim:
    """Return the claim that Eq. (5) gives this ``part`` of the degrees of networks.

    ``number`` is its id in claims.csv, and ``text`` its statement. The fit needs multigraphs, in
    which two nodes may share several links, as well as simple graphs, since the paper may have used
    either.
    """
    experiments = ["networks", "multigraph"]
    graphs = Selection(experiments, turnovers.query, f"networks {turnovers.description}")
    needs = {"networks/summary": MEAN_DEGREES | turnovers.needed}
    fit_needs = needs | {"multigraph/summary": turnovers.needed | PAPERS_NODES}
    fit_criterion = part.fit_criterion + _IN_BOTH_GRAPHS
    return Claim(
        id=number,
        text=text,
        kind="central",
        where="Abstract, Section 4.3",
        expected=part.expected,
        figure="fig5",
        tables=[
            "networks/summary",
            "networks/distribution",
            "multigraph/summary",
            "multigraph/distribution",
        ],
        reproduced=Method(partial(part.evaluate_fit, graphs), fit_criterion, fit_needs),
        in_general=Method(
            partial(part.evaluate_prediction, graphs), part.prediction_criterion, needs
        ),
    )


BULK_WITHOUT_TURNOVER = _claim_about_urns(
    5, "Without turnover, the sizes follow Eq. (5).", _BULK, _ZERO
)
BULK_WITH_TURNOVER = _claim_about_urns(
    6, "With turnover, the sizes follow Eq. (5).", _BULK, _POSITIVE
)
TAIL_WITHOUT_TURNOVER = _claim_about_urns(
    27, "Without turnover, Eq. (5) gives the cutoff of the sizes.", _TAIL, _ZERO
)
TAIL_WITH_TURNOVER = _claim_about_urns(
    28, "With turnover, Eq. (5) gives the cutoff of the sizes.", _TAIL, _POSITIVE
)
BULK_OF_NETWORKS = _claim_about_networks(
    29, "The degrees of a network follow Eq. (5).", _BULK, _ANY
)
HUBS_WITHOUT_TURNOVER = _claim_about_networks(
    30, "Without turnover, Eq. (5) gives the cutoff of a network's degrees.", _TAIL, _ZERO
)
HUBS_WITH_TURNOVER = _claim_about_networks(
    31, "With turnover, Eq. (5) gives the cutoff of a network's degrees.", _TAIL, _POSITIVE
)
