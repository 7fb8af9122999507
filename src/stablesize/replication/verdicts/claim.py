"""How a claim of the paper is declared, with a test for each of the two questions."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Literal, NamedTuple

import numpy as np

from stablesize.replication.engine.store import Tables
from stablesize.replication.verdicts.questions import Finding, Question
from stablesize.replication.verdicts.scales import NOT_SHOWN

Judge = Callable[[Tables, Question], Finding]
# Central claims are those of the abstract and the conclusions.
Kind = Literal["central", "supporting", "misprint", "by construction"]


class Method(NamedTuple):
    """A way to answer a question: the function, and its criterion as `Question.criterion` takes."""

    criterion: str
    judge: Judge


@dataclass(frozen=True)
class Claim:
    """``evidence`` names a figure, and then the tables that the two methods may read."""

    id: int
    claim: str
    kind: Kind
    where: str
    expected: str
    evidence: tuple[str, ...]
    reproduced: Method
    in_general: Method


def method(criterion: str) -> Callable[[Judge], Method]:
    """Give a function that judges its criterion."""
    return lambda judge: Method(criterion, judge)


def not_shown(why: str) -> Method:
    """For a statement with no result of the paper's own behind it. ``why`` says what it has."""
    criterion = "The paper has no figure, number, derivation or reported simulation for it."
    return Method(criterion, lambda tables, question: Finding(NOT_SHOWN, np.nan, why))


def claim(
    number: int,
    text: str,
    *,
    kind: Kind = "supporting",
    where: str,
    expected: str,
    criterion: str,
    evidence: str,
    reproduced: Method | None = None,
) -> Callable[[Judge], Claim]:
    """Turn a function that judges into a `Claim`.

    The function answers both questions, unless ``reproduced`` has a method of its own.
    """

    def declare(judge: Judge) -> Claim:
        own, cited = Method(criterion, judge), tuple(evidence.split())
        return Claim(number, text, kind, where, expected, cited, reproduced or own, own)

    return declare
