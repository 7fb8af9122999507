"""All the claims, judged: the rows of claims.csv."""

import re
from typing import Any

import numpy as np

from stablesize.replication.engine.store import Rows, Tables
from stablesize.replication.verdicts.claims import (
    entropy,
    networks,
    other_systems,
    process,
    sizes,
    tails,
)
from stablesize.replication.verdicts.scales import INCONCLUSIVE, Claim, Finding, MissingPointsError

_MODULES = (entropy, networks, other_systems, process, sizes, tails)
_DEFINED = [value for module in _MODULES for value in vars(module).values()]
CLAIMS = sorted((value for value in _DEFINED if isinstance(value, Claim)), key=lambda c: c.id)


def judge(claim: Claim, tables: Tables) -> dict[str, Any]:
    """One row. The claim sees only the tables that it cites as evidence."""
    figure, *cited = claim.evidence
    try:
        finding = claim.judge({name: tables[name] for name in cited})
    except MissingPointsError as error:
        finding = Finding(INCONCLUSIVE, np.nan, str(error))
    return {
        "id": claim.id,
        "claim": claim.claim,
        "where": claim.where,
        "expected": claim.expected,
        "measured": re.sub(r"[-+]?\bnan\b%?", "an unknown value", finding.measured),
        "uncertainty": float(f"{finding.uncertainty:.2g}"),
        "criterion": claim.criterion,
        "verdict": finding.verdict,
        "evidence": "; ".join([f"figures/{figure}.png", *(f"{name}.csv" for name in cited)]),
        "kind": claim.kind,
    }


def judge_all(tables: Tables) -> Rows:
    """A row for each claim."""
    return [judge(claim, tables) for claim in CLAIMS]
