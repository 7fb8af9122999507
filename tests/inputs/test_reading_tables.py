"""Tables as statistical agencies publish them, with totals, classes, comments and formulas."""

import io
import zipfile
from collections import Counter

import numpy as np
import pytest
from refusing import refused
from saving import table, workbook

from stablesize import StablesizeError

NORTH, SOUTH = [12, 3, 140, 7, 1, 33], [2, 61, 5, 1, 18, 260]
SIZES = NORTH + SOUTH


def firms(sizes, pattern="F{i},{n}"):
    return "".join(
        pattern.format(i=i, n=n, id=1001 + 7 * i % 12) + "\n" for i, n in enumerate(sizes, 1)
    )


@pytest.mark.parametrize(
    ("rows", "totals"),
    [
        (f"{firms(NORTH)}Subtotal north,196\n{firms(SOUTH)}Subtotal south,347\nTotal,543\n", 3),
        (f"{firms(NORTH)}North total,197\n{firms(SOUTH)}South total,346\nAll firms,540\n", 3),
        (f"All firms,543\nTotal north,196\n{firms(NORTH)}Total south,347\n{firms(SOUTH)}", 3),
        (f"{firms(NORTH)}Total,196\n{firms(SOUTH)}Total,347\n", 2),
        (f"{firms(SIZES)}Total,543\nTotal,1086\n", 2),
        (f"{firms(SIZES)}Withheld mill,..\nTotal,583\n", 1),
        (f"{firms(SIZES)}Withheld mill,..\nAll firms,583\n", 1),
        (f"TOTAL (rounded),540\n{firms(SIZES)}", 1),
        (f"{firms(SIZES)}Insgesamt,545\n", 1),
    ],
    ids=range(9),
)
def test_totals_are_left_out_and_reported(opened, rows, totals):
    sample, report = opened("firm,employees\n" + rows)
    assert table(sample) == Counter(SIZES) and not report.notes
    assert sample.left_out["totals"] == len(sample.lines["totals"]) == totals
    assert opened("firm,employees\n" + rows, totals="keep")[0].n == len(SIZES) + totals


@pytest.mark.parametrize(
    "name", ["Total Ltd", "All Saints", "Sum 41", "Totally Tools", "all", "Total Gym"]
)
@pytest.mark.parametrize("place", [0, 5, 12])
def test_a_name_is_data(opened, name, place):
    rows = firms(SIZES).splitlines(keepends=True)
    rows.insert(place, f"{name},40\n")
    assert table(opened("firm,employees\n" + "".join(rows))[0]) == Counter([*SIZES, 40])


def test_totals_in_a_table_of_frequencies(opened):
    content = "land,size,firms\nN,1,9\nN,2,4\nS,1,7\nS,5,1\nTotal,1,16\nTotal,2,4\nTotal,5,1\n"
    sample, _ = opened(content, column="size", counts="firms")
    assert (table(sample), sample.lines) == ({1: 16, 2: 4, 5: 1}, {"totals": [6, 7, 8]})


def test_sums_without_a_label(opened):
    states = np.random.default_rng(1).integers(500_000, 30_000_000, 51).tolist()
    regions = [sum(states[i::4]) for i in range(4)]
    sample, report = opened(firms([sum(states), *regions, *states, 3_221_789]))
    assert table(sample) == Counter([*states, 3_221_789])
    assert report.notes[0].kind == "unlabelled_totals"
    sample, report = opened(firms([*NORTH, 196, *SOUTH, 347]))
    assert sample.n == 14
    assert report.notes[0].kind == "possible_totals" and "lines 7, 14" in report.notes[0]


def test_coincidental_sums_cost_no_row(opened):
    random, noted = np.random.default_rng(1), 0
    for trial in range(150):
        sizes = np.minimum(random.zipf(1.6, 60), 10**6) * [1, 1000, 4096][trial % 3]
        sample, report = opened("firm,size\n" + firms(sizes))
        assert sample.n == 60
        noted += bool(report.notes)
    assert noted <= 3


@pytest.mark.parametrize(
    ("content", "kind", "fact"),
    [
        ("firm_id,name,staff\n" + firms(SIZES, "{id},F,{n} staff"), "labels_as_sizes", "'staff'"),
        ("a,b,c\n" + firms(SIZES, "{id},F,{n}[1]"), "labels_as_sizes", "'a'"),
        (firms(SIZES, "{i},F,{n}*"), "labels_as_sizes", "column 3"),
        ("Rank,City,People\n" + firms(SIZES, "{i},F,{n} (est.)"), "labels_as_sizes", "'Rank'"),
        ("turnover,name,staff\n" + firms(SIZES, "{n},F,~{i}"), "labels_as_sizes", "'turnover'"),
        ("year,firm\n" + "2011,a\n2012,b\n" * 5, "labels_as_sizes", "'year'"),
        ("since,firm\n" + "2011,a\n1999,b\n" * 5, "labels_as_sizes", "'since'"),
        ("land,band,firms\n" + "N,<5,500\nN,5-9,100\nN,10+,3\n" * 3, "overlap", "line 5"),
        ("land,1-9,10-49,50+\nNorth,5000,800,20\nSouth,3000,500,10\n", "several_groups", "'land'"),
        ("88 (the largest)\n" + firms(SIZES, "{n}"), "header_or_row", "line 1"),
        ("88 largest\n" + firms(SIZES, "{n}"), "header_or_row", "line 1"),
        ("Alder,12*\n" + firms(SIZES), "header_or_row", "line 1"),
        ("New York 80\nSan Jose 10\nBoston 6\n" + "El Paso 7\n" * 3, "uneven_row", "line 3"),
        (workbook([["firm", "size"], ["a", 3], ["b", "=2*B2"], ["c", 9]]), "no_number", "B3"),
        (workbook([["id", "size"], [1, "=1+1"], [2, "=2+2"]]), "several_columns", "'size'"),
    ],
    ids=range(15),
)
def test_without_evidence_for_sizes_a_table_is_rejected(opened, content, kind, fact):
    with pytest.raises(StablesizeError) as caught:
        opened(content)
    assert caught.value.kind == kind and fact in str(caught.value)


@pytest.mark.parametrize(
    "content",
    [
        "88 # the largest\n" + firms(SIZES, "{n}"),
        "88 // the largest, by far\n" + firms(SIZES, "{n}"),
        "Oak 88 #largest\n" + firms(SIZES, "F{i} {n}"),
        "Oak,88 # largest\n" + firms(SIZES),
        firms([88, *SIZES], "{n} # firm {i}"),
        "size,band\n" + "".join(f"{n},{'1-9' if n < 10 else '10+'}\n" for n in [88, *SIZES]),
        workbook([["firm", "size"], *(["F", n] for n in [88, *SIZES]), ["Total", "=SUM(B2:B14)"]]),
    ],
    ids=range(7),
)
def test_no_value_is_lost(opened, content):
    assert table(opened(content)[0]) == Counter([88, *SIZES])


def test_a_formula_counts_once_it_is_calculated(opened):
    def stored(value):
        source = zipfile.ZipFile(io.BytesIO(workbook([[3], ["=2*A1"], [9]])))
        with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
            for name in source.namelist():
                part = source.read(name).replace(b"<v />", b"<v></v>")
                copy.writestr(name, part.replace(b"<v></v>", b"<v>%d</v>" % value))
        return stream.getvalue()

    assert table(opened(stored(6))[0]) == {3: 1, 6: 1, 9: 1}
    with refused("no_number") as caught:
        opened(stored(0))
    assert "A2" in str(caught.value)


def test_advice_drops_no_row_unseen(opened):
    content = firms(NORTH) + "Oak,many\n" + firms(SOUTH)
    with refused("no_number", "missing") as caught:
        opened(content)
    assert "line 7" in str(caught.value) and "--header" not in str(caught.value)
    note = opened(content, header=7)[1].notes[0]
    assert note.kind == "skipped_titles" and "lines 1, 2, 3, 4, 5, 6" in note


def test_the_output_says_how_the_file_was_read(command, tmp_path):
    (tmp_path / "a.csv").write_text("Degrees\nname;degree;count\n" + firms(SIZES, "F;{i};{n}"))
    words = ("fit", tmp_path / "a.csv", "--column", "degree", "--resamples", 0)
    found, text = command(*words, "--json")[1], command(*words)[1]
    assert found["read_as"] == (
        "semicolon-separated text; header on line 2, line 1 skipped; sizes from column 'degree'; "
        "columns 'name', 'count' ignored"
    )
    assert "--counts" in found["notes"][0]
    assert found["read_as"] in text and found["notes"][0] in text
    assert command(*words, "--counts", "count", "--json")[1]["notes"] == []


@pytest.mark.parametrize(
    "pattern", ["F{i},{n}", '"F, {i}",{n}.0', "  F{i}   {n}", "é{i}\t{n}", "{n}"]
)
def test_a_long_table_keeps_its_lines(opened, pattern):
    text = firms(SIZES * 4000, pattern)
    assert table(opened(text)[0]) == Counter(SIZES * 4000)
    with refused("fraction", "continuous") as caught:
        opened(text + firms(["2.5"], pattern.replace(".0", "")) + text)
    assert "line 48001" in str(caught.value) and " 2.5" in str(caught.value)
