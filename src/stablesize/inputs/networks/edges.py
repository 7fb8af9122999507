"""The reader of edge lists, which have one link in each row.

``ends`` is the pair of columns that hold the two nodes of a link. In `Nodes`, ``codes`` has the
shape (2, rows), with a code for each node and 0 for a missing one. ``numbers[code]`` is the node's
name if that is an integer, and is negative if it is a *word*. A network is *bipartite* if the two
columns hold different kinds of node, such as readers and books.

KONECT and SNAP are collections of networks, whose files declare the kind of network in a comment.
"""

import re
from dataclasses import replace

import numpy as np

from stablesize.base.arrays import Bools
from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inputs.grid.grid import Grid
from stablesize.inputs.grid.numerals import is_number
from stablesize.inputs.grid.tokenizer import Indices
from stablesize.inputs.layout.link_names import Pair, two_sided_names
from stablesize.inputs.networks import edge_header, link_evidence
from stablesize.inputs.networks.edge_header import FIRST_TWO
from stablesize.inputs.networks.links import Links
from stablesize.inputs.options import ReadOptions, ReadReport
from stablesize.inputs.table.node_names import Nodes, read_nodes
from stablesize.inputs.table.table import Table
from stablesize.inputs.table.total_labels import TotalLabel, total_label_of

# Words on a larger share or number of the links than these are too common to be mistakes.
_RARE_SHARE, _RARE_LINKS = 0.1, 100
_KONECT_WEIGHT, _KONECT_TIME = 2, 3  # the columns that follow the nodes


def konect_header(text: bytes) -> tuple[str, str] | None:
    """Return the two words of a KONECT header such as "% sym unweighted", or None if it has none.

    The first is the kind of network: "sym" (undirected), "asym" (directed) or "bip" (bipartite).
    The second is the kind of weights, and may be empty.
    """
    found = re.search(rb"(?im)^% ?(sym|asym|bip)(?:[ \t]+(\w+))?[ \t]*$", text[:500])
    return (found[1].decode().lower(), (found[2] or b"").decode().lower()) if found else None


def read_edge_list(grid: Grid, options: ReadOptions, report: ReadReport) -> Links:
    """Return the links in a table that has one in each row, and describe it in ``report``.

    Rows that lack a node are left out. If the network is declared bipartite, the codes of the
    second column are shifted by the number of codes, so that reader 7 and book 7 are different
    nodes. The remainder of a shifted code is the original one, which gives the name.
    """
    options.reject_if_given("an edge list", "counts", "bounds", "scale", "by", "sum")
    form, weights = konect_header(grid.start) or ("", "")
    table, nodes, ends = _rows_of_links(grid, options, report, is_konect=bool(form))
    if form:
        report.steps[0] += f" with KONECT's header {form!r}"
    _warn_of_rare_words(table, nodes)

    codes, code_count = nodes.codes, len(nodes.numbers)
    bipartite = options.bipartite or form == "bip"
    if bipartite:  # the second column gets codes of its own
        node_count = nodes.among(codes[:1]).sum() + nodes.among(codes[1:]).sum()
        codes = np.array([codes[0], np.where(codes[1], codes[1] + code_count, 0)])
    else:
        bipartite = _detect_bipartite(table, nodes, ends)
        node_count = nodes.among(codes).sum()

    kept = has_both_ends = codes.all(axis=0)
    if weights == "dynamic":
        kept = has_both_ends & _is_present_at_end(table, codes, undirected=form == "sym")
    rows = slice(None) if kept.all() else kept  # a slice saves a copy
    return Links(
        ends=codes.T[rows],
        nodes=int(node_count),
        name=lambda code: nodes.name(code % code_count),
        directed=_declared_directed(form, grid.start),
        bipartite=bipartite,
        lines=table.lines[rows],
        incomplete=table.lines[~has_both_ends].tolist(),
    )


def _rows_of_links(
    grid: Grid, options: ReadOptions, report: ReadReport, is_konect: bool
) -> tuple[Table, Nodes, Pair]:
    """Return the table of the rows that are links, their nodes, and the two columns of nodes.

    The columns and the first row are checked only if neither the file nor an option declares them.
    A first row that counts the nodes and links, such as "40 76", is dropped.
    """
    layout, ends, is_guessed, may_begin_with_header = edge_header.edge_layout(grid, options)
    are_ends_known = is_konect or ends is not None
    is_start_known = is_konect or not is_guessed or bool(layout.names and ends)
    if is_konect and is_guessed:
        layout = replace(layout, names=[])  # its comments name no columns
    ends = ends or FIRST_TWO
    table = Table.of(grid, layout, options, report)
    _reject_total_row(table)
    nodes = read_nodes(table, ends) if are_ends_known else link_evidence.checked_nodes(table)

    has_count_line = not is_start_known and edge_header.has_count_line(table, nodes)
    if has_count_line:
        layout = replace(layout, last_line=int(table.lines[0]), names=[])
        table = replace(table.only(slice(1, None)), layout=layout)
        nodes = nodes._replace(codes=nodes.codes[:, 1:])
    elif may_begin_with_header and not is_start_known:
        edge_header.reject_possible_header(table, nodes)
    if not are_ends_known:
        link_evidence.check_rows(table, nodes)
    if is_guessed and not (is_konect or has_count_line):
        edge_header.reject_skipped_link(table, nodes, ends)

    table.record_in_report({"nodes": ends}, explained=has_count_line)
    if has_count_line:
        report.steps.append(f"line {layout.last_line} counts the nodes and links")
    return table, nodes, ends


def _is_present_at_end(table: Table, codes: Indices, undirected: bool) -> Bools:
    """Return for each row of a dynamic KONECT network whether its link exists at the end.

    A row has two nodes, a weight and a time. A row with a negative weight removes a link, and any
    other row adds one. Only the latest row of each link counts, so `1 2 +1 10⏎2 3 +1 11⏎1 2 -1 12`
    gives False, True and False.
    """
    removes = table.cells(_KONECT_WEIGHT).where(lambda weight: weight.startswith("-"))
    continuous = replace(table, options=ReadOptions(decimal=".", continuous=True))
    times = np.nan_to_num(continuous.numbers(_KONECT_TIME, "size").by_row())
    latest_first = np.argsort(times, kind="stable")[::-1]
    first, second = (np.sort(codes, axis=0) if undirected else codes).astype(np.int64)
    links = first << 32 | second  # one number for each link, which sorts faster than a pair
    _, latest = np.unique(links[latest_first], return_index=True)
    is_latest = np.zeros(len(links), bool)
    is_latest[latest_first[latest]] = True
    table.report.steps.append(f"the network at the end, after {removes.sum():,} removals")
    return is_latest & ~removes


def _reject_total_row(table: Table) -> None:
    """Raise an error if the last row is a total, such as "Total,812,1740".

    It is not one if "total" occurs in other rows too, since a node may have that name.
    """
    last = int(table.lines[-1])
    first, *others = table.grid.cells(last)
    is_total = total_label_of(first) >= TotalLabel.BARE and all(
        map(is_number, filter(None, others))
    )
    if is_total and table.grid.lines_with(["total"], table.lines).tolist() == [last]:
        raise StablesizeError(f"line {last} looks like a total, not a link; delete it", "no_links")


def _warn_of_rare_words(table: Table, nodes: Nodes) -> None:
    """Warn of a few words among numbered nodes, such as "about 3", which may be bad cells."""
    is_word = nodes.numbers[1:] < 0  # code 0 stands for a missing node
    if is_word.all() or not is_word.any():
        return
    has_word = np.logical_or(*link_evidence.are_words(nodes))
    if 0 < has_word.sum() <= min(_RARE_SHARE * len(has_word), _RARE_LINKS):
        table.report.warn(
            f"Most nodes are numbers, but not on {listed_lines(table.lines[has_word])}. Those "
            "words were read as nodes too. If one marks an unknown node, name it with "
            f"{spelled('missing')}.",
            "words_as_nodes",
            "missing",
        )


def _detect_bipartite(table: Table, nodes: Nodes, ends: Pair) -> bool:
    """Return whether the network is bipartite, because no node is in both columns.

    A header such as "reader_id book_id" only adds a warning, as reader 7 may or may not be book 7.
    There is no warning if all nodes are words, because a name in both columns is a single node.
    """
    names = [table.layout.name(column) for column in ends]
    if link_evidence.are_disjoint(*nodes.codes):
        text = "No node is in both columns, so the network was read as bipartite."
        table.report.warn(text, "two_sides")
        return True
    if two_sided_names(names) and not link_evidence.are_words(nodes).all():
        table.report.warn(
            f"If {names[0]!r} and {names[1]!r} are ids of different kinds of node, pass "
            f"{spelled('bipartite', True)} to keep them apart.",
            "two_sides",
            "bipartite",
        )
    return False


def _declared_directed(form: str, start: bytes) -> bool | None:
    """Return whether a KONECT header or a SNAP comment declares the links directed, or None.

    ``form`` is the first word of the KONECT header, or "". ``start`` is the beginning of the file,
    whose opening comments may include "# Directed graph".
    """
    if form in ("sym", "asym"):
        return form == "asym"
    return True if re.match(rb"(?i)(?:#.*\n)*?# *directed graph", start) else None
