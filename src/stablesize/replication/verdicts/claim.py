"""The types that describe a claim of the paper. The claims are in the package ``claims``."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import Range


@dataclass(frozen=True)
class Method:
    """A function that evaluates a claim from the result tables, and the text of its criterion.

    The criterion may hold the fields {point}, {direction}, {relative}, {distance}, {factor},
    {right} and {rough}. `Question.criterion` fills them with its own rules and answers.

    ``needs`` maps the name of a table to the range that it must cover. If a run does not cover that
    range, the answer is inconclusive.
    """

    evaluate: Callable[[Tables, Question], Finding]
    criterion: str
    needs: Mapping[str, Range] = field(default_factory=dict)


@dataclass(frozen=True)
class NotShown:
    """A marker that the paper has no result to reproduce. ``instead`` says what it does have."""

    instead: str


@dataclass(frozen=True, kw_only=True)
class Claim:
    """A statement of the paper, and the method for each of the two questions about it.

    ``where`` is its place in the paper, and ``expected`` is what we should measure if it is right.
    ``figure`` and ``tables`` are our evidence, and the methods can read no other tables. The
    central claims are those of the abstract and the conclusions.

    Without ``reproduced``, the method ``in_general`` answers both questions.
    """

    id: int
    text: str
    kind: Literal["central", "supporting", "misprint", "by construction"] = "supporting"
    where: str
    expected: str
    figure: str
    tables: list[str]
    reproduced: Method | NotShown | None = None
    in_general: Method
