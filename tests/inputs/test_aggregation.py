"""Sizes that are added up, by name or along a matrix. pandas gives the right sums."""

import json
from collections import Counter

import numpy as np
import pandas as pd
import pytest
from refusing import refused
from saving import table, workbook

from stablesize import StablesizeError, fit, read
from stablesize.replication.experiments.datasets.run import fit_dataset
from stablesize.replication.experiments.datasets.spec import Dataset

RANDOM = np.random.default_rng(1)
SPECIES = [f"Genus{chr(97 + i % 5)} kind{chr(97 + i // 5)}" for i in range(40)]
MATRIX = pd.DataFrame(
    RANDOM.poisson(RANDOM.lognormal(-0.5, 1.5, 40), (12, 40)),
    index=pd.Index([f"P{i}" for i in range(12)], name="plot"),
    columns=pd.Index(SPECIES, name="species"),
)
LONG = MATRIX.stack().rename("count").reset_index().query("count > 0")
RECORDS = LONG.loc[LONG.index.repeat(LONG["count"]), ["plot", "species"]].sample(
    frac=1, random_state=1
)
BY_SPECIES = Counter(n for n in MATRIX.sum() if n)
BY_PLOT = Counter(MATRIX.sum(axis=1))


@pytest.fixture
def data(tmp_path):
    def call(content, **options):
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        return read(tmp_path / "data", **options)

    return call


@pytest.mark.parametrize(
    ("content", "options"),
    [
        (RECORDS.to_csv(), {"by": "species"}),
        (RECORDS.to_csv(index=False, header=False), {"by": 2, "header": 0}),
        (RECORDS.species.to_csv(index=False), {"by": "species"}),
        (RECORDS.to_csv(sep=" ", index=False), {"by": "Species"}),
        (RECORDS.to_json(orient="records"), {"by": "species"}),
        (RECORDS.assign(species=RECORDS.species.map(SPECIES.index)).to_csv(), {"by": "species"}),
        (RECORDS.species.str.split(expand=True).to_csv(header=["a", "b"]), {"by": ["a", "b"]}),
        (LONG.to_csv(sep=";"), {"by": "species", "column": "count"}),
        (MATRIX.to_csv(), {"sum": "columns"}),
        (MATRIX.T.to_csv(sep="\t"), {"sum": "rows"}),
        (MATRIX.to_csv(index=False), {"sum": "columns"}),
        (MATRIX.reset_index(drop=True).to_csv(), {"sum": "columns"}),
        (MATRIX.set_axis(range(101, 113)).to_csv(index_label="site"), {"sum": "columns"}),
        (MATRIX.set_axis(range(2001, 2013)).T.to_csv(), {"sum": "rows"}),
        (MATRIX.T.assign(family="Carabidae").to_csv(), {"sum": "rows"}),
        (MATRIX.assign(pH=6.5).to_csv(), {"sum": "columns", "column": f"2:{SPECIES[-1]}"}),
        (MATRIX.to_csv(sep="\t", index_label=False), {"sum": "columns"}),
        (MATRIX.set_axis(range(40), axis=1).rename_axis(None).to_csv(), {"sum": "columns"}),
        (MATRIX.T.rename(columns={"P0": "North site"}).to_csv(), {"sum": "rows"}),
        (workbook([["plot", *SPECIES], *MATRIX.itertuples()]), {"sum": "columns"}),
    ],
    ids=range(20),
)
def test_each_layout_gives_the_abundances(data, content, options):
    found = data(content, **options)
    assert table(found) == BY_SPECIES and found.largest[0].size == MATRIX.sum().max()
    assert not found.notes


def test_the_largest_are_named(data):
    name = MATRIX.sum().idxmax()
    assert data(RECORDS.to_csv(), by="species").largest[0].label == name
    assert data(MATRIX.to_csv(), sum="columns").largest[0].label == name
    assert data(MATRIX.T.to_csv(), sum="rows").largest[0].label == name


@pytest.mark.parametrize("label", ["Total", "All", "X"])
def test_the_margins_of_a_matrix_are_not_added_again(data, label):
    matrix = MATRIX.assign(**{label: MATRIX.sum(axis=1)})
    matrix.loc[label] = matrix.sum()
    for axis, expected in (("columns", BY_SPECIES), ("rows", BY_PLOT)):
        found = data(matrix.to_csv(), sum=axis)
        assert table(found) == expected and found.left_out["totals"] == 2
    assert data(matrix.to_csv(), sum="rows", totals="keep").n == 13


@pytest.mark.parametrize("summed", [["plot"], ["species"], ["plot", "species"]])
def test_the_totals_of_a_long_table_are_not_added_again(data, summed):
    frame = LONG
    for column in summed:
        (other,) = {"plot", "species"} - {column}
        totals = frame.groupby(other, as_index=False)["count"].sum().assign(**{column: "Total"})
        frame = pd.concat([frame, totals])
    found = data(frame.to_csv(index=False), by="species", column="count")
    assert table(found) == BY_SPECIES and found.left_out["totals"] == len(frame) - len(LONG)


def test_total_is_a_word_like_any_other(data):
    words = ["the", "total", "of", "the", "sum", "the", "total", "end"]
    assert table(data("word\n" + "\n".join(words), by="word")) == {1: 3, 2: 1, 3: 1}


@pytest.mark.parametrize("other", ["poa annua", "Poa  annua", "Poa annua."])
def test_names_that_are_nearly_alike_get_a_warning(data, other):
    found = data(f"site,name\n1,Poa annua\n1,{other}\n2,Poa annua \n2,Acer\n", by="name")
    assert table(found) == {1: 2, 2: 1} and [n.kind for n in found.notes] == ["similar_names"]


def test_missing_names_and_cells_are_counted(data):
    found = data("name,n\na,1\na,NA\n,5\nb,2\nb,3\nc,0\n", by="name", column="n")
    assert table(found) == {1: 1, 5: 1} and found.left_out == {"missing": 2, "zeros": 1}
    assert [note.kind for note in found.notes] == ["missing_parts", "missing_names"]
    found = data(MATRIX.mask(MATRIX == 0).to_csv(), sum="columns")
    assert table(found) == BY_SPECIES and found.left_out["missing"] == (MATRIX == 0).sum().sum()


def test_rows_are_selected_and_scaled_before_they_are_added(data):
    found = data(LONG.to_csv(), by="species", column="count", where="plot=P3", scale=10)
    assert table(found) == Counter(10 * n for n in MATRIX.loc["P3"] if n)


CODES = range(180543, 180663, 10)


@pytest.mark.parametrize(
    "content",
    [
        MATRIX.set_axis(range(110, 230, 10)).to_csv(index_label="lake"),
        MATRIX.assign(TSN=CODES).set_index("TSN", append=True).to_csv(),
        MATRIX.assign(Replicate=[1, 2] * 6).set_index("Replicate", append=True).to_csv(),
        MATRIX.assign(Richness=(MATRIX > 0).sum(axis=1)).to_csv(),
    ],
    ids=range(4),
)
def test_a_column_that_describes_the_rows_gets_a_warning_whose_advice_works(data, content):
    (note,) = [note for note in data(content, sum="columns").notes if note.option == "column"]
    advised = note.split("column='")[1].split("'")[0]
    assert table(data(content, sum="columns", column=advised)) == BY_SPECIES


def test_counting_rows_beside_their_counts_gets_a_warning(data):
    (note,) = data(LONG.to_csv(), by="species").notes
    assert note.kind == "unused_counts" and "column='count'" in note


@pytest.mark.parametrize(
    ("content", "options", "option"),
    [
        (RECORDS.to_csv(index=False), {}, "by"),
        (RECORDS.species.to_csv(index=False), {}, "by"),
        (RECORDS.to_csv(index=False, header=False), {"by": 2}, "header"),
        (LONG.to_csv(), {"by": "species", "counts": "count"}, "counts"),
        (LONG.to_csv(), {"by": "count", "column": "count"}, "by"),
        (LONG.to_csv(), {"by": "species", "scale": 2}, "scale"),
        (LONG.to_csv(), {"by": "species", "edges": True}, "by"),
        (MATRIX.to_csv(), {"sum": "both"}, "sum"),
        (MATRIX.to_csv(), {"sum": "rows", "by": "plot"}, "by"),
        (MATRIX.to_csv(), {"sum": "rows", "column": SPECIES[0]}, "column"),
        (MATRIX.set_axis(range(100, 140), axis=1).to_csv(), {"sum": "columns"}, "header"),
        ("depth,name,a,b\n3,x,1,2\n4,y,0,5\n", {"sum": "rows"}, "column"),
        ("site,a,b\nx,1,2.5\ny,0,5\n", {"sum": "rows"}, "continuous"),
    ],
    ids=range(13),
)
def test_an_error_names_its_option(data, content, options, option):
    with pytest.raises(StablesizeError) as caught:
        data(content, **options)
    assert caught.value.option == option


def test_the_command_and_the_config_add_up_too(command, tmp_path):
    MATRIX.to_csv(path := tmp_path / "matrix.csv")
    message = command("fit", path)[2]
    assert "--by" in message and "--sum columns" in message
    expected = pytest.approx(fit(BY_SPECIES).loglik)
    assert (
        command("fit", path, "--sum", "columns", "--resamples", 0, "--json")[1]["loglik"]
        == expected
    )

    LONG.to_csv(path)
    record = tmp_path / "beetles.json"
    with refused("several_columns", "column") as caught:
        fit_dataset(Dataset(name="b", path=str(path), header=1, delimiter=","), 0.1, 1, str(record))
    assert '`sum: "rows"`' in str(caught.value)
    dataset = Dataset(name="b", path=str(path), by="species", column="count", resamples=0)
    fit_dataset(dataset, 0.1, 1, str(record))
    assert json.loads(record.read_text())["findings"]["loglik"] == expected
