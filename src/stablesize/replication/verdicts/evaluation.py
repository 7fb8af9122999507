"""The evaluation of all the claims, which gives the rows of claims.csv.

A `Claim` is a statement of the paper, with a `Method` that measures it in the result tables. Two
questions are asked of it: `REPRODUCED`, whether we see what the authors saw in their own setting,
and `IN_GENERAL`, how far it holds at our worst grid point. A `Finding` is one answer, with a text
on what was measured.
"""

import re
from types import ModuleType
from typing import Any

import numpy as np

from stablesize.base.display import listed
from stablesize.replication.engine.store import Rows, Tables
from stablesize.replication.verdicts.claim import Claim, Method, NotShown
from stablesize.replication.verdicts.claims import (
    convergence,
    entropy,
    exponent,
    growth,
    independence,
    networks,
    other_systems,
    process,
    recursion,
    size_distribution,
)
from stablesize.replication.verdicts.points import MissingPointsError
from stablesize.replication.verdicts.questions import IN_GENERAL, REPRODUCED, Finding, Question
from stablesize.replication.verdicts.ranges import missing_points
from stablesize.replication.verdicts.scales import INCONCLUSIVE, NOT_SHOWN

_NOTHING_TO_REPRODUCE = "The paper has no figure, number, derivation or reported simulation for it."
_PRINTED_NAN = re.compile(r"[-+]?\bnan\b%?")


def _claims_in(*modules: ModuleType) -> list[Claim]:
    """Return every `Claim` that these modules define, ordered by id."""
    claims: list[Claim] = []
    for module in modules:
        claims += [value for value in vars(module).values() if isinstance(value, Claim)]
    return sorted(claims, key=lambda claim: claim.id)


CLAIMS = _claims_in(
    convergence,
    entropy,
    exponent,
    growth,
    independence,
    networks,
    other_systems,
    process,
    recursion,
    size_distribution,
)


def _apply_method(
    method: Method | NotShown, tables: Tables, question: Question
) -> tuple[Finding, str]:
    """Return the answer of ``method`` to ``question``, and the text of its criterion.

    The answer is inconclusive if the run lacks grid points that the method needs. Its uncertainty
    is rounded to two digits, and any "nan" in its text is replaced by words.

    `NotShown` stands in for a method where the paper has no result to reproduce.
    """
    if isinstance(method, NotShown):
        return Finding(NOT_SHOWN, np.nan, method.instead), _NOTHING_TO_REPRODUCE
    criterion = question.criterion(method.criterion)
    try:
        found = method.evaluate(tables, question)
    except MissingPointsError as error:
        return Finding(INCONCLUSIVE, np.nan, str(error)), criterion
    if missing := list(missing_points(method.needs, tables)):
        measured = f"this run lacks {listed(missing)}. At the points that it has, {found.measured}"
        found = Finding(INCONCLUSIVE, np.nan, measured)
    uncertainty = float(f"{found.uncertainty:.2g}")
    measured = _PRINTED_NAN.sub("an unknown value", found.measured)
    return found._replace(uncertainty=uncertainty, measured=measured), criterion


def evaluate_claim(claim: Claim, tables: Tables) -> dict[str, Any]:
    """Return the row of claims.csv for one claim, with the answers to both questions.

    The columns that begin with "reproduced" are for the first question. The answer to the second is
    ``verdict``, and its details have no prefix. A claim without its own method for the first
    question uses the same one for both. The claim can read only the tables that it cites.
    """
    cited = {name: tables[name] for name in claim.tables}
    method = claim.reproduced or claim.in_general
    reproduced, reproduced_criterion = _apply_method(method, cited, REPRODUCED)
    in_general, criterion = _apply_method(claim.in_general, cited, IN_GENERAL)
    evidence = [f"figures/{claim.figure}.png"]
    evidence += [f"{name}.csv" for name in claim.tables]
    return {
        "id": claim.id,
        "claim": claim.text,
        "where": claim.where,
        "expected": claim.expected,
        "measured": in_general.measured,
        "uncertainty": in_general.uncertainty,
        "criterion": criterion,
        "verdict": in_general.answer,
        "evidence": "; ".join(evidence),
        "kind": claim.kind,
        "depends_on": in_general.depends_on,
        "reproduced": reproduced.answer,
        "reproduced_measured": reproduced.measured,
        "reproduced_uncertainty": reproduced.uncertainty,
        "reproduced_criterion": reproduced_criterion,
        "reproduced_depends_on": reproduced.depends_on,
        "key_number": in_general.key_number,
        "reproduced_key_number": reproduced.key_number,
    }


def evaluate_all(tables: Tables) -> Rows:
    """Return the rows of claims.csv, one for each claim."""
    return [evaluate_claim(claim, tables) for claim in CLAIMS]
