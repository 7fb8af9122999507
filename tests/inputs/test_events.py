"""Logs of events, and periods in several columns, against counts that pandas makes."""

import re

import numpy as np
import pandas as pd
import pytest
from panels import count_in, note_kinds, true_panel
from refusing import refused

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


def kind_and_option(*arguments, **options):
    with pytest.raises(StablesizeError) as caught:
        panel(*arguments, **options)
    return caught.value.kind, caught.value.option


def counted(frame, every, time_format=None):
    found = histories_of_frame(frame, "who", "at", None, None, every, time_format)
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
def test_the_times_of_events_in_other_formats(form):
    events = log()
    unix = (events["at"] - pd.Timestamp(0)) // pd.Timedelta("1s")
    written = unix.astype(str) + form[2:] if "%s" in form else events["at"].dt.strftime(form)
    assert counted(events.assign(at=written), "month")[1] == counted(events, "month")[1]
    assert kind_and_option(events.assign(at=written), "who", "at") == ("events", "every")


def test_incomplete_periods_at_the_ends_are_left_out():
    found, _ = counted(log("2031-01-20", "2031-06-10"), "month")
    assert found.labels == ["2031-02", "2031-03", "2031-04", "2031-05"]
    assert note_kinds(found) == ["partial_period"] * 2
    assert "2031-02" in found.notes[0] and "2031-05" in found.notes[1]
    events = log("2031-01-25", "2031-07-16")
    events = events[~events["at"].between("2031-06-05", "2031-06-22")]
    events.loc[events.index[0], "at"] = pd.Timestamp("2030-12-15")
    assert counted(events, "month")[0].labels == [f"2031-0{month}" for month in range(2, 7)]
    with refused("too_few_periods", "every"):
        counted(log("2031-03-01", "2033-06-01"), "year")


def test_nights_and_weekends_make_no_period_incomplete():
    events = log("2029-01-01", "2029-02-26")
    working_hours = events[events["at"].dt.hour.between(9, 16) & (events["at"].dt.day_of_week < 5)]
    assert (
        len(counted(working_hours, "week")[0].labels) == 8
        and len(counted(working_hours, "day")[0].labels) == 40
    )


def test_the_command_counts_events_and_names_its_flag(command, tmp_path):
    events = log(end="2031-07-01")
    events.to_csv(tmp_path / "log.csv", index=False)
    words = ("panel", tmp_path / "log.csv", "--id", "who", "--period", "at")
    status, _, error = command(*words)
    assert status == 2 and "--every" in error
    counts = events.groupby(["who", events["at"].dt.to_period("M")]).size().rename("n")
    expected = panel(counts, "who", "at", "n")
    found = command(*words, "--every", "month", "--json")[1]
    assert (found["periods"], found["turnover"]) == (
        expected.periods,
        pytest.approx(expected.turnover),
    )


@pytest.mark.parametrize(
    ("times", "every", "kind"),
    [(["1/2/2020", "3/4/2020"], "month", "ambiguous_times"), ([1, 2], "month", "unknown_times"),
     (["2020-01-01", "9999-12-31"], "month", "unlikely_date"),
     (["2020-01-01", "2021-01-01"], "hour", "bad_option")],
)  # fmt: skip
def test_times_that_cannot_be_counted(times, every, kind):
    assert kind_and_option({"id": [1, 2], "period": times}, every=every)[0] == kind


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


def test_numbers_that_could_be_any_part_of_a_year_are_rejected(small):
    frame = small.assign(year=2018 + small.period // 2, wave=1 + small.period % 2)
    with refused("unclear_parts", "time_format") as caught:
        panel(frame, "id", ["year", "wave"], "size")
    assert "'wave'" in str(caught.value)


def test_reports_on_dates_of_their_own_are_gathered_by_the_year(small):
    ends = np.array(["03-31", "06-30", "09-30", "12-31"])[small.id % 4]
    frame = small.assign(period=(2018 + small.period).astype(str) + "-" + ends)
    assert kind_and_option(frame, size="size") == ("events", "every")
    found = panel(frame, size="size", every="year")
    assert found.turnover == pytest.approx(panel(small, size="size").turnover)


@pytest.mark.parametrize("form", ["%Y", "%Y-%m-%d", "%Y-%m-%d 23:59:59"])
def test_a_small_panel_with_much_churn_is_no_log(form):
    frame = true_panel(0.9, 30, urns=20, periods=40)
    times = pd.date_range("1980", periods=40, freq="YS").strftime(form)
    assert len(panel(frame.assign(period=times[frame.period]), size="size").periods) == 40


def test_a_busy_log_with_coarse_times_is_rejected_too():
    events = log(end="2031-03-01", events=4000)
    for frame in (events.assign(who=events.who % 15, at=events["at"].dt.floor("h")),
                  events.assign(who=np.arange(4000) % 900, at=events["at"].dt.date)):  # fmt: skip
        assert kind_and_option(frame, "who", "at") == ("events", "every")


@pytest.mark.parametrize("busiest_share", [0, 0.5])
def test_seconds_since_the_start_are_no_periods(busiest_share):
    events = log()
    events.loc[: busiest_share * len(events), "who"] = 0
    with refused("events", "every"):
        panel(events.assign(at=(events["at"] - events["at"].min()).dt.seconds), "who", "at")


def written(times, form):
    if form not in ("s", "ms", "us", "ns"):
        return times.dt.strftime(form)
    return (times - pd.Timestamp(0)) // pd.Timedelta(1, form)


@pytest.mark.parametrize(
    "form", ["s", "ms", "us", "ns", "%d/%b/%Y:%H:%M:%S", "%a %b %d %H:%M:%S %Y", "%F %T", "%Y.%j"]
)
def test_a_log_in_a_given_format(form):
    events = log(events=1500)
    found, totals = counted(events.assign(at=written(events["at"], form)), "month", form)
    assert totals == counted(events, "month")[1] and found.labels[0] == "2031-01"


@pytest.mark.parametrize("form", ["%y%m%d%H%M", "%y%m%d%H%M%S", "%d/%m/%y %H:%M", "%y%m%d"])
def test_the_advice_on_an_ambiguous_log_works(form):
    events = log("2015-01-01", "2015-07-01", 1500)
    events = events[events["at"].dt.day_of_week < 5]
    frame = events.assign(at=written(events["at"], form))
    with refused("ambiguous_times", "time_format") as caught:
        counted(frame, "month")
    advised = form.split()[0]
    assert advised in re.findall("time_format='(.*?)'", str(caught.value))
    assert counted(frame, "month", advised)[1] == counted(events, "month")[1]


def test_a_log_runs_on_from_1968_to_1969():
    events = log("1968-07-01", "1969-07-01")
    found, totals = counted(events.assign(at=written(events["at"], "%d %b %y")), "month")
    assert totals == counted(events, "month")[1] and found.labels[0] == "1968-07"


@pytest.mark.parametrize(
    ("period", "form"), [("4", "[%d/%b/%Y:%H:%M:%S"), ("4,5", "[%d/%b/%Y:%H:%M:%S %z]")]
)
def test_a_log_of_apache(command, tmp_path, period, form):
    events = log("2000-07-01", "2001-01-01", 1500).sort_values("at")
    lines = [
        f"192.0.2.{who} - {'frank' if who % 7 == 0 else '-'} [{at:%d/%b/%Y:%H:%M:%S} -0700] "
        f'"GET /a?b={who},2 HTTP/1.0" {"304 -" if who % 5 == 0 else "200 2326"} '
        '"http://example.com/" "Mozilla/4.08 [en] (Win98; I ;Nav)"'
        for who, at in zip(events.who, events["at"], strict=True)
    ]
    lines[5] = lines[5].replace("[en]", r"\"e n\"")
    (tmp_path / "access.log").write_text("\n".join(lines))
    flags = ("--id", "1", "--period", period, "--every", "month", "--time-format", form)
    status, found, error = command("panel", tmp_path / "access.log", *flags, "--json")
    assert status == 0, error
    expected = panel(events, "who", "at", every="month")
    assert (found["periods"], found["ids"]) == (expected.periods, expected.ids)
    assert found["turnover"] == pytest.approx(expected.turnover)


@pytest.mark.parametrize("form", ["%Y-%m-%d %H:%M:%S", "%m/%d/%Y", "%d %b %y", "%Y%m%d%H%M"])
@pytest.mark.parametrize(
    "outliers",
    [["1970-01-01"], ["1970-01-01"] * 40, ["2031-01-01"], ["2031-07-31 23:00"], ["2040-01-01"],
     ["2030-12-01", "2030-12-31", "2031-01-01", "2031-07-31", "2031-08-31"]],
)  # fmt: skip
def test_outlying_events_are_left_out(form, outliers):
    events = log("2031-01-25", "2031-07-10", 1500)
    both = pd.concat([events, pd.DataFrame({"who": 1, "at": pd.to_datetime(outliers)})])
    found, totals = counted(both.assign(at=written(both["at"], form)), "month")
    assert totals == counted(events, "month")[1]
    assert note_kinds(found) == ["outlying_times", *["partial_period"] * 2]
    assert count_in(found.notes[0]) == len(outliers)


@pytest.mark.parametrize(
    ("form", "given", "outlier"),
    [("s", None, "0"), ("s", None, "3600"), ("s", "s", "0"), ("%F", None, "9999-12-31"),
     ("%F", None, "0000-00-00"), ("%d.%m.%Y", "%d.%m.%Y", "1970-01-01")],
)  # fmt: skip
def test_outliers_in_another_format(form, given, outlier):
    events = log(end="2031-07-01", events=1500)
    frame = events.assign(at=written(events["at"], form).astype(str))
    frame.loc[len(frame)] = 1, outlier
    found, totals = counted(frame, "month", given)
    assert totals == counted(events, "month")[1]
    assert note_kinds(found) == ["outlying_times"]


@pytest.mark.parametrize("events", [25, 60, 150])
def test_a_sparse_start_of_a_log_is_not_an_outlier(events):
    frame = pd.concat([log("2030-01-01", "2031-01-01", events), log()])
    assert "outlying_times" not in note_kinds(counted(frame, "year")[0])


def test_only_the_command_advises_a_mark_for_missing_dates(command, tmp_path):
    events = log(events=600).astype({"at": str})
    events.loc[:100, "at"] = "9999-12-31"
    assert kind_and_option(events, "who", "at", every="year") == ("unlikely_date", None)
    events.to_csv(tmp_path / "a.csv", index=False)
    words = ("panel", tmp_path / "a.csv", "--id", "who", "--period", "at", "--every", "year")
    assert "--missing" in command(*words)[2]
    assert command(*words, "--missing", "9999-12-31")[0] == 0


@pytest.mark.parametrize(
    ("step", "parts"),
    [("D", {"year": "%Y", "day": "%j"}), ("D", {"day_of_year": "%j", "yr": "%y"}),
     ("D", {"year": "%Y", "month": "%m", "day_of_month": "%d"}),
     ("D", {"year": "%G", "week": "%V", "day": "%u"}), ("D", {"month": "%Y-%m", "day": "%d"}),
     ("D", {"year": "%Y", "month": "%m", "week": "%V", "day": "%d"}),
     ("W-MON", {"year": "%G", "month": "%m", "week": "%V"}), ("MS", {"month": "%m", "year": "%y"}),
     ("h", {"time": "%H:%M", "year": "%Y", "day": "%j"}), ("h", {"time": "%H:%M", "date": "%F"})],
)  # fmt: skip
@pytest.mark.parametrize("start", ["1999-12-27", "2020-01-01"])
def test_combinations_of_parts(small, step, parts, start):
    times = pd.date_range(start, periods=6, freq=step)[small.period]
    frame = small.assign(period=times, **{name: times.strftime(x) for name, x in parts.items()})
    found = histories_of_frame(frame, "id", list(parts), "size", None)
    expected = histories_of_frame(frame, "id", "period", "size", None)
    assert found.unit == expected.unit and np.array_equal(found.size, expected.size)
    assert np.diff(found.times) == pytest.approx(np.diff(expected.times))


@pytest.mark.parametrize(
    "parts",
    [{"month": "Jan", "day": [11, 12]}, {"year": 2019, "day": [365, 366]},
     {"year": 2019, "month": [1, 2], "week": 1}, {"year": 2019, "week": 3, "day": [14, 15]}],
)  # fmt: skip
def test_parts_that_give_no_date(parts):
    assert kind_and_option({"id": [1, 2], **parts}, "id", list(parts)) == (
        "unclear_parts",
        "time_format",
    )


def test_a_format_takes_the_columns_in_their_given_order(small):
    frame = small.assign(a=1 + small.period, b=2020)
    found = panel(frame, "id", ["a", "b"], "size", time_format="%m %Y")
    assert found.periods[:2] == ["1 2020", "2 2020"] and found.rates.unit == "month"
