"""Read a sample from a file of sizes or from a network file.

A `Sample` is a frequency table: the distinct sizes or size classes, and how often each occurs. In a
network, the size of a node is its degree. This module runs the stages of reading, which the
docstring of `stablesize.inputs` lists.
"""

from dataclasses import replace

from stablesize.base.messages import spelled
from stablesize.inference.samples.sample import LINES_KEPT, Sample
from stablesize.inputs.grid.grid import Grid
from stablesize.inputs.grid.lines import read_grid
from stablesize.inputs.layout.layout import find_layout, split_column_names
from stablesize.inputs.networks import graph_formats
from stablesize.inputs.networks.edges import konect_header, read_edge_list
from stablesize.inputs.networks.links import Links
from stablesize.inputs.options import ReadOptions, ReadReport
from stablesize.inputs.sizes.by_name import sums_by_name
from stablesize.inputs.sizes.matrix import sums_of_matrix
from stablesize.inputs.sizes.sizes import read_sizes
from stablesize.inputs.table.table import Table
from stablesize.inputs.unpack.source import named, unpack
from stablesize.inputs.warnings.frequencies import check_for_frequencies
from stablesize.inputs.warnings.groups import check_for_groups
from stablesize.inputs.warnings.sample import check_the_largest, check_the_spacing
from stablesize.inputs.warnings.sums import check_for_sums


def read_sample(path: str, options: ReadOptions) -> tuple[Sample, ReadReport]:
    """Return the sample in a file, and the report of how it was read. "-" is standard input.

    The sample's ``left_out`` counts what was left out for each reason, and its ``lines`` has the
    first `LINES_KEPT` line numbers for each. The reason "skipped" is added here, for lines with
    numbers that were read as titles or comments.
    """
    report = ReadReport()
    with named(path):
        # The text is freed when this call returns, before the links are counted.
        found = _read_sizes_or_links(path, options, report)
        sample = found.degrees(options, report) if isinstance(found, Links) else found
    left_out = sample.left_out | ({"skipped": len(report.skipped)} if report.skipped else {})
    lines = sample.lines | {"skipped": report.skipped}
    first_lines = {reason: found[:LINES_KEPT] for reason, found in lines.items() if found}
    sample = replace(sample, left_out=left_out, lines=first_lines, continuous=options.continuous)
    check_the_largest(sample, report)
    check_the_spacing(sample, report)
    return sample, report


def _read_sizes_or_links(path: str, options: ReadOptions, report: ReadReport) -> Sample | Links:
    """Run the stages of reading. Return a sample of sizes, or the links of a network.

    With the option `sum`, each row or column of a matrix is added up to one size. With `by`, so are
    the rows that share a name. Otherwise the table lists sizes or size classes, perhaps with
    counts. ``rows`` is None for size classes, which skip the checks that add warnings to
    ``report``.
    """
    source = unpack(path, options)
    options = options.with_header(source.header)
    if name := graph_formats.detect_format(source):
        options.reject_if_given(name, "by", "sum")
        return graph_formats.read_graph(name, source.text, options, report)
    if konect_header(source.text):  # KONECT's cells may be separated by any white space
        options = replace(options, edges=True, delimiter=options.delimiter or "space")
    grid = read_grid(source, options)
    if options.network:
        report.exclusion_advice = f"leave out its links with {spelled('missing', 'NAME')}"
        return read_edge_list(grid, options, report)
    wanted = _names_in_header(grid, options)
    table = Table.of(grid, find_layout(grid, options, wanted), options, report)
    table.check_widths()
    if options.sum:
        return sums_of_matrix(table)
    if options.by:
        return sums_by_name(table)
    sample, rows = read_sizes(table)
    if rows is not None:
        check_for_groups(rows.table, [rows.column, *rows.counts])
        if not rows.counts:
            check_for_frequencies(rows.table, rows.column)
            check_for_sums(rows.table, rows.column, rows.sizes)
    return sample


def _names_in_header(grid: Grid, options: ReadOptions) -> list[str]:
    """Return the column names that the options give, which the header must therefore contain.

    With the option `sum`, `column` is a range, "FIRST:LAST". The option `by` may list several
    names, separated by commas.
    """
    if options.sum and options.column:
        return options.column.split(":")
    if options.by:
        return [*split_column_names(grid, options.by), *filter(None, [options.column])]
    return options.column_names
