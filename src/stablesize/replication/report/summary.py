"""A run in a few words: how many claims hold, and how its config departs from the default."""

import csv
import json
from collections import Counter
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

from stablesize.replication.engine.store import read_vouched

_VERBS = {
    "holds": ("holds", "hold"),
    "approximate": ("is approximate", "are approximate"),
    "fails": ("fails", "fail"),
    "inconclusive": ("is inconclusive", "are inconclusive"),
}
_NOT_OF_THE_REPLICATION = ("checkpoint_seconds", "time_limit_minutes", "datasets")
NOT_DEFAULT = "This is not the default run, so its verdicts may differ from the published ones."
WAY_BACK = (
    "To get the full run back, run `make` or `stablesize reproduce` with no other config, and with "
    "config/config.yaml as it came. Simulations that this folder holds already are used again."
)


def tally(verdicts: Iterable[str]) -> str:
    """How many claims got each verdict, as in "3 hold, 1 fails"."""
    counts = Counter(verdicts)
    return ", ".join(
        f"{counts[verdict]} {verbs[counts[verdict] > 1]}"
        for verdict, verbs in _VERBS.items()
        if counts[verdict]
    )


def central_first(claims: Iterable[Mapping[Any, Any]]) -> str:
    """The tally of the rows of claims.csv: of the central claims, and then of the others."""
    central: list[str] = []
    others: list[str] = []
    for claim in claims:
        (central if claim.get("kind") == "central" else others).append(claim["verdict"])
    if not central:  # the results of a release whose claims had no kinds
        return f"Of the paper's {len(others)} claims, {tally(others)}."
    return (
        f"Of the paper's {len(central)} central claims, {tally(central)}. "
        f"Of its {len(others)} other claims, {tally(others)}."
    )


def outcome(results: Path) -> str:
    """The tally of a results folder."""
    text = read_vouched(results / "claims.csv").decode()
    return central_first(csv.DictReader(text.splitlines(keepends=True)))


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        return "{" + ", ".join(f"{key}: {_shown(item)}" for key, item in value.items()) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_shown, value)) + "]"
    return str(value).removesuffix(".0")


def _departures(config: Mapping[str, Any], default: Mapping[str, Any], at: str) -> list[str]:
    found = []
    for key, usual in default.items():
        if isinstance(usual, Mapping):
            found += _departures(config.get(key, {}), usual, f"{at}{key}.")
        elif config.get(key, usual) != usual and at + key not in _NOT_OF_THE_REPLICATION:
            found.append(f"{at}{key} is {_shown(config[key])}, not {_shown(usual)}")
    return found


def departures(config: Mapping[str, Any], published: Path) -> list[str]:
    """Each key in which ``config`` differs from that of the published run, with both values.

    That config has a file of its own, so that an edit to config/config.yaml shows here too.
    """
    return _departures(config, json.loads(published.read_text(encoding="utf-8")), "")
