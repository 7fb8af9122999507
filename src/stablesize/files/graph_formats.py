"""The formats that are made for networks: GraphML, GML, Pajek and Matrix Market."""

import io
import re
import warnings
from collections.abc import Callable
from pathlib import PurePath
from typing import Any

import numpy as np
import pandas as pd

from stablesize.base import limits
from stablesize.base.arrays import Ints
from stablesize.base.errors import StablesizeError
from stablesize.files.links import Links
from stablesize.files.reading import Reading, ReadingReport
from stablesize.inference.samples.degrees import numbered_links
from stablesize.inference.samples.sample import Sample

_COMMENTS = rb"(?:[ \t]*+(?:[%#][^\n]*+)?\n)*+[ \t]*+"
_CONTENTS = {
    "Matrix Market": rb"\s*%%?MatrixMarket",
    "GraphML": rb"\s*(?=<).*?<(\w+:)?graphml\b",
    "Pajek": _COMMENTS + rb"\*(vertices|network)\b",
    "GML": _COMMENTS + rb'(?:\w++\s++(?:"[^"]*+"|[\w.]++)\s++){0,9}graph\s*\[',
}
_SUFFIXES = {".graphml": "GraphML", ".gml": "GML", ".paj": "Pajek"}  # .net and .mtx name lists too
_UNREAD = {
    "XML or JSON": rb"\s*(<\?xml|<!DOCTYPE|<html|<gexf|\{|\[\s*[\[{])",
    "Graphviz's DOT": rb"(?://[^\n]*+\n|\s)*+(strict\s+)?(di)?graph\b[^\n{]*\s*\{",
    "GDF, DL or LEDA": rb"\s*(nodedef>|dl\s+n\w*\s*=|LEDA\.GRAPH)",
}
_DEEPEST = 100


def recognise(data: bytes, path: str) -> str | None:
    """The network format of ``data``, by its content or else its suffix; None for a table."""
    for name, start in (_CONTENTS | _UNREAD).items():
        if re.match(start, data[: 2**16], re.IGNORECASE | re.DOTALL):
            if name in _UNREAD:
                raise StablesizeError(
                    f"it looks like {name}; give a table, an edge list, GraphML, GML, Pajek or "
                    "Matrix Market"
                )
            return name
    return _SUFFIXES.get(PurePath(path.lower().removesuffix(".gz")).suffix)


def konect(data: bytes) -> str | None:
    """What the header of a KONECT file calls its network: "sym", "asym" or "bip"."""
    found = re.search(rb"(?im)^% ?(sym|asym|bip)(?:[ \t]+\w+)?[ \t]*$", data[:500])
    return found[1].decode().lower() if found else None


def _of_networkx(graph: Any) -> Links:
    two_sided = len(graph) > 0 and all("bipartite" in about for about in graph.nodes.values())
    return Links(numbered_links(graph), len(graph), graph.is_directed(), two_sided)


def _graphml(data: bytes, reading: Reading) -> Links:
    import networkx

    if b"<!ENTITY" in data:
        raise ValueError("it declares XML entities, which no network needs")
    text = re.sub(
        r"<!--.*?(-->|\Z)|<!\[CDATA\[.*?(]]>|\Z)|^\s*<\?xml.*?\?>", "", data.decode(), flags=re.S
    )
    graph = networkx.parse_graphml(text, force_multigraph=True)
    # networkx passes over further graphs, and most nested ones, without a word.
    if graph.number_of_edges() != len(re.findall(r"<(?:\w+:)?edge[\s/>]", text)):
        raise ValueError("it holds several graphs, nested graphs, or one link's id twice")
    return _of_networkx(graph)


def _gml(data: bytes, reading: Reading) -> Links:
    import networkx

    text = re.sub(
        r'"[^"]*"', '"x"', re.sub(r"(?m)^[ \t]*#.*", "", data.decode())
    )  # no label matters
    marks = np.frombuffer(text.encode(), np.uint8)
    if np.cumsum(92 - marks[(marks == 91) | (marks == 93)].astype(int)).max(initial=0) > _DEEPEST:
        raise ValueError(f"its brackets are nested more than {_DEEPEST} deep")
    if not re.search(r"\bmultigraph\s+1", text):  # or networkx would refuse a repeated link
        text = re.sub(
            r"\bgraph\s*\[", "graph [ multigraph 1 ", re.sub(r"\bmultigraph\s+0", "", text), count=1
        )
    # Its tokenizer slows down on long lines.
    return _of_networkx(networkx.parse_gml(text.replace("]", "]\n"), label=None))


def _renumbered(ends: Ints) -> Ints:
    return pd.factorize(ends.ravel())[0].reshape(-1, 2)


def _pajek(data: bytes, reading: Reading) -> Links:
    """networkx would merge nodes of one label, and misread lists and mixed sections."""
    ends: list[int] = []
    lines: list[int] = []
    section, nodes, two_sided, kinds, row = "", 0, False, set(), 0
    for line, text in enumerate(data.decode().split("\n"), start=1):
        words = text.split()
        if not words or words[0].startswith(("%", "#")):
            continue
        try:
            if words[0].startswith("*"):
                section, row = words[0][1:].lower(), 0
                if section not in (
                    "network",
                    "vertices",
                    "matrix",
                    "arcs",
                    "edges",
                    "arcslist",
                    "edgeslist",
                ):
                    raise ValueError(f"{words[0][:20]} is not read; save the network by itself")
                if section == "vertices":
                    if nodes:
                        raise ValueError("a second network begins here")
                    nodes, two_sided = int(words[1]), "".join(words[2:3]).isdecimal()
                    first_side = int(words[2]) if two_sided else 0
            elif section not in ("network", "vertices"):
                row += 1
                if section == "matrix":
                    node = row
                    others = [first_side + i for i, x in enumerate(words, start=1) if float(x)]
                    if len(words) != nodes - first_side:
                        raise ValueError("a row of the matrix has the wrong length")
                else:
                    node, *others = map(
                        int, words if section.endswith("list") else (words[0], words[1])
                    )
                if not all(1 <= each <= nodes for each in (node, *others)):
                    raise ValueError(f"a node's number is not from 1 to {nodes}")
                ends += [each for other in others for each in (node, other)]
                lines += [line] * len(others)
                kinds.add(section.removesuffix("list"))
        except (ValueError, IndexError) as error:
            reason = "too few numbers" if isinstance(error, IndexError) else error
            raise ValueError(f"line {line}: {reason}") from error
    if reading.degree and {"edges", "arcs"} <= kinds:
        raise ValueError("it has undirected links beside the directed ones, so leave out --degree")
    links = np.array(ends, dtype=np.int64).reshape(-1, 2)
    directed = "arcs" in kinds or ("matrix" in kinds and not _is_symmetric(links))
    once = slice(None) if directed or kinds != {"matrix"} else links[:, 0] <= links[:, 1]
    return Links(_renumbered(links[once]), nodes, directed, two_sided, np.array(lines)[once])


def _is_symmetric(ends: Ints) -> bool:
    numbers = _renumbered(ends)
    there, back = (np.unique(a * (2 * len(numbers)) + b) for a, b in (numbers.T, numbers.T[::-1]))
    return np.array_equal(there, back)


def _matrix_market(data: bytes, reading: Reading) -> Links:
    from scipy.io import mminfo, mmread
    from scipy.sparse import coo_array

    data = b"%%" + data.lstrip().lstrip(b"%").rstrip() + b"\n"
    rows, columns, entries, layout, _, symmetry = mminfo(io.BytesIO(data))
    if entries > len(data):
        raise ValueError(f"it promises {entries:,} entries, more than it can hold")
    two_sided = rows != columns or (reading.bipartite and symmetry == "general")
    if layout == "array" and rows != columns and not reading.bipartite:
        raise ValueError(
            "it is a dense matrix that is not square; if it links two sides, pass --bipartite"
        )
    matrix = coo_array(mmread(io.BytesIO(data)))
    ends = np.column_stack(matrix.coords).astype(np.int64)[matrix.data != 0]
    directed = symmetry == "general" and (two_sided or not _is_symmetric(ends))
    if two_sided:
        ends[:, 1] += rows
    elif not directed and not (reading.degree and symmetry == "general"):
        ends = ends[ends[:, 0] >= ends[:, 1]]
    says = directed or (None if symmetry == "general" else False)
    return Links(_renumbered(ends), rows + columns * two_sided, says, two_sided)


_READERS: dict[str, Callable[[bytes, Reading], Links]] = {
    "GraphML": _graphml,
    "GML": _gml,
    "Pajek": _pajek,
    "Matrix Market": _matrix_market,
}


def read_graph(name: str, data: bytes, reading: Reading, report: ReadingReport) -> Sample:
    """The degrees in a file of the format ``name``."""
    if reading.column or reading.counts:
        raise StablesizeError(f"it is a network in {name}, and takes no --column or --counts")
    try:
        with warnings.catch_warnings(action="ignore"):  # about attributes, which are not used
            links = _READERS[name](data, reading)
    except Exception as error:  # a damaged file can make these libraries raise anything
        reason = "it is nested too deeply" if isinstance(error, RecursionError) else str(error)
        raise StablesizeError(f"cannot read it as {name}: {reason[:200]}") from error
    if links.nodes > limits.SIZE:
        raise StablesizeError(f"it has more nodes than the limit of {limits.SIZE:.0e}")
    report.steps += [name, f"{links.nodes:,} nodes"]
    return links.degrees(reading, report)
