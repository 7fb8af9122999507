"""The rows of claims.csv as an HTML table. The results of older releases have fewer columns.

A claim is a statement of the paper. It has an answer to each of two questions: whether it is
reproduced in the paper's own setting, and how far it holds in general.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

from pandas import DataFrame

from stablesize.replication.report.markup import html_table, typeset
from stablesize.replication.verdicts.scales import INCONCLUSIVE


class _QuestionColumns(NamedTuple):
    """A question in claims.csv: its title, its answer's column, and its other columns' prefix."""

    title: str
    column: str
    prefix: str


_QUESTIONS = (
    _QuestionColumns("Reproduced", "reproduced", "reproduced_"),
    _QuestionColumns("In general", "verdict", ""),
)


def questions_in(claims: DataFrame) -> list[_QuestionColumns]:
    """Return the questions for which ``claims`` has a column of answers.

    The results of older releases do not say what was reproduced.
    """
    return [question for question in _QUESTIONS if question.column in claims]


def badge(answer: str) -> str:
    """Return the HTML of a coloured label for an answer such as "holds"."""
    return f'<span class="verdict {answer.replace(" ", "-")}">{answer}</span>'


def _answer_cell(claim: Mapping[Any, Any], question: _QuestionColumns) -> str:
    """Return the HTML of one answer. If a choice of ours makes it inconclusive, name the choice."""
    answer = claim[question.column]
    choice = claim.get(f"{question.prefix}depends_on")
    cell = f'<span class="label">{question.title}: </span>{badge(answer)}'
    if answer == INCONCLUSIVE and choice:
        cell += f"<small>depends on {typeset(choice)}</small>"
    return cell


def claims_table(claims: DataFrame) -> str:
    """Return an HTML table with the answers and the key number of each claim.

    The key number is the measurement that decides how far the claim holds. The central claims,
    those of the paper's abstract and conclusions, come first, in bold. Each row has an anchor such
    as "claim-5", for links from the text.
    """
    questions = questions_in(claims)
    records = claims.astype(object).fillna("").to_dict("records")
    rows = []
    for claim in sorted(records, key=lambda claim: claim.get("kind") != "central"):
        anchor = f'<span id="claim-{claim["id"]}">{claim["id"]}</span>'
        text = typeset(claim["claim"])
        if claim.get("kind") == "central":
            text = f"<b>{text}</b>"
        answers = [_answer_cell(claim, question) for question in questions]
        rows.append([anchor, text, *answers, typeset(str(claim.get("key_number", "")))])
    header = ("#", "Claim", *(question.title for question in questions), "Its number")
    return html_table(header, rows, "claims")
