"""Readers of the network formats GraphML, GML, Pajek and Matrix Market.

They read only what the degrees need, so that a malformed attribute cannot cause an error. Each
returns `Links`, which has a row of two node numbers for each link (``ends``), the number of nodes
including those without a link, and a function that names a node. A *bipartite* network has two
sides, and each link goes from the first to the second. A *mixed* network has both directed and
undirected links.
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
from stablesize.inputs.unpack.stored import errors_as_unreadable

_COMMENTS = rb"(?:[ \t]*+(?:[%#][^\n]*+)?\n)*+[ \t]*+"
_SIGNATURES = {
    "Matrix Market": rb"\s*%%?MatrixMarket",
    "GraphML": rb"\s*(?=<).*?<(\w+:)?graphml\b",
    "Pajek": rb"(?:[^\n]*+\n)*?[ \t]*\*(vertices\s+\d|network\b)",
    "GML": _COMMENTS + rb'(?:\w++\s++(?:"[^"]*+"|[\w.]++)\s++){0,9}graph\s*\[',
}
# The suffixes .net and .mtx are left out, because plain edge lists have them too.
_SUFFIXES = {".graphml": "GraphML", ".gml": "GML", ".paj": "Pajek"}
_UNSUPPORTED = {
    "XML or HTML": rb"\s*(<\?xml|<!DOCTYPE|<html|<gexf)",
    "Graphviz's DOT": rb"(?://[^\n]*+\n|\s)*+(strict\s+)?(di)?graph\b[^\n{]*\s*\{",
    "GDF, DL or LEDA": rb"\s*(nodedef>|dl\s+n\w*\s*=|LEDA\.GRAPH)",
}
_PAJEK_LINKS = ("matrix", "arcs", "edges", "arcslist", "edgeslist")
_MAX_DEPTH = 100
Attributes = Mapping[str, Any]


def detect_format(source: Source) -> str | None:
    """Return the network format of a file, by its content or else its suffix, or None for a table.

    An error is raised for a format that is recognised but not supported, such as DOT.
    """
    for name, start in (_SIGNATURES | _UNSUPPORTED).items():
        if re.match(start, source.text[: 2**16], re.IGNORECASE | re.DOTALL):
            if name in _SIGNATURES:
                return name
            message = f"it looks like {name}; give a table, an edge list, {', '.join(_SIGNATURES)}"
            raise StablesizeError(message, "unreadable")
    return _SUFFIXES.get(PurePath(source.name.lower()).suffix)


def read_graph(name: str, text: bytes, options: ReadOptions, report: ReadReport) -> Links:
    """Return the links in a file of the format ``name``, and describe it in ``report``."""
    options.reject_if_given(
        f"a network in {name}", "column", "counts", "bounds", "where", "missing", "scale"
    )
    with errors_as_unreadable(name):
        try:
            links = _READERS[name](text, options)
        except KeyError as key:
            raise ValueError(f"a node or a link has no {key}") from key
        except StablesizeError as error:
            raise error.reworded(f"cannot read it as {name}: {error}") from error
    if links.nodes > limits.SIZE:
        raise StablesizeError(f"it has more nodes than the limit of {limits.SIZE:.0e}", "limit")
    report.steps += [name, f"{links.nodes:,} nodes"]
    return links


def _links_of_named_nodes(
    nodes: Mapping[str, Attributes], pairs: Iterable[list[str]], directed: bool
) -> Links:
    """Return the `Links` between ``pairs`` of node ids, given the attributes of all ``nodes``.

    The network is bipartite if every node has the attribute "bipartite". Each link is then turned
    to start on the side with the lower value, which is usually 0.
    """
    number = {node: i for i, node in enumerate(nodes)}
    ends = np.array([[number[node] for node in pair] for pair in pairs], np.int64).reshape(-1, 2)
    sides = [str(attributes.get("bipartite", "")).strip().lower() for attributes in nodes.values()]
    if bipartite := bool(sides) and all(sides):
        is_reversed = np.array(sides)[ends[:, 0]] != min(sides)
        ends[is_reversed] = ends[is_reversed, ::-1]
    names = [
        str(attributes.get("label") or attributes.get("name") or node)
        for node, attributes in nodes.items()
    ]
    return Links(ends, len(nodes), names.__getitem__, directed, bipartite)


def _read_graphml(text: bytes, options: ReadOptions) -> Links:
    """Return the links of the only graph in a GraphML file.

    A link is an element such as ``<edge source="a" target="b"/>``. Its attribute "directed"
    overrides the "edgedefault" of the graph. A node takes the default of each ``<key>`` for which
    it has no ``<data>``, and a node that only a link names is added.
    """
    if b"<!ENTITY" in text:
        raise StablesizeError("it declares XML entities, which are not supported", "xml_entities")
    root = ElementTree.fromstring(text.decode().lstrip())
    graphs = root.findall("{*}graph")
    if len(graphs) != 1 or root.find(".//{*}hyperedge") is not None:
        raise StablesizeError("it holds no graph, several graphs, or hyperedges", "not_one_graph")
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
    default = "true" if graphs[0].get("edgedefault") == "directed" else "false"
    kinds = {edge.get("directed", default) in ("true", "1") for edge in edges}
    return replace(_links_of_named_nodes(nodes, pairs, True in kinds), mixed=len(kinds) > 1)


def _parse_gml(text: bytes) -> list[tuple[str, Any]]:
    """Parse GML into a list of keys and values, where a value is a string or again such a list.

    For example, ``node [ id 1 ]`` gives ``[("node", [("id", "1")])]``. The result is empty if a
    bracket is never closed.
    """
    tokens = iter(re.findall(r'"[^"]*"|#[^\n]*|[\[\]]|[^\s\[\]"]+', text.decode()))
    tokens = (token for token in tokens if not token.startswith("#"))
    lists: list[list[tuple[str, Any]]] = [[]]  # the lists that are open, with the innermost last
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
            if len(lists) > _MAX_DEPTH:
                raise StablesizeError(f"its brackets are nested over {_MAX_DEPTH} deep", "limit")
    return lists[0] if len(lists) == 1 else []


def _read_gml(text: bytes, options: ReadOptions) -> Links:
    """Return the links of the only graph in a GML file.

    An example is ``graph [ node [ id 1 ] node [ id 2 ] edge [ source 1 target 2 ] ]``. The links
    are directed if the graph has the entry ``directed 1``.
    """
    graphs = [value for key, value in _parse_gml(text) if key == "graph"]
    if len(graphs) != 1:
        raise ValueError("it is truncated, or holds several graphs")
    nodes = [dict(value) for key, value in graphs[0] if key == "node"]
    edges = [dict(value) for key, value in graphs[0] if key == "edge"]
    by_id = {node["id"]: node for node in nodes}
    pairs = [[edge["source"], edge["target"]] for edge in edges]
    if len(by_id) < len(nodes) or not all(node in by_id for pair in pairs for node in pair):
        raise ValueError("two nodes have the same id, or a link names a node that is not listed")
    return _links_of_named_nodes(by_id, pairs, ("directed", "1") in graphs[0])


def _links_of_numbered_nodes(
    ends: Ints, nodes: int, labels: Mapping[int, str], **fields: Any
) -> Links:
    """Return the `Links` between numbered nodes, with these further ``fields``.

    The nodes are renumbered from 0, so that huge numbers take no extra memory. A node is named by
    its entry in ``labels``, or else by its original number. ``nodes`` is the number of nodes in the
    network, which includes those that are in no link.
    """
    numbers, ends = np.unique(ends, return_inverse=True)

    def name(node: int) -> str:
        return labels.get(numbers[node], str(numbers[node]))

    return Links(ends.reshape(-1, 2), nodes, name, **fields)


def _is_symmetric(ends: Ints) -> bool:
    """Return whether every link also occurs in the opposite direction."""
    return np.array_equal(np.unique(ends, axis=0), np.unique(ends[:, ::-1], axis=0))


def _pajek_row(section: str, row: int, words: list[str], nodes: int, first_side: int) -> list[int]:
    """Return the node on one line of a Pajek ``section``, followed by its neighbours.

    The line "1 2 0.5" of *Edges gives [1, 2], as the third number is a weight. The line "1 2 -3" of
    *Edgeslist gives [1, 2, 3]. The line "0 1 1" gives [1, 2, 3] if it is ``row`` 1 of a *Matrix. In
    a bipartite network, the columns of a matrix are the nodes after the ``first_side``.
    """
    if section == "matrix":
        if len(words) != nodes - first_side:
            raise ValueError("a row of the matrix has the wrong length")
        return [row, *(first_side + i for i, word in enumerate(words, start=1) if float(word))]
    if section.endswith("list"):
        return [abs(int(word)) for word in words]
    return [int(words[0]), int(words[1])]


def _read_pajek(text: bytes, options: ReadOptions) -> Links:
    """Return the links in a Pajek file.

    The file has sections such as "*Vertices 40" and "*Edges". A second number, as in "*Vertices 40
    12", is the number of nodes on the first side of a bipartite network. networkx is not used,
    because it would merge nodes with the same label, and misread lists and mixed sections.

    Links under *Arcs are directed, and those under *Edges are not. A *Matrix is directed unless it
    is symmetric.
    """
    found: list[tuple[int, int, int]] = []  # two nodes and their line
    section, nodes, first_side, row = "", 0, 0, 0
    kinds, labels = set(), {}
    for line, content in enumerate(text.decode().split("\n"), start=1):
        words = content.split()
        try:
            if re.match(r"\s*\*[A-Za-z]", content):
                section, row = words[0][1:].lower(), 0
                if section not in ("network", "vertices", *_PAJEK_LINKS):
                    raise ValueError(f"{words[0][:20]!r} is not supported; save only the network")
                if section == "vertices" and nodes:
                    raise ValueError("a second network begins here")
                if section == "vertices":
                    nodes = int(words[1])
                    first_side = int(words[2]) if "".join(words[2:3]).isdecimal() else 0
            elif section == "vertices" and (named := re.match(r'\s*(\d+)\s+("[^"]*|\S+)', content)):
                labels[int(named[1])] = named[2].lstrip('"')
            elif section in _PAJEK_LINKS and words and not words[0].startswith(("%", "#")):
                row += 1
                node, *others = _pajek_row(section, row, words, nodes, first_side)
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
    if kinds == {"matrix"} and not directed:  # each link is in both triangles
        links = links[links[:, 0] <= links[:, 1]]
    ends = np.sort(links[:, :2]) if first_side else links[:, :2]
    bipartite = first_side > 0
    mixed = {"edges", "arcs"} <= kinds and not bipartite
    return _links_of_numbered_nodes(
        ends, nodes, labels, directed=directed, bipartite=bipartite, lines=links[:, 2], mixed=mixed
    )


def _read_matrix_market(text: bytes, options: ReadOptions) -> Links:
    """Return the links in a Matrix Market file, which are the nonzero entries of its matrix.

    An entry in row i and column j links node i to node j, counted from 1. A rectangular matrix is a
    bipartite network, and an asymmetric one is a directed network. A symmetric matrix has each link
    twice, so only its lower triangle is kept. But if its header says "general", it may be a
    directed network in which every link is returned, so both triangles are kept for the option
    `degree`.
    """
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    text = b"%%" + text.lstrip().lstrip(b"%").rstrip() + b"\n"
    rows, columns, entries, layout, _, symmetry = mminfo(io.BytesIO(text))
    if entries > len(text):
        raise StablesizeError(
            f"it declares {entries:,} entries, but is too short", "truncated_file"
        )
    is_general = symmetry == "general"
    bipartite = rows != columns or (options.bipartite and is_general)
    if layout == "array" and rows != columns and not options.bipartite:
        advice = f"if the network is bipartite, pass {spelled('bipartite', True)}"
        raise StablesizeError(f"the dense matrix is not square; {advice}", "two_sides", "bipartite")
    matrix = coo_array(mmread(io.BytesIO(text)))
    ends = np.column_stack(matrix.coords).astype(np.int64)[matrix.data != 0] + 1
    if bipartite:
        ends[:, 1] += rows  # the columns are numbered after the rows
        return _links_of_numbered_nodes(ends, rows + columns, {}, directed=True, bipartite=True)
    if is_general and not _is_symmetric(ends):
        return _links_of_numbered_nodes(ends, rows, {}, directed=True)
    if not (options.degree and is_general):  # each link is in both triangles
        ends = ends[ends[:, 0] >= ends[:, 1]]
    return _links_of_numbered_nodes(ends, rows, {}, directed=None if is_general else False)


_READERS: dict[str, Callable[[bytes, ReadOptions], Links]] = {
    "GraphML": _read_graphml,
    "GML": _read_gml,
    "Pajek": _read_pajek,
    "Matrix Market": _read_matrix_market,
}
