"""From a user's file to a sample, whether it holds sizes or a network."""

from dataclasses import replace

from stablesize.inference.samples.sample import Sample
from stablesize.inputs.grid.grid import grid_of
from stablesize.inputs.layout.layout import find_layout
from stablesize.inputs.networks import graph_formats
from stablesize.inputs.networks.edges import konect_header, read_edge_list
from stablesize.inputs.networks.links import Links
from stablesize.inputs.options import ReadOptions, ReadReport
from stablesize.inputs.sizes.sizes import read_sizes
from stablesize.inputs.table.table import Table
from stablesize.inputs.unpack.source import named, unpack
from stablesize.inputs.warnings.counts import doubt_the_counts
from stablesize.inputs.warnings.groups import doubt_the_groups
from stablesize.inputs.warnings.sample import doubt_the_largest, doubt_the_spacing
from stablesize.inputs.warnings.sums import doubt_the_sums


def read_sample(path: str, options: ReadOptions) -> tuple[Sample, ReadReport]:
    """The sample in a file, and the report of how it was read. "-" is standard input."""
    report = ReadReport()
    with named(path):
        found = _read(path, options, report)  # which frees the text before links are counted
        sample = found.degrees(options, report) if isinstance(found, Links) else found
    sample = replace(sample, continuous=options.continuous)
    doubt_the_largest(sample, report)
    doubt_the_spacing(sample, report)
    return sample, report


def _read(path: str, options: ReadOptions, report: ReadReport) -> Sample | Links:
    source = unpack(path, options.sheet)
    options = options.with_header(source.header)
    if name := graph_formats.recognise(source):
        return graph_formats.read_graph(name, source.text, options, report)
    if konect_header(source.text):  # its cells may be set apart by any white space
        options = replace(options, edges=True, delimiter=options.delimiter or "space")
    grid = grid_of(source, options)
    if options.network:
        report.way_to_leave_out = "leave out its links with --missing and its name"
        return read_edge_list(grid, options, report)
    wanted = [options.column, options.counts, *(options.bounds or "").split(",")]
    table = Table.of(grid, find_layout(grid, options, wanted), options, report)
    sample, rows = read_sizes(table)
    if rows is not None:
        doubt_the_groups(rows.table, [rows.column, *rows.counts])
        if not rows.counts:
            doubt_the_counts(rows.table, rows.column, rows.sizes)
            doubt_the_sums(rows.table, rows.column, rows.sizes)
    return sample
