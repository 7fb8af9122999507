"""Logs of events, and periods in several columns, against counts that pandas makes."""

import numpy as np
import pandas as pd
import pytest
from panels import true_panel

from stablesize import StablesizeError, panel
from stablesize.inputs.python.frames import histories_of_frame


def log(start="2031-01-01", end="2033-01-01", events=6000):
    random = np.random.default_rng(1)
    seconds = random.integers(
        pd.Timestamp(start).timestamp(), pd.Timestamp(end).timestamp(), events
    )
    return pd.DataFrame(
        {"who": random.zipf(1.3, events) % 200, "at": pd.to_datetime(seconds, unit="s")}
    )


def counted(frame, every):
    found = histories_of_frame(frame, "who", "at", None, None, every)
    return found, np.bincount(found.period, found.size).tolist()


@pytest.mark.parametrize("every", ["day", "week", "month", "quarter", "year"])
def test_events_are_counted_in_periods_of_the_calendar(every):
    events = log("2029-01-01", "2029-12-31") if every in ("day", "week") else log()
    periods = events["at"].dt.to_period(every[0].upper())
    found, totals = counted(events, every)
    assert totals == periods.value_counts().sort_index().tolist() and not found.notes
    assert sorted(found.size) == sorted(events.groupby(["who", periods]).size())


@pytest.mark.parametrize(
    "form",
    ["%Y-%m-%dT%H:%M:%SZ", "%Y-%m-%d %H:%M:%S.%f+01:00", "%d.%m.%Y %H:%M", "%m/%d/%Y %I:%M:%S %p",
     "%d %b %Y, %H:%M", "%Y%m%d", "%Y%m%d%H%M", "%Y%m%d%H%M%S", "%Y%m%dT%H%M%SZ", "%s", "%s000"],
)  # fmt: skip
def test_the_times_of_events_in_other_notations(form):
    events = log()
    unix = (events["at"] - pd.Timestamp(0)) // pd.Timedelta("1s")
    written = unix.astype(str) + form[2:] if "%s" in form else events["at"].dt.strftime(form)
    assert counted(events.assign(at=written), "month")[1] == counted(events, "month")[1]
    with pytest.raises(StablesizeError, match="--every"):
        panel(events.assign(at=written), "who", "at")


def test_incomplete_periods_at_the_ends_are_left_out():
    found, _ = counted(log("2031-01-20", "2031-06-10"), "month")
    assert found.labels == ["2031-02", "2031-03", "2031-04", "2031-05"]
    assert "before 2031-02 are left" in found.notes[0] and "after 2031-05" in found.notes[1]
    events = log("2031-01-25", "2031-07-16")
    events = events[~events["at"].between("2031-06-05", "2031-06-22")]
    events.loc[events.index[0], "at"] = pd.Timestamp("2030-12-15")
    assert counted(events, "month")[0].labels == [f"2031-0{month}" for month in range(2, 7)]
    with pytest.raises(StablesizeError, match="fewer than two whole years"):
        counted(log("2031-03-01", "2033-06-01"), "year")


def test_nights_and_weekends_make_no_period_incomplete():
    events = log("2029-01-01", "2029-02-26")
    office = events[events["at"].dt.hour.between(9, 16) & (events["at"].dt.day_of_week < 5)]
    assert (
        len(counted(office, "week")[0].labels) == 8 and len(counted(office, "day")[0].labels) == 40
    )


def test_the_command_counts_events_and_names_its_flag(command, tmp_path):
    events = log(end="2031-07-01")
    events.to_csv(tmp_path / "log.csv", index=False)
    words = ("panel", tmp_path / "log.csv", "--id", "who", "--period", "at")
    status, _, error = command(*words)
    assert status == 2 and "--every" in error
    twin = events.groupby(["who", events["at"].dt.to_period("M")]).size().rename("n")
    expected = panel(twin, "who", "at", "n")
    found = command(*words, "--every", "month", "--json")[1]
    assert (found["periods"], found["turnover"]) == (
        expected.periods,
        pytest.approx(expected.turnover),
    )


@pytest.mark.parametrize(
    ("times", "every", "cause"),
    [(["1/2/2020", "3/4/2020"], "month", "day or the month"), ([1, 2], "month", "cannot read"),
     (["2020-01-01", "9999-12-31"], "month", "no likely date"),
     (["2020-01-01", "2021-01-01"], "hour", "every must be")],
)  # fmt: skip
def test_times_that_cannot_be_counted(times, every, cause):
    with pytest.raises(StablesizeError, match=cause):
        panel({"id": [1, 2], "period": times}, every=every)


@pytest.fixture(scope="module")
def small():
    return true_panel(urns=300, periods=6)


@pytest.mark.parametrize(
    ("name", "per_year", "values", "unit"),
    [("month", 12, range(1, 13), "month"), ("Quarter", 4, range(1, 5), "quarter"),
     ("part", 4, ["Q1", "Q2", "Q3", "Q4"], "quarter"), ("week", 52, range(1, 53), "day"),
     ("when", 12, pd.date_range("2020", periods=12, freq="MS").strftime("%b"), "month")],
)  # fmt: skip
def test_a_period_in_two_columns(command, tmp_path, small, name, per_year, values, unit):
    years, parts = np.divmod(small.period + per_year - 2, per_year)
    frame = small.assign(year=2018 + years, **{name: np.array(values)[parts]})
    frame.drop(columns="period").to_csv(tmp_path / "a.csv", index=False)
    flags = ("--id", "id", "--size", "size", "--period", f"year,{name}", "--json")
    found = command("panel", tmp_path / "a.csv", *flags)[1]
    expected = panel(small, size="size")
    assert found["turnover"] == pytest.approx(expected.turnover) and found["rates"]["unit"] == unit
    assert panel(frame, "id", [name, "year"], "size").periods == found["periods"]


def test_numbers_that_could_be_any_part_of_a_year_are_refused(small):
    frame = small.assign(year=2018 + small.period // 2, wave=1 + small.period % 2)
    with pytest.raises(StablesizeError, match="'wave' could be any part"):
        panel(frame, "id", ["year", "wave"], "size")


def test_reports_on_dates_of_their_own_are_gathered_by_the_year(small):
    ends = np.array(["03-31", "06-30", "09-30", "12-31"])[small.id % 4]
    frame = small.assign(period=(2018 + small.period).astype(str) + "-" + ends)
    with pytest.raises(StablesizeError, match="--every"):
        panel(frame, size="size")
    found = panel(frame, size="size", every="year")
    assert found.turnover == pytest.approx(panel(small, size="size").turnover)


@pytest.mark.parametrize("form", ["%Y", "%Y-%m-%d", "%Y-%m-%d 23:59:59"])
def test_a_small_panel_with_much_churn_is_no_log(form):
    frame = true_panel(0.9, 30, urns=20, periods=40)
    times = pd.date_range("1980", periods=40, freq="YS").strftime(form)
    assert len(panel(frame.assign(period=times[frame.period]), size="size").periods) == 40


def test_a_busy_log_with_coarse_times_is_refused_too():
    events = log(end="2031-03-01", events=4000)
    for frame in (events.assign(who=events.who % 15, at=events["at"].dt.floor("h")),
                  events.assign(who=np.arange(4000) % 900, at=events["at"].dt.date)):  # fmt: skip
        with pytest.raises(StablesizeError, match="--every"):
            panel(frame, "who", "at")


@pytest.mark.parametrize("busiest_share", [0, 0.5])
def test_seconds_since_the_start_are_no_periods(busiest_share):
    events = log()
    events.loc[: busiest_share * len(events), "who"] = 0
    with pytest.raises(StablesizeError, match="single events"):
        panel(events.assign(at=(events["at"] - events["at"].min()).dt.seconds), "who", "at")
