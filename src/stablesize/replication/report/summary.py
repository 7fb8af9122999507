"""The summary of a run: the tallies of its answers, and how its config differs from the default.

The answers are those of claims.csv, which has a row for each statement of the paper. Its column
``reproduced`` says whether we see what the authors saw, and ``verdict`` how far the statement holds
in general. The central claims are those of the paper's abstract and conclusions.
"""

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
_KEYS_WITHOUT_EFFECT = ("checkpoint_seconds", "time_limit_minutes", "figures", "datasets")
NOT_DEFAULT = "This is not the default run, so its results may differ from the published ones."


def tally(answers: Iterable[str]) -> str:
    """Count the claims with each answer, as in "3 hold, 1 fails"."""
    counts, parts = Counter(answers), []
    for answer, (singular, plural) in _VERBS.items():
        if counts[answer]:
            parts.append(f"{counts[answer]} {singular if counts[answer] == 1 else plural}")
    return ", ".join(parts)


def tallies(claims: Sequence[Mapping[Any, Any]]) -> str:
    """Return a line of tallies for each question in the rows of claims.csv, central claims first.

    A line reads like "In the paper's own setting: of the 3 central claims, 2 are reproduced, 1 is
    inconclusive. Of the 4 other claims, 4 are reproduced." The results of older releases lack the
    column ``kind``, or what was reproduced.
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


def read_tallies(results: Path) -> str:
    """Return the `tallies` of the claims in the folder ``results``."""
    text = read_checked(results / "claims.csv").decode()
    return tallies(list(csv.DictReader(text.splitlines(keepends=True))))


def _format_value(value: Any) -> str:
    """Format a value of the config in YAML's inline style, as in "[2, 5]". 10.0 becomes 10."""
    if isinstance(value, Mapping):
        given = [f"{key}: {_format_value(item)}" for key, item in value.items() if item is not None]
        return "{" + ", ".join(given) + "}"
    if isinstance(value, list):
        return "[" + ", ".join(map(_format_value, value)) + "]"
    return str(value).removesuffix(".0")


def replication_config(config: Mapping[str, Any]) -> dict[str, Any]:
    """Return the part of ``config`` on which the tables and verdicts depend."""
    return {key: value for key, value in config.items() if key not in _KEYS_WITHOUT_EFFECT}


def _nested_departures(
    config: Mapping[str, Any], default: Mapping[str, Any], prefix: str
) -> list[str]:
    """Return a line for each key, at any depth, in which ``config`` differs from ``default``.

    ``prefix`` is the dotted path of this section of the config, such as "urns.".
    """
    found = []
    for key, default_value in default.items():
        if isinstance(default_value, Mapping):
            found += _nested_departures(config.get(key, {}), default_value, f"{prefix}{key}.")
        elif config.get(key, default_value) != default_value:
            value = _format_value(config[key])
            found.append(f"{prefix}{key} is {value}, not {_format_value(default_value)}")
    return found


def departures(config: Mapping[str, Any], published: Path) -> list[str]:
    """Return a line such as "urns.span is 20, not 10" for each change to the default config.

    ``published`` is the JSON file with the config of the published run. It is separate from
    config/config.yaml, so that an edit to that file shows here too.
    """
    default = json.loads(published.read_text(encoding="utf-8"))
    return _nested_departures(replication_config(config), default, prefix="")
