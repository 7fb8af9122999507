"""From the rows of an edge list to the degrees of its nodes."""

import re
from dataclasses import replace

import numpy as np
import pandas as pd

from stablesize.base.arrays import Ints
from stablesize.base.display import listed_lines
from stablesize.base.errors import StablesizeError
from stablesize.files import link_evidence
from stablesize.files.bulk import Columns, read_columns
from stablesize.files.edge_header import edge_layout, two_sided_names
from stablesize.files.graph_formats import konect
from stablesize.files.layout import Layout
from stablesize.files.links import Links
from stablesize.files.node_names import NO_KEY, node_keys, numbered
from stablesize.files.numerals import is_number
from stablesize.files.plain_blocks import is_plain
from stablesize.files.reading import Reading, ReadingReport
from stablesize.files.source import Row
from stablesize.files.table import Table
from stablesize.files.totals import Label, label_of
from stablesize.inference.samples.sample import LINES_KEPT, Sample

_ODD_ROWS = 1000  # the rows of another length that are looked at


def _gives_counts(cells: list[str], first: Ints, second: Ints, width: int) -> bool | None:
    """Whether a first row is "nodes links" for the links below it; None if that is in doubt."""
    numbers = [int(cell) for cell in map(str.strip, cells) if is_plain(cell)]
    if len(numbers) not in (2, 3) or len(numbers) < sum(map(bool, cells)) or len(first) < 3:
        return False
    highest = max(first.max(), second.max())
    for nodes, links in ((max(numbers[:-1]), numbers[-1]), (max(numbers[1:]), numbers[0])):
        if len(first) in (links, 2 * links) and len(pd.unique(np.append(first, second))) <= nodes:
            is_node = (first == links).any() or (second == links).any()
            return None if is_node and len(numbers) == width else True
    # The counts may be wrong, as in a file that was cut short.
    beyond = numbers[1] > highest + 1 > 1 and numbers[0] in (highest, highest + 1)
    return None if beyond or len(numbers) < width else False


def _counts_the_rest(body: Columns, keys: list[Ints], table: Table, sure: bool) -> bool:
    """Whether the first row counts the nodes and links. It is refused if it may be no link."""
    line, (first, second) = int(body.lines[0]), keys[:2]
    counts = _gives_counts(table.names_on(line), first[1:], second[1:], table.width)
    own = [first[0], second[0]]
    alone = not sure and np.isin(first, own).sum() + np.isin(second, own).sum() == 2
    if counts:
        return True
    if counts is None or alone:
        what = (
            "a header, as neither of its names comes again"
            if alone
            else "a count of nodes and links"
        )
        raise StablesizeError(
            f"line {line} may be {what}; pass --header {line} if it is, or --header {line - 1} if "
            "it is a link"
        )
    return False


def _refuse_stray_words(body: Columns, keys: list[Ints], skipped: list[Row]) -> None:
    """Among numbered nodes, two words on a line are a heading, and a word that recurs is a node."""
    words = np.flatnonzero((keys[0] < 0) & (keys[1] < 0) & (keys[0] != NO_KEY))
    numbers = np.count_nonzero((keys[0] >= 0) & (keys[1] >= 0))
    mixed = len(body.lines) - numbers - len(words)
    if 0 < len(words) < numbers / 3 and not mixed and len(words) < 20:
        raise StablesizeError(
            f"line {body.lines[words[0]]} has words where the others have numbered nodes; if it "
            "is no link, delete it or put # before it, and otherwise pass --column 1,2"
        )
    listed = int(np.argmax(keys[1] >= 0))
    if listed > 2 and numbers == len(body.lines) - listed > 1 and (keys[0] >= 0).all():
        raise StablesizeError(
            f"the lines before line {body.lines[listed]} look like a list of nodes with their "
            f"names; if so pass --header {body.lines[listed] - 1}, and otherwise --column 1,2"
        )
    for line, cells in skipped:
        if len(cells) > 1 and mixed and set(cells[:2]) & set(body.texts):
            raise StablesizeError(
                f"line {line} may be a link or a header; pass --header {line - 1} if it is a link, "
                f"or --header {skipped[-1][0]} if the links begin after that line"
            )


def _note_rare_words(body: Columns, keys: list[Ints], report: ReadingReport) -> None:
    """Among numbered nodes, a few words may be spoilt cells."""
    if body.texts:
        worded = np.logical_or(*((column < 0) & (column != NO_KEY) for column in keys[:2]))
        if 0 < worded.sum() <= min(len(worded) / 10, 100):
            report.notes.append(
                f"Most nodes are numbers, but not on {listed_lines(body.lines[worded])}. Those "
                "words were taken as nodes too."
            )


def _read_rows(table: Table, layout: Layout, wanted: list[int]) -> tuple[Columns, list[Row]]:
    """The wanted columns, and the first rows that have another length than most."""
    odd: list[Row] = []

    def padded(line: int, cells: list[str]) -> list[str]:
        remark = next((i for i, cell in enumerate(cells) if i > 1 and cell.startswith("#")), None)
        if len(odd) < _ODD_ROWS and len(cells[:remark]) != table.width:
            odd.append((line, cells[:remark]))
        return cells + [""] * (max(wanted) + 1)

    body = read_columns(table, layout.last_line, wanted, table.width, padded, ("total",))
    if not len(body.lines):
        raise StablesizeError("it has a header but no links")
    last = body.watched.get(int(body.lines[-1]), [""])
    if (
        label_of(last[0]) >= Label.BARE
        and len(body.watched) == 1
        and all(map(is_number, filter(None, last[1:])))
    ):
        raise StablesizeError(
            f"line {body.lines[-1]} looks like a total, and is no link; delete it"
        )
    return body, odd


def _ends(keys: list[Ints], two_sided: bool) -> tuple[Ints, int]:
    """Rows of two node numbers, with −1 for no node, and the number of nodes."""
    if not two_sided:
        columns, nodes = numbered(keys[:2])
        return np.array(columns).T, nodes
    ([first], here), ([second], there) = numbered(keys[:1]), numbered(keys[1:2])
    return np.array([first, np.where(second < 0, -1, second + first.max() + 1)]).T, here + there


def _seems_two_sided(ends: Ints, names: list[str], report: ReadingReport) -> bool:
    """Whether the links show two sides. A header that hints at them only gets a note."""
    if link_evidence.has_two_sides(*ends.T):
        report.notes.append("No node is in both columns, so the network was taken as two-sided.")
        return True
    if len(names) == 2 and two_sided_names(names):
        report.notes.append(
            f"If {names[0]!r} and {names[1]!r} number different things, pass --bipartite to keep "
            "the two sides apart."
        )
    return False


def _directed(text: bytes) -> bool | None:
    """What the comments of a KONECT or SNAP file say."""
    if snap := re.match(rb"(?:#.*\n)*?# *(un)?directed graph", text[:2000], re.IGNORECASE):
        return None if snap[1] else True
    return {"sym": False, "asym": True}.get(konect(text) or "")


def read_edge_list(table: Table, reading: Reading, report: ReadingReport) -> Sample:
    """The degrees in a table with one link to a row."""
    layout, pair, sure = edge_layout(table, reading)
    declared = konect(table.text)
    judged = pair is None and declared is None  # nothing says that these columns hold links
    wanted = [*(pair or (0, 1)), *(range(2, min(table.width, 4)) if judged else ())]
    body, odd = _read_rows(table, layout, wanted)
    keys = node_keys(body)
    if judged:
        link_evidence.judge_head(layout, table.head_after(layout.last_line))
    if len(keys) > 2:
        link_evidence.judge_columns(layout, numbered(keys)[0], report)
    unheaded = reading.header is None and not declared and not (layout.names and pair)
    if counted := unheaded and _counts_the_rest(body, keys, table, sure):
        layout = replace(layout, last_line=int(body.lines[0]), names=[])
        body, keys = replace(body, lines=body.lines[1:]), [column[1:] for column in keys]
        odd = [row for row in odd if row[0] > layout.last_line]
    if judged:
        link_evidence.judge_uneven(layout, odd, keys[0])
        skipped = [row for row in table.head if row[0] <= layout.last_line]
        _refuse_stray_words(body, keys, skipped if reading.header is None else [])
    two_sided = reading.bipartite or declared == "bip"
    ends, nodes = _ends(keys, two_sided)
    whole = (ends[:, 0] >= 0) & (ends[:, 1] >= 0)
    if judged and 2 * whole.sum() <= len(whole):
        raise StablesizeError("half of its lines or more lack a second node, so it is no edge list")

    layout.tell(table, {"nodes": wanted[:2]}, report, explained=bool(counted))
    if counted:
        report.steps.append(f"line {layout.last_line} counts the nodes and links")
    if declared:
        report.steps[0] += f" with KONECT's header {declared!r}"
    _note_rare_words(body, keys, report)
    names = [layout.names[column] for column in wanted[:2] if column < len(layout.names)]
    two_sided = two_sided or _seems_two_sided(ends, names, report)
    kept = slice(None) if whole.all() else whole
    links = Links(ends[kept], nodes, _directed(table.text), two_sided, body.lines[kept])
    sample = links.degrees(reading, report)
    if not whole.all():
        sample.left_out["missing"] = int((~whole).sum())
        sample.lines["missing"] = body.lines[~whole][:LINES_KEPT].tolist()
    return sample
