"""Files as people save them."""

import gzip
from collections import Counter

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from refusing import refused
from samples import FIRMS, HUMP
from saving import table, workbook

from stablesize import StablesizeError
from stablesize.inputs import limits
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.samples import read_sample


@pytest.fixture
def read(opened):
    return lambda content, **options: opened(content, **options)[0]


def rows(head, pattern, number=str, end="\n"):
    return head + "".join(pattern.format(i=i, n=number(n)) + end for i, n in enumerate(FIRMS))


def german(n):
    return f"{n:,.2f}".translate(str.maketrans(",.", ".,"))


CLEAN = rows("firm,employees\n", "F{i},{n}")
SAVED = {
    "clean": CLEAN,
    "R's write.table": '"firm" "employees"\n'
    + "".join(f'"{i}" "F" {n}\n' for i, n in enumerate(FIRMS, 1)),
    "R, one column": '"employees"\n' + "".join(f'"{i}"\t{n}\n' for i, n in enumerate(FIRMS, 1)),
    "a total and a footnote": CLEAN + f"All firms,{sum(FIRMS)}\n\nSource: census, 2021\n",
    "a bare total": CLEAN + f",{sum(FIRMS)}\n",
    "quotes as words": rows("word\temployees\n", "w{i}\t{n}")
    .replace("w3\t", '"\t')
    .replace("w4\t", '"a\t'),
    "a title with a year": "Firm sizes, 2024\n" + CLEAN,
    "a title with a comma": "Firms, by size\n" + CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16 with tabs": rows("firm\tEMPLOYEES\r\n", "F{i}\t{n}", end="\r\n").encode("utf-16"),
    "UTF-16 without a mark": CLEAN.encode("utf-16-be"),
    "German Excel": (
        rows("Beschäftigte, Stand 2024;\n;\nBetrieb;Employees \n", "Bäckerei {i};{n}", german)
        + ";\n"
    ).encode("cp1252"),
    "German thousands": rows("firm;employees\n", "F{i};{n}", lambda n: german(n)[:-3]),
    "quoted thousands": rows("firm,employees\n", 'F{i},"{n:,}"', int),
    "French thousands": rows(
        "firm;employees\n", "F{i};{n}", lambda n: f"{n:,}".replace(",", "\u202f")
    ),
    "declared delimiter": rows("sep=;\nfirm;employees\n", "F,{i};{n}"),
    "old Mac lines": CLEAN.replace("\n", "\r"),
    "comments": "# made up\n" + CLEAN.replace("F9,", "\n# note, 12\nF9,"),
    "a pandas index": rows(",employees\n", "{i},{n}.0"),
    "aligned": rows("firm   employees\n", "F{i:<5} {n:>6}"),
    "one column": rows("employees\n", "{n}"),
    "one column, thousands": rows("employees\n", "{n:,}", int),
    "one column, decimal commas": rows("employees\n", "{n}", german),
    "NumPy": rows("# employees\n", "{n:.18e}", float),
    "a total": CLEAN + f"Total,{sum(FIRMS)}\n",
    "a cell of two lines": CLEAN.replace("F3,", '"Two\nlines",'),
    "xlsx": workbook([["Survey"], [], ["firm", "Employees"], *(["F", float(n)] for n in FIRMS)]),
}


@pytest.mark.parametrize("form", SAVED)
@pytest.mark.parametrize("column", [None, "employees"])
def test_every_form_gives_the_clean_result(read, form, column):
    assert table(read(SAVED[form], column=column)) == Counter(FIRMS)


@pytest.mark.parametrize("pattern", ["{n}", "F{i},{n}", "{n},00"])
def test_no_header(read, pattern):
    assert table(read(rows("", pattern))) == Counter(FIRMS)


def test_what_is_left_out_is_counted_and_placed(read):
    sample = read(CLEAN + "G1,\nG2,NA\nG3,0\n")
    assert table(sample) == Counter(FIRMS)
    assert (sample.left_out, sample.lines) == (
        {"missing": 2, "zeros": 1},
        {"missing": [39, 40], "zeros": [41]},
    )


def test_a_frequency_table(read):
    text = "".join(f"{size},{count}\n" for size, count in HUMP.items())
    assert table(read("size,count\n" + text + "Total,100\n", counts="COUNT")) == HUMP
    sample = read(text + "0,7\n9,0\n", counts="2")
    assert (table(sample), sample.left_out) == (HUMP, {"zeros": 7})


@pytest.mark.parametrize(
    ("content", "kind", "fact", "flag", "expected"),
    [
        ("id,size\n1,5\n2,7\n", "several_columns", "--column", {"column": "size"}, [5, 7]),
        ("3\n1.200\n7\n", "decimal_mark", "line 2", {"decimal": ","}, [3, 1200, 7]),
        ("firm,2024\nA,5\nB,7\n", "header_or_row", "--header 1", {"header": 1}, [5, 7]),
        ("Firms\nfirm,2024\nA,5\nB,7\n", "header_or_row", "--header 2", {"header": 2}, [5, 7]),
        ("a 5\n#b 7\n", "comment_or_row", "line 2", {"comments": "none"}, [5, 7]),
        (",count\n1,5\n2,3\n", "several_columns", "--counts", {"counts": "count"}, {1: 5, 2: 3}),
        ("tag,uses\n#a,5\nb,7\n", "comment_or_row", "line 2", {"comments": "none"}, [5, 7]),
        (workbook([[1], [2]], [[5], [7]]), "several_tables", "part 1", {"sheet": "Part 1"}, [5, 7]),
    ],
    ids=range(8),
)
def test_ambiguity_names_the_flag_that_settles_it(read, content, kind, fact, flag, expected):
    with pytest.raises(StablesizeError) as caught:
        read(content)
    (option,) = flag
    assert caught.value.kind == kind
    assert fact in str(caught.value) and f"--{option}" in str(caught.value)
    assert table(read(content, **flag)) == Counter(expected)


@pytest.mark.parametrize(
    ("content", "kind", "option", "facts"),
    [
        ("", "empty", None, []),
        ("# nothing\n\n", "empty", None, []),
        ("size\n", "empty", None, []),
        ("1\n2\n2.5\n7\n", "fraction", "continuous", ["line 3", " 2.5"]),
        ("a;b\nx;1\ny;2,5\n", "fraction", "continuous", ["line 3", " 2,5"]),
        ("size\n1\n-2\n", "bad_value", None, ["line 3", " -2"]),
        ("-2\n1\n4\n", "bad_value", None, ["line 1", " -2"]),
        ("1\nmany\n3\n", "no_number", "missing", ["line 2", "'many'"]),
        ("1\n3\n1e30\n", "bad_value", None, ["line 3", "1e30"]),
        ("1\n3\n2000000.5\n", "fraction", "continuous", ["line 3"]),
        ("firm,size\nA,1\nB,2,450\nC,3\n", "uneven_row", "delimiter", ["line 3", "3 cells"]),
        ('firm,size\nA,1\n"B,2\nC,3\nD,4\n', "stray_quote", None, ["line 3"]),
        (b"\x89PNG\r\n\x1a\n\x00\x00\x00\rIHDR" + bytes(range(256)), "unreadable", None, []),
        (gzip.compress(CLEAN.encode())[:-20], "unreadable", None, ["gzip"]),
        (b"PK\x03\x04 and no more", "unreadable", None, ["xlsx"]),
        (b"\xd0\xcf\x11\xe0", "unreadable", None, ["xls"]),
        ("1" * (3 * limits.LINE_BYTES), "limit", None, ["1 MiB"]),
        (workbook([[1], [2.125], [7]]), "fraction", "continuous", ["line 2"]),
        ("firm,size\nA,about 9\nB,2\nC,3\n", "no_number", "header", ["line 2", "'about 9'"]),
        ("size\ninf\n2\n3\n", "no_number", "header", ["line 2", "'inf'"]),
    ],
    ids=range(20),
)
def test_errors_name_the_cause(read, content, kind, option, facts):
    with refused(kind, option) as caught:
        read(content)
    assert all(fact in str(caught.value) for fact in facts)


def test_the_limit_counts_decompressed_bytes(read, monkeypatch):
    monkeypatch.setattr(limits, "FILE_BYTES", 2 * limits.LINE_BYTES)
    with refused("limit"):
        read(gzip.compress(b"1\n" * 2 * limits.LINE_BYTES))


GRAPH = nx.barabasi_albert_graph(40, 2, seed=1)


@pytest.mark.parametrize(
    ("head", "pattern"),
    [("", "{a} {b}"), (",u,v\n", "{i},{a},{b}"), ('"from" "to"\n', '"{i}" {a} {b}'),
     ("# links\n", "{a}\t{b}\t0.5"), ("", "{a} {b} {{'w': 1, 'x': 2}}"),
     ("A title\nu,v\n", "{a}.0,{b}"), ("day;From;To\n", "1;n{a};n{b}"), ("", "n{a},n{b}"),
     ("node1 node2\n", "n{a} n{b}")],
)  # fmt: skip
def test_edge_lists(read, head, pattern):
    links = [*GRAPH.edges, (1, 0), (3, 3)]
    sample = read(
        head + "".join(pattern.format(i=i, a=a, b=b) + "\n" for i, (a, b) in enumerate(links, 1)),
        edges=True,
    )
    assert table(sample) == Counter(degree for _, degree in GRAPH.degree)
    assert sample.left_out == {"self_loops": 1, "repeated_edges": 1}


def test_an_edge_list_with_an_unknown_header(read):
    text = "who,whom\na,b\nb,c\n"
    with refused("header_or_row", "header") as caught:
        read(text, edges=True)
    assert "--header 1" in str(caught.value)
    assert table(read(text, edges=True, header=1)) == {1: 2, 2: 1}
    dated = "day,who,whom\n1,a,b\n1,b,c\n"
    assert table(read(dated, edges=True, column="Who,Whom")) == {1: 2, 2: 1}
    assert table(read(dated, edges=True, column="2,3", header=1)) == {1: 2, 2: 1}


@given(
    st.text('0123456789,;.\t\n "#-eNA', max_size=60),
    st.sampled_from([{}, {"edges": True}, {"counts": "2"}]),
)
def test_any_text_is_read_or_rejected(tmp_path_factory, text, options):
    path = tmp_path_factory.getbasetemp() / "any.txt"
    path.write_text(text)
    try:
        sample, _ = read_sample(str(path), ReadOptions(**options))
    except StablesizeError as error:
        assert str(path) in str(error)
    else:
        assert all(size >= 1 and size.is_integer() for size in sample.sizes)
