"""The formats that are made for networks: GraphML, GML, Pajek and Matrix Market.

Only what the degrees need is read, so no other attribute can stand in their way.
"""

import io
import re
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from pathlib import PurePath
from typing import Any
from xml.etree import ElementTree

import numpy as np

from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.base.messages import spelled
from stablesize.inference import limits
from stablesize.inputs.networks.links import Links
from stablesize.inputs.options import ReadOptions, ReadReport
from stablesize.inputs.unpack.source import Source
from stablesize.inputs.unpack.stored import reading_as

_COMMENTS = rb"(?:[ \t]*+(?:[%#][^\n]*+)?\n)*+[ \t]*+"
_CONTENTS = {
    "Matrix Market": rb"\s*%%?MatrixMarket",
    "GraphML": rb"\s*(?=<).*?<(\w+:)?graphml\b",
    "Pajek": rb"(?:[^\n]*+\n)*?[ \t]*\*(vertices\s+\d|network\b)",
    "GML": _COMMENTS + rb'(?:\w++\s++(?:"[^"]*+"|[\w.]++)\s++){0,9}graph\s*\[',
}
_SUFFIXES = {".graphml": "GraphML", ".gml": "GML", ".paj": "Pajek"}  # .net and .mtx name lists too
_UNREAD = {
    "XML or HTML": rb"\s*(<\?xml|<!DOCTYPE|<html|<gexf)",
    "Graphviz's DOT": rb"(?://[^\n]*+\n|\s)*+(strict\s+)?(di)?graph\b[^\n{]*\s*\{",
    "GDF, DL or LEDA": rb"\s*(nodedef>|dl\s+n\w*\s*=|LEDA\.GRAPH)",
}
_PAJEK_LINKS = ("matrix", "arcs", "edges", "arcslist", "edgeslist")
_DEEPEST = 100
Attributes = Mapping[str, Any]


def recognise(source: Source) -> str | None:
    """The network format of a text, by its content or else its suffix; None for a table."""
    for name, start in (_CONTENTS | _UNREAD).items():
        if re.match(start, source.text[: 2**16], re.IGNORECASE | re.DOTALL):
            if name in _UNREAD:
                known = ", ".join(_CONTENTS)
                raise StablesizeError(
                    f"it looks like {name}; give a table, an edge list, {known}", "unreadable"
                )
            return name
    return _SUFFIXES.get(PurePath(source.name.lower()).suffix)


def read_graph(name: str, text: bytes, options: ReadOptions, report: ReadReport) -> Links:
    """The links in a file of the format ``name``."""
    options.refuse(
        f"a network in {name}", "column", "counts", "bounds", "where", "missing", "scale"
    )
    with reading_as(name):
        try:
            links = _READERS[name](text, options)
        except KeyError as key:
            raise ValueError(f"a node or a link has no {key}") from key
    if links.nodes > limits.SIZE:
        raise StablesizeError(f"it has more nodes than the limit of {limits.SIZE:.0e}", "limit")
    report.steps += [name, f"{links.nodes:,} nodes"]
    return links


def _of_named(nodes: Mapping[str, Attributes], pairs: Iterable[list[str]], directed: bool) -> Links:
    """Nodes are on two sides if each has the attribute "bipartite". The first is marked 0."""
    number = {node: i for i, node in enumerate(nodes)}
    ends = np.array([[number[node] for node in pair] for pair in pairs], np.int64).reshape(-1, 2)
    sides = [str(about.get("bipartite", "")).strip().lower() for about in nodes.values()]
    if two_sided := bool(sides) and all(sides):
        is_reversed = np.array(sides)[ends[:, 0]] != min(sides)
        ends[is_reversed] = ends[is_reversed, ::-1]
    names = [str(about.get("label") or about.get("name") or node) for node, about in nodes.items()]
    return Links(ends, len(nodes), names.__getitem__, directed, two_sided)


def _graphml(text: bytes, options: ReadOptions) -> Links:
    if b"<!ENTITY" in text:
        raise ValueError("it declares XML entities, which no network needs")
    root = ElementTree.fromstring(text.decode().lstrip())
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise ValueError("it holds no graph, several graphs, or hyperedges")
    keys = [key for key in root.findall("{*}key") if key.get("for", "all") in ("node", "all")]
    names = {key.get("id"): key.get("attr.name", "") for key in keys}
    defaults = {key.get("attr.name", ""): key.findtext("{*}default", "") for key in keys}
    nodes = {}
    for node in root.iterfind(".//{*}node"):
        own = {names.get(data.get("key"), ""): data.text or "" for data in node.findall("{*}data")}
        nodes[node.attrib["id"]] = defaults | own
    edges = root.findall(".//{*}edge")
    pairs = [[edge.attrib["source"], edge.attrib["target"]] for edge in edges]
    nodes |= {node: defaults for pair in pairs for node in pair if node not in nodes}
    usual = "true" if graphs[0].get("edgedefault") == "directed" else "false"
    kinds = {edge.get("directed", usual) in ("true", "1") for edge in edges}
    return replace(_of_named(nodes, pairs, True in kinds), mixed=len(kinds) > 1)


def _gml(text: bytes, options: ReadOptions) -> Links:
    """GML is a list of keys, each followed by a value or by such a list in brackets."""
    tokens = iter(re.findall(r'"[^"]*"|#[^\n]*|[\[\]]|[^\s\[\]"]+', text.decode()))
    tokens = (token for token in tokens if not token.startswith("#"))
    lists: list[list[tuple[str, Any]]] = [[]]
    for key in tokens:
        if key == "]" and len(lists) > 1:
            lists.pop()
        elif key in "[]":
            raise ValueError("a bracket has no key before it")
        elif key[0].isalpha() or key[0] == "_":
            value = next(tokens, "")
            lists[-1].append((key, [] if value == "[" else value.strip('"')))
            if value == "[":
                lists.append(lists[-1][-1][1])
            elif value == "]":  # the key had no value
                lists.pop()
            if len(lists) > _DEEPEST:
                raise ValueError(f"its brackets are nested more than {_DEEPEST} deep")
    graphs = [value for key, value in lists[0] if key == "graph"] if len(lists) == 1 else []
    if len(graphs) != 1:
        raise ValueError("it is cut short, or holds several graphs")
    nodes, edges = ([dict(v) for k, v in graphs[0] if k == kind] for kind in ("node", "edge"))
    by_id = {node["id"]: node for node in nodes}
    pairs = [[edge["source"], edge["target"]] for edge in edges]
    if len(by_id) < len(nodes) or not all(node in by_id for pair in pairs for node in pair):
        raise ValueError("an id stands for two nodes, or a link names a node that is not listed")
    return _of_named(by_id, pairs, ("directed", "1") in graphs[0])


def _of_numbered(
    ends: Ints,
    nodes: int,
    directed: bool | None,
    two_sided: bool,
    labels: Mapping[int, str],
    lines: Any = None,
) -> Links:
    """The numbers may be as large as they like."""
    numbers, ends = np.unique(ends, return_inverse=True)

    def name(node: int) -> str:
        return labels.get(numbers[node], str(numbers[node]))

    return Links(ends.reshape(-1, 2), nodes, name, directed, two_sided, lines)


def _is_symmetric(ends: Ints) -> bool:
    return np.array_equal(np.unique(ends, axis=0), np.unique(ends[:, ::-1], axis=0))


def _pajek_links(
    section: str, row: int, words: list[str], nodes: int, first_side: int
) -> list[int]:
    """A node and its neighbours. In a list, a neighbour may have a minus sign."""
    if section == "matrix":
        if len(words) != nodes - first_side:
            raise ValueError("a row of the matrix has the wrong length")
        return [row, *(first_side + i for i, word in enumerate(words, start=1) if float(word))]
    if section.endswith("list"):
        return [abs(int(word)) for word in words]
    return [int(words[0]), int(words[1])]


def _pajek(text: bytes, options: ReadOptions) -> Links:
    """networkx would merge nodes of one label, and misread lists and mixed sections."""
    found: list[tuple[int, int, int]] = []  # two nodes and their line
    section, nodes, first_side, row, kinds, labels = "", 0, 0, 0, set(), {}
    for line, content in enumerate(text.decode().split("\n"), start=1):
        words = content.split()
        try:
            if re.match(r"\s*\*[A-Za-z]", content):
                section, row = words[0][1:].lower(), 0
                if section not in ("network", "vertices", *_PAJEK_LINKS):
                    raise ValueError(f"{words[0][:20]!r} is not read; save the network by itself")
                if section == "vertices" and nodes:
                    raise ValueError("a second network begins here")
                if section == "vertices":
                    nodes = int(words[1])
                    first_side = int(words[2]) if "".join(words[2:3]).isdecimal() else 0
            elif section == "vertices" and (named := re.match(r'\s*(\d+)\s+("[^"]*|\S+)', content)):
                labels[int(named[1])] = named[2].lstrip('"')
            elif section in _PAJEK_LINKS and words and not words[0].startswith(("%", "#")):
                row += 1
                node, *others = _pajek_links(section, row, words, nodes, first_side)
                if not all(1 <= each <= nodes for each in (node, *others)):
                    raise ValueError(f"a node's number is not from 1 to {nodes}")
                found += [(node, other, line) for other in others]
                kinds.add(section.removesuffix("list"))
        except (ValueError, IndexError) as error:
            reason = "too few numbers" if isinstance(error, IndexError) else error
            raise ValueError(f"line {line}: {reason}") from error
    if not section:
        raise ValueError("it has no *Vertices")
    links = np.array(found, dtype=np.int64).reshape(-1, 3)
    directed = "arcs" in kinds or ("matrix" in kinds and not _is_symmetric(links[:, :2]))
    if kinds == {"matrix"} and not directed:  # each link stands in both halves
        links = links[links[:, 0] <= links[:, 1]]
    ends = np.sort(links[:, :2]) if first_side else links[:, :2]
    network = _of_numbered(ends, nodes, directed, first_side > 0, labels, links[:, 2])
    return replace(network, mixed={"edges", "arcs"} <= kinds and not first_side)


def _matrix_market(text: bytes, options: ReadOptions) -> Links:
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    text = b"%%" + text.lstrip().lstrip(b"%").rstrip() + b"\n"
    rows, columns, entries, layout, _, symmetry = mminfo(io.BytesIO(text))
    if entries > len(text):
        raise ValueError(f"it promises {entries:,} entries, more than it can hold")
    is_general = symmetry == "general"
    two_sided = rows != columns or (options.bipartite and is_general)
    if layout == "array" and rows != columns and not options.bipartite:
        raise ValueError(
            "it is a dense matrix that is not square; if it links two sides, pass "
            + spelled("bipartite", True),
            "two_sides",
            "bipartite",
        )
    matrix = coo_array(mmread(io.BytesIO(text)))
    ends = np.column_stack(matrix.coords).astype(np.int64)[matrix.data != 0] + 1
    if two_sided:
        return _of_numbered(ends + np.array([0, rows]), rows + columns, True, True, {})
    if is_general and not _is_symmetric(ends):
        return _of_numbered(ends, rows, True, False, {})
    if not (options.degree and is_general):  # each link stands in both halves
        ends = ends[ends[:, 0] >= ends[:, 1]]
    return _of_numbered(ends, rows, None if is_general else False, False, {})


_READERS: dict[str, Callable[[bytes, ReadOptions], Links]] = {
    "GraphML": _graphml,
    "GML": _gml,
    "Pajek": _pajek,
    "Matrix Market": _matrix_market,
}
