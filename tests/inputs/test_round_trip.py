"""What pandas and R write is read back exactly."""

import csv

import numpy as np
import pandas as pd
import pytest
from refusing import refused

from stablesize import read

WORDS = ["Oak", "New York", "a;b", "x, y", "1,5", "p|q", "one\ttwo", 'say "hi"', "two\nlines", "é"]
WORDS += ["12-34", "5+", "2020", "it's", "a; b; c; d", "50%", "1.2", "row,1\nrow,2", "C:\\x", "<5"]
NAMES = ["size", "Cited by", "a.b", "x;y", "n (2020)", "area, km2", "V3", "mass", "% share"]


def random_frame(random):
    rows = int(random.integers(12, 60))
    columns = {}
    for name in random.choice(NAMES, random.integers(1, 4), replace=False).tolist():
        values = random.lognormal(random.uniform(-12, 12), random.uniform(0.3, 3), rows)
        if random.random() < 0.5:
            values = np.ceil(random.lognormal(random.uniform(0, 9), 2, rows)).astype(int)
        elif random.random() < 0.3:
            values[random.random(rows) < 0.1] = np.nan
        columns[name] = values
    for i in range(random.integers(0, 3)):
        words = random.choice(WORDS, random.integers(1, 4))
        columns[f"text{i}"] = [f"{w} {k}" for k, w in enumerate(random.choice(words, rows))]
    frame = pd.DataFrame(columns)[random.permutation(list(columns))]
    frame.index = [f"r{i}" if rows % 2 else str(i + 1) for i in range(rows)]
    return frame


def as_pandas(frame, random):
    separator = random.choice([",", ";", "\t", "|", " "])
    decimal = random.choice([".", ","]) if separator in ";\t" else "."
    form = random.choice([None, None, "%.6g", "%.3e", "%.2f", "%.8E"])
    quoting = int(random.choice([csv.QUOTE_MINIMAL, csv.QUOTE_NONNUMERIC, csv.QUOTE_ALL]))
    missing = "NA" if separator == " " else random.choice(["", "NA"])
    text = frame.to_csv(
        sep=separator,
        decimal=decimal,
        float_format=form,
        quoting=quoting,
        na_rep=missing,
        index=random.random() < 0.5,
        index_label="id" if separator == " " else None,
        lineterminator=random.choice(["\n", "\r\n"]),
    )
    return text, form or "%r"


def as_r(frame, random):
    """As write.table, write.csv and write.csv2 do, by the page ?write.table."""
    separator, decimal, is_csv = [
        (" ", ".", False),
        ("\t", ".", False),
        (",", ".", True),
        (";", ",", True),
    ][random.integers(4)]
    has_row_names = random.random() < 0.7

    def written(cell):
        if isinstance(cell, str):
            return '"' + cell.replace('"', '""' if is_csv else '\\"') + '"'
        return "NA" if np.isnan(cell) else f"{cell:.15g}".replace(".", decimal)

    rows = [[""] * (has_row_names and is_csv) + list(frame.columns)]
    rows += frame.itertuples(index=has_row_names)
    return "".join(separator.join(map(written, row)) + "\n" for row in rows), "%.15g"


@pytest.mark.parametrize("write", [as_pandas, as_r])
@pytest.mark.parametrize("block", range(4))
def test_each_numeric_column_is_read_back_by_name(tmp_path, write, block):
    for seed in range(40 * block, 40 * block + 40):
        check(tmp_path / "table", write, seed)


def check(path, write, seed):
    random = np.random.default_rng(seed)
    frame = random_frame(random)
    text, form = write(frame, random)
    path.write_bytes(text.encode())
    for name, column in frame.select_dtypes("number").items():
        is_continuous = column.dtype.kind == "f"
        values = np.array(
            [float(form % v) if is_continuous else v for v in column.dropna().tolist()]
        )
        found = read(path, column=name, continuous=is_continuous)
        sizes = np.repeat(found.sizes, found.counts.astype(int))
        assert sizes.tolist() == sorted(values[values > 0]), (seed, name, text[:300])


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ('"area"\n1.250\n2.375\n3.125\n', []),
        ("area\tdepth\n1.250\t0.5\n2.375\t12.25\n3.125\t1.5\n", []),
        ("area;depth\n1,250;0,500\n2,375;7,000\n3,125;1,500\n", []),
        ("name\tarea\na\t1.250\nb\t2.375\nc\t3.125\n", ["decimal_mark"]),
    ],
)
def test_three_decimals_are_no_thousands(tmp_path, text, kinds):
    (tmp_path / "table").write_text(text)
    found = read(tmp_path / "table", column="area", continuous=True)
    assert found.sizes.tolist() == [1.25, 2.375, 3.125]
    assert [note.kind for note in found.notes] == kinds


def test_a_code_in_another_column_does_not_turn_thousands_into_decimals(tmp_path):
    (tmp_path / "table").write_text("code\tarea\n10.1\t950\n10.2\t1.200\n10.3\t2.375\n")
    with refused("decimal_mark", "decimal"):
        read(tmp_path / "table", column="area", continuous=True)


def test_row_names_without_quotes(tmp_path):
    (tmp_path / "table").write_text("north\tsouth\nAlby\t38\t2\nBurn\t5\t20\nCoe\t9\t1\n")
    assert read(tmp_path / "table", column="north").sizes.tolist() == [5, 9, 38]


@pytest.mark.parametrize("name", [0, 1, 2])
def test_columns_that_pandas_numbered(tmp_path, name):
    frame = pd.DataFrame(np.arange(1, 31).reshape(10, 3) ** 2)
    frame.to_csv(tmp_path / "table")
    assert read(tmp_path / "table", column=name).sizes.tolist() == frame[name].tolist()
    frame.to_csv(tmp_path / "table", index=False)
    if name:  # which could as well be a position, in a table without a header
        with refused("header_or_row", "header") as caught:
            read(tmp_path / "table", column=name)
        assert "header=1" in str(caught.value)
    assert read(tmp_path / "table", column=name, header=1).sizes.tolist() == frame[name].tolist()


SIZES = [19, 4, 1, 7, 2, 1, 30]


@pytest.mark.parametrize(
    ("text", "name"),
    [
        (pd.Series(SIZES).to_csv(), 0),
        ("x\n" + "".join(f"{i},{n}\n" for i, n in enumerate(SIZES, 1)), "x"),
        ('"t" "x"\n' + "".join(f'"{i}" "5\\" pot" {n}\n' for i, n in enumerate(SIZES, 1)), "x"),
    ],
    ids=range(3),
)
def test_row_numbers_are_never_fitted_unasked(tmp_path, text, name):
    (tmp_path / "table").write_text(text)
    found = read(tmp_path / "table", column=name, continuous=True)
    assert np.repeat(found.sizes, found.counts.astype(int)).tolist() == sorted(SIZES)
    if name:
        notes = read(tmp_path / "table", column=1).notes
        assert "labels_as_sizes" in [note.kind for note in notes]
