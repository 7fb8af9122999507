"""Sentences whose verbs depend on the answers in claims.csv.

Only the notebooks in results folders of earlier releases use them. A claim is a statement of the
paper, and its number is its ``id`` in claims.csv. It has an answer to each of two questions:
whether it is reproduced (yes, partly or no), and how far it holds in general (holds, approximate or
fails). Those are the levels right, roughly right and wrong, and any other answer counts as
undecided.
"""

from collections.abc import Mapping
from typing import NamedTuple

from pandas import DataFrame, isna

from stablesize.base.display import listed
from stablesize.replication.verdicts.questions import IN_GENERAL, REPRODUCED, Question
from stablesize.replication.verdicts.scales import ROUGH, WRONG


class Verbs(NamedTuple):
    """The wording for a claim that is right, roughly right, wrong or undecided."""

    right: str
    rough: str
    wrong: str
    undecided: str


FOLLOWS = Verbs("follows", "only roughly follows", "misses", "is undecided for")
IS_RIGHT = Verbs("is right for", "is roughly right for", "is wrong for", "is undecided for")
REPRODUCE = Verbs("reproduce", "partly reproduce", "do not reproduce", "cannot decide on")
_UNDECIDED = Verbs._fields.index("undecided")


class Answers:
    """The answers to one question in claims.csv.

    They are in ``column``, and the names of the columns with their details begin with ``prefix``.
    """

    def __init__(self, claims: DataFrame, question: Question, column: str, prefix: str) -> None:
        self._claims, self._question = claims.set_index("id"), question
        self._column, self._prefix = column, prefix

    def _level(self, number: int) -> int:
        """Return the level of the answer to claim ``number``, as an index into `Verbs`."""
        answer, decided = self._claims[self._column][number], self._question.answers
        return decided.index(answer) if answer in decided else _UNDECIDED

    def _detail(self, number: int, name: str) -> str:
        """Return the column ``name`` of claim ``number``, or "" if it is empty or absent.

        ``name`` is "key_number", the number that decided the answer, or "depends_on", a choice of
        ours that changes it.
        """
        detail = self._claims.loc[number].get(self._prefix + name)
        return "" if isna(detail) else detail

    def __call__(
        self,
        number: int,
        statement: str,
        lead: str = "",
        rough: str = "",
        wrong: str = "",
        then: str = "",
    ) -> str:
        """Return a sentence on claim ``number``, followed by ``then`` with the key number for {}.

        ``statement`` is the clause that is true if the claim is right, and ``lead`` then goes
        before it. ``rough`` and ``wrong`` can replace the default wordings of those answers.

        For claim 7 and the statement "C falls", the sentence is "C falls ([claim 7](#claim-7))." if
        the claim is right, and "We do not find that C falls ([claim 7](#claim-7))." if it is wrong.
        """
        undecided = f"this run cannot decide whether {statement}"
        if choice := self._detail(number, "depends_on"):
            undecided = f"whether {statement} depends on {choice}"
        clause = Verbs(
            f"{lead} {statement}".lstrip(),
            rough or f"it is only roughly true that {statement}",
            wrong or f"we do not find that {statement}",
            undecided,
        )[self._level(number)]
        first = clause[0].upper() if clause[0].isascii() else clause[0]  # α stays α
        sentence = f"{first}{clause[1:]} ([claim {number}](#claim-{number}))."
        key_number = self._detail(number, "key_number")
        return f"{sentence} {then.replace('{}', key_number)}" if then and key_number else sentence

    def about(self, verbs: Verbs, subjects: Mapping[int, str]) -> str:
        """Return a phrase such as "is right for the bulk, but is wrong for the tail".

        ``subjects`` maps the numbers of claims to what they are about, and each becomes a Markdown
        link to its claim. Those with the same answer share a verb, and the best answers come first.
        The first roughly right or wrong answer that follows another is joined by "but", and all
        others by "and".
        """
        groups: dict[tuple[int, str], list[str]] = {}
        for number, subject in subjects.items():
            answer = self._level(number), self._detail(number, "depends_on")
            groups.setdefault(answer, []).append(f"[{subject}](#claim-{number})")
        text = ""
        for (level, choice), named in sorted(groups.items()):
            if text:
                text += ", but " if level in (ROUGH, WRONG) and ", but " not in text else ", and "
            text += f"{verbs[level]} {listed(named)}"
            if choice:
                text += f" (the answer depends on {choice})"
        return text


def as_reproduced(claims: DataFrame) -> Answers:
    """Return the answers to whether we see what the authors saw."""
    return Answers(claims, REPRODUCED, "reproduced", "reproduced_")


def in_general(claims: DataFrame) -> Answers:
    """Return the answers to how far each statement holds."""
    return Answers(claims, IN_GENERAL, "verdict", "")
