"""From a user's file to a sample, whether it holds sizes or a network."""

from dataclasses import replace

from stablesize.files.doubts.counts import doubt_the_counts
from stablesize.files.doubts.groups import doubt_the_groups
from stablesize.files.doubts.sample import doubt_the_largest, doubt_the_spacing
from stablesize.files.doubts.sums import doubt_the_sums
from stablesize.files.grid.grid import grid_of
from stablesize.files.layout.layout import find_layout
from stablesize.files.networks import graph_formats
from stablesize.files.networks.edges import konect_header, read_edge_list
from stablesize.files.networks.links import Links
from stablesize.files.reading import Reading, ReadingReport
from stablesize.files.sizes.sizes import read_sizes
from stablesize.files.table.table import Table
from stablesize.files.unpack.source import named, unpack
from stablesize.inference.samples.sample import Sample


def read_sample(path: str, reading: Reading) -> tuple[Sample, ReadingReport]:
    """The sample in a file, and the report of how it was read. "-" is standard input."""
    report = ReadingReport()
    with named(path):
        found = _read(path, reading, report)  # which frees the text before links are counted
        sample = found.degrees(reading, report) if isinstance(found, Links) else found
    sample = replace(sample, continuous=reading.continuous)
    doubt_the_largest(sample, report)
    doubt_the_spacing(sample, report)
    return sample, report


def _read(path: str, reading: Reading, report: ReadingReport) -> Sample | Links:
    source = unpack(path, reading.sheet)
    reading = reading.with_header(source.header)
    if name := graph_formats.recognise(source):
        return graph_formats.read_graph(name, source.text, reading, report)
    if konect_header(source.text):  # its cells may be set apart by any white space
        reading = replace(reading, edges=True, delimiter=reading.delimiter or "space")
    grid = grid_of(source, reading)
    if reading.network:
        report.way_to_leave_out = "leave out its links with --missing and its name"
        return read_edge_list(grid, reading, report)
    wanted = [reading.column, reading.counts, *(reading.bounds or "").split(",")]
    table = Table.of(grid, find_layout(grid, reading, wanted), reading, report)
    sample, rows = read_sizes(table)
    if rows is not None:
        doubt_the_groups(rows.table, [rows.column, *rows.counts])
        if not rows.counts:
            doubt_the_counts(rows.table, rows.column, rows.sizes)
            doubt_the_sums(rows.table, rows.column, rows.sizes)
    return sample
