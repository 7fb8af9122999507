"""The rows of claims.csv as a table. The results of older releases have fewer columns."""

from typing import Any, NamedTuple

from pandas import DataFrame, concat

from stablesize.replication.report.markup import html_table, typeset
from stablesize.replication.verdicts.scales import INCONCLUSIVE


class _Answer(NamedTuple):
    """One of the two questions: its title, its column, and how its other columns begin."""

    title: str
    column: str
    prefix: str


_ANSWERS = (
    _Answer("Reproduced", "reproduced", "reproduced_"),
    _Answer("In general", "verdict", ""),
)


def answers_in(claims: DataFrame) -> list[_Answer]:
    """The questions that ``claims`` answers."""
    return [answer for answer in _ANSWERS if answer.column in claims]


def badge(answer: str) -> str:
    """An answer in its colour."""
    return f'<span class="verdict {answer.replace(" ", "-")}">{answer}</span>'


def _answer(claim: Any, answer: _Answer) -> str:
    """One answer. If a choice of ours leaves it open, that choice is named."""
    given, choice = getattr(claim, answer.column), getattr(claim, f"{answer.prefix}depends_on", "")
    reason = f"<small>depends on {typeset(choice)}</small>" if choice else ""
    label = f'<span class="label">{answer.title}: </span>'
    return f"{label}{badge(given)}{reason if given == INCONCLUSIVE else ''}"


def one_line_each(claims: DataFrame) -> str:
    """Each claim with its answers and its key number. The central ones come first, in bold."""
    claims = claims.astype(object).fillna("")
    central = claims.get("kind", claims.verdict) == "central"
    answers, rows = answers_in(claims), []
    for c in concat([claims[central], claims[~central]]).itertuples():
        text = f"<b>{typeset(c.claim)}</b>" if central[c.Index] else typeset(c.claim)
        rows.append(
            [
                f'<span id="claim-{c.id}">{c.id}</span>',
                text,
                *(_answer(c, answer) for answer in answers),
                typeset(str(getattr(c, "key_number", ""))),
            ]
        )
    header = ("#", "Claim", *(answer.title for answer in answers), "Its number")
    return html_table(header, rows, "claims")
