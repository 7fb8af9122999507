"""Sizes from a long table, with the option `by`: the number or sum of each name's rows.

A long table has a row for each record, such as one plant at one site, so a name may occur in many
rows. Of the table's ``layout``, ``names`` is the header (empty if there is none), and ``numeric``
lists the columns that hold mostly numbers.
"""

import numpy as np

from stablesize.base.display import printable
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference.samples.sample import Sample
from stablesize.inputs import vocabulary
from stablesize.inputs.layout.header import header_or_row
from stablesize.inputs.layout.layout import fold, split_column_names
from stablesize.inputs.periods.rows import combined_ids
from stablesize.inputs.sizes.margins import margin_rows
from stablesize.inputs.sizes.sums import sample_of_sums, warn_of_missing
from stablesize.inputs.table.node_names import Nodes, read_nodes
from stablesize.inputs.table.table import Table


def sums_by_name(table: Table) -> Sample:
    """Return a sample with a size for each name in the columns that the option `by` gives.

    The size is the number of rows with that name, or their sum in the option `column`. So
    `site,species⏎1,Poa⏎2,Poa⏎2,Acer` by species gives the sizes 2 and 1.

    If `by` gives several columns, a name is a combination of their values. Rows that are totals, or
    that lack a name or an amount, are left out and counted in the sample's ``left_out``.
    """
    options, layout = table.options, table.layout
    options.reject_if_given(
        f"a list of names with amounts in {spelled('column')}", "counts", "bounds"
    )
    by = [layout.position(name) for name in split_column_names(table.grid, options.by or "")]
    _reject_ambiguous_header(table)
    if options.column is None:
        options.reject_if_given("a list of names whose rows are counted", "scale")
        table.record_in_report({"names": by})
        table.report.measure = "rows"
        table.report.steps.append("the rows of each name counted")
        _warn_of_unused_counts(table, by)
        amounts = np.ones(len(table.lines))
    else:
        column = layout.position(options.column)
        if column in by:
            message = f"{spelled('by')} and {spelled('column')} must name different columns"
            raise StablesizeError(message, "bad_option", "by")
        table.record_in_report({"names": by, "sizes": [column]})
        table.report.measure = layout.name(column) or "size"
        table.report.steps.append("the rows of each name added up")
        amounts = table.numbers(column, "size", repeats=False).by_row()

    parts = [read_nodes(table, [each]) for each in by]
    _warn_of_similar_names(table, parts)
    # A code for the name in each row, or −1 if it is missing.
    names = combined_ids([part.codes[0].astype(np.int64) - 1 for part in parts])
    is_total = margin_rows(table, names, amounts)
    is_missing = ~is_total & ((names < 0) | np.isnan(amounts))
    is_used = ~is_total & ~is_missing
    warn_of_missing(table, int(np.sum(is_missing & (names >= 0))))
    if np.any(is_missing & (names < 0)):
        text = "Rows whose name is empty or a mark such as NA were left out. If NA is a name,"
        table.report.warn(f"{text} change it.", "missing_names")
    _, first_rows, name_of_row = np.unique(names[is_used], return_index=True, return_inverse=True)
    first_lines = table.lines[is_used][first_rows]
    condition = table.condition(by[-1], "VALUE", "!=")
    table.report.exclusion_advice = f"exclude each with {spelled('where', condition)}"
    return sample_of_sums(
        table,
        np.bincount(name_of_row, amounts[is_used]).astype(float),
        lambda i: ", ".join(printable(table.cell(first_lines[i], each)) for each in by),
        {"totals": int(is_total.sum()), "missing": int(is_missing.sum())},
        {"totals": table.lines[is_total].tolist(), "missing": table.lines[is_missing].tolist()},
    )


def _reject_ambiguous_header(table: Table) -> None:
    """Raise an error if the first row of a table of text may be either a header or data.

    With ``by=2`` and the rows `P1,Poa⏎P2,Acer`, neither a number nor a given name shows which it
    is.
    """
    layout = table.layout
    is_by_number = (table.options.by or "").replace(",", "").isdecimal()
    if is_by_number and layout.names and not layout.numeric and table.options.header is None:
        raise header_or_row(table.grid, layout.last_line, "a header")


def _warn_of_unused_counts(table: Table, by: list[int]) -> None:
    """Warn if rows are counted although a column has counts, as in `site,species,count`."""
    layout = table.layout
    for column in layout.numeric:
        words = set(layout.words(column))
        names_counts = words & vocabulary.ABUNDANCES and not words & vocabulary.LABELS_OF_SITES
        if names_counts and column not in by:
            table.report.warn(
                f"The rows of each name were counted. To add up {layout.listing([column])} "
                f"instead, pass {spelled('column', layout.identifier(column))}.",
                "unused_counts",
                "column",
            )
            return


def _warn_of_similar_names(table: Table, columns: list[Nodes]) -> None:
    """Warn of names such as "Poa annua" and "poa annua.", which may be meant as the same.

    Each of ``columns`` has the names in one column of `by`. Only names that are not integers are
    compared, and those are the ones with a negative entry in ``numbers``.
    """
    for names in columns:
        seen: dict[str, str] = {}
        for code in np.flatnonzero(names.among(names.codes) & (names.numbers < 0)).tolist():
            name = names.name(code)
            first = seen.setdefault(fold(name).rstrip("."), name)
            if first != name:
                table.report.warn(
                    f"Names that differ only in case or spacing, as {first!r} and {name!r} do, "
                    "were counted separately. If they are the same, write them identically.",
                    "similar_names",
                )
                return
