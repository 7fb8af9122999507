"""Reading a results folder, and showing its figures and tables in a notebook."""

import base64
import math
import re
from collections.abc import Mapping
from html import escape
from pathlib import Path
from typing import Any

from IPython.display import HTML, Markdown, display
from pandas import DataFrame

from stablesize.base.display import with_error
from stablesize.base.errors import StablesizeError
from stablesize.replication.engine.store import read_checked, read_record, read_table
from stablesize.replication.report import claims_table
from stablesize.replication.report.markup import html_table, label, link, number

_POINTS_PER_INCH = 72
_END_OF_SENTENCE = re.compile(r"(?<=\.)(?<!Eq\.) ")


def show(markdown: str, place: str = "") -> None:
    """Show Markdown. The page moves it to the mark of ``place``, if it has one."""
    display(Markdown(markdown), metadata={"place": place})


def captioned(anchor: str, caption: str, table: str) -> str:
    """A table in Markdown or HTML under a numbered caption."""
    head = f"<figcaption>\n\n{label('Table', anchor)} {caption.strip()}\n\n</figcaption>"
    return f'<figure class="table" id="{anchor}">{head}\n\n{table.strip()}\n\n</figure>'


def number_table(table: DataFrame, headers: Mapping[str, str]) -> str:
    """The columns that ``headers`` renames, with errors where the table has them."""

    def cell(row: Mapping[str, Any], column: str) -> str:
        value, se = row[column], row.get(f"{column}_se")
        if isinstance(value, str):
            return escape(value)
        return with_error(value, se) if se and not math.isnan(se) else number(value)

    rows = [[cell(row, column) for column in headers] for row in table.to_dict("records")]
    return html_table(map(escape, headers.values()), rows, "numbers")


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

    def _source(self, stem: str) -> tuple[str, str]:
        """The vector picture as an address, and its width for the style sheet."""
        data = read_checked(self.folder / f"{stem}.svg")
        points = float(re.findall(rb'<svg [^>]*width="([\d.]+)pt"', data)[0])
        address = f"data:image/svg+xml;base64,{base64.b64encode(data).decode()}"
        return address, f"--inches: {points / _POINTS_PER_INCH:g}"

    def _image(self, stem: str, description: str) -> str:
        address, style = self._source(stem)
        image = f'<img alt="{escape(description)}" style="{style}" src="{address}">'
        return f'<div class="scroll">{image}</div>'

    @staticmethod
    def _origin(stem: str, rule: str) -> str:
        links = f"{link(f'{stem}.csv', 'numbers')}, {link(f'{stem}.pdf', 'PDF')}"
        return f'Rule <code>{rule}</code><span class="files"> ({links})</span>.'

    def figure(self, name: str, conclusion: str, folder: str = "figures") -> str:
        """A figure in Markdown. Its caption says what is shown, and then ``conclusion``."""
        stem = f"{folder}/{name}"
        title, *legend = _END_OF_SENTENCE.split(self.record(stem)["caption"], maxsplit=1)
        caption = [label("Figure", name), f"**{title}**", *legend, conclusion.strip()]
        return (
            f'<figure id="{name}">{self._image(stem, title)}<figcaption>\n\n'
            f"{' '.join(caption)} {self._origin(stem, name)}\n\n</figcaption></figure>"
        )

    def show_claims(self) -> None:
        """Show every claim in one line."""
        display(HTML(claims_table.one_line_each(self.table("claims"))))

    def show_dataset(self, stem: str) -> None:
        """Show the fit of one of the user's data sets. Names from the data stay plain text."""
        path, anchor = f"datasets/{stem}", f"dataset-{stem}"
        record = self.record(path)
        name, rows = escape(record["name"]), record["in_words"]
        legend = "The data are in logarithmic bins, and the line is the fitted law."
        display(
            HTML(
                f"<h3>{name}</h3><p>{link(f'#{anchor}', 'Figure')} shows the fit, and the table "
                f'under it has the findings.</p><figure id="{escape(anchor)}">'
                f"{self._image(path, record['name'])}<figcaption><p>{label('Figure', anchor)} "
                f"<strong>{name}.</strong> {legend} {self._origin(path, 'fit_dataset')}</p>"
                f"</figcaption></figure>{html_table((), [map(escape, row) for row in rows])}"
            )
        )
