"""From a user's file to a panel, with a row for each id and period or a column for each period."""

import contextlib
import re
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from stablesize.base.arrays import Bools, Floats, Ints
from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import Note, spelled
from stablesize.inference.panels.histories import Histories
from stablesize.inputs.grid.lines import grid_of
from stablesize.inputs.grid.numerals import is_missing, is_unreadable, refuse_unreadable
from stablesize.inputs.layout.layout import find_layout, listed_names
from stablesize.inputs.options import SHOWN, Item, ReadOptions, ReadReport
from stablesize.inputs.periods.period_columns import period_columns
from stablesize.inputs.periods.period_parts import PeriodColumn, joined_periods
from stablesize.inputs.periods.rows import combined_ids, histories_of_rows, members_of_rows
from stablesize.inputs.periods.timeline import TimeOptions
from stablesize.inputs.table.node_names import read_nodes
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import Label, label_of, total_labels
from stablesize.inputs.unpack.source import named, unpack

# As in 192.0.2.1 - - [10/Oct/2000:13:55:36 -0700] "GET / HTTP/1.0" 200 2326 "-" "Mozilla (X11; U)"
_SERVER_LOG = re.compile(rb"(?:[^\s,;|]+ ){3,4}\[\d\d/\w{3}/\d{4}:")
_NEARLY_ALL = 0.9  # a total is at least this share of the sum of its members, which may be rounded


class PanelColumns(NamedTuple):
    """As the user names them. ``id`` and ``period`` may list several, with commas between them."""

    id: str
    period: str | None
    size: str | None
    time: TimeOptions = TimeOptions()


class _Entries(NamedTuple):
    """Sizes, each with its row of the table and the index of its period in ``labels``.

    ``sizes`` is None if the entries are to be counted.
    """

    rows: Ints
    periods: Ints
    labels: list[str]
    sizes: Floats | None


def read_panel(
    path: str, names: PanelColumns, options: ReadOptions, blank: str | None
) -> tuple[Histories, ReadReport]:
    """The panel in a file. ``blank`` says what a missing size means, if the user has."""
    report = ReadReport("rows")
    names = names._replace(time=names.time.checked())
    with named(path), _advice_on_unlikely_dates():
        source = unpack(path, options)
        # With columns named, a comma sets cells apart, and is no decimal mark.
        options = replace(options, counts=names.period or names.id)
        if _SERVER_LOG.match(source.text):  # which writes a quote within a cell as \"
            source = source._replace(text=re.sub(rb'\\[\\"]', b"'", source.text))
            options = replace(options, delimiter=options.delimiter or "space")
        grid = grid_of(source, options)
        ids = listed_names(grid, names.id)
        periods = listed_names(grid, names.period) if names.period else []
        layout = find_layout(grid, options.with_header(source.header), [*ids, *periods])
        table = Table.of(grid, layout, options, report)
        id_columns = [layout.position(name) for name in ids]
        time_columns = [layout.position(name) for name in periods]
        panel = _read(table, id_columns, time_columns, names, blank)
    return replace(panel, notes=[*report.notes, *panel.notes]), report


@contextlib.contextmanager
def _advice_on_unlikely_dates() -> Iterator[None]:
    """A file, unlike a data frame, can have a mark for missing cells."""
    try:
        yield
    except StablesizeError as error:
        if error.kind != "unlikely_date":
            raise
        advice = f"{error}, or name it with {spelled('missing')}"
        raise StablesizeError(advice, error.kind, "missing") from error


def _read(
    table: Table, ids: list[int], periods: list[int], names: PanelColumns, blank: str | None
) -> Histories:
    table.check_widths()
    id_codes = [read_nodes(table, [column]).codes[0].astype(np.int64) - 1 for column in ids]
    members = combined_ids(id_codes)
    if periods:
        entries = _long(table, ids, periods, names)
    elif names.time.every:
        raise StablesizeError(
            f"{spelled('every')} needs a column of times; name it with {spelled('period')}",
            "no_periods",
            "period",
        )
    else:
        entries = _wide(table, ids, names)
    is_total = _totals(table, ids, id_codes, entries)
    if names.period is None:
        members = members_of_rows(np.where(is_total, -1, members), table.report.notes)
    kept = ~is_total[entries.rows]
    sizes = None if entries.sizes is None else entries.sizes[kept]
    panel = histories_of_rows(
        members[entries.rows[kept]],
        entries.periods[kept],
        entries.labels,
        sizes,
        blank,
        names.time,
    )
    for at in np.argsort(-panel.size, kind="stable")[:SHOWN]:
        line = table.lines[np.argmax(members == panel.member[at])]
        words = [" ".join(table.cell(line, column).split()) for column in ids]
        label = ", ".join([*words, panel.labels[panel.period[at]]])
        table.report.largest.append(Item(label[:60], float(panel.size[at])))
    return panel


def _period_column(table: Table, column: int) -> PeriodColumn:
    cells = table.cells(column)
    labels = [text.strip().removesuffix(" 00:00:00") for text in cells.texts]
    for row in np.flatnonzero(cells.where(is_unreadable))[:1]:
        refuse_unreadable(labels[cells.codes[0, row]], table.lines[row])
    marks = table.options.missing
    is_no_period = cells.where(lambda text: is_missing(text, marks) or label_of(text) >= Label.BARE)
    codes = np.where(is_no_period, -1, cells.codes[0]).astype(np.int64)
    return PeriodColumn(table.layout.name(column) or str(column + 1), codes, labels)


def _long(table: Table, ids: list[int], time_columns: list[int], names: PanelColumns) -> _Entries:
    used = {"ids": ids, "periods": time_columns}
    if names.size is not None:
        used["sizes"] = [table.layout.position(names.size)]
    columns = [column for each in used.values() for column in each]
    if len(set(columns)) < len(columns):
        raise StablesizeError(
            f"{spelled('id')}, {spelled('period')} and {spelled('size')} must name different "
            "columns",
            "bad_option",
        )
    table.tell(dict(used))
    parts = [_period_column(table, column) for column in time_columns]
    periods = joined_periods(parts, names.time.format)
    rows = np.arange(len(table.lines))
    if names.size is None:
        table.options.refuse("a panel whose rows are counted", "scale")
        within = f" in each {names.time.every}" if names.time.every else ""
        table.report.steps.append(f"rows counted{within}")
        return _Entries(rows, periods.codes, periods.labels, None)
    table.report.measure = table.layout.name(columns[-1]) or "size"
    sizes = table.numbers(columns[-1], "panel's size").by_row()
    return _Entries(rows, periods.codes, periods.labels, sizes)


def _wide(table: Table, ids: list[int], names: PanelColumns) -> _Entries:
    layout, report = table.layout, table.report
    headers = {column: layout.name(column) for column in range(layout.width) if column not in ids}
    stem, labels = period_columns(headers, names.size, names.time.format)
    report.measure = stem or "size"
    table.tell({"ids": ids, "the sizes of each period": list(labels)})
    sizes = table.numbers(list(labels), "panel's size").by_row()
    periods, rows = np.divmod(np.arange(len(sizes)), len(table.lines))
    return _Entries(rows, periods, list(labels.values()), sizes)


def _totals(table: Table, ids: list[int], id_codes: list[Ints], entries: _Entries) -> Bools:
    """By row, whether its id is a word for a total, and its size or its label bears that out.

    It is compared with the rows of the same periods that agree with it in the id's other columns.
    """
    is_total = np.zeros(len(table.lines), dtype=bool)
    suspects = table.lines.searchsorted(list(total_labels(table)))
    labels = np.zeros((len(ids), len(table.lines)), dtype=int)
    for of_column, column in zip(labels, ids, strict=True):
        of_column[suspects] = [label_of(table.cell(table.lines[row], column)) for row in suspects]
    is_named = labels.max(axis=0) >= Label.BARE
    sizes = np.ones(len(entries.rows)) if entries.sizes is None else np.nan_to_num(entries.sizes)
    for i in np.flatnonzero((labels >= Label.BARE).any(axis=1)):
        others = [codes[entries.rows] for codes in id_codes[:i] + id_codes[i + 1 :]]
        group = combined_ids([entries.periods, *others]) + 1
        parts = sizes * ~is_named[entries.rows]
        for code in np.unique(id_codes[i][labels[i] >= Label.BARE]):
            rows = id_codes[i] == code
            own = rows[entries.rows]
            # "Subtotal north" needs no sum, if no other row of a period has that label.
            stands_alone = len(np.unique(entries.periods[own])) == own.sum()
            is_plain = labels[i, rows.argmax()] == Label.CERTAIN or not sizes[own].any()
            adds_up = any(_adds_up(sizes * own, parts, by) for by in (group, entries.periods + 1))
            if adds_up or (stands_alone and is_plain):
                is_total |= rows
    if is_total.any():
        lines = listed_lines(table.lines[is_total][:11])
        table.report.notes.append(Note(f"As totals of other rows, {lines} went unused.", "totals"))
    if (kept := (labels >= Label.PART).any(axis=0) & ~is_total).any():
        text = (
            f"The id on {listed_lines(table.lines[kept][:4], 3)} sounds like a total, but is not "
            f"the sum of the others, and is taken as a member. {spelled('where')} can leave it out."
        )
        table.report.notes.append(Note(text, "kept_total", "where"))
    return is_total


def _adds_up(own: Floats, parts: Floats, group: Ints) -> bool:
    """Whether the sizes ``own`` reach the sum of the ``parts`` in nearly every group of entries.

    They may exceed it, since parts can be withheld. Most groups must have some part.
    """
    totals = np.bincount(group, own)
    sums = np.bincount(group, parts)
    compared = (totals > 0) & (sums > 0)
    if 2 * compared.sum() <= np.sum(totals > 0):
        return False
    return bool(np.mean(totals[compared] >= _NEARLY_ALL * sums[compared]) >= _NEARLY_ALL)
