"""Files of size classes and of continuous sizes."""

import json
import re

import numpy as np
import pytest
from refusing import refused
from running import snakemake
from samples import CLASSES, REALS

from stablesize import StablesizeError, fit
from stablesize.inputs.classes.class_labels import class_limits

TABLE = "employees,firms\n" + "".join(f"{label},{count}\n" for label, count in CLASSES.items())


def rows(sample):
    return list(zip(sample.sizes, sample.upper_bounds, sample.counts, strict=True))


def cause_of(opened, text):
    """The kind of the error for ``text``, and the line numbers and flags in its message."""
    with pytest.raises(StablesizeError) as caught:
        opened(text)
    facts = re.findall(r"line \d+|--counts|--scale \d+", str(caught.value))
    return ", ".join([caught.value.kind, *facts])


@pytest.mark.parametrize(
    ("labels", "limits"),
    [(["5-9", "5 – 9", "5—9", "5−9", "5‑9", "5 to 9", "5 to under 10", "5 bis unter 10", "5-<10",
       "From 5 to 9 persons employed"], (5, 9)),
     (["250+", "250 +", "250 or more", "≥250", ">= 250", ">249", "over 249", "250 and over",
       "250 employees or more"], (250, np.inf)),
     (["<5", "under 5", "≤4", "up to 4", "4 or fewer", "0-4"], (0, 4)),
     (["1,000-4,999", "1.000 - 4.999", "1 000–4 999"], (1000, 4999)),
     (["9-5", "2019-2020", "12", "A-Z"], None)],
)  # fmt: skip
def test_labels(labels, limits):
    assert {class_limits(label) for label in labels} == {limits}


@pytest.mark.parametrize(
    ("text", "options"),
    [(TABLE, {}), (TABLE, {"column": "employees"}), (TABLE, {"counts": "firms"}),
     (TABLE.partition("\n")[2], {}), (TABLE + "Total,8210\n", {}), (TABLE + "All sizes,8210\n", {}),
     ("Firms by size\n\n" + TABLE + "unknown,7\n0,12\n", {}), (TABLE.replace("1-4", "<5"), {}),
     (TABLE.replace(",", ";").replace("5210", "5.210"), {"decimal": ","}),
     ("n\tclass\n" + "".join(f"{c}\t{k}\n" for k, c in reversed(CLASSES.items())), {}),
     ("".join(f"{label}\n" * count for label, count in CLASSES.items()), {})],
)  # fmt: skip
def test_ways_to_write_one_table(opened, text, options):
    sample, report = opened(text, **options)
    assert sample.counts.tolist() == list(CLASSES.values()) and "size classes" in str(report)
    assert sample.sizes.tolist() == [1, 5, 10, 20, 50, 100, 250]


@pytest.mark.parametrize("header", ["", "size,n\n"])
def test_a_first_class_above_single_sizes_is_no_header(opened, header):
    sample, _ = opened(header + "<3,90\n3,40\n4,22\n5,13\n6,8\n7+,19\n")
    assert rows(sample)[0] == (1, 2, 90) and sample.n == 192


def test_single_sizes_may_have_a_unit(opened):
    sample, _ = opened("size,n\n1 person,9\n2 persons,5\n3 persons,3\n4 or more persons,2\n")
    assert rows(sample) == [(1, 1, 9), (2, 2, 5), (3, 3, 3), (4, np.inf, 2)]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("5-9", "6-9", "gap, line 2, line 3"),
        ("5-9", "4-9", "overlap, line 2, line 3"),
        ("250+", ">250", "gap, line 7, line 8"),
        ("250+", "5-9", "overlap, line 3, line 8"),
        ("150", "1.5", "bad_value, line 6"),
        ("5-9", "05-Sep", "no_class, line 3"),
        ("250+", "250k+", "gap, line 7, line 8"),
        ("250+", "250 or bigger", "no_class, line 8"),
        ("firms", "percent", "no_counts, --counts"),
        ("firms", "employment", "no_counts, --counts"),
    ],
)
def test_faulty_tables_are_rejected_by_line(opened, old, new, cause):
    assert cause_of(opened, TABLE.replace(old, new)) == cause


@pytest.mark.parametrize(("label", "sizes"), [("6-9", ["5"]), ("8-9", ["5", "7"])])
def test_a_gap_is_reported_with_its_sizes(opened, label, sizes):
    with refused("gap") as caught:
        opened(TABLE.replace("5-9", label))
    assert re.findall(r"\b[57]\b", str(caught.value).rpartition("line 3")[2]) == sizes


def test_two_columns_of_counts_need_a_choice(opened):
    text = "size,firms,shops\n1-4,50,9\n5-9,20,5\n10+,8,3\n"
    with refused("several_columns", "counts"):
        opened(text)
    assert opened(text, counts="shops")[0].n == 17


@pytest.mark.parametrize(
    ("text", "options"),
    [("\n".join(map(str, REALS)), {}), ("\n".join(f"{x:e}" for x in REALS), {}),
     ("\n".join(map(str, REALS)).replace(".", ","), {"decimal": ","}),
     ("area\n" + "\n".join(map(str, REALS)).replace(".", ","), {}),
     ("name;area\n" + "".join(f"a;{x}\n" for x in REALS).replace(".", ","), {}),
     ("name,area\n" + "".join(f"a,{x}\n" for x in REALS) + "b,0.0\nc,NA\nTotal,115.76\n", {})],
)  # fmt: skip
def test_continuous_sizes(opened, text, options):
    assert opened(text, continuous=True, **options)[0].sizes.tolist() == sorted(REALS)
    with refused("fraction", "continuous"):
        opened(text, **options)


def test_counts_must_be_integers_beside_continuous_sizes(opened):
    with refused("bad_value") as caught:
        opened("x,n\n0.5,3\n1.5,2.5\n", counts="n", continuous=True)
    assert "line 3" in str(caught.value) and " 2.5" in str(caught.value)


@pytest.mark.parametrize(
    ("text", "flags"),
    [(TABLE, "--xmax 999"), ("\n".join(map(str, REALS)), "--continuous --xmin 0.1")],
)
def test_the_command_gives_a_complete_fit(command, tmp_path, text, flags):
    (tmp_path / "data").write_text(text)
    words = ("--resamples", 9, "--json", "--plot", tmp_path / "fit.png", *flags.split())
    status, found, _ = command("fit", tmp_path / "data", *words)
    assert status == 0 and (tmp_path / "fit.png").exists()
    assert len(found["comparisons"]) == (5 if found["continuous"] else 6)
    assert found["goodness_of_fit"]["alpha_se"] > 0 and found["inverse_C"] is None
    assert found["implied_turnover"]["turnover"] is None


@pytest.mark.parametrize(
    "labels",
    ["a) 1 to 4|b) 5 to 9|c) 10 to 19|d) 20+", "02: 1-4 employees|03: 5-9|04: 10-19|05: 20+",
     "Micro (1 to 4)|Small (5 to 9)|Medium (10 to 19)|Large (20 or more)",
     "1-4 (a)|5-9*|10-19¹|20+ (1)", "1～4人|5～9人|10～19人|20+",
     "Firms with 1 to 4 staff|De 5 a 9 asalariados|10 tot 19|20 and over"],
)  # fmt: skip
def test_labels_as_statistical_agencies_write_them(opened, labels):
    text = "".join(f"{label},{90 - 20 * i}\n" for i, label in enumerate(labels.split("|")))
    sample, _ = opened(f"size,firms\nNo employees,7\n{text}(1) provisional,\nData are rounded.\n")
    assert rows(sample) == [(1, 4, 90), (5, 9, 70), (10, 19, 50), (20, np.inf, 30)]


@pytest.mark.parametrize(
    ("text", "cause"),
    [("size,firms\n1 od 4,90\n5 od 9,40\n10 od 19,22\n20 od 49,3\n", "no_class, line 2"),
     ("hectares,farms\n0.5-1.5,90\n1.5-2.5,40\n2.5-7.5,22\n",
      "fractional_class, line 3, --scale 10"),
     ("size,firms\n250+,x\n50-249,21\n10-49,75\n1-9,500\n", "no_number, line 2"),
     (TABLE.replace("250+", "250 onwards"), "no_class, line 8"),
     (TABLE.replace("250+", "All larger"), "no_class, line 8"),
     (TABLE.replace("firms", "population"), "no_counts, --counts"),
     (TABLE.replace("firms", "per cent"), "no_counts, --counts")],
)  # fmt: skip
def test_counts_are_never_fitted_as_what_they_are_not(opened, text, cause):
    assert cause_of(opened, text) == cause


@pytest.mark.parametrize(
    ("header", "row"),
    [("0-4 years", "{}"), ("Under 18", "{}"), ("town,65+", "A,{}"),
     ("address,people\n1-3 High St,5", "{0} Low Rd,{0}")],
)  # fmt: skip
def test_a_name_that_looks_like_a_class_is_none(opened, header, row):
    sample, _ = opened("\n".join([header, *map(row.format, [5, 9, 6, 70, 8, 13])]))
    assert sample.upper_bounds is None and sample.sizes.tolist() == [5, 6, 8, 9, 13, 70]


def test_decimals_are_no_ranges(opened):
    assert opened("1.2\n2.3\n3.4\n4.5\n", continuous=True)[0].sizes.tolist() == [1.2, 2.3, 3.4, 4.5]


def test_continuous_sizes_that_may_be_thousands_are_rejected(opened):
    with refused("decimal_mark", "decimal"):
        opened("name;area\na;1.250\nb;2.375\nc;3\n", continuous=True)


@pytest.mark.slow
def test_the_config_takes_each_kind_of_data(tmp_path):
    (tmp_path / "classes.csv").write_text(TABLE)
    (tmp_path / "reals.txt").write_text("\n".join(map(str, REALS)))
    datasets = [
        {"name": "classes", "path": "classes.csv", "xmin": 5, "xmax": 249, "resamples": 5},
        {"name": "reals", "path": "reals.txt", "continuous": True, "xmin": 0.15, "resamples": 5},
    ]
    snakemake(tmp_path, "datasets", changes={"datasets": datasets})
    for name, result in (
        ("classes", fit(CLASSES, 5, xmax=249)),
        ("reals", fit(REALS, 0.15, continuous=True)),
    ):
        found = json.loads((tmp_path / f"results/datasets/{name}.json").read_text())["findings"]
        assert (found["n"], found["alpha"]) == (result.n, pytest.approx(result.alpha))
