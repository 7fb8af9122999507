"""What the notebooks use to read the results and to show them."""

import base64
import math
import re
from collections.abc import Iterable, Mapping
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

from IPython.display import HTML, Markdown, display
from pandas import DataFrame, concat

from stablesize.base.errors import StablesizeError
from stablesize.replication.engine.store import read_checked, read_record, read_table
from stablesize.replication.report.summary import tallies, tally


class _Answer(NamedTuple):
    """One of the two questions: its title, its column, and how its other columns begin."""

    title: str
    column: str
    prefix: str


_ANSWERS = (
    _Answer("Reproduced", "reproduced", "reproduced_"),
    _Answer("In general", "verdict", ""),
)


def _table(header: Iterable[str], rows: Iterable[Iterable[str]], kind: str = "") -> str:
    """HTML from cells that are HTML already."""
    head = "".join(f"<th>{cell}</th>" for cell in header)
    body = "".join("<tr>" + "".join(f"<td>{cell}</td>" for cell in row) + "</tr>" for row in rows)
    head = f"<thead><tr>{head}</tr></thead>" if head else ""
    return f'<div class="scroll {kind}"><table>{head}<tbody>{body}</tbody></table></div>'


def _typeset(text: str) -> str:
    """The plain notation of claims.csv as HTML, with real indices, powers and minus signs."""
    text = re.sub(r"(?<![\w)])-(?=\d)", "−", escape(text))
    text = re.sub(r"_(corr|max|[tg0])\b", r"<sub>\1</sub>", text)
    return re.sub(r"\^(−?\d+\.\d+)", r"<sup>\1</sup>", text)


def _central_first(claims: DataFrame) -> tuple[DataFrame, DataFrame]:
    central = claims.get("kind", claims.verdict) == "central"  # older results have no kinds
    return claims[central], claims[~central]


def _aside(claim: Any) -> str:
    """A mark on the claims whose verdict says little about the paper."""
    kind = getattr(claim, "kind", "")
    return f" <em>({kind})</em>" if kind in ("misprint", "by construction") else ""


def _answers(claims: DataFrame) -> list[_Answer]:
    """The questions that ``claims`` answers. Older results have the verdict alone."""
    return [answer for answer in _ANSWERS if answer.column in claims]


def _overview(claims: DataFrame) -> str:
    answers = _answers(claims)
    rows = [
        [
            _link(f"#claim-{c.id}", str(c.id)),
            _typeset(c.claim) + _aside(c),
            *(_badge(getattr(c, answer.column)) for answer in answers),
        ]
        for c in claims.itertuples()
    ]
    half = (len(rows) + 1) // 2
    header = ("#", "The paper says", *(answer.title for answer in answers))
    both = _table(header, rows[:half]) + _table(header, rows[half:])
    return f'<div class="overview">{both}</div>' if rows else ""


def _badge(answer: str) -> str:
    return f'<span class="verdict {answer.replace(" ", "-")}">{answer}</span>'


def _in_full(claim: Any, answer: _Answer) -> str:
    """One answer, with its measurement and its criterion."""
    measured, criterion, uncertainty = (
        getattr(claim, answer.prefix + name) for name in ("measured", "criterion", "uncertainty")
    )
    if uncertainty > 0:
        criterion += f" Standard error of the deciding number: {uncertainty:g}."
    return (
        f'<span class="label">{answer.title}: </span>{_badge(getattr(claim, answer.column))} '
        f"{_typeset(measured)}.<small>{_typeset(criterion)}</small>"
    )


def _link(target: str, text: str | None = None) -> str:
    return f'<a href="{escape(target)}">{escape(text or target)}</a>'


def _evidence(cited: str) -> str:
    figure, *tables = cited.split("; ")
    name = Path(figure).stem
    title = name.replace("fig_", "").replace("fig", "Figure ").replace("_", " ")
    links = [_link(f"#{name}", title if "Figure" in title else f"Figure: {title}")]
    return ", ".join(links + [_link(table) for table in tables])


def _number(value: float) -> str:
    """Four digits, or a whole number with separators where those would need an exponent."""
    if math.isnan(value):
        return "–"
    return f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}"


def say(text: str) -> None:
    """Show Markdown, typically an f-string with numbers from the results."""
    display(Markdown(text))


def show_table(table: DataFrame, headers: Mapping[str, str]) -> None:
    """Show the columns that ``headers`` renames, with errors where the table has them."""

    def cell(row: Mapping[str, Any], column: str) -> str:
        value, se = row[column], row.get(f"{column}_se")
        if isinstance(value, str):
            return escape(value)
        if se and not math.isnan(se):
            return f"{_number(value)} ± {se:.1g}"
        return _number(value)

    rows = [[cell(row, column) for column in headers] for row in table.to_dict("records")]
    display(HTML(_table(map(escape, headers.values()), rows, "numbers")))


class Results:
    """A results folder. By default it is sought in the working folder and those above it."""

    def __init__(self, folder: str | None = None) -> None:
        here = Path.cwd()
        places = [place for near in (here, *here.parents[:2]) for place in (near, near / "results")]
        found = [place for place in places if (place / "claims.csv").exists()]
        if folder is None and not found:
            raise StablesizeError("there are no results here yet; run the workflow first")
        self.folder = found[0] if folder is None else Path(folder)

    def table(self, name: str) -> DataFrame:
        """A table such as "urns/summary"."""
        return read_table(self.folder / f"{name}.csv")

    def record(self, name: str) -> dict[str, Any]:
        """A JSON file such as "urns/about"."""
        return read_record(self.folder / f"{name}.json")

    def finding(self, number: int) -> str:
        """Markdown for one claim's answers, each with its measurement."""
        claims = self.table("claims")
        row = claims.set_index("id").loc[number]
        answers = [
            f"{title}: **{row[column]}**; {_typeset(row[f'{prefix}measured'])}."
            for title, column, prefix in _answers(claims)
        ]
        cited = f"*{_typeset(row.claim)}* ([Claim {number}](#claim-{number}))"
        return "<br>".join([cited, *answers])

    def tally(self) -> str:
        """How many claims got each verdict."""
        return tally(self.table("claims").verdict)

    def outcome(self) -> str:
        """What was reproduced and how far it holds, a line each, with the central claims first."""
        return tallies(self.table("claims").to_dict("records"))

    def _picture(self, stem: str, anchor: str, caption: str) -> str:
        data = base64.b64encode(read_checked(self.folder / f"{stem}.png")).decode()
        links = f"{_link(f'{stem}.csv', 'numbers')} · {_link(f'{stem}.pdf', 'PDF')}"
        return (
            f'<figure id="{escape(anchor)}"><img alt="{escape(caption[:120])}" '
            f'src="data:image/png;base64,{data}" style="max-width:100%">'
            f"<figcaption>{escape(caption)} {links}</figcaption></figure>"
        )

    def show_figure(self, name: str, remark: str = "") -> None:
        """Show a figure with its caption, and after that a ``remark`` on this run."""
        stem = f"figures/{name}"
        display(HTML(self._picture(stem, name, f"{self.record(stem)['caption']} {remark}".strip())))

    def show_verdicts(self) -> None:
        """Show every claim in one line, with the central ones first."""
        central, others = _central_first(self.table("claims"))
        page = _overview(central)
        if len(central):
            page += '<p class="others">Those are the central claims. The others follow.</p>'
        display(HTML(page + _overview(others)))

    def show_claims(self) -> None:
        """Show every claim with its measurement, criterion and evidence."""
        claims, rows = concat(_central_first(self.table("claims"))), []
        answers = _answers(claims)
        for c in claims.itertuples():
            kind = f"{c.kind.capitalize()}. " if hasattr(c, "kind") else ""
            rows.append(
                [
                    f'<span id="claim-{c.id}">{c.id}</span>',
                    f"{_typeset(c.claim)}<small>{kind}{_typeset(c.where)}. Expected: "
                    f"{_typeset(c.expected)}.</small><small>{_evidence(c.evidence)}</small>",
                    *(_in_full(c, answer) for answer in answers),
                ]
            )
        header = ("#", "Claim", *(answer.title for answer in answers))
        display(HTML(_table(header, rows, "claims")))

    def show_dataset(self, stem: str) -> None:
        """Show the fit of one of the user's data sets. Names from the data stay plain text."""
        record = self.record(f"datasets/{stem}")
        rows = record["in_words"]
        if "measure" not in dict(rows):  # as in older results
            rows = [("measure", record["measure"]), *rows]
        caption = "The data in logarithmic bins, under the fitted law."
        display(
            HTML(
                f"<h3>{escape(record['name'])}</h3>"
                + self._picture(f"datasets/{stem}", f"dataset-{stem}", caption)
                + _table((), [map(escape, row) for row in rows])
            )
        )
