"""From the rows of an edge list to its links."""

import re
from dataclasses import replace

import numpy as np

from stablesize.base.arrays import Bools
from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.files.grid.grid import Grid
from stablesize.files.grid.numerals import is_number
from stablesize.files.networks import link_evidence
from stablesize.files.networks.edge_header import counts_the_rest, edge_layout, two_sided_names
from stablesize.files.networks.links import Links
from stablesize.files.reading import Reading, ReadingReport
from stablesize.files.sizes.totals import Label, label_of
from stablesize.files.table.node_names import Nodes, read_nodes
from stablesize.files.table.table import Table

_RARE, _MOST_RARE = 0.1, 100  # a share and a number of links, up to which words are suspect


def konect_header(text: bytes) -> tuple[str, str] | None:
    """What a KONECT file calls its links ("sym", "asym" or "bip"), and its weights."""
    found = re.search(rb"(?im)^% ?(sym|asym|bip)(?:[ \t]+(\w+))?[ \t]*$", text[:500])
    return (found[1].decode().lower(), (found[2] or b"").decode().lower()) if found else None


def read_edge_list(grid: Grid, reading: Reading, report: ReadingReport) -> Links:
    """The links in a table with one to a row."""
    reading.refuse("an edge list", "counts", "bounds", "scale")
    layout, pair, sure = edge_layout(grid, reading)
    table = Table.of(grid, layout, reading, report)
    _refuse_total(table)
    form, weights = konect_header(grid.start) or ("", "")
    guessed = pair is None and not form  # nothing says that these columns hold links
    nodes = link_evidence.judged_nodes(table) if guessed else read_nodes(table, pair or (0, 1))
    unheaded = reading.header is None and not form and not (layout.names and pair)
    if counted := unheaded and counts_the_rest(table, nodes, sure):
        layout = replace(layout, last_line=int(table.lines[0]), names=[])
        table = replace(table.only(slice(1, None)), layout=layout)
        nodes = nodes._replace(codes=nodes.codes[:, 1:])
    if guessed:
        link_evidence.judge_rows(table, nodes)
    table.tell({"nodes": pair or (0, 1)}, explained=counted)
    if counted:
        report.steps.append(f"line {layout.last_line} counts the nodes and links")
    if form:
        report.steps[0] += f" with KONECT's header {form!r}"
    _note_rare_words(table, nodes)

    codes, count = nodes.codes, len(nodes.numbers)
    if reading.bipartite or form == "bip":  # the second column numbers other things
        listed = nodes.among(codes[:1]).sum() + nodes.among(codes[1:]).sum()
        codes = np.array([codes[0], np.where(codes[1], codes[1] + count, 0)])
    else:
        listed = nodes.among(codes).sum()
    kept = whole = codes.all(axis=0)
    if weights == "dynamic":
        kept = whole & _remaining(table, codes, undirected=form == "sym")
    names = [layout.name(column) for column in pair or (0, 1)]
    two_sided = reading.bipartite or form == "bip" or _seems_two_sided(codes, names, report)
    rows = slice(None) if kept.all() else kept
    return Links(
        codes.T[rows],
        int(listed),
        lambda code: nodes.name(code % count),
        {"sym": False, "asym": True}.get(form, _snap_says_directed(grid.start)),
        two_sided,
        table.lines[rows],
        table.lines[~whole].tolist(),
    )


def _remaining(table: Table, codes: np.ndarray, undirected: bool) -> Bools:
    """In a dynamic network, the rows that add a link which no later row adds or removes."""
    removes = table.cells(2).where(lambda weight: weight.startswith("-"))
    times = replace(table, reading=Reading(decimal=".", continuous=True)).numbers(3, "size")
    order = np.argsort(np.nan_to_num(times.by_row()), kind="stable")[::-1]
    first, second = (np.sort(codes, axis=0) if undirected else codes).astype(np.int64)
    kept = np.zeros(len(order), bool)
    kept[order[np.unique((first << 32 | second)[order], return_index=True)[1]]] = True
    table.report.steps.append(f"the network at the end, after {removes.sum():,} removals")
    return kept & ~removes


def _refuse_total(table: Table) -> None:
    last = int(table.lines[-1])
    first, *others = table.grid.cells(last)
    is_total = label_of(first) >= Label.BARE and all(map(is_number, filter(None, others)))
    if is_total and table.grid.lines_with(["total"], table.lines).tolist() == [last]:
        raise StablesizeError(f"line {last} looks like a total, and is no link; delete it")


def _note_rare_words(table: Table, nodes: Nodes) -> None:
    """Among numbered nodes, a few words may be spoilt cells."""
    worded = np.logical_or(*link_evidence.are_words(nodes))
    if 0 < worded.sum() <= min(_RARE * len(worded), _MOST_RARE):
        table.report.notes.append(
            f"Most nodes are numbers, but not on {listed_lines(table.lines[worded])}. Those words "
            "were taken as nodes too. If one marks an unknown node, name it with --missing."
        )


def _seems_two_sided(codes: np.ndarray, names: list[str], report: ReadingReport) -> bool:
    """Whether the links show two sides. A header that hints at them only gets a note."""
    if link_evidence.has_two_sides(*codes):
        report.notes.append("No node is in both columns, so the network was taken as two-sided.")
        return True
    if two_sided_names(names):
        report.notes.append(
            f"If {names[0]!r} and {names[1]!r} number different things, pass --bipartite to keep "
            "the two sides apart."
        )
    return False


def _snap_says_directed(start: bytes) -> bool | None:
    return True if re.match(rb"(?i)(?:#.*\n)*?# *directed graph", start) else None
