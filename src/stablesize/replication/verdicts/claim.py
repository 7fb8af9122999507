"""The types that describe a claim of the paper. The claims are in the package ``claims``.

Two questions are asked of each claim: whether it is reproduced in the paper's own setting, and how
far it holds in general. A `Question` is one of them, with its rules for grading a measurement, and
a `Finding` is an answer to it, with a text on what was measured.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Literal

from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.ranges import Range


@dataclass(frozen=True)
class Method:
    """A function that evaluates a claim from the result tables, and the text of its criterion.

    The criterion may hold fields, which `Question.criterion` fills. {point} and {direction} become
    its rules, such as "at the worst point". {relative}, {distance} and {factor} become the
    thresholds of a scale, such as "yes up to 5%, partly up to 25%". {right} and {rough} become its
    answers, such as "yes" and "partly".

    ``needs`` maps the name of a table to the range of parameters that it must cover. If a run does
    not cover that range, the answer is inconclusive.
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

    ``id`` is our number for it in claims.csv. ``where`` is its place in the paper, and ``expected``
    is what we should measure if it is right. ``figure`` and ``tables`` are our evidence, and the
    methods can read no other tables.

    The central claims are those of the abstract and the conclusions, and the supporting ones are
    from the rest of the text. A misprint is a slip that the text itself corrects, and we evaluate
    the corrected statement. A claim is true by construction if it follows from a definition.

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
