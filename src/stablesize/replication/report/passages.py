"""The article's passages, each of which is written once and has its conditions beside it.

A passage is a ``with`` block in a notebook. It reads the tables, calls `require` for each thing
that its prose states, and then says that prose. If the run lacks its points or fails a condition,
a notice stands in its place.
"""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from html import escape
from inspect import cleandoc
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from pandas import DataFrame, Series

from stablesize.replication.report.finite_errors import accuracy
from stablesize.replication.report.method_errors import method_errors
from stablesize.replication.report.numbers import factors
from stablesize.replication.report.results import Results, captioned, number_table, show
from stablesize.replication.verdicts.points import MissingPointsError, need

NOT_SHOWN = "This run does not show what the published run found"


class ConditionError(Exception):
    """The tables do not show what a passage states."""


def require(condition: ArrayLike) -> None:
    """End the passage unless ``condition`` is true, and for an array, unless all of it is."""
    if not (np.size(condition) and np.all(condition)):
        raise ConditionError


class Article:
    """The text for the results in ``folder``."""

    def __init__(self, folder: str | None = None) -> None:
        self._results = Results(folder)
        self._paragraphs: list[str] = []
        self._table_rows: list[str] = []
        self._prose: dict[str, str | None] = {}  # by topic; None if the passage did not hold

    def rows(self, table: str, where: str | None = None) -> DataFrame:
        """A table such as "urns/summary", or those of its rows that a query of pandas selects."""
        rows = self._results.table(table)
        return need(rows.query(where) if where else rows, f"{where} in {table}")

    def row(self, table: str, where: str | None = None) -> Series:
        """The first of those rows."""
        return self.rows(table, where).iloc[0]

    def predictions(self, experiment: str, where: str, method: str) -> DataFrame:
        """One method's rows of a table of predictions, with its ``factor`` in the tail."""
        rows = self.rows(f"{experiment}/predictions", f"{where} and prediction == '{method}'")
        return rows.assign(factor=factors(rows.ratio_1e4))

    def finite_errors(self) -> DataFrame:
        """The worst errors of the infinite and of the finite laws, for urns and for networks."""
        return accuracy(self._results.table)

    def say(self, text: str) -> None:
        """Add Markdown to the passage that is open."""
        self._paragraphs.append(cleandoc(text))

    def showed(self, *topics: str) -> bool:
        """Whether all of these earlier passages held."""
        return all(self._prose[topic] is not None for topic in topics)

    @contextmanager
    def _attempt(self, topic: str) -> Iterator[None]:
        """Keep what the block says, if it gets to its end."""
        self._paragraphs = []
        self._prose[topic] = None
        try:
            yield
        except (ConditionError, MissingPointsError):
            return
        self._prose[topic] = "\n\n".join(self._paragraphs)

    @contextmanager
    def passage(self, topic: str, place: str = "") -> Iterator[None]:
        """Paragraphs on ``topic``. The page moves them to the mark of ``place``, if it has one."""
        with self._attempt(topic):
            yield
        notice = f"<aside>{NOT_SHOWN} on {escape(topic)}, so that passage is left out.</aside>"
        show(self._prose[topic] or notice, place)

    @contextmanager
    def figure(self, name: str, folder: str = "figures") -> Iterator[None]:
        """A figure, which is always shown. The block says what to conclude from it."""
        with self._attempt(name):
            yield
        conclusion = self._prose[name] or f"<mark>{NOT_SHOWN} here.</mark>"
        show(self._results.figure(name, conclusion, folder))

    @contextmanager
    def table_row(self, topic: str, reported: str, assumed: str) -> Iterator[None]:
        """A row for `show_comparison`. The block says what we find."""
        with self._attempt(topic):
            yield
        found = self._prose[topic] or "<mark>This run does not show it.</mark>"
        cells = (" ".join(cell.split()) for cell in (topic, reported, found, assumed))
        self._table_rows.append(f"| {' | '.join(cells)} |")

    def show_comparison(self, anchor: str, caption: str) -> None:
        """The table of all that `table_row` has gathered."""
        header = ["| Result | The paper reports | We find | We had to assume |", "|---" * 4 + "|"]
        table = "\n".join([*header, *self._table_rows])
        show(captioned(anchor, caption, table))

    def show_numbers(
        self, anchor: str, caption: str, table: DataFrame, headers: Mapping[str, str]
    ) -> None:
        """The columns of ``table`` that ``headers`` renames."""
        show(captioned(anchor, caption, number_table(table, headers)))

    def show_errors(self, part: Literal["bulk", "tail"], caption: str) -> None:
        """The errors of every method in that part of the distribution, which is also the anchor."""
        table = method_errors(self._results.table, part)
        self.show_numbers(part, caption, table, {column: column for column in table})

    def show_claims(self) -> None:
        """Every claim in one line."""
        self._results.show_claims()

    def show_datasets(self, stems: list[str]) -> None:
        """A section with the fit of each of the user's data sets, if there are any."""
        if stems:
            show("## Your data")
        for stem in stems:
            self._results.show_dataset(stem)
