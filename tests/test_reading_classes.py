"""Files of size classes and of continuous sizes."""

import numpy as np
import pytest
from samples import CLASSES, REALS

from stablesize import StablesizeError
from stablesize.inference.classes import class_limits

TABLE = "employees,firms\n" + "".join(f"{label},{count}\n" for label, count in CLASSES.items())


def rows(sample):
    return list(zip(sample.sizes, sample.tops, sample.counts, strict=True))


@pytest.mark.parametrize(
    ("labels", "limits"),
    [(["5-9", "5 – 9", "5—9", "5−9", "5‑9", "5 to 9", "5 to under 10", "5 bis unter 10", "5-<10",
       "From 5 to 9 persons employed"], (5, 9)),
     (["250+", "250 +", "250 or more", "≥250", ">= 250", ">249", "over 249", "250 and over",
       "250 employees or more"], (250, np.inf)),
     (["<5", "under 5", "≤4", "up to 4", "4 or fewer", "0-4"], (0, 4)),
     (["1,000-4,999", "1.000 - 4.999", "1 000–4 999"], (1000, 4999)),
     (["9-5", "2019-2020", "0.5-1.5", "12", "A-Z"], None)],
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
    sample, account = opened(text, **options)
    assert sample.counts.tolist() == list(CLASSES.values()) and "size classes" in str(account)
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
    [("5-9", "6-9", "gap.*line 2.*line 3.*size 5"), ("5-9", "4-9", "line 2.*line 3 overlap"),
     ("250+", ">250", "gap.*line 8"), ("250+", "5-9", "line 3.*line 8 overlap"),
     ("150", "..", "line 6 has no count"), ("150", "1.5", "line 6: the count"),
     ("5-9", "05-Sep", "line 3 is neither"), ("250+", "250k+", "line 8 is neither"),
     ("250+", "250 or bigger", "line 8 is neither"), ("firms", "percent", "--counts"),
     ("firms", "employment", "--counts")],
)  # fmt: skip
def test_faulty_tables_are_refused_by_line(opened, old, new, cause):
    with pytest.raises(StablesizeError, match=cause):
        opened(TABLE.replace(old, new))


def test_two_columns_of_counts_need_a_choice(opened):
    text = "size,firms,shops\n1-4,50,9\n5-9,20,5\n10+,8,3\n"
    with pytest.raises(StablesizeError, match="--counts which"):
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
    with pytest.raises(StablesizeError, match="--continuous"):
        opened(text, **options)


def test_counts_stay_whole_beside_continuous_sizes(opened):
    with pytest.raises(StablesizeError, match=r"line 3: the count 2\.5"):
        opened("x,n\n0.5,3\n1.5,2.5\n", counts="n", continuous=True)


@pytest.mark.parametrize(
    ("text", "flags"),
    [(TABLE, "--xmax 999"), ("\n".join(map(str, REALS)), "--continuous --xmin 0.1")],
)
def test_the_command_gives_the_whole_of_a_fit(command, tmp_path, text, flags):
    (tmp_path / "data").write_text(text)
    words = ("--resamples", 9, "--json", "--plot", tmp_path / "fit.png", *flags.split())
    status, found, _ = command("fit", tmp_path / "data", *words)
    assert status == 0 and (tmp_path / "fit.png").exists() and len(found["comparisons"]) == 4
    assert found["goodness_of_fit"]["alpha_se"] > 0 and found["inverse_C"] is None
    assert found["implied_turnover"]["turnover"] is None
