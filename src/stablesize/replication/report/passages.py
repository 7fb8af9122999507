"""The passages of the article, each with the conditions under which it is true.

A passage is a ``with`` block in a notebook. It reads the tables, calls `require` for each thing
that its prose states, and then passes that prose to `Article.say`. If the run lacks its points or
fails a condition, a notice is shown in its place.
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
from stablesize.replication.verdicts.points import MissingPointsError, require_rows

NOTICE = "This run does not show"  # how every notice in place of a finding begins


class ConditionError(Exception):
    """The tables do not show what a passage states."""


def require(condition: ArrayLike) -> None:
    """End the passage unless ``condition`` is true. An array must be non-empty and all true."""
    if not (np.size(condition) and np.all(condition)):
        raise ConditionError


class Article:
    """The article about the results in ``folder``, which the notebooks write passage by passage."""

    def __init__(self, folder: str | None = None) -> None:
        self._results = Results(folder)
        self._paragraphs: list[str] = []
        self._table_rows: list[str] = []
        self._prose: dict[str, str | None] = {}  # by topic; None if the passage did not hold

    def rows(self, table: str, where: str | None = None) -> DataFrame:
        """Return a table such as "urns/summary", or its rows that match the query ``where``.

        If there are no such rows, the passage ends.
        """
        rows = self._results.table(table)
        return require_rows(rows.query(where) if where else rows, f"{where} in {table}")

    def row(self, table: str, where: str | None = None) -> Series:
        """Return the first row of ``table`` that matches the pandas query ``where``."""
        return self.rows(table, where).iloc[0]

    def predictions(self, experiment: str, where: str, method: str) -> DataFrame:
        """Return one method's rows of an experiment's predictions that match ``where``.

        ``method`` names a prediction of the size distribution, such as "plain" for the paper's
        method or "extended" for our extension of it. ``ratio_1e4`` is the predicted over the true
        share of members beyond the size that one in 10,000 reaches. The added column ``factor`` is
        that ratio or its inverse, whichever is larger.
        """
        rows = self.rows(f"{experiment}/predictions", f"{where} and prediction == '{method}'")
        return rows.assign(factor=factors(rows.ratio_1e4))

    def finite_errors(self) -> DataFrame:
        """Return the worst errors of the infinite and finite solutions, for urns and networks."""
        return accuracy(self._results.table)

    def say(self, text: str) -> None:
        """Add Markdown to the current passage."""
        self._paragraphs.append(cleandoc(text))

    def showed(self, *topics: str) -> bool:
        """Return whether all of these earlier passages met their conditions."""
        return all(self._prose[topic] is not None for topic in topics)

    @contextmanager
    def _collect_prose(self, topic: str) -> Iterator[None]:
        """Store the block's prose under ``topic``, or None if the block ends early."""
        self._paragraphs = []
        self._prose[topic] = None
        try:
            yield
        except (ConditionError, MissingPointsError):
            return
        self._prose[topic] = "\n\n".join(self._paragraphs)

    @contextmanager
    def passage(self, topic: str, place: str = "") -> Iterator[None]:
        """Show the block's prose, or a notice that names ``topic`` if a condition fails.

        If ``place`` is given, the page moves the passage to the comment <!-- place -->.
        """
        with self._collect_prose(topic):
            yield
        notice = (
            f"<aside>{NOTICE} what the published run found on {escape(topic)}, so that passage is "
            "left out.</aside>"
        )
        show(self._prose[topic] or notice, place)

    @contextmanager
    def figure(self, name: str, folder: str = "figures") -> Iterator[None]:
        """Show a figure, with the block's prose as the conclusion of its caption.

        If a condition fails, the figure is still shown, and a notice replaces the conclusion.
        """
        with self._collect_prose(name):
            yield
        conclusion = (
            self._prose[name] or f"<mark>{NOTICE} what the published run found here.</mark>"
        )
        show(self._results.figure(name, conclusion, folder))

    @contextmanager
    def table_row(self, topic: str, reported: str, assumed: str) -> Iterator[None]:
        """Add a row to the table of `show_comparison`. The block's prose says what we find.

        ``reported`` is what the paper reports on ``topic``, and ``assumed`` is what we had to
        assume. White space is collapsed, because a row of a Markdown table must be one line.
        """
        with self._collect_prose(topic):
            yield
        found = self._prose[topic] or f"<mark>{NOTICE} it.</mark>"
        cells = (" ".join(cell.split()) for cell in (topic, reported, found, assumed))
        self._table_rows.append(f"| {' | '.join(cells)} |")

    def show_comparison(self, anchor: str, caption: str) -> None:
        """Show the table of all the rows that `table_row` has added."""
        header = ["| Result | The paper reports | We find | We had to assume |", "|---" * 4 + "|"]
        table = "\n".join([*header, *self._table_rows])
        show(captioned(anchor, caption, table))

    def show_numbers(
        self, anchor: str, caption: str, table: DataFrame, headers: Mapping[str, str]
    ) -> None:
        """Show the columns of ``table`` that ``headers`` maps to titles, under a caption."""
        show(captioned(anchor, caption, number_table(table, headers)))

    def show_errors(self, part: Literal["bulk", "tail"], caption: str) -> None:
        """Show the errors of every method in the bulk or the tail. ``part`` is also the anchor.

        The methods are the ways to predict the size distribution. The bulk is the common sizes, and
        the tail the rare large ones.
        """
        table = method_errors(self._results.table, part)
        self.show_numbers(part, caption, table, {column: column for column in table})

    def show_claims(self) -> None:
        """Show the table of all claims and their answers."""
        self._results.show_claims()

    def show_datasets(self, stems: list[str]) -> None:
        """Show a section with the fit of each of the user's data sets, if there are any.

        ``stems`` are the names of their files in the folder datasets/, without the suffix.
        """
        if stems:
            show("## Your data")
        for stem in stems:
            self._results.show_dataset(stem)
