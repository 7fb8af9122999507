"""Reading a results folder, and showing its figures and tables in a notebook.

Each figure has a JSON record beside it, with its caption. A ``stem`` is the path of its files
without the suffix, such as "figures/fig1". An ``anchor`` is the HTML id of a figure or table, by
which the text links to it and it is later numbered.
"""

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
from stablesize.replication.report.claims_table import claims_table
from stablesize.replication.report.markup import caption_label, format_number, html_table, link

_POINTS_PER_INCH = 72
_END_OF_SENTENCE = re.compile(r"(?<=\.)(?<!Eq\.) ")


def show(markdown: str, place: str = "") -> None:
    """Show Markdown in the notebook. If ``place`` is given, the page moves it to <!-- place -->."""
    display(Markdown(markdown), metadata={"place": place})


def captioned(anchor: str, caption: str, table: str) -> str:
    """Return Markdown for a numbered caption above ``table``, which is Markdown or HTML."""
    head = f"<figcaption>\n\n{caption_label('Table', anchor)} {caption.strip()}\n\n</figcaption>"
    return f'<figure class="table" id="{anchor}">{head}\n\n{table.strip()}\n\n</figure>'


def number_table(table: DataFrame, headers: Mapping[str, str]) -> str:
    """Return an HTML table of the columns of ``table`` that ``headers`` maps to titles.

    A value is shown with its standard error if the table has a column ``<name>_se``.
    """

    def cell(row: Mapping[str, Any], column: str) -> str:
        value, se = row[column], row.get(f"{column}_se")
        if isinstance(value, str):
            return escape(value)
        return with_error(value, se) if se and not math.isnan(se) else format_number(value)

    rows = [[cell(row, column) for column in headers] for row in table.to_dict("records")]
    return html_table(map(escape, headers.values()), rows, "numbers")


class Results:
    """A results folder, with methods that read its tables and show its figures.

    By default it is the nearest folder with a claims.csv, among the working folder, the two above
    it, and the results/ in each.
    """

    def __init__(self, folder: str | None = None) -> None:
        here = Path.cwd()
        places = [place for near in (here, *here.parents[:2]) for place in (near, near / "results")]
        found = [place for place in places if (place / "claims.csv").exists()]
        if folder is None and not found:
            raise StablesizeError("no results were found; run the workflow first", "no_results")
        self.folder = found[0] if folder is None else Path(folder)

    def table(self, name: str) -> DataFrame:
        """Read a table by a name such as "urns/summary"."""
        return read_table(self.folder / f"{name}.csv")

    def record(self, name: str) -> dict[str, Any]:
        """Read a JSON file by a name such as "urns/about"."""
        return read_record(self.folder / f"{name}.json")

    def _image_source(self, stem: str) -> tuple[str, str]:
        """Return the figure ``stem``.svg as a data URL, and the CSS that gives its width."""
        data = read_checked(self.folder / f"{stem}.svg")
        points = float(re.findall(rb'<svg [^>]*width="([\d.]+)pt"', data)[0])
        address = f"data:image/svg+xml;base64,{base64.b64encode(data).decode()}"
        return address, f"--inches: {points / _POINTS_PER_INCH:g}"

    def _image_html(self, stem: str, description: str) -> str:
        """Return the HTML of the figure ``stem``, with ``description`` as its alternative text."""
        address, style = self._image_source(stem)
        image = f'<img alt="{escape(description)}" style="{style}" src="{address}">'
        return f'<div class="scroll">{image}</div>'

    @staticmethod
    def _provenance_html(stem: str, rule: str) -> str:
        """Return HTML that names the rule behind a figure, and links to its numbers and PDF.

        ``rule`` is the name of the Snakemake rule that draws it.
        """
        links = f"{link(f'{stem}.csv', 'numbers')}, {link(f'{stem}.pdf', 'PDF')}"
        return f'Rule <code>{rule}</code><span class="files"> ({links})</span>.'

    def figure(self, name: str, conclusion: str, folder: str = "figures") -> str:
        """Return Markdown for a figure and its caption, which ends with ``conclusion``.

        The first sentence of the recorded caption becomes its title, in bold, and the alternative
        text of the image. ``name`` is also the figure's anchor and the name of its rule.
        """
        stem = f"{folder}/{name}"
        title, *legend = _END_OF_SENTENCE.split(self.record(stem)["caption"], maxsplit=1)
        caption = [caption_label("Figure", name), f"**{title}**", *legend, conclusion.strip()]
        return (
            f'<figure id="{name}">{self._image_html(stem, title)}<figcaption>\n\n'
            f"{' '.join(caption)} {self._provenance_html(stem, name)}\n\n</figcaption></figure>"
        )

    def show_claims(self) -> None:
        """Show the table of all claims and their answers."""
        display(HTML(claims_table(self.table("claims"))))

    def show_dataset(self, stem: str) -> None:
        """Show the fit of one of the user's data sets. Names from the data stay plain text.

        Here ``stem`` is the name of its files in the folder datasets/. The record's "in_words" has
        the findings, as pairs of a label and a text. A label without a text is a heading.
        """
        path, anchor = f"datasets/{stem}", f"dataset-{stem}"
        record = self.record(path)
        name = escape(record["name"])
        legend = "The data are in logarithmic bins, and the line is the fitted distribution."
        rows = [
            (escape(label), escape(text)) if text else (f"<b>{escape(label)}</b>", "")
            for label, text in record["in_words"]
        ]
        findings = html_table((), rows)
        html = (
            f"<h3>{name}</h3>"
            f"<p>{link(f'#{anchor}', 'Figure')} shows the fit, and the table under it has the "
            "findings.</p>"
            f'<figure id="{escape(anchor)}">{self._image_html(path, record["name"])}'
            f"<figcaption><p>{caption_label('Figure', anchor)} <strong>{name}.</strong> {legend} "
            f"{self._provenance_html(path, 'fit_dataset')}</p></figcaption></figure>"
        )
        display(HTML(html + findings))
