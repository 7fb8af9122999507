"""Following the flag that an error advises leads to the right fit."""

import shlex

import networkx as nx
import pytest
from refusing import error_of
from samples import FIRMS
from saving import workbook, zipped

from stablesize import fit

CLASSES = {"1-4": 410, "5-9": 130, "10-19": 70, "20-49": 38, "50+": 11}
GRAPH = nx.barabasi_albert_graph(40, 2, seed=1)
SIDES = nx.bipartite.random_graph(6, 14, 0.4, seed=1)


def sizes(pattern):
    rows = enumerate(FIRMS, start=1)
    return "".join(pattern.format(i=i, n=n, k=n / 1000, year=1990 + i % 9) + "\n" for i, n in rows)


def classes(pattern):
    return "".join(
        pattern.format(
            label=label, n=n, twice=2 * n, ends=label.replace("-", ",").replace("+", ",")
        )
        + "\n"
        for label, n in CLASSES.items()
    )


def links(pattern, name=lambda node: node + 1):
    rows = enumerate(GRAPH.edges, start=1)
    return "".join(pattern.format(i=i, a=name(a), b=name(b), c=i % 7) + "\n" for i, (a, b) in rows)


def dense(graph):
    matrix = nx.bipartite.biadjacency_matrix(graph, range(6)).toarray()
    values = "".join(f"{value}\n" for value in matrix.T.ravel())
    return "%%MatrixMarket matrix array integer general\n6 14\n" + values


ROWS = [["firm", "size"], *(["F", n] for n in FIRMS)]
ACROSS = [[None, "Firms", *[None] * 4, "Sites"], ["land", *CLASSES, *CLASSES]]
ACROSS += [["North", *CLASSES.values(), *[9] * 5]]
# The content, the flags that fail, the flag that the error must advise, and the value to fill in.
SIZES = [
    ("id,size\n" + sizes("{i},{n}"), "", "--column", "size"),
    ("id,firm\n" + sizes("{n},F{i}"), "", "--column", "id"),
    (sizes("F{i},{n}") + "G,x\n", "", "--missing x", ""),
    ("firm,size\n" + sizes("F{i},{k}"), "", "--scale 1000", ""),
    ("firm\tsize\n" + sizes("F{i}\t{n:,}").replace(",", "."), "", "--decimal ,", ""),
    ("firm,2024\n" + sizes("F{i},{n}"), "", "--header 1", ""),
    ("firm,size\nname,in 1 place\n" + sizes("F{i},{n}"), "", "--header 2", ""),
    ("500 firms\n" + sizes("{n}"), "", "--header 1", ""),
    ("tag,size\n#old,7\n" + sizes("F{i},{n}"), "", "--comments skip", ""),
    ("tag,size\n" + sizes("F{i},{n}").replace("F3,", "#3a,"), "", "--comments none", ""),
    (sizes("F|{i},{n}").replace("F|9,", "F|x|9,"), "--column 2", "--delimiter", ","),
    (workbook([[1], [2]], ROWS), "", "--sheet", "'part 1'"),
    (zipped({"a.csv": "1\n", "b.csv": sizes("{n}")}), "", "--sheet", "b.csv"),
    (f'{{"years": [2020], "sizes": {FIRMS}}}', "", "--sheet", "sizes"),
]
IN_CLASSES = [
    ("lower,upper,firms\n" + classes("{ends},{n}"), "", "--bounds lower,upper", ""),
    (classes("{ends},{n}"), "--counts 3", "--bounds 1,2", ""),
    ("size,firms,jobs\n" + classes("{label},{n},{twice}"), "", "--counts", "firms"),
    ("lower,upper,firms\n" + classes("{ends},{n}"), "--column firms", "--bounds lower,upper", ""),
    ("size,2020,2021\n" + classes("{label},{n},{twice}"), "--column 2020", "--counts 2020", ""),
    ("size,workers\n" + classes("{label},{n}"), "", "--counts", "workers"),
    ("age,band,n\n" + classes("0-9,{label},{n}"), "", "--column", "band"),
    (
        "year,size,firms\n" + classes("2020,{label},{n}") + classes("2021,{label},{twice}"),
        "",
        "--where",
        "year=2020",
    ),
    (
        "the land,size,firms\n" + classes("Far North,{label},{n}") + classes("South,{label},9"),
        "",
        "--where",
        "'the land=Far North'",
    ),
    ("size,firms\n" + classes("{label},{n}") + "3-7,99\n", "", "--where", "size!=3-7"),
    (
        "land,size,firms\n"
        + "".join(classes(f"{land},{{label}},{{n}}") for land in ("N", "S", "Total")),
        "--where land!=S",
        "--where 'land!=Total'",
        "",
    ),
    (
        "size,geo\\time\t2021 \t2022 \n"
        + classes("{label},AT\t: \t{n} p")
        + classes("{label},BE\t9 \t{twice} "),
        "--counts 2022",
        "--where",
        "geo=AT",
    ),
    (workbook(ACROSS), "", "--counts", "Firms"),
]
LINKS = [
    ("source,target\n" + links("n{a},n{b}"), "", "--edges", ""),
    ("who,whom\n" + links("n{a},n{b}"), "--edges", "--header 1", ""),
    (links("{a},{b}"), "--edges --delimiter tab", "--delimiter", ","),
    (links("C{c},70{c},n{a},90{a},n{b},90{b}"), "--edges", "--column 3,5", ""),
    ("row,u,v\n" + links("{i},{a},{b}"), "--edges", "--column", "u,v"),
    (links("{a} {b}") + "1 2 7 8 9 10\n", "--edges", "--column 1,2", ""),
    (links("{a} {b}").replace("\n", " see note\n", 1), "--edges", "--column 1,2", ""),
    ("1 Ann\n2 Bo\n3 Cy\n4 Di\n" + links("{a} {b}"), "--edges --header 0", "--header 4", ""),
]
CASES = [(*case, FIRMS) for case in SIZES] + [(*case, CLASSES) for case in IN_CLASSES]
CASES += [(*case, GRAPH) for case in LINKS] + [(dense(SIDES), "", "--bipartite", "", SIDES)]


@pytest.mark.parametrize(
    ("content", "flags", "advice", "value", "data"), CASES, ids=range(len(CASES))
)
def test_the_advice_leads_to_the_right_fit(command, tmp_path, content, flags, advice, value, data):
    path = tmp_path / "data"
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    words = ["fit", path, "--resamples", 0, "--json"]
    error = error_of(*words, *shlex.split(flags))
    assert advice in str(error)
    replaces_column = error.kind == "class_counts" and flags.startswith("--column")
    words += [] if replaces_column else shlex.split(flags)
    status, found, message = command(*words, *shlex.split(f"{advice} {value}"))
    assert status == 0, message
    expected = fit(data)
    assert (found["n"], found["loglik"]) == (expected.n, pytest.approx(expected.loglik, abs=1e-9))
