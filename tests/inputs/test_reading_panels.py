"""Panels in the layouts that people use. Each must give the same result as a plain long table."""

import numpy as np
import pandas as pd
import pytest
from panels import true_panel
from refusing import error_of, refused

from stablesize import panel
from stablesize.inputs.options import ReadOptions
from stablesize.inputs.panels.panel_table import PanelColumns, read_panel

FLAGS = ("--id", "id", "--period", "period", "--size", "size")


@pytest.fixture(scope="module")
def plain():
    return true_panel(urns=120, periods=5, iterations=20).eval("period = period + 2015")


@pytest.fixture
def run(command, tmp_path):
    def call(frame, *flags):
        frame.to_csv(tmp_path / "p.csv", index=False)
        status, found, message = command("panel", tmp_path / "p.csv", *flags, "--json")
        assert status == 0, message
        return found

    return call


@pytest.fixture
def warnings(tmp_path):
    """The kinds of the warnings about the file that `run` wrote last, since JSON has only texts."""

    def call(ids, period=None, size=None):
        columns = PanelColumns(ids, period, size)
        histories, _ = read_panel(str(tmp_path / "p.csv"), columns, ReadOptions(), None)
        return [note.kind for note in histories.notes]

    return call


def numbers(found):
    found = found if isinstance(found, dict) else found.to_dict()
    measured = [each["measured"] for each in found["assumptions"].values()]
    return [found["ids"], found["turnover"], *found["interval"], found["distance"], *measured]


@pytest.fixture(scope="module")
def expected(plain):
    return pytest.approx(numbers(panel(plain, size="size")), rel=1e-3)


def widened(frame):
    return frame.pivot(index="id", columns="period", values="size").reset_index()


def test_a_column_for_each_year(run, warnings, plain, expected):
    wide = widened(plain)
    found = run(wide.fillna(0).assign(Total=1, **{"2020": None}), "--id", "id")
    assert numbers(found) == expected and found["notes"] and warnings("id")[0] == "empty_period"
    assert "--blank unknown" in run(wide, "--id", "id")["notes"][0]
    assert run(wide, "--id", "id", "--blank", "absent")["notes"] == []
    named = pd.concat(
        [wide.id, wide.iloc[:, 1:].add_prefix("jobs_"), wide.iloc[:, 1:].add_prefix("area_") + 1],
        axis=1,
    )
    assert numbers(run(named, "--id", "id", "--size", "jobs")) == expected
    assert (
        numbers(panel(wide)) == expected and numbers(panel(named, "id", None, "jobs")) == expected
    )


def test_rows_of_a_wide_table_that_share_a_name_stay_apart(run, warnings, plain, expected):
    found = run(widened(plain).fillna(0).eval("id = id // 2"), "--id", "id")
    assert numbers(found) == expected and found["notes"] and warnings("id")[0] == "repeated_ids"


def test_an_id_of_several_columns(run, warnings, plain, expected):
    keyed = plain.assign(state="S" + (plain.id % 3).astype(str), city=plain.id // 3).drop(
        columns="id"
    )
    totals = keyed.groupby(["state", "period"], as_index=False)["size"].sum().assign(city="Total")
    found = run(pd.concat([keyed, totals]), "--id", "state,city", *FLAGS[2:])
    assert numbers(found) == expected and found["notes"]
    assert warnings("state,city", "period", "size")[0] == "totals"
    assert numbers(panel(keyed, ["state", "city"], size="size")) == expected
    assert numbers(run(plain.rename(columns={"id": "a,b"}), "--id", "a,b", *FLAGS[2:])) == expected


def test_a_member_called_sum_is_kept_and_a_sum_is_not(run, plain, expected):
    assert (
        numbers(run(plain.assign(id=plain.id.astype(str).replace("7", "Sum")), *FLAGS)) == expected
    )
    sums = plain.groupby("period", as_index=False)["size"].sum().assign(id="Sum")
    assert numbers(run(pd.concat([plain, sums]), *FLAGS)) == expected
    assert (
        numbers(run(widened(pd.concat([plain.astype({"id": str}), sums])), "--id", "id"))
        == expected
    )


def test_thousands_in_single_precision(run, plain, expected):
    thousands = plain.assign(size=(plain["size"] / 1000).astype(np.float32).astype(float))
    assert numbers(run(thousands, *FLAGS, "--scale", 1000)) == expected
    assert numbers(panel(thousands.eval("size = size * 1000"), size="size")) == expected


def test_selected_rows_and_marked_cells(run, plain, expected):
    both = pd.concat([plain.assign(kind="a"), plain.assign(kind="b", size=1)])
    assert numbers(run(both, *FLAGS, "--where", "kind=a")) == expected
    marked = widened(plain).fillna(-9)
    assert numbers(run(marked, "--id", "id", "--missing=-9", "--blank", "absent")) == expected


def test_blanks_that_are_unknown_are_no_exits(run):
    frame = true_panel(0, urns=400, periods=5)
    frame = frame[frame.groupby("id").period.transform("size") == 5]
    frame = frame.assign(size=frame["size"].mask(np.arange(len(frame)) % 23 == 7))
    assert run(frame, *FLAGS, "--blank", "unknown")["turnover"] == 0
    guessed = run(frame, *FLAGS)
    assert guessed["turnover"] > 0.1 and "--blank unknown" in guessed["notes"][0]


@pytest.mark.slow
@pytest.mark.parametrize("ending", ["csv", "xlsx", "txt"])
def test_the_command_reads_files_as_fit_does(command, tmp_path, ending):
    small, path = true_panel(urns=300, periods=4), tmp_path / f"panel.{ending}"
    dated = small.assign(period=pd.date_range("2019-11-30", periods=4, freq="ME")[small.period])
    if ending == "xlsx":
        dated.to_excel(path, index=False)
    elif ending == "csv":
        dated.to_csv(path)
    else:
        text = "Firms\n\n" + dated.to_csv(sep=";", index=False) + "Total;2019-11-30;3000\n"
        path.write_text(text, encoding="utf-16")
    status, found, _ = command("panel", path, *FLAGS, "--json", "--plot", tmp_path / "p.png")
    assert status == 0 and found["turnover"] == pytest.approx(panel(small, size="size").turnover)
    assert found["held_out"] == "2020-02-29" and (tmp_path / "p.png").exists()
    assert {"measured", "expected", "met"} <= set(found["assumptions"]["lag_ratio"])


@pytest.mark.parametrize(
    ("rows", "kind", "option", "place"),
    [("a,1,3\na,2,-1", "bad_value", None, "line 3"),
     ("a,1,3\na,2,1.5", "fraction", "scale", "line 3"),
     ("a,1,3\nb,1,2", "too_few_periods", None, ""),
     ("a,1,3\na,2,0", "empty_period", None, "period 2"),
     ("", "empty", None, "")],
)  # fmt: skip
def test_files_that_are_rejected(tmp_path, rows, kind, option, place):
    (tmp_path / "p.csv").write_text(f"id,period,size\n{rows}\n")
    error = error_of("panel", tmp_path / "p.csv", *FLAGS)
    assert (error.kind, error.option) == (kind, option) and place in str(error)


@pytest.mark.parametrize(("form", "stem"), [("%y-%m-%d", ""), ("%d%b%Y", "jobs_"), ("%y%m%d", "n")])
def test_a_format_serves_long_and_wide_tables(run, plain, expected, form, stem):
    written = pd.to_datetime(plain.period.astype(str) + "-12-31").dt.strftime(form)
    wide = widened(plain.assign(period=stem + written)).fillna(0)
    for found in (
        run(plain.assign(period=written), *FLAGS, "--time-format", form),
        run(wide, "--id", "id", "--time-format", form),
        panel(wide, time_format=form).to_dict(),
    ):
        assert numbers(found) == expected and found["rates"]["unit"] == "year"


def test_a_column_that_does_not_fit_the_format_is_not_lost():
    wide = {"id": [1], "11/01/2020": [1], "12/01/2020": [2], "13/01/2020": [3]}
    with refused("time_mismatch", "time_format"):
        panel(wide, time_format="%m/%d/%Y")


def test_the_command_spells_the_formats_as_flags(command, tmp_path):
    (tmp_path / "p.csv").write_text("id,period,size\na,15-12-31,3\na,16-12-31,4\n")
    status, _, message = command("panel", tmp_path / "p.csv", *FLAGS)
    assert status == 2 and "--time-format %y-%m-%d" in message


def test_marked_cells_of_a_wide_table_get_one_warning(run, plain):
    notes = run(widened(plain).astype(object).fillna("(D)"), "--id", "id")["notes"]
    assert sum("(D)" in note for note in notes) == 1


def test_a_category_that_sounds_like_a_total_is_kept(run, plain, expected):
    kind = np.array(["north", "south", "Subtotal"])[plain.id % 3]
    found = run(plain.assign(kind=kind, id=plain.id // 3), "--id", "id,kind", *FLAGS[2:])
    assert numbers(found) == expected


def test_totals_of_totals_are_left_out(run, plain, expected):
    keyed = plain.assign(state="S" + (plain.id % 3).astype(str))
    states = keyed.groupby(["state", "period"], as_index=False)["size"].sum().assign(id="Total")
    nation = keyed.groupby("period", as_index=False)["size"].sum().assign(state="Total", id="Total")
    assert (
        numbers(run(pd.concat([keyed, states, nation]), "--id", "state,id", *FLAGS[2:])) == expected
    )


def test_a_sender_called_total_is_kept(run):
    random = np.random.default_rng(1)
    who = random.choice(["total", *"abcdefgh"], 2000)
    log = pd.DataFrame({"who": who, "at": 1609459200 + random.integers(0, 90 * 86400, 2000)})
    assert run(log, "--id", "who", "--period", "at", "--every", "month")["ids"] == 9
