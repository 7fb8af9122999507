"""Showing the results of earlier releases, some of which have no SVG.

The notebooks in those results folders call these functions, and the current article does not. A
claim is a statement of the paper, and its number is its ``id`` in claims.csv. Its verdict says how
far it holds in general.
"""

import base64
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from IPython.display import HTML, display
from pandas import DataFrame

from stablesize.replication.engine.store import read_checked
from stablesize.replication.legacy import claim_tables
from stablesize.replication.report.markup import powers_of_ten
from stablesize.replication.report.results import Results, captioned, number_table, show
from stablesize.replication.report.summary import tallies, tally


def say(*sentences: str) -> None:
    """Show a paragraph of Markdown."""
    show(powers_of_ten(" ".join(sentences).strip()))


def show_captioned(anchor: str, caption: str, table: str) -> None:
    """Show a table under a numbered caption."""
    say(captioned(anchor, caption, table))


def show_table(table: DataFrame, headers: Mapping[str, str]) -> None:
    """Show the columns of ``table`` that ``headers`` maps to titles, with no caption."""
    display(HTML(number_table(table, headers)))


class LegacyResults(Results):
    """A results folder of an earlier release. Its notebooks import this class as ``Results``."""

    def record(self, name: str) -> dict[str, Any]:
        """Read a JSON file by a name such as "urns/about".

        The record of a user's data set lists its findings under "in_words", as pairs of a label and
        a text. The first release left the measure out of them, so it is added here.
        """
        record = super().record(name)
        if "in_words" in record and "measure" not in dict(record["in_words"]):
            record["in_words"] = [("measure", record["measure"]), *record["in_words"]]
        return record

    def _image_source(self, stem: str) -> tuple[str, str]:
        """Return the figure ``stem`` as a data URL, and its CSS. Use the PNG if it has no SVG.

        ``stem`` is a path without its suffix, such as "figures/fig1". The figure's record lists its
        files under "sha256".
        """
        if f"{Path(stem).name}.svg" in self.record(stem)["sha256"]:
            return super()._image_source(stem)
        data = base64.b64encode(read_checked(self.folder / f"{stem}.png")).decode()
        return f"data:image/png;base64,{data}", "max-width: 100%"

    def finding(self, number: int) -> str:
        """Return Markdown for the answers to claim ``number``, each with its measurement."""
        return claim_tables.one_claim(self.table("claims"), number)

    def tally(self) -> str:
        """Count the claims with each verdict, as in "3 hold, 1 fails"."""
        return tally(self.table("claims").verdict)

    def outcome(self) -> str:
        """Return a line on what was reproduced, and a line on how far it holds."""
        return tallies(self.table("claims").to_dict("records"))

    def show_figure(self, name: str, remark: str = "", folder: str = "figures") -> None:
        """Show a figure with ``remark`` in its caption."""
        say(self.figure(name, remark, folder))

    def show_verdicts(self) -> None:
        """Show the table of all claims and their answers."""
        display(HTML(claim_tables.overview(self.table("claims"))))
