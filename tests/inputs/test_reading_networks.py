"""Networks in the formats in which they are published, with networkx as the reference."""

import gzip
import io
import random
import re
from collections import Counter

import networkx as nx
import numpy as np
import pytest
import scipy.io
from refusing import error_of, refused
from saving import table, workbook

from stablesize import StablesizeError, fit, read

GRAPH = nx.barabasi_albert_graph(40, 2, seed=1)
ARCS = nx.gnm_random_graph(30, 90, seed=1, directed=True)
DEGREES = Counter(degree for _, degree in GRAPH.degree)
NAMES = [f"{first} {last}" for first in ("Ann", "Bo", "Cy", "Di", "Ed") for last in "ABCDEFGH"]


def lines(pattern, graph=GRAPH, name=lambda node: node + 1):
    generator = random.Random(1)
    return "".join(
        pattern.format(i=i, a=name(a), b=name(b), w=generator.randint(1, 9), t=1000 + 20 * (i // 3))
        + "\n"
        for i, (a, b) in enumerate(graph.edges, start=1)
    )


def suggested(flag, error):
    """Return the values that the message of an error suggests for a flag."""
    return re.findall(rf"{flag} (\d+(?:,\d+)?)", str(error))


def written(writer, graph=GRAPH):
    stream = io.BytesIO()
    writer(graph, stream)
    return stream.getvalue()


def market(graph=GRAPH, dense=False, **options):
    matrix = nx.to_numpy_array(graph) if dense else nx.to_scipy_sparse_array(graph)
    return written(lambda _, stream: scipy.io.mmwrite(stream, matrix, **options))


def matrix(separator, labelled):
    rows = [
        [f"n{i}"] * labelled + row
        for i, row in enumerate(nx.to_numpy_array(GRAPH, dtype=int).tolist())
    ]
    head = [["", *(f"n{i}" for i in GRAPH)]] * labelled
    return "".join(separator.join(map(str, row)) + "\n" for row in head + rows)


FORMATS = {
    "GraphML": written(nx.write_graphml),
    "GraphML in UTF-16": written(nx.write_graphml)
    .decode()
    .replace("utf-8", "utf-16")
    .encode("utf-16"),
    "GML": written(nx.write_gml),
    "GML without labels, on one line": 'Creator "a [b" graph [ '
    + "".join(f"node [ id {n + 1} ] " for n in GRAPH)
    + lines("edge [ source {a} target {b} ]").replace("\n", " ")
    + "]",
    "Pajek": written(nx.write_pajek),
    "Pajek with one label": "% note\n*Vertices 40\n"
    + "".join(f'{n + 1} "same name"\n' for n in GRAPH)
    + "*Arcs\n*Edges\n"
    + lines("{a} {b} 1"),
    "Pajek's lists": "*Vertices 40\n*Edgeslist\n"
    + "\n".join(nx.generate_adjlist(nx.relabel_nodes(GRAPH, lambda n: n + 1))),
    "Pajek's matrix": "*Vertices 40\n*Matrix\n" + matrix(" ", False),
    "Matrix Market": market(symmetry="symmetric"),
    "Matrix Market, both halves": market(symmetry="general"),
    "Matrix Market, dense": market(dense=True),
    "Matrix Market with one %": market()[1:],
    "KONECT": "% sym unweighted\n% 76 40 40\n" + lines("{a} {b} {w} {t}"),
    "gzipped GML": gzip.compress(written(nx.write_gml)),
}


@pytest.mark.parametrize("form", FORMATS)
@pytest.mark.parametrize("edges", [False, True])
def test_formats_are_known_by_their_content(opened, form, edges):
    sample, account = opened(FORMATS[form], edges=edges)
    assert (table(sample), sample.left_out, sample.kind) == (DEGREES, {}, "network")
    assert "76 undirected" in str(account) and not account.notes


LISTS = {
    "a count line": "40 76\n" + lines("{a} {b}"),
    "a count line over weights": "40 76\n" + lines("{a} {b} {w}"),
    "a count line of a matrix": "% no banner\n40 40 76\n" + lines("{a} {b}"),
    "a lone count": "40\n" + lines("{a} {b}"),
    "weights and times": lines("{a} {b} {w} {t}"),
    "some weights": lines("{a} {b}").replace("\n", " 0.5\n", 30),
    "remarks": lines("{a} {b}").replace("\n", " # seen twice\n", 3),
    "numbered links": "id,node_1,node_2\n" + lines("{i},{a},{b}"),
    "ids with a role": "time,SourceId,TargetId\n" + lines("{t},{a},{b}"),
    "exponents": lines("{a:.1E},{b}", name=lambda node: node + 10),
    "NumPy's floats": lines("{a:.18e} {b}"),
    "quoted names": lines('"{a}" "{b}"', name=NAMES.__getitem__),
    "names between tabs": lines("{a}\t{b}", name=NAMES.__getitem__),
}


@pytest.mark.parametrize("form", LISTS)
def test_edge_lists_with_evidence_are_read(opened, form):
    sample, _ = opened(LISTS[form], edges=True)
    assert (table(sample), sample.left_out) == (DEGREES, {})


@pytest.mark.parametrize(
    ("content", "settled"),
    [
        (lines("{i} {a} {b}"), "2,3"),
        (lines("{t} {a} {b}"), "2,3"),
        ("who,when,whom\n" + lines("{a},2024-05-0{w},{b}"), "1,3"),
        ("when,who,whom\n" + lines("2024-05-0{w},{a},{b}"), "2,3"),
        ("c toy\np edge 40 76\n" + lines("e {a} {b}"), "2,3"),
        (lines("n{a} p{w} n{b}"), "1,3"),
        ("step,action,u,v\n" + lines("{w},add,{a},{b}"), "3,4"),
        (matrix(",", True), None),
        (matrix(" ", False), None),
        (written(nx.write_adjlist), None),
        ("7 6\n2 3 4\n1 5\n1 6 7\n1\n2\n3\n3\n", None),
        (written(nx.write_multiline_adjlist), None),
        ("".join(f"{n} {(n + 1) % 40} {(3 * n + 7) % 40} {(n + 9) % 40}\n" for n in GRAPH), None),
        (lines("{a} {b}", name=NAMES.__getitem__), None),
        (lines("{a} {b}", name=lambda n: NAMES[n] if n % 9 == 4 else f"n{n}"), None),
        (written(nx.write_edgelist, nx.grid_2d_graph(4, 4)), None),
        ("".join(f"{n + 1} name{n}\n" for n in GRAPH) + "#\n1 2\n2 3\n", None),
        (lines("{a} {b}") + "more links\n" + lines("{b} {a}"), None),
        ("graph G {\n" + lines("{a} -- {b};") + "}", None),
        ("id,source,target\n" + lines("{i},{a},{b}") + "Total,812,1740\n", None),
        ("1.23457E+11,5\n5,6\n6,7\n", None),
    ],
    ids=range(21),
)
def test_what_is_no_link_is_rejected(opened, content, settled):
    with pytest.raises(StablesizeError) as caught:
        opened(content, edges=True)
    if settled:
        assert caught.value.option == "column"
        assert table(opened(content, edges=True, column=settled)[0]) == DEGREES


def test_an_ambiguous_first_line_is_settled_by_its_flag(opened):
    tree = "6 5\n1 2\n1 3\n3 4\n3 5\n3 6\n"
    with refused("header_or_row", "header") as caught:
        opened(tree, edges=True)
    assert suggested("--header", caught.value) == ["1", "0"]
    assert table(opened(tree, edges=True, header=1)[0]) == {1: 4, 2: 1, 4: 1}
    assert table(opened(tree, edges=True, header=0)[0]) == {1: 2, 2: 3, 4: 1}


@pytest.mark.parametrize(
    "content",
    [
        lines("{a}\t{b}", ARCS),
        "% asym unweighted\n" + lines("{a} {b}", ARCS),
        written(nx.write_graphml, ARCS),
        written(nx.write_gml, ARCS),
        written(nx.write_pajek, ARCS),
        market(ARCS),
    ],
    ids=range(6),
)
def test_directed_links(opened, content):
    for side, degrees in (("in", ARCS.in_degree), ("out", ARCS.out_degree)):
        sample, account = opened(content, degree=side)
        expected = Counter(degree for _, degree in degrees)
        assert sample.left_out.get("zeros", 0) == expected.pop(0, 0) and table(sample) == expected
        assert account.measure == f"{side}-degree"
        assert sample.kind == "directed" and fit(sample).implied_turnover().turnover is None
    assert table(opened(content, edges=True)[0]) == Counter(
        d for _, d in ARCS.to_undirected().degree
    )


def test_bipartite_networks(opened):
    cells = np.random.default_rng(1).random((12, 30)) < 0.3
    expected = Counter([*cells.sum(axis=0), *cells.sum(axis=1)])
    pairs = "".join(f"{a + 1} {b + 1}\n" for a, b in np.argwhere(cells))
    expected.pop(0, None)
    for content, options in (
        ("% bip unweighted\n" + pairs, {"edges": True}),
        ("reader_id book_id\n" + pairs, {"bipartite": True}),
        (f"%%MatrixMarket matrix coordinate pattern general\n12 30 {cells.sum()}\n" + pairs, {}),
        (pairs.replace(" ", " b"), {"edges": True, "header": 0}),
    ):
        sample, _ = opened(content, **options)
        assert table(sample) == expected and fit(sample).implied_turnover().turnover is None
    (note,) = opened("reader_id book_id\n" + pairs, edges=True)[1].notes
    assert (note.kind, note.option) == ("two_sides", "bipartite")
    assert not opened("from_id to_id\n" + pairs, edges=True)[1].notes


def test_a_word_among_numbered_nodes_gets_a_note(opened):
    (note,) = opened("source,target\n" + lines("{a},{b}") + "about 3,5\n", edges=True)[1].notes
    assert (note.kind, note.option) == ("words_as_nodes", "missing") and "line 78" in note


def test_nodes_without_links_are_counted(opened):
    sample, _ = opened("*Vertices 1000000000000\n*Edges\n1 2\n2 999999999999\n2 1\n3 3\n")
    assert table(sample) == {1: 2, 2: 1} and sample.lines == {
        "repeated_edges": [5],
        "self_loops": [6],
    }
    assert sample.left_out["zeros"] == 10**12 - 3


@pytest.mark.parametrize(
    ("content", "kind", "detail"),
    [
        (FORMATS["GraphML"][:900], "unreadable", "GraphML"),
        (
            FORMATS["GraphML"].replace(
                b"</graphml>", b'<graph><edge source="a" target="b"/></graph></graphml>'
            ),
            "not_one_graph",
            "GraphML",
        ),
        (
            '<?xml version="1.0"?><!DOCTYPE g [<!ENTITY a "b">]><graphml/>',
            "xml_entities",
            "GraphML",
        ),
        (FORMATS["GML"][:900], "unreadable", "GML"),
        ("graph [ node [ id 1 ] edge [ source 1 ] ]", "unreadable", "'target'"),
        ("graph [\n" + "a [\n" * 10**5 + "]\n" * 10**5 + "]", "limit", "100"),
        ("*Vertices 3\n*Edges\n1 2\n2 4\n", "unreadable", "line 4"),
        ("*Vertices 3\n*Edges\n1\n", "unreadable", "line 3"),
        ("*Vertices 99999999999999999\n", "limit", "1e+15"),
        (market()[:300], "unreadable", "Matrix Market"),
        (
            "%%MatrixMarket matrix coordinate pattern general\n9 9 999999999999\n1 2\n",
            "truncated_file",
            "999,999,999,999",
        ),
        (
            "%%MatrixMarket matrix array real general\n999999 999999\n1\n",
            "truncated_file",
            "999,998,000,001",
        ),
        (
            "%%MatrixMarket matrix coordinate pattern general\n2 2 1\n1 7\n",
            "unreadable",
            "Matrix Market",
        ),
        ("[" * 10**5, "unreadable", "JSON"),
    ],
    ids=range(14),
)
def test_damaged_files_are_rejected(opened, content, kind, detail):
    with refused(kind) as caught:
        opened(content, edges=True)
    assert detail in str(caught.value)


def test_a_dense_rectangular_matrix_must_be_declared_bipartite(opened):
    content = "%%MatrixMarket matrix array real general\n1 2\n1\n1\n"
    with refused("two_sides", "bipartite"):
        opened(content)
    assert table(opened(content, bipartite=True)[0]) == {1: 2, 2: 1}


def test_the_command_reads_what_it_writes(command, tmp_path):
    path = tmp_path / "contacts.graphml"
    command("network", "--nodes", 100, "--mean", 4, "--turnover", 0.2, "--seed", 1, "--out", path)
    status, text, _ = command("fit", path, "--resamples", 0)
    assert status == 0 and re.search(r"GraphML\D+100\D+200 undirected", text)
    error = error_of("fit", path, "--degree", "in")
    assert (error.kind, error.option) == ("bad_option", "degree")
    path.write_text("not a graph\n")
    error = error_of("fit", path)
    assert error.kind == "unreadable" and "GraphML" in str(error)


def clean_files(graph):
    """An undirected network in each format, with nothing to warn about."""
    size = f"% {graph.number_of_edges()} {len(graph)} {len(graph)}\n"
    return {
        "plain": lines("{a} {b}", graph),
        "plain with names": lines("n{a}\tn{b}", graph),
        "plain with weights": lines("{a} {b} {w}", graph),
        "plain with times": lines("{a} {b} {t}", graph),
        "plain with both": lines("{a} {b} {w} {t}", graph),
        "SNAP": "# Undirected graph\n# FromNodeId\tToNodeId\n" + lines("{a}\t{b}", graph),
        "CSV": "source,target\n" + lines("{a},{b}", graph),
        "CSV with weights": "source,target,weight\n" + lines("{a},{b},{w}", graph),
        "CSV with times": "source,target,time\n" + lines("{a},{b},2024-05-0{w}", graph),
        "CSV with other names": "u,v,weight\n" + lines("{a},{b},{w}", graph),
        "workbook": workbook([["source", "target"], *map(list, graph.edges)]),
        "GraphML": written(nx.write_graphml, graph),
        "GML": written(nx.write_gml, graph),
        "Pajek": written(nx.write_pajek, graph),
        "Matrix Market": market(graph),
        "KONECT": "% sym unweighted\n" + lines("{a} {b}", graph),
        "KONECT with its size": "% sym positive\n" + size + lines("{a} {b} {w}", graph),
    }


@pytest.mark.parametrize(
    "graph",
    [
        GRAPH,
        nx.Graph(nx.karate_club_graph().edges),
        nx.barabasi_albert_graph(20, 3, seed=2),
        nx.barabasi_albert_graph(600, 2, seed=3),
        nx.connected_watts_strogatz_graph(60, 4, 0.3, seed=4),
    ],
    ids=range(5),
)
def test_clean_networks_get_no_note(tmp_path, graph):
    path, notes = tmp_path / "network", {}
    for form, content in clean_files(graph).items():
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        found = read(path, edges=True)
        assert table(found) == Counter(degree for _, degree in graph.degree), form
        notes |= dict.fromkeys(found.notes, form)
    assert not notes


def test_a_name_in_both_columns_is_one_thing_whatever_the_header(opened):
    content = "caller,callee\n" + lines("n{a},n{b}")
    assert not opened(content, edges=True, header=1)[1].notes


def test_pairs_of_columns_are_listed_and_none_is_picked(opened):
    with refused("several_columns", "column") as caught:
        opened(lines("{t} {a} {b}"), edges=True)
    assert suggested("--column", caught.value) == ["1,2", "2,3"]
    with refused("unknown_column", "column") as caught:
        opened("when,who,whom\n" + lines("{t},{a},{b}"), edges=True, column="from,to")
    assert "'when', 'who', 'whom'" in str(caught.value)


@pytest.mark.parametrize("column", [None, "1,2"])
def test_a_first_link_with_a_word_is_not_lost_as_a_header(opened, column):
    content = "x,1\n1,2\n1,3\n2,y\n2,3\n3,4\n"
    with refused("header_or_row", "header") as caught:
        opened(content, edges=True, column=column)
    assert suggested("--header", caught.value)[0] == "0"
    assert table(opened(content, edges=True, column=column, header=0)[0]) == {1: 3, 3: 3}


@pytest.mark.parametrize(
    "rows",
    [
        [[node] for node in GRAPH],
        [[f"({a},", f"{b})"] for a, b in GRAPH.edges],
        [["two\nlines", a, b] for a, b in GRAPH.edges],
    ],
    ids=range(3),
)
def test_advice_on_a_workbook_suits_a_workbook(opened, rows):
    with pytest.raises(StablesizeError) as caught:
        opened(workbook(rows), edges=True)
    assert not re.search(r"--delimiter|quotes|\\[rnx]", str(caught.value))


def test_a_direction_is_not_advised_where_it_would_be_rejected(opened):
    mixed = "*Vertices 4\n*Arcs\n1 2\n*Edges\n2 3\n3 4\n"
    (note,) = opened(mixed)[1].notes
    assert (note.kind, note.option) == ("directed", None) and "--degree" not in note
    with refused("bad_option", "degree"):
        opened(mixed, degree="in")
