"""The warnings about a table: what they find, and that clean files get none."""

import io
import json
import os
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
from refusing import refused
from running import ROOT
from saving import workbook, zipped

from stablesize import read
from stablesize.base.messages import called_from


@pytest.fixture
def notes(tmp_path):
    def call(content, **options):
        if isinstance(content, pd.DataFrame):
            content = content.to_csv(index=False)
        (tmp_path / "data").write_bytes(content.encode() if isinstance(content, str) else content)
        with called_from("command"):
            call.found = read(tmp_path / "data", **options)
        return call.found.notes

    return call


def names(count, random):
    letters = (
        random.choice(list("bdfgklmnprt"), (count, 3)),
        random.choice(list("aeiou"), (count, 3)),
    )
    return [
        f"{''.join(map(str.__add__, *pair))}{i}".title()
        for i, pair in enumerate(zip(*letters, strict=True))
    ]


def firms(count=120, seed=1):
    random = np.random.default_rng(seed)
    return pd.DataFrame(
        {
            "name": names(count, random),
            "sector": random.choice([f"Sector {c}" for c in "ABCDEFGHIJKLMNOPQRSTUVWXYZ"], count),
            "region": random.choice(["North", "South", "East"], count),
            "founded": random.integers(1950, 2020, count),
            "address": [f"{n} High Street" for n in random.integers(1, 300, count)],
            "households": random.integers(1, 900, count),
            "staff": np.ceil(random.lognormal(2.5, 1.5, count)).astype(int),
        }
    )


def repeated(frame, **groups):
    for column, values in groups.items():
        frame = pd.concat([frame.assign(**{column: value}) for value in values], ignore_index=True)
    return frame


YEARS = repeated(firms(40)[["name", "staff"]], year=range(2016, 2021))
POOLED = {
    "balanced": YEARS,
    "namesakes": YEARS.assign(name=YEARS.name.replace(list(YEARS.name[:6]), "Smith")),
    "gaps": YEARS.sample(frac=0.6, random_state=1),
    "copies": pd.concat([YEARS, YEARS[:15]]),
    "numbered": YEARS.assign(name=pd.factorize(YEARS.name)[0] * 7),
    "unnamed": YEARS.drop(columns="name"),
    "blank names": YEARS.assign(name=""),
    "further columns": repeated(firms(40), year=(2019, 2020)),
    "more years than things": repeated(firms(6)[["name", "staff"]], year=range(1990, 2021)),
}


@pytest.mark.parametrize("kind", POOLED)
def test_pooled_groups_get_a_note_whose_advice_ends_it(notes, kind):
    (note,) = notes(POOLED[kind], column="staff")
    assert (note.kind, note.option) == ("pooled_groups", "where")
    assert "'year' ('" in note and "--where year=VALUE" in note and note.count("--where") == 1
    assert not notes(POOLED[kind], column="staff", where="year=2020")


@pytest.mark.parametrize("form", ["{}", "FY{}", "31.12.{}"])
def test_periods_are_known_by_their_values_where_they_outnumber_the_entities(notes, form):
    periods = [form.format(year) for year in range(1990, 2021)]
    frame = repeated(firms(12)[["name", "staff"]], fy=periods)
    (note,) = notes(frame, column="staff")
    assert (
        note.kind == "pooled_groups" and "--where fy=VALUE" in note and note.count("--where") == 1
    )
    assert not notes(frame, column="staff", where=f"fy={periods[0]}")


def test_years_of_founding_are_no_periods(notes):
    assert not notes(firms(2000)[["founded", "staff"]], column="staff")


def test_groups_of_two_columns(notes):
    frame = repeated(YEARS, sex=("men", "women"))
    (note,) = notes(frame, column="staff")
    assert "--where year=VALUE" in note and "--where sex=VALUE" in note
    assert "--where sex=VALUE" in notes(frame, column="staff", where="year=2020")[0]


@pytest.mark.parametrize("name", ["Nr", "y", "freq", "Anzahl"])
@pytest.mark.parametrize("unit", [1, 50])
def test_an_unused_column_of_counts_is_known_by_its_values(notes, name, unit):
    sizes, counts = np.unique(np.random.default_rng(1).zipf(1.8, 900), return_counts=True)
    frame = pd.DataFrame({"x": unit * sizes, name: counts}).sample(frac=1, random_state=1)
    found = [note for note in notes(frame, column="x") if f"--counts {name}" in note]
    assert len(found) == 1
    (note,) = notes(frame, column=name)  # the counts, taken for the sizes
    assert (note.kind, note.option) == ("frequency_table", "counts") and "--column x" in note
    assert not notes(frame, column="x", counts=name)


def test_other_pairs_of_columns_are_no_frequency_table(notes):
    random = np.random.default_rng(1)
    sizes = np.ceil(random.lognormal(4, 1.5, 60)).astype(int)
    for first in (
        {"gdp": sizes * 7 + random.integers(0, 5, 60)},
        {"firm": range(1, 61)},
        {"place": np.argsort(np.argsort(-sizes, kind="stable")) + 1},
    ):
        frame = pd.DataFrame(first | {"energy": sizes})
        assert not notes(frame.sort_values(next(iter(first))), column="energy")


def test_a_contingency_table_pools_no_entities(notes):
    frame = repeated(pd.DataFrame({"father": list("abcde")}), son=list("abcde"))
    assert not notes(frame.assign(pairs=firms(25).staff))


def countries(sums):
    random = np.random.default_rng(2)
    frame = pd.DataFrame({"name": names(90, random), "people": random.lognormal(14, 1.5, 90) // 1})
    rows = [(name, frame.people[members].sum()) for name, members in sums.items()]
    return pd.concat([frame, pd.DataFrame(rows, columns=frame.columns)]).sort_values("name")


PLACES = np.arange(90)
OVERLAPPING = [PLACES % k > 0 for k in (2, 3, 5)]


@pytest.mark.parametrize(
    ("sums", "where", "named_row"),
    [
        ({name: i == PLACES % 3 for i, name in enumerate(["Ka", "Lo", "Mu"])}, (), "'Ka'"),
        (
            dict(zip(["Ka", "Lo", "Mu"], OVERLAPPING, strict=True)) | {"World": PLACES >= 0},
            "name!=World",
            "'World'",
        ),
    ],
)
def test_large_rows_that_look_like_sums(notes, sums, where, named_row):
    (note,) = notes(countries(sums), where=where)
    assert note.kind == "sums" and named_row in note and "--where 'name!=VALUE'" in note
    named = {name for name in countries(sums).name if repr(name) in note} - {"World"}
    assert named in (set(), set(sums))  # all the sums or none, and never a real member
    assert not notes(countries(sums), where=[f"name!={name}" for name in sums])


def test_the_members_of_a_bloc_that_is_left_out_are_no_sums(notes):
    assert not notes(countries({"EU12": PLACES % 2 == 0}), where="name!=EU12")


def word_list(order, seed):
    random = np.random.default_rng(seed)
    words = [
        name.lower().rstrip("0123456789") + "z" * (i % 3)
        for i, name in enumerate(names(400, random))
    ]
    words += [
        "total",
        "totals",
        "totally",
        "subtotal",
        "subtotals",
        "sum",
        "summe",
        "all",
        "overall",
    ]
    frame = pd.DataFrame({"word": words, "count": np.minimum(random.zipf(1.9, len(words)), 300)})
    frame.loc[0, "count"] = 900  # a word such as "the" is commoner than any of those
    return frame.sort_values(order, ascending=order == "word", kind="stable").drop_duplicates(
        "word"
    )


@pytest.mark.parametrize("order", ["word", "count"])
@pytest.mark.parametrize("seed", range(5))
def test_in_a_list_of_words_total_is_a_word(notes, order, seed):
    frame = word_list(order, seed)
    frame = pd.concat([frame, pd.DataFrame({"word": ["zygote"], "count": [1]})])
    assert not notes(frame) and notes.found.n == len(frame)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize("minimum", [1, 40])
def test_a_sorted_list_of_words_may_end_with_total(notes, step, minimum):
    frame = word_list("count", 0).query("word != 'total'")
    frame = pd.concat([frame, pd.DataFrame({"word": ["total"], "count": [1]})])
    frame["count"] += minimum - 1
    assert not notes(frame[::step]) and notes.found.n == len(frame)


@pytest.mark.parametrize("label", ["Subtotal", "Total"])
def test_the_last_subtotal_may_be_that_of_the_smallest_member_alone(notes, label):
    rows = f"a,90\nb,40\nc,17\n{label},147\nd,55\ne,8\nf,21\n{label},84\ng,3\n{label},3\n"
    assert not notes("name,staff\n" + rows) and notes.found.n == 7


@pytest.mark.parametrize("summary", ["sum", "mean", "count"])
def test_a_last_total_is_left_out_whatever_it_sums_up(notes, summary):
    frame = firms()[["name", "staff"]].assign(staff=lambda frame: frame.staff + 10_000)
    total = pd.DataFrame({"name": ["Total"], "staff": [round(frame.staff.agg(summary))]})
    notes(pd.concat([frame, total]))
    assert notes.found.n == len(frame)


def saved(frame, method, **options):
    getattr(frame, method)(stream := io.BytesIO(), **options)
    return stream.getvalue()


FORMATS = {
    "csv": lambda frame: frame.to_csv(index=False),
    "csv with an index": lambda frame: frame.to_csv(),
    "tsv": lambda frame: frame.to_csv(index=False, sep="\t"),
    "Excel's German csv": lambda frame: frame.to_csv(index=False, sep=";").encode("utf-16"),
    "xlsx": lambda frame: saved(frame, "to_excel", index=False),
    "ods": lambda frame: saved(frame, "to_excel", index=False, engine="odf"),
    "Stata": lambda frame: saved(frame, "to_stata", write_index=False),
    "Parquet": lambda frame: saved(frame, "to_parquet", index=False),
    "JSON": lambda frame: frame.to_json(orient="records"),
    "zip": lambda frame: zipped({"a.csv": frame.to_csv(index=False)}),
}


@pytest.mark.parametrize("form", FORMATS)
def test_clean_files_get_no_note(notes, form):
    seed = list(FORMATS).index(form)
    frame = firms(30 + 25 * seed, seed)
    namesakes = frame.assign(name=frame.name.mask(frame.index % 4 == 0, "Springfield"))
    for clean in (
        frame,
        namesakes,
        frame.sort_values("staff"),
        frame[["region", "sector", "staff"]],
    ):
        assert not notes(FORMATS[form](clean), column="staff")
    assert not notes(FORMATS[form](frame[["name", "address", "staff"]]))


def test_cells_beside_a_sheet_are_remarks(notes):
    rows = [["name", "staff"], *([f"F{n}", n * n, None, "checked", 5] for n in range(1, 9))]
    assert not notes(workbook(rows), column="staff") and notes.found.n == 8


@pytest.mark.parametrize("head", ["geo\t2030\t2031", "unit,geo\\time\t2030 \t2031 "])
def test_a_flag_may_be_joined_to_its_value(notes, head):
    cells = ["12", "40e", "7", ":c", "310", "95ep", "3", "8"]
    start = "NR," if "," in head else ""
    text = "\n".join([head, *(f"{start}L{c}x\t5\t{c}" for c in cells)])
    assert [note.kind for note in notes(text, column="2031")] == ["withheld", "flags"]
    assert notes.found.sizes.tolist() == [3, 7, 8, 12, 40, 95, 310]


@pytest.mark.parametrize(
    ("text", "kind", "option", "facts", "not_advised"),
    [
        ("a,n\nx,3\ny,-40\nz,9\n", "bad_value", None, ["line 3", "-40"], "--missing"),
        ("a,n\nx,3\ny,#DIV/0!\nz,9\n", "no_number", None, ["line 3", "#DIV/0!"], "--"),
        ("a,n\nx,3\ny,2b\nz,9\n", "no_number", None, ["line 3", "'2b'"], "--"),
        ("a,n\nx,3\ny,a\x07b\x1b[0m c\nz,9\n", "no_number", None, ["line 3"], "\\x"),
        ("source,target,weight\na,b,4\nb,c,1\nc,d,9\n", "edge_list", "edges", [], "--counts"),
        ("from,to,weight\n1,6,4\n5,1,8\n4,58,2\n", "edge_list", "edges", ["--edges"], "--counts"),
    ],
)
def test_an_error_gives_its_line_and_no_bad_advice(notes, text, kind, option, facts, not_advised):
    with refused(kind, option) as caught:
        notes(text)
    message = str(caught.value)
    assert all(fact in message for fact in facts) and not_advised not in message


@pytest.mark.parametrize("flags", [(), ("--json",)])
def test_an_ascii_terminal_loses_no_character(flags):
    command = [sys.executable, "-m", "stablesize", "fit", ROOT / "examples/firms.csv"]
    command += ["--law", "process", "--resamples", "3", *flags]
    env = {**os.environ, "PYTHONIOENCODING": "ascii"}
    text = subprocess.run(command, env=env, capture_output=True, check=True).stdout.decode("ascii")
    assert "?" not in text
    assert json.loads(text)["n"] == 500 if flags else "+/-" in text and "kappa/(kappa+d)" in text
