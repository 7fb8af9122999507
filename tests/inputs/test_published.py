"""Made-up tables in the layouts of statistical agencies and archives."""

import io
import json
from collections import Counter

import networkx as nx
import numpy as np
import openpyxl
import pandas as pd
import pytest
from refusing import refused
from running import ROOT
from saving import table, workbook

from stablesize import StablesizeError, fit, read
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.samples import read_sample
from stablesize.replication.config import load_config

LOWS, HIGHS = [1, 5, 10, 20, 50, 100], [4, 9, 19, 49, 99, np.inf]
COUNTS = [4100, 1300, 700, 380, 110, 67]
LABELS = ["1-4", "5-9", "10-19", "20-49", "50-99", "100+"]


def by_class(labels, pattern='"{label}",{n}', counts=COUNTS):
    rows = zip(labels, counts, strict=True)
    return "".join(pattern.format(label=label, n=n, more=7 * n) + "\n" for label, n in rows)


def susb():
    """States and industries with their totals, and classes that sum up others."""
    labels = ["01: Total", "02: <5", "03: 5-9", "04: 10-19", "05: <20", "06: 20-49", "07: 50-99"]
    labels += ["08: <100", "09: 100+"]
    text = "STATE,NAICS,ENTRSIZE,FIRM,EMPL,EMPLFL_N,STATEDSCR,NAICSDSCR,ENTRSIZEDSCR\n"
    for state, name, part in (("00", "United States", 1), ("01", "Alabama", 9)):
        for naics, industry, share in (("--", "Total", 1), ("11", "Farming", 4)):
            c = [n // part // share for n in COUNTS]
            counts = [sum(c), *c[:3], sum(c[:3]), *c[3:5], sum(c[:5]), c[5]]
            for label, n in zip(labels, counts, strict=True):
                text += f"{state},{naics},{label[:2]},{n},{9 * n},G,{name},{industry},{label}\n"
    return text


def ons():
    """A sheet among others, with titles, two blocks of classes under headings, and footnotes."""
    names = [*LABELS, "Total"]
    half = [n // 2 for n in COUNTS]
    rows = [
        ["Table 3 - Number of enterprises and local units by employment size band"],
        ["2023"],
        [],
        [None, "Enterprises", *[None] * 6, "Local units"],
        [None, *names, *names],
        ["01-03 : Farming", *half, sum(half), *COUNTS, sum(COUNTS)],
        ["05-39 : Production", *half, sum(half), *COUNTS, sum(COUNTS)],
        ["Total", *COUNTS, sum(COUNTS), *(2 * n for n in [*COUNTS, sum(COUNTS)])],
        [],
        ["Figures are rounded."],
    ]
    book = openpyxl.load_workbook(io.BytesIO(workbook([["Contents"], ["Table", 3]], rows)))
    book["part 1"].merge_cells("B4:H4")
    book.save(stream := io.BytesIO())
    return stream.getvalue()


def stats_nz():
    labels = ["b_1-4", "c_5-9", "d_10-19", "e_20-49", "f_50-99", "g_100+", "j_Grand_Total"]
    text = "year,industry,size_group,variable,value,unit\n"
    for year in (2020, 2021):
        text += by_class(labels, f"{year},all,{{label}},Units,{{n}},COUNT", [*COUNTS, sum(COUNTS)])
        text += by_class(labels, f"{year},all,{{label}},Sales,C,DOLLARS", [0] * 7)
    return text


BDS = ["a) 1 to 4", "b) 5 to 9", "c) 10 to 19", "d) 20 to 49", "e) 50 to 99", "f) 100+"]
EUROSTAT = ["LT5", "5-9", "10-19", "20-49", "50-99", "GE100"]
CLASS_TABLES = {
    "SUSB": (susb(), {"counts": "FIRM", "where": ["STATE=00", "NAICS=--"]}),
    "BDS": (
        "year,fsize,firms,emp,deaths\n"
        + by_class(BDS, "2020,{label},{more},{more},D")
        + by_class(BDS, "2021,{label},{n},{more},(X)"),
        {"counts": "firms", "where": "year=2021"},
    ),
    "ONS": (ons(), {"sheet": "part 1", "counts": "Enterprises"}),
    "Stats NZ": (stats_nz(), {"counts": "value", "where": {"year": 2021, "variable": "Units"}}),
    "Eurostat": (
        "freq,size_emp,geo\\TIME_PERIOD\t2021 \t2022 \n"
        + by_class([*EUROSTAT, "TOTAL"], "A,{label},AT\t: c\t{n} p", [*COUNTS, sum(COUNTS)])
        + by_class(EUROSTAT, "A,{label},BE\t{more} \t: "),
        {"counts": 2022, "where": "geo=AT"},
    ),
    "currency": (
        by_class(["Under $5", "$5 to $9", "$10 to $19", "€20–€49", "£50-£99", "$100 or more"]),
        {},
    ),
    "pandas' intervals": (
        pd.Series(COUNTS, pd.IntervalIndex.from_breaks([0, *HIGHS]), name="count").to_csv(),
        {},
    ),
    "R's intervals": (
        by_class(["[1,5)", "[5,10)", "[10,20)", "[20,50)", "[50,1e+02)", "[1e+02,Inf)"]),
        {},
    ),
    "shared ends": (by_class(["1-5", "5-10", "10-20", "20-50", "50-100", "100+"]), {}),
    "shared ends, open below": (by_class(["1-4", "4-9", "9-19", "19-49", "49-99", "over 99"]), {}),
    "across": (f"sector,{','.join(LABELS)},Total\nAll,{str(COUNTS)[1:-1]},{sum(COUNTS)}\n", {}),
    "a footnote below the counts": ("band,Total\n" + by_class(LABELS) + ",All are rounded.\n", {}),
    "a year in each row": (
        "Table 1\n;;Number\n" + by_class(LABELS, "2021;{label};{n}"),
        {"counts": 3},
    ),
    "a header of two rows": ("Size,Number\nclass,of firms\n" + by_class(LABELS), {}),
    "bounds": (
        "lower,upper,firms\n"
        + by_class(["1,4", "5,9", "10,19", "20,49", "50,99", "100,"], "{label},{n}"),
        {"bounds": ("lower", "upper")},
    ),
    "groups that are added up": (
        "land,size,firms\n"
        + "".join(
            by_class(LABELS, land + ",{label},{n}", np.array(COUNTS) // 2 + odd)
            for land, odd in (("N", 0), ("S", np.array(COUNTS) % 2), ("W", 9))
        ),
        {"where": {"land": ["N", "S"]}},
    ),
}


@pytest.fixture
def data(tmp_path):
    def call(content, name="data", **options):
        (tmp_path / name).write_bytes(content.encode() if isinstance(content, str) else content)
        return read(tmp_path / name, **options)

    return call


@pytest.mark.parametrize("name", CLASS_TABLES)
def test_size_classes_as_they_are_published(data, name):
    content, options = CLASS_TABLES[name]
    found = data(content, **options)
    assert np.array_equal([found.sizes, found.upper_bounds, found.counts], [LOWS, HIGHS, COUNTS])
    assert ("shared_ends" in [note.kind for note in found.notes]) == name.startswith("shared")
    assert fit(found).loglik == fit(dict(zip(LABELS, COUNTS, strict=True))).loglik


def test_classes_in_thousands(data):
    found = data(by_class(LABELS), scale=1000)
    assert (found.sizes[1], found.upper_bounds[1]) == (5000, 9999)
    found = data(CLASS_TABLES["pandas' intervals"][0], scale=1000)
    assert (found.sizes[1], found.upper_bounds[1]) == (4001, 9000)


@pytest.mark.parametrize(
    ("labels", "counts", "kind", "facts"),
    [
        (["Micro", "Small", "Medium", "Large"], [90, 20, 5, 1], "no_class", ["'Micro'"]),
        (["eins 1 → 4", "zwei 5 → 9", "drei 10 → 19", "vier 20 → 49"], COUNTS[:4], "no_class", []),
        (["1-4", "5-9", "<10", "10+"], [90, 20, 500, 1], "overlap", ["'<10'", " 500", " 110"]),
        (["<10%", "10-50%", "50-90%", ">90%"], [90, 20, 5, 1], "no_class", ["'<10%'"]),
        (["1+", "5+", "10+", "20+"], [900, 200, 50, 21], "overlap", []),
        (["1-4", "<10", "10+"], [90, 110, 1], "overlap", []),
        (["1-5", "5-10", "11-20", "21+"], [90, 20, 5, 1], "overlap", ["'1-5'", "'5-10'", "size 5"]),
        (["1-4", "5-9", "10+"], [90, "(D)", 1], "withheld_class", ["'5-9'"]),
    ],
)
def test_classes_that_cannot_be_fitted(data, labels, counts, kind, facts):
    with pytest.raises(StablesizeError) as caught:
        fit(data("band,n\n" + by_class(labels, counts=counts)))
    assert caught.value.kind == kind and all(fact in str(caught.value) for fact in facts)


SIZES = np.random.default_rng(1).lognormal(10, 1, 30).astype(int).tolist()


def listed(pattern="L{i},{n}", sizes=SIZES):
    return "".join(pattern.format(i=i, n=n) + "\n" for i, n in enumerate(sizes))


@pytest.mark.parametrize(
    ("content", "options", "kind", "fact"),
    [
        (
            "geo\t2022 \n" + listed("L{i}\t{n} ep") + "X\t: \nY\t: z\n",
            {"column": 2022},
            "flags",
            " ep'",
        ),
        ("geo\tn\n" + listed("L{i}\t{n}") + "X\t: c\nY\t:\n", {}, "withheld", "line 32"),
        ("area,firms\nX,(D)\n" + listed() + "Y,(D)\n", {}, "withheld", "lines 2, 33"),
        ("area,firms\nX,-99\n" + listed() + "Y,s\n", {"missing": [-99, "s"]}, "withheld", "'-99'"),
    ],
    ids=range(4),
)
def test_flags_and_marks(data, content, options, kind, fact):
    found = data(content, **options)
    assert table(found) == Counter(SIZES) and found.left_out == {"missing": 2}
    note = fit(found, min(SIZES)).notes[0]
    assert note.kind == kind and fact in note


def test_sizes_in_thousands_are_exact(data):
    assert table(data(listed(sizes=[n / 1000 for n in SIZES]), scale=1000)) == Counter(SIZES)


def test_sizes_on_one_line(data):
    assert table(data(" ".join(map(str, SIZES)))) == Counter(SIZES)


@pytest.mark.parametrize(
    ("label", "size", "is_by_name"),
    [
        ("World", sum(SIZES) + 5000, True),
        ("Unknown", 2 * max(SIZES), True),
        ("Everywhere", sum(SIZES) + 1000, False),  # about the sum of all others
        ("Typo", 1000 * max(SIZES), False),
    ],
)
def test_a_suspect_largest_observation_is_named(data, label, size, is_by_name):
    rows = listed(sizes=SIZES[:9]) + f"{label},{size}\n" + listed("M{i},{n}", SIZES[9:])
    content = "land,people\n" + rows
    found = data(content)
    assert found.largest[0] == (label, size)
    assert found.notes[0].kind == "largest_item" and label in found.notes[0]
    assert bool(data(content.replace(label, "Oak")).notes) != is_by_name
    found = data(content, where=f"land!={label}")
    assert table(found) == Counter(SIZES) and not found.notes


def test_a_largest_observation_well_above_the_sum_of_the_others_may_be_real(data):
    assert not data("land,people\n" + listed() + f"Oak,{round(1.1 * sum(SIZES))}\n").notes


@pytest.mark.slow
@pytest.mark.parametrize("exponent", [1.5, 2, 3])
def test_heavy_tails_alone_seldom_get_a_warning(data, exponent):
    random = np.random.default_rng(1)
    samples = (np.minimum(random.zipf(exponent, 200), 10**12) for _ in range(100))
    assert sum(bool(data("firm,size\n" + listed(sizes=sizes)).notes) for sizes in samples) <= 2


def test_pooled_groups_get_a_note_whose_advice_selects_one(data):
    content = "town,sex,people\n" + listed("L{i},men,{n}") + listed("L{i},women,{n}", SIZES[::-1])
    assert "where='sex=VALUE'" in data(content).notes[0]
    found = data(content, where="sex=men")
    assert table(found) == Counter(SIZES) and not found.notes
    assert not data("town,land,people\n" + listed("L{i},N,{n}") + listed("M{i},S,{n}")).notes


GRAPH = nx.relabel_nodes(nx.barabasi_albert_graph(30, 2, seed=1), lambda node: node + 1)


def links(pattern):
    return "".join(pattern.format(a=a, b=b, i=i) + "\n" for i, (a, b) in enumerate(GRAPH.edges))


NETWORKS = {
    "unknown ends": "source,target\n" + links("n{a},n{b}") + "n1,\\N\n\\N,n2\nn3,\\N\n",
    "KONECT, mixed white space": "% sym unweighted\n" + links("{a}\t{b}  1 \t{i}"),
    "KONECT, dynamic": "% sym dynamic\n30 29 +1 0\n29 30 -1 1\n1 2 -1 1\n"
    + links("{a} {b} +1 2")
    + "31 1 -1 9\n31 1 +1 5\n",
    "Pajek with a title": "Who knows whom\n*Vertices 30\n*Edges\n" + links("{a} {b}"),
    "Pajek, negative neighbours": "*Vertices 30\n*Edgeslist\n" + links("{a} -{b}"),
    "GML with string ids": "graph [\n"
    + "".join(f'node [ id "n{node}" ]\n' for node in GRAPH)
    + links('edge [ source "n{a}" target "n{b}" ]')
    + "]\n",
    "GraphML with a malformed attribute": '<graphml><key id="w" attr.name="w" attr.type="int"/>'
    + '<graph edgedefault="undirected">'
    + links('<edge source="{a}" target="{b}"><data key="w">many</data></edge>')
    + "</graph></graphml>",
}


@pytest.mark.parametrize("name", NETWORKS)
def test_networks_as_their_formats_have_them(data, name):
    found, degrees = data(NETWORKS[name], edges=True), dict(GRAPH.degree)
    assert table(found) == Counter(degrees.values())
    label, degree = found.largest[0]
    assert degrees[int(label.lstrip("n"))] == degree == max(degrees.values())


@pytest.mark.parametrize(("degree", "side"), [("out", 0), ("in", 1)])
@pytest.mark.parametrize("generate", [nx.generate_graphml, nx.generate_gml])
def test_a_degree_goes_by_the_side_and_not_by_the_order_of_ends(data, degree, side, generate):
    ordered, graph = nx.bipartite.random_graph(12, 30, 0.3, seed=1), nx.Graph()
    graph.add_nodes_from(sorted(ordered.nodes(data=True), key=lambda node: node[0] % 5))
    graph.add_edges_from(ordered.edges)
    assert len({a < b for a, b in graph.edges}) == 2
    expected = [d for node, d in graph.degree if graph.nodes[node]["bipartite"] == side and d]
    assert table(data("\n".join(generate(graph)), degree=degree)) == Counter(expected)


def test_the_output_shows_what_was_read(command, tmp_path):
    (tmp_path / "towns.csv").write_text("town,people\nAlby,1200\nBurn,3\nCoe,40\nDale,7\nEly,1\n")
    (tmp_path / "classes.csv").write_text(by_class(LABELS))
    towns, classes = (("fit", tmp_path / n, "--resamples", 0) for n in ("towns.csv", "classes.csv"))
    assert "'Alby' 1,200; 'Coe' 40; 'Dale' 7\n" in command(*towns)[1]
    assert command(*towns, "--json")[1]["largest"][0] == {"label": "Alby", "size": 1200}
    assert "1–4: 4,100; 5–9: 1,300; " in command(*classes)[1]
    assert command(*classes, "--json")[1]["size_classes"][-1] == {
        "from": 100,
        "to": None,
        "count": 67,
    }


def test_a_data_set_of_the_config_takes_the_same_options(tmp_path):
    path = tmp_path / "towns.csv"
    path.write_text("town,year,people\n" + listed("L{i},2021,{n}") + "X,2021,-9\nL1,2020,7\n")
    for where in ("year=2021", ["year!=2020"], {"year": 2021}, {"year": [2021]}):
        entry = {"name": "towns", "path": str(path), "where": where, "missing": -9, "scale": "1e3"}
        entry["column"] = "people"
        (dataset,) = load_config(ROOT / "config/config.yaml", {"datasets": [entry]}).datasets
        sample, _ = read_sample(dataset.path, ReadOptions.from_options(dataset))
        assert table(sample) == Counter(1000 * size for size in SIZES)


def test_a_panel_takes_the_same_options(command, tmp_path):
    frame = pd.read_csv(ROOT / "examples/panel.csv")
    thousands = frame.assign(employees=frame.employees / 1000, kind="firm")
    other = frame[:40].assign(kind="site")
    unknown = pd.DataFrame({"firm": ["?"], "year": frame.year[0], "employees": "C", "kind": "firm"})
    pd.concat([thousands, other, unknown]).to_csv(tmp_path / "panel.csv", index=False)
    columns = ("--id", "firm", "--period", "year", "--size", "employees", "--json")
    flags = ("--where", "kind=firm", "--scale", 1000, "--missing", "C")
    plain = command("panel", ROOT / "examples/panel.csv", *columns)[1]
    found = command("panel", tmp_path / "panel.csv", *columns, *flags)[1]
    assert (found["turnover"], found["largest"]) == (plain["turnover"], plain["largest"])
    top = frame.loc[frame.employees.idxmax()]
    assert plain["largest"][0] == {"label": f"{top.firm}, {top.year}", "size": top.employees}


def test_a_column_from_which_rows_are_left_out_keeps_its_role(data):
    content = "town,people,area\n" + listed("L{i},{n}.0,1{i}7") + "X,999.0,5\n"
    with refused("several_columns", "column"):
        data(content, where="people!=999")
    found = data(content, column="people", where="town!=L0", missing=999)
    assert table(found) == Counter(SIZES[1:])
    assert found.largest[0] == (f"L{np.argmax(SIZES)}", max(SIZES))


def test_a_stored_cell_with_line_breaks_is_one_row(data):
    rows = [{"name": "a\r\rb\n" * 50, "size": size} for size in SIZES]
    assert table(data(json.dumps(rows))) == Counter(SIZES)


def test_bounds_that_are_fitted_as_sizes_get_a_note(data):
    note = data(by_class(LOWS), counts=2).notes[0]
    assert (note.kind, note.option) == ("bounds_as_sizes", "bounds")
    assert not data(by_class(range(1, 7)), counts=2).notes


def test_a_row_with_fewer_keys_keeps_its_columns(data):
    rows = listed("NR,L{i}\t{n} \t7 ").replace("NR,L3\t", "L3\t")
    assert table(data("unit,geo\\time\t2021 \t2022 \n" + rows, column=2021)) == Counter(SIZES)
