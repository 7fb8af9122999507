"""A run in a few words: how its claims came out, and how its config departs from the default."""

import csv
import json
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from stablesize.replication.engine.store import read_checked

# What is said of one claim and of several, for each value of the columns reproduced and verdict.
_VERBS = {
    "yes": ("is reproduced", "are reproduced"),
    "partly": ("is partly reproduced", "are partly reproduced"),
    "no": ("is not reproduced", "are not reproduced"),
    "holds": ("holds", "hold"),
    "approximate": ("is approximate", "are approximate"),
    "fails": ("fails", "fail"),
    "inconclusive": ("is inconclusive", "are inconclusive"),
    "not shown": ("has no result to reproduce", "have no result to reproduce"),
}
_QUESTIONS = {
    "reproduced": "In the paper's own setting",
    "verdict": "In general, at our worst grid point",
}
_NOT_OF_THE_REPLICATION = ("checkpoint_seconds", "time_limit_minutes", "figures", "datasets")
NOT_DEFAULT = "This is not the default run, so its results may differ from the published ones."


def tally(answers: Iterable[str]) -> str:
    """How many claims got each answer, as in "3 hold, 1 fails"."""
    counts, parts = Counter(answers), []
    for answer, (singular, plural) in _VERBS.items():
        if counts[answer]:
            parts.append(f"{counts[answer]} {singular if counts[answer] == 1 else plural}")
    return ", ".join(parts)


def tallies(claims: Sequence[Mapping[Any, Any]]) -> str:
    """A line for each question that the rows of claims.csv answer, with the central claims first.

    The results of older releases lack the kinds, or what was reproduced.
    """
    central = [claim for claim in claims if claim.get("kind") == "central"]
    others = [claim for claim in claims if claim.get("kind") != "central"]
    groups = {"central claims": central, "other claims": others} if central else {"claims": others}
    lines = []
    for column, setting in _QUESTIONS.items():
        if column in claims[0]:
            parts = [
                f"the {len(rows)} {name}, {tally(row[column] for row in rows)}."
                for name, rows in groups.items()
            ]
            lines.append(f"{setting}: of " + " Of ".join(parts))
    return "\n".join(lines)


def outcome(results: Path) -> str:
    """The tally of a results folder."""
    text = read_checked(results / "claims.csv").decode()
    return tallies(list(csv.DictReader(text.splitlines(keepends=True))))


def _shown(value: Any) -> str:
    if isinstance(value, Mapping):
        given = [f"{key}: {_shown(item)}" for key, item in value.items() if item is not None]
        return "{" + ", ".join(given) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_shown, value)) + "]"
    return str(value).removesuffix(".0")


def of_the_replication(config: Mapping[str, Any]) -> dict[str, Any]:
    """The keys of ``config`` on which the tables and verdicts depend."""
    return {key: value for key, value in config.items() if key not in _NOT_OF_THE_REPLICATION}


def _departures(config: Mapping[str, Any], default: Mapping[str, Any], at: str) -> list[str]:
    found = []
    for key, usual in default.items():
        if isinstance(usual, Mapping):
            found += _departures(config.get(key, {}), usual, f"{at}{key}.")
        elif config.get(key, usual) != usual:
            found.append(f"{at}{key} is {_shown(config[key])}, not {_shown(usual)}")
    return found


def departures(config: Mapping[str, Any], published: Path) -> list[str]:
    """Each key in which ``config`` differs from that of the published run, with both values.

    That config has a file of its own, so that an edit to config/config.yaml shows here too.
    """
    return _departures(
        of_the_replication(config), json.loads(published.read_text(encoding="utf-8")), ""
    )
