"""A column that the user names is obeyed, and whatever is left out is counted."""

import io
import os
import re
import subprocess
import sys
import zipfile
from collections import Counter

import numpy as np
import pytest
from refusing import refused
from saving import table, workbook

from stablesize import read
from stablesize.base.messages import called_from, spelled

RANDOM = np.random.default_rng(1)
SIZES = np.minimum(RANDOM.zipf(1.6, 60), 400).tolist()
CLASSES = {"1-9": 700, "10-49": 605, "50-99": 288, "100-499": 354, "500+": 73}


def kinds(report):
    return [note.kind for note in report.notes]


def beside(cells):
    return "other,size\n" + "".join(f"{cell},{n}\n" for cell, n in zip(cells, SIZES, strict=True))


@pytest.mark.parametrize(
    "cells",
    [
        [f"{700 + 7 * i}-{40000 + 911 * i}" for i in range(60)],
        [f"{i}.5e-0{1 + i % 7}" for i in range(60)],
        ["OVERALL", "late", "missed"] * 20,
        ["early", "late", "Total"] * 20,
        ["Sum"] + ["Mean", "Sum", "Max", "Min"] * 14 + ["Mean", "Max", "Sum"],
    ],
    ids=range(5),
)
def test_other_columns_cost_no_row(opened, cells):
    sample, _ = opened(beside(cells), column="size")
    assert table(sample) == Counter(SIZES) and not sample.left_out


def test_a_category_called_total_seldom_adds_up_by_chance(opened):
    random = np.random.default_rng(2)
    for _ in range(40):
        rows = zip(["Overall", "a", "b"] * 20, random.geometric(0.3, 60), strict=True)
        assert opened("kind,size\n" + "".join(f"{k},{n}\n" for k, n in rows))[0].n == 60


@pytest.mark.parametrize("in_turn", [True, False])
def test_a_repeated_total_that_adds_up_is_left_out(opened, in_turn):
    men, women = SIZES[:30], SIZES[30:]
    groups = {"men": men, "women": women, "Total": np.add(men, women)}
    rows = [(f"T{i}", sex, n) for sex, sizes in groups.items() for i, n in enumerate(sizes)]
    rows.sort(key=lambda row: row[0] if in_turn else "")
    sample, _ = opened("town,sex,size\n" + "".join(f"{a},{b},{n}\n" for a, b, n in rows))
    assert table(sample) == Counter(SIZES) and sample.left_out == {"totals": 30}


def test_repeated_totals_may_have_unlisted_members(opened):
    rows = []
    for members, surplus in ((SIZES[:30], 1.12), (SIZES[30:], 1.004)):
        rows += [f"Total,{round(sum(members) * surplus)}", *(f"area,{n}" for n in members)]
    assert table(opened("\n".join(["name,size", *rows]))[0]) == Counter(SIZES)


def test_rows_below_the_total_get_a_warning(opened):
    content = beside([f"F{i}" for i in range(60)]) + f"Total,{sum(SIZES)}\nAverage,16\nMedian,2\n"
    assert kinds(opened(content)[1]) == ["possible_totals"]


def test_a_category_in_a_frequency_table_is_no_total(opened):
    rows = "overall,1,9\noverall,2,4\noverall,3,1\nlate,1,30\nlate,2,8\nlate,3,5\n"
    sample, _ = opened("kind,size,n\n" + rows, column="size", counts="n")
    assert table(sample) == {1: 39, 2: 12, 3: 6}


@pytest.mark.parametrize("two_columns", [False, True])
def test_only_the_clear_counts_of_size_classes_are_rejected(opened, two_columns):
    def content(labels):
        if two_columns:
            labels = [re.sub("[-+]", ",", label) for label in labels]
        rows = zip(labels, CLASSES.values(), strict=True)
        return "a," * two_columns + "b,n\n" + "".join(f"{label},{n}\n" for label, n in rows)

    option = "bounds" if two_columns else "counts"
    with refused("class_counts", option):
        opened(content(CLASSES), column="n")
    sample, report = opened(content(["20-24", "25-29", "30-34", "35-39", "40-44"]), column="n")
    assert sample.n == 5 and [(n.kind, n.option) for n in report.notes] == [
        ("class_counts", option)
    ]


def test_classes_of_several_groups_are_known_without_telling_names(opened):
    rows = [f"{group},{label},{n}\n" for group in "ABC" for label, n in CLASSES.items()]
    content = "sector,band,value\n" + "".join(rows) + "all,Grand total,6060\n"
    assert "class_counts" in kinds(opened(content, column="value")[1])
    with refused("no_classes", "where") as caught:
        opened(content, where=["sector=all"])
    assert "--where 'sector!=all'" in str(caught.value)
    assert opened(content, where=["sector!=all"])[0].n == 6060


@pytest.mark.parametrize(
    ("names", "missing"),
    [
        ("1_to_Limit,Limit_to_49,50_to_99,100_to_249,250+", 10500),
        ("under limit,10-49,50-99,100-249,250+", 7400),
        ("1-9,10-49,50-99,100-249,over limit", 170),
    ],
)
def test_classes_without_bounds_are_counted_as_left_out(opened, names, missing):
    sample, report = opened(f"year,{names}\n2030,7400,3100,820,510,170\n")
    assert (sample.n + missing, sample.left_out["missing"]) == (12000, missing)
    assert kinds(report) == ["unknown_bounds"]


@pytest.mark.parametrize(
    ("first", "is_read", "warns"),
    [('"#1 hit"', True, False), ("#news", True, True), ("# old", False, True)],
)
def test_a_row_that_starts_like_a_comment(opened, first, is_read, warns):
    sample, report = opened(f'tag,size\n"a",5\n{first},70\n"b",9\n', column="size")
    assert (sample.n, sample.left_out.get("skipped", 0)) == (2 + is_read, not is_read)
    assert kinds(report) == ["comment_or_row"] * warns


def test_a_last_row_that_is_taken_for_a_footnote_is_counted(opened):
    sample, report = opened("tag,size\na,5\nb,9\nSource: census,2021\n", column="size")
    assert (sample.n, sample.left_out, kinds(report)) == (2, {"skipped": 1}, ["comment_or_row"])


def test_every_row_may_start_like_a_comment(opened):
    assert opened(beside([f"% of {i}" for i in range(60)]), column="size")[0].n == 60


def test_rows_above_a_given_header_are_counted(opened):
    sample, _ = opened("a,1\nb,2\nname,size\nc,5\nd,9\n", header=3)
    assert (sample.left_out, sample.lines["skipped"]) == ({"skipped": 2}, [1, 2])


def test_advice_on_a_header_names_no_comment(opened):
    with refused("header_or_row", "header") as caught:
        opened("# trapping\n# results\nfirm,2024\nA,5\nB,7\n")
    assert "--header 0" in str(caught.value)
    rows = "".join(f"300,2011,A{i},{n}\n" for i, n in enumerate(SIZES))
    assert table(opened("# trapping\n" + rows, column="4")[0]) == Counter(SIZES)


def test_a_number_beyond_the_last_column_is_no_heading_among_the_sizes(opened):
    with refused("unknown_column"):
        opened("name,size\na,7\nb,4\nc,9\nd,2\n", column="4")


def test_a_header_may_start_like_a_comment(opened):
    content = "% share,mass,name\n" + "".join(f"{n},{2000 + n},a\n" for n in (5, 7, 90))
    assert opened(content, column="mass")[0].n == opened(content, column="% share")[0].n == 3


def test_a_list_may_wrap(opened):
    lines = [", ".join(map(str, SIZES[i : i + 14])) for i in range(0, 60, 14)]
    assert table(opened(",\n".join(lines))[0]) == Counter(SIZES)
    with refused("list_or_table", "column"):
        opened("\n".join(lines))


def test_a_size_that_misses_an_integer_by_rounding(opened):
    assert table(opened("3\n5033.999999998\n7.0000000001\n")[0]) == {3: 1, 7: 1, 5034: 1}


def test_a_sheet_of_decimals_is_a_table_too(opened):
    areas = [["area"], [1.5], [2.25], [7.75], [0.5]]
    for continuous in (True, False):
        with refused("several_tables", "sheet"):
            opened(workbook([["edition"], [1], [2]], areas), continuous=continuous)
    assert opened(workbook([[n] for n in SIZES], areas))[0].n == 60
    assert opened(workbook([["version", 1.2]], areas), continuous=True)[0].n == 4


def test_a_line_break_in_a_heading(opened):
    book = workbook([["id", "Number of_x000D_\nemployees"], [1, 5], [2, 9]])
    assert opened(book, column="Number of employees")[1].measure == "Number of employees"


def test_a_formula_may_really_be_zero(opened):
    source = zipfile.ZipFile(io.BytesIO(workbook([[3], ["=2*A1"], ["=A1-3"], [9]])))
    values = iter([b"<v>6</v>", b"<v>0</v>"])
    with zipfile.ZipFile(stream := io.BytesIO(), "w") as copy:
        for name in source.namelist():
            copy.writestr(
                name, re.sub(rb"<v ?/>|<v></v>", lambda _: next(values), source.read(name))
            )
    assert b"fullCalcOnLoad" in source.read("xl/workbook.xml")
    sample, _ = opened(stream.getvalue())
    assert (table(sample), sample.left_out) == ({3: 1, 6: 1, 9: 1}, {"zeros": 1})


def test_a_large_file_without_the_compiler(tmp_path):
    (tmp_path / "data").write_text("name,size\n" + "a rather long name,123456789\n" * 8000)
    code = f"import stablesize; print(stablesize.read({str(tmp_path / 'data')!r}).n)"
    env = {**os.environ, "NUMBA_DISABLE_JIT": "1"}
    done = subprocess.run([sys.executable, "-Werror", "-c", code], env=env, capture_output=True)
    assert done.stdout == b"8000\n", done.stderr


@pytest.mark.parametrize(
    ("option", "value", "python", "command", "config"),
    [
        ("time_format", None, "`time_format`", "--time-format", "`time_format`"),
        ("edges", True, "edges=True", "--edges", "`edges: true`"),
        ("xmin", 3.0, "xmin=3", "--xmin 3", "`xmin: 3`"),
        ("missing", "-9", "missing='-9'", "--missing=-9", '`missing: "-9"`'),
        (
            "where",
            ["a=1", "b!=2"],
            "where=['a=1', 'b!=2']",
            "--where a=1 --where 'b!=2'",
            '`where: ["a=1", "b!=2"]`',
        ),
    ],
)
def test_each_interface_spells_an_option_its_way(option, value, python, command, config):
    for interface, expected in (("command", command), ("config", config)):
        with called_from(interface):
            assert spelled(option, value) == expected
    assert spelled(option, value) == python


def test_python_is_told_of_keywords(tmp_path):
    (tmp_path / "data").write_text("1.5\n2\n")
    with refused("fraction", "continuous") as caught:
        read(tmp_path / "data")
    assert "continuous=True" in str(caught.value)
