"""The reader of a panel from a file.

A panel has the sizes of the same *members*, such as firms, in several periods, and is returned as
`Histories`. A *long* table has a row for each id and period, as in `firm,year,jobs`. A *wide* table
has a row for each id, and a column for each period, as in `firm,2019,2020`. Ids and periods are
stored as integer codes, with −1 for a missing one.

`TotalLabel` ranks the labels of totals: ALL "All firms" < PART "North total" < BARE "Total" <
CERTAIN "Subtotal".
"""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.panels.histories import Histories
from stablesize.inputs.grid.lines import read_grid
from stablesize.inputs.grid.numerals import is_missing, is_unreadable, reject_unreadable
from stablesize.inputs.layout.layout import find_layout, split_column_names
from stablesize.inputs.options import SHOWN, LabelledSize, ReadOptions, ReadReport
from stablesize.inputs.periods.period_columns import period_columns
from stablesize.inputs.periods.period_parts import PeriodColumn, joined_periods
from stablesize.inputs.periods.rows import combined_ids, histories_of_rows, members_of_rows
from stablesize.inputs.periods.timeline import TimeOptions
from stablesize.inputs.table.node_names import read_nodes
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import TotalLabel, total_label_of, total_labels
from stablesize.inputs.unpack.source import named, unpack

# A line of a web server's log, such as
# 192.0.2.1 - - [10/Oct/2000:13:55:36 -0700] "GET / HTTP/1.0" 200 2326 "-" "Mozilla (X11; U)"
_SERVER_LOG = re.compile(rb"(?:[^\s,;|]+ ){3,4}\[\d\d/\w{3}/\d{4}:")
_NEARLY_ALL = 0.9  # a total is at least this share of the sum of its members, which may be rounded


class PanelColumns(NamedTuple):
    """The columns of a panel as the user names them, and the options for its times.

    ``id`` and ``period`` may list several columns, separated by commas.
    """

    id: str
    period: str | None
    size: str | None
    time: TimeOptions = TimeOptions()


class _Entries(NamedTuple):
    """The sizes in a table, each with its row and the index of its period in ``labels``.

    ``sizes`` is None if the entries are to be counted.
    """

    rows: Ints
    periods: Ints
    labels: list[str]
    sizes: Floats | None


def read_panel(
    path: str, names: PanelColumns, options: ReadOptions, blank: str | None
) -> tuple[Histories, ReadReport]:
    """Return the panel in a file, and the report of how it was read.

    ``blank`` says what a missing size means, "absent" or "unknown", and is guessed if it is None.
    """
    report = ReadReport("rows")
    names = names._replace(time=names.time.checked())
    with named(path):
        source = unpack(path, options)
        # Naming a column of counts tells the delimiter detection that there are several columns,
        # so that a comma is not taken for a decimal mark.
        options = replace(options, counts=names.period or names.id)
        if _SERVER_LOG.match(source.text):  # such a log writes a quote within a cell as \"
            source = source._replace(text=re.sub(rb'\\[\\"]', b"'", source.text))
            options = replace(options, delimiter=options.delimiter or "space")
        grid = read_grid(source, options)
        ids = split_column_names(grid, names.id)
        periods = split_column_names(grid, names.period) if names.period else []
        layout = find_layout(grid, options.with_header(source.header), [*ids, *periods])
        table = Table.of(grid, layout, options, report)
        id_columns = [layout.position(name) for name in ids]
        time_columns = [layout.position(name) for name in periods]
        try:
            panel = _histories_of_table(table, id_columns, time_columns, names, blank)
        except StablesizeError as error:
            if error.kind != "unlikely_date":
                raise
            # Only files have the option `missing`, so the shared code cannot suggest it.
            advice = f"{error}, or name it with {spelled('missing')}"
            raise StablesizeError(advice, error.kind, "missing") from error
    return replace(panel, notes=[*report.notes, *panel.notes]), report


def _histories_of_table(
    table: Table, ids: list[int], periods: list[int], names: PanelColumns, blank: str | None
) -> Histories:
    """Return the panel in a table, without its totals, and add its largest sizes to the report.

    ``ids`` and ``periods`` are the positions of those columns. A wide table has no ``periods``.
    `read_nodes` gives a missing id the code 0, so 1 is subtracted from its codes. In a long table,
    the rows with the same ids are one member. In a wide table, each row is a member of its own.
    """
    table.check_widths()
    id_codes = [read_nodes(table, [column]).codes[0].astype(np.int64) - 1 for column in ids]
    members = combined_ids(id_codes)
    if periods:
        entries = _long_entries(table, ids, periods, names)
    elif names.time.every:
        message = f"{spelled('every')} needs a column of times; name it with {spelled('period')}"
        raise StablesizeError(message, "no_periods", "period")
    else:
        entries = _wide_entries(table, ids, names)
    is_total = _total_rows(table, ids, id_codes, entries)
    if names.period is None:
        members = members_of_rows(np.where(is_total, -1, members), table.report.notes)
    kept = ~is_total[entries.rows]
    sizes = None if entries.sizes is None else entries.sizes[kept]
    panel = histories_of_rows(
        members[entries.rows[kept]], entries.periods[kept], entries.labels, sizes, blank, names.time
    )
    for at in np.argsort(-panel.size, kind="stable")[:SHOWN]:
        line = table.lines[np.argmax(members == panel.member[at])]
        words = [" ".join(table.cell(line, column).split()) for column in ids]
        label = ", ".join([*words, panel.labels[panel.period[at]]])
        table.report.largest.append(LabelledSize(label[:60], float(panel.size[at])))
    return panel


def _period_column(table: Table, column: int) -> PeriodColumn:
    """Return a column of periods, in which a missing cell or a word such as "Total" is −1.

    The result has the column's name, a code for each row, and the label of each code. The first
    cell that has no readable value raises an error.
    """
    cells = table.cells(column)
    labels = [text.strip().removesuffix(" 00:00:00") for text in cells.texts]
    for row in np.flatnonzero(cells.where(is_unreadable))[:1]:
        reject_unreadable(labels[cells.codes[0, row]], table.lines[row])
    marks = table.options.missing
    is_no_period = cells.where(
        lambda text: is_missing(text, marks) or total_label_of(text) >= TotalLabel.BARE
    )
    codes = np.where(is_no_period, -1, cells.codes[0]).astype(np.int64)
    return PeriodColumn(table.layout.name(column) or str(column + 1), codes, labels)


def _long_entries(
    table: Table, ids: list[int], time_columns: list[int], names: PanelColumns
) -> _Entries:
    """Return the entries of a long table, one for each row, and report the columns used.

    Several ``time_columns``, such as a year and a month, are joined into one period. Without a
    column of sizes, the size of a member will be its number of rows in the period.
    """
    used = {"ids": ids, "periods": time_columns}
    if names.size is not None:
        used["sizes"] = [table.layout.position(names.size)]
    columns = [column for each in used.values() for column in each]
    if len(set(columns)) < len(columns):
        options = f"{spelled('id')}, {spelled('period')} and {spelled('size')}"
        raise StablesizeError(f"{options} must name different columns", "bad_option")
    table.record_in_report(dict(used))
    parts = [_period_column(table, column) for column in time_columns]
    periods = joined_periods(parts, names.time.format)
    rows = np.arange(len(table.lines))
    if names.size is None:
        table.options.reject_if_given("a panel whose rows are counted", "scale")
        within = f" in each {names.time.every}" if names.time.every else ""
        table.report.steps.append(f"rows counted{within}")
        return _Entries(rows, periods.codes, periods.labels, None)
    table.report.measure = table.layout.name(columns[-1]) or "size"
    sizes = table.numbers(columns[-1], "panel's size").by_row()
    return _Entries(rows, periods.codes, periods.labels, sizes)


def _wide_entries(table: Table, ids: list[int], names: PanelColumns) -> _Entries:
    """Return the entries of a wide table, one for each cell of a period, and report its columns.

    The entries run down one column after another. Here ``names.size`` is the stem of the columns'
    names, such as "jobs" for jobs_2019 and jobs_2020.
    """
    layout, report = table.layout, table.report
    headers = {column: layout.name(column) for column in range(layout.width) if column not in ids}
    stem, labels = period_columns(headers, names.size, names.time.format)
    report.measure = stem or "size"
    table.record_in_report({"ids": ids, "the sizes of each period": list(labels)})
    sizes = table.numbers(list(labels), "panel's size").by_row()
    periods, rows = np.divmod(np.arange(len(sizes)), len(table.lines))
    return _Entries(rows, periods, list(labels.values()), sizes)


def _total_rows(table: Table, ids: list[int], id_codes: list[Ints], entries: _Entries) -> Bools:
    """Return for each row whether it is a total of other rows, and warn of what was found.

    An id such as "Total" is a total if its sizes reach the sum of the others. They are compared
    within each period, and also within each period and value of the other id columns, so that
    "Ohio, Total" is compared with the cities of Ohio. An id that has one row in each period needs
    no such sum if it has no sizes, or if its label is unmistakable, like "Subtotal north".

    ``ids`` are the positions of the id columns, and ``id_codes`` has the codes of each by row. The
    "others" are the entries that have no id labelled BARE or CERTAIN.
    """
    labels = _id_labels(table, ids)
    says_total = labels >= TotalLabel.BARE
    sizes = np.ones(len(entries.rows)) if entries.sizes is None else np.nan_to_num(entries.sizes)
    parts = sizes * ~says_total[:, entries.rows].any(axis=0)
    is_total = np.zeros(len(table.lines), dtype=bool)
    for i in np.flatnonzero(says_total.any(axis=1)):
        other_ids = [codes[entries.rows] for codes in id_codes[:i] + id_codes[i + 1 :]]
        groupings = (combined_ids([entries.periods, *other_ids]) + 1, entries.periods + 1)
        for code in np.unique(id_codes[i][says_total[i]]):
            rows = id_codes[i] == code
            own = rows[entries.rows]
            is_once_per_period = len(np.unique(entries.periods[own])) == own.sum()
            needs_no_sum = labels[i, rows.argmax()] == TotalLabel.CERTAIN or not sizes[own].any()
            adds_up = any(_adds_up(sizes * own, parts, groups) for groups in groupings)
            if adds_up or (is_once_per_period and needs_no_sum):
                is_total |= rows
    if is_total.any():
        lines = listed_lines(table.lines[is_total][:11])
        table.report.warn(f"Totals of other rows were left out: {lines}.", "totals")
    if (kept := (labels >= TotalLabel.PART).any(axis=0) & ~is_total).any():
        text = (
            f"The id on {listed_lines(table.lines[kept][:4], 3)} is named like a total, but is not "
            f"the sum of the others, so it was kept. To leave it out, use {spelled('where')}."
        )
        table.report.warn(text, "kept_total", "where")
    return is_total


def _id_labels(table: Table, ids: list[int]) -> Ints:
    """Return how clearly each id cell names a total, as `TotalLabel` values, shape (ids, rows)."""
    rows = table.lines.searchsorted(list(total_labels(table)))
    labels = np.zeros((len(ids), len(table.lines)), dtype=int)
    for i, column in enumerate(ids):
        labels[i, rows] = [total_label_of(table.cell(line, column)) for line in table.lines[rows]]
    return labels


def _adds_up(own: Floats, parts: Floats, group: Ints) -> bool:
    """Return whether the sizes ``own`` reach the sum of the ``parts`` in nearly every ``group``.

    They may exceed it, because parts can be withheld. Most of the groups in which ``own`` is
    positive must have some part.

    All three arrays have a value for each entry. ``own`` is 0 except in the entries of the supposed
    total, ``parts`` is 0 in those of any total, and ``group`` numbers the groups from 0. The total
    must reach 90% of the sum in 90% of the groups that have both. So a total of 100 passes beside
    the parts 60 and 30, but one of 50 does not.
    """
    totals = np.bincount(group, own)
    sums = np.bincount(group, parts)
    compared = (totals > 0) & (sums > 0)
    if 2 * compared.sum() <= np.sum(totals > 0):
        return False
    return bool(np.mean(totals[compared] >= _NEARLY_ALL * sums[compared]) >= _NEARLY_ALL)
