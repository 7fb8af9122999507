"""From the rows of an edge list to its links."""

import re
from dataclasses import replace
from typing import NamedTuple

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
from stablesize.inputs.table.total_labels import Label, label_of

# Words on more links than this share, or this number, are too common to be slips.
_RARE_SHARE, _RARE_LINKS = 0.1, 100
_KONECT_WEIGHT, _KONECT_TIME = 2, 3  # the columns that follow the nodes


class Konect(NamedTuple):
    """What a KONECT file calls its links ("sym", "asym" or "bip"), and its weights."""

    form: str
    weights: str


def konect_header(text: bytes) -> Konect | None:
    """KONECT's header, if ``text`` begins with one."""
    found = re.search(rb"(?im)^% ?(sym|asym|bip)(?:[ \t]+(\w+))?[ \t]*$", text[:500])
    return Konect(found[1].decode().lower(), (found[2] or b"").decode().lower()) if found else None


def read_edge_list(grid: Grid, options: ReadOptions, report: ReadReport) -> Links:
    """The links in a table with one to a row."""
    options.refuse("an edge list", "counts", "bounds", "scale", "by", "sum")
    form, weights = konect_header(grid.start) or ("", "")
    table, nodes, ends = _rows_of_links(grid, options, report, is_konect=bool(form))
    if form:
        report.steps[0] += f" with KONECT's header {form!r}"
    _note_rare_words(table, nodes)

    codes, code_count = nodes.codes, len(nodes.numbers)
    if options.bipartite or form == "bip":  # the second column gets codes of its own
        two_sided = True
        node_count = nodes.among(codes[:1]).sum() + nodes.among(codes[1:]).sum()
        codes = np.array([codes[0], np.where(codes[1], codes[1] + code_count, 0)])
    else:
        two_sided = _seems_two_sided(table, nodes, ends)
        node_count = nodes.among(codes).sum()

    kept = has_both_ends = codes.all(axis=0)
    if weights == "dynamic":
        kept = has_both_ends & _remaining(table, codes, undirected=form == "sym")
    rows = slice(None) if kept.all() else kept  # a slice saves a copy
    return Links(
        ends=codes.T[rows],
        nodes=int(node_count),
        name=lambda code: nodes.name(code % code_count),
        directed=_says_directed(form, grid.start),
        two_sided=two_sided,
        lines=table.lines[rows],
        incomplete=table.lines[~has_both_ends].tolist(),
    )


def _rows_of_links(
    grid: Grid, options: ReadOptions, report: ReadReport, is_konect: bool
) -> tuple[Table, Nodes, Pair]:
    """The rows that are links, their nodes, and the columns of those.

    Only what neither the file nor a flag declares is questioned.
    """
    layout, ends, is_guessed, may_begin_with_header = edge_header.edge_layout(grid, options)
    are_ends_known = is_konect or ends is not None
    is_start_known = is_konect or not is_guessed or bool(layout.names and ends)
    if is_konect and is_guessed:
        layout = replace(layout, names=[])  # its comments name no columns
    ends = ends or FIRST_TWO
    table = Table.of(grid, layout, options, report)
    _refuse_total(table)
    nodes = read_nodes(table, ends) if are_ends_known else link_evidence.judged_nodes(table)

    has_count_line = not is_start_known and edge_header.counts_the_rest(table, nodes)
    if has_count_line:
        layout = replace(layout, last_line=int(table.lines[0]), names=[])
        table = replace(table.only(slice(1, None)), layout=layout)
        nodes = nodes._replace(codes=nodes.codes[:, 1:])
    elif may_begin_with_header and not is_start_known:
        edge_header.refuse_unknown_header(table, nodes)
    if not are_ends_known:
        link_evidence.judge_rows(table, nodes)
    if is_guessed and not (is_konect or has_count_line):
        edge_header.refuse_skipped_link(table, nodes, ends)

    table.tell({"nodes": ends}, explained=has_count_line)
    if has_count_line:
        report.steps.append(f"line {layout.last_line} counts the nodes and links")
    return table, nodes, ends


def _remaining(table: Table, codes: Indices, undirected: bool) -> Bools:
    """In a dynamic network, the rows that add a link which no later row adds or removes."""
    removes = table.cells(_KONECT_WEIGHT).where(lambda weight: weight.startswith("-"))
    as_reals = replace(table, options=ReadOptions(decimal=".", continuous=True))
    times = np.nan_to_num(as_reals.numbers(_KONECT_TIME, "size").by_row())
    latest_first = np.argsort(times, kind="stable")[::-1]
    first, second = (np.sort(codes, axis=0) if undirected else codes).astype(np.int64)
    links = first << 32 | second  # one number for each link, which sorts faster than a pair
    _, latest = np.unique(links[latest_first], return_index=True)
    is_latest = np.zeros(len(links), bool)
    is_latest[latest_first[latest]] = True
    table.report.steps.append(f"the network at the end, after {removes.sum():,} removals")
    return is_latest & ~removes


def _refuse_total(table: Table) -> None:
    """Does the last row add up the others? A node called "total" may be on other rows too."""
    last = int(table.lines[-1])
    first, *others = table.grid.cells(last)
    is_total = label_of(first) >= Label.BARE and all(map(is_number, filter(None, others)))
    if is_total and table.grid.lines_with(["total"], table.lines).tolist() == [last]:
        raise StablesizeError(
            f"line {last} looks like a total, and is no link; delete it", "no_links"
        )


def _note_rare_words(table: Table, nodes: Nodes) -> None:
    """Are there a few words among numbered nodes? They may be spoilt cells."""
    is_word = nodes.numbers[1:] < 0
    if is_word.all() or not is_word.any():
        return
    has_word = np.logical_or(*link_evidence.are_words(nodes))
    if 0 < has_word.sum() <= min(_RARE_SHARE * len(has_word), _RARE_LINKS):
        table.report.warn(
            f"Most nodes are numbers, but not on {listed_lines(table.lines[has_word])}. Those "
            "words were taken as nodes too. If one marks an unknown node, name it with "
            f"{spelled('missing')}.",
            "words_as_nodes",
            "missing",
        )


def _seems_two_sided(table: Table, nodes: Nodes, ends: Pair) -> bool:
    """Whether the links show two sides. A header that hints at them only gets a note."""
    names = [table.layout.name(column) for column in ends]
    if link_evidence.has_two_sides(*nodes.codes):
        text = "No node is in both columns, so the network was taken as two-sided."
        table.report.warn(text, "two_sides")
        return True
    if two_sided_names(names) and not link_evidence.are_words(nodes).all():
        table.report.warn(  # reader 7 is not book 7, but a word in both columns is one thing
            f"If {names[0]!r} and {names[1]!r} number different things, pass "
            f"{spelled('bipartite', True)} to keep the two sides apart.",
            "two_sides",
            "bipartite",
        )
    return False


def _says_directed(form: str, start: bytes) -> bool | None:
    """Whether KONECT's header or SNAP's comments call the links directed; None if neither says."""
    if form in ("sym", "asym"):
        return form == "asym"
    return True if re.match(rb"(?i)(?:#.*\n)*?# *directed graph", start) else None
