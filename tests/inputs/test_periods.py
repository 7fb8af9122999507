"""The times of periods, and the columns that are named after them."""

import re

import numpy as np
import pandas as pd
import pytest
from panels import count_in, note_kinds
from refusing import refused

from stablesize import StablesizeError
from stablesize.inputs.periods.format_choice import chosen_parse
from stablesize.inputs.periods.parses import candidate_parses
from stablesize.inputs.periods.period_columns import period_columns
from stablesize.inputs.python.frames import histories_of_frame


def times_of(labels):
    return chosen_parse(labels, candidate_parses(labels), []).times


def histories(labels, time_format=None, rows=3):
    """A panel with so many rows in each period. The sizes count the labels from 1."""
    rows = np.broadcast_to(rows, len(labels))
    frame = {
        "id": np.concatenate([np.arange(count) for count in rows]),
        "period": np.repeat(labels, rows),
        "size": np.repeat(1 + np.arange(len(labels)), rows),
    }
    return histories_of_frame(frame, "id", "period", "size", None, None, time_format)


def answer(found):
    return found.size.tolist(), np.diff(found.times).tolist(), found.unit


@pytest.mark.parametrize(
    "labels",
    ["9 10 11", "1990 1995 2000", "-1 0 1", "2019.0 2020.0 2021.0", "201911 201912 202001",
     "2019-12 2020-01 2020-02", "2019-9 2019-10 2019-11", "2019M12 2020M01 2020M02",
     "Dec-19 Jan-20 Feb-20", "March April May", "2019Q4 2020Q1 2020Q2", "Q4-2019 Q1-2020 Q2-2020",
     "2020-01-31 2020-02-29 2020-03-31", "2019-12-31 2020-12-31 2021-12-30", "wave9 wave10 wave11",
     "wave-9 wave-10 wave-11",
     "20191230 20200106 20200113", "01.12.2019 01.01.2020 01.02.2020", "2010/11 2011/12 2012/13",
     "12/1/2019 1/1/2020 2/1/2020",
     "2020-03-28T00:00+01:00 2020-03-29T00:00+01:00 2020-03-30T00:00+02:00"],
)  # fmt: skip
def test_periods_are_put_in_their_true_order(labels):
    first, second, third = labels.split()
    assert times_of([second, third, first]).values.argsort().tolist() == [2, 0, 1]


@pytest.mark.parametrize(
    ("labels", "kind"),
    [("Nov Dec Jan", "no_year"), ("1/1/2020 2/3/2020 5/4/2020", "ambiguous_times"),
     ("early late", "unknown_times"),
     ("2020 2020-06", "unknown_times"), ("01/02/2020 02/01/2020", "ambiguous_times"),
     ("1.5 2", "unknown_times"), ("t-2 t-1", "unknown_times"),
     ("31/12/20 31/12/70", "unclear_century"), ("Dec-20 Dec-70", "unclear_century"),
     ("2020H2 2020H3", "unknown_times"),
     ("Oct Nov Dec Jan Feb Mar Apr May Jun Jul Aug Sep", "no_year")],
)  # fmt: skip
def test_periods_that_are_rejected(labels, kind):
    with pytest.raises(StablesizeError) as caught:
        times_of(labels.split())
    assert caught.value.kind == kind


@pytest.mark.parametrize(
    ("labels", "gaps", "unit"),
    [("2010 2011 2013", [1, 2], "year"), ("2020-01 2020-02 2020-04", [1, 2], "month"),
     ("2020-01-01 2020-01-08 2020-01-16", [7, 8], "day"),
     ("2019Q4 2020Q1 2020Q4", [1, 3], "quarter"),
     ("201911 201912 202002", [1, 2], "month"), ("2010/11 2011/12 2012/13", [1, 1], "year"),
     ("2001-04-01 2011-04-01 2016-04-02", [10, 5], "year"),
     ("7/1/2020 10/1/2020 1/1/2021", [3, 3], "month"), ("98 99 00 02", [1, 1, 2], "year"),
     ("20193 20194 20201", [3, 3], "month"), ("201951 201952 202001", [7, 7], "day"),
     ("0 10 30", [10, 20], "unit of the periods"),
     ("2021-01-01 2021-01-29 2021-02-26", [28, 28], "day")],
)  # fmt: skip
def test_the_gaps_between_periods(labels, gaps, unit):
    times = times_of(labels.split())
    assert (np.diff(times.values).tolist(), times.unit) == (gaps, unit)


@pytest.mark.parametrize(
    ("names", "periods"),
    [("area|2019|2020|Total", "2019|2020"), ("X2019|X2020|sic2", "2019|2020"),
     ("pop_1996|pop_2001|change_1996_2001", "1996|2001"),
     ("2019 [YR2019]|2020 [YR2020]", "2019|2020"),
     ("Jan 2020|Feb 2020", "Jan 2020|Feb 2020"), ("jobs_2019Q4|jobs_2020Q1", "2019Q4|2020Q1"),
     ("Population, 2016|Population, 2021", "2016|2021"), ("line1|line2|2019|2020", "2019|2020")],
)  # fmt: skip
def test_columns_that_are_named_after_periods(names, periods):
    found = period_columns(dict(enumerate(names.split("|"))), None)[1]
    assert "|".join(found.values()) == periods


def test_one_of_several_sets_of_columns_must_be_chosen():
    names = dict(enumerate(["jobs_2019", "sales_2019", "jobs_2020", "sales_2020"]))
    assert period_columns(names, "Sales") == ("sales", {1: "2019", 3: "2020"})
    with refused("several_measures", "size") as caught:
        period_columns(names, None)
    assert "'jobs', 'sales'" in str(caught.value)


def dates(start, count, step):
    return pd.date_range(start, periods=count, freq=step)


@pytest.mark.parametrize(
    ("times", "form"),
    [(dates("2015", 8, "YE"), "%y-%m-%d"), (dates("2015", 8, "YE"), "%d/%m/%y"),
     (dates("2015", 8, "YE"), "%y%m%d"), (dates("2015", 8, "YE"), "%y%m"),
     (dates("2020", 6, "MS"), "%m/%d/%Y"), (dates("2020", 6, "D"), "%d/%m/%Y"),
     (dates("2021", 6, "MS"), "%d%m%y"), (dates("2020", 6, "MS"), "%d%m%Y"),
     (dates("2020", 6, "MS"), "%m%Y"), (dates("2020", 6, "ME").delete(2), "%y%m%d"),
     (dates("2015", 6, "MS"), "%y%m%d%H%M"), (dates("2005-05-23", 6, "W-MON"), "%G%V")],
)  # fmt: skip
@pytest.mark.parametrize("as_numbers", [False, True])
def test_the_advice_on_ambiguous_periods_leads_to_the_true_times(times, form, as_numbers):
    labels = [int(x) if as_numbers and x.isdecimal() else x for x in times.strftime(form)]
    with refused("ambiguous_times", "time_format") as caught:
        histories(labels)
    choices = re.findall("time_format='(.*?)'", str(caught.value))
    answers = {choice: answer(histories(labels, choice)) for choice in choices}
    assert len(answers) > 1 and answers[form] == answer(histories(times))


def test_numbers_that_pass_for_dates_can_be_taken_as_numbers():
    with refused("ambiguous_times", "time_format") as caught:
        histories([10101, 10201, 10301])
    assert "time_format='number'" in str(caught.value)
    assert answer(histories([10101, 10201, 10301], "number"))[1] == [100, 100]


@pytest.mark.parametrize(
    ("times", "form"),
    [(dates("2019", 24, "MS"), "%m/%d/%Y"), (dates("2019", 24, "MS"), "%y%m"),
     (dates("2019", 24, "MS"), "%y%m%d"), (dates("2019", 14, "MS"), "%m%Y"),
     (dates("2020", 6, "ME"), "%y%m%d"), (dates("1950", 7, "10YS"), "%y")],
)  # fmt: skip
def test_the_only_even_parse_is_taken_with_a_warning(times, form):
    found = histories(times.strftime(form))
    assert answer(found) == answer(histories(times))
    assert [(x.kind, x.option) for x in found.notes] == [("guessed_time_format", "time_format")]


@pytest.mark.parametrize(
    "labels",
    ["01/07/2015 01/07/2016", "2001 2002 2003", "1901 1911 2001 2011", "201001 201002 201004",
     "200112 200212 200312", "20101012 20111012", "202013 202014 202015", "1001 1002 1003",
     "1577836800 1609459200", "42005 42036 42064", "1000 1100 1200", "1 2 6 24 96"],
)  # fmt: skip
def test_periods_that_need_no_format(labels):
    found = histories(labels.split())
    assert found.labels == labels.split() and set(note_kinds(found)) <= {"uneven_periods"}


@pytest.mark.parametrize("start", ["1965", "1998", "2045"])
@pytest.mark.parametrize("form", ["%m/%d/%y", "%d-%b-%y", "%b %y"])
def test_years_of_two_digits_stay_in_their_order(start, form):
    times = dates(start, 8, "YE")
    for given in (None, form):
        assert answer(histories(times.strftime(form), given)) == answer(histories(times))


@pytest.mark.parametrize(
    ("form", "kind"),
    [("%Y-%Q", "bad_time_format"), ("dd/mm/yyyy", "bad_time_format"), ("", "bad_time_format"),
     ("%Y%", "bad_time_format"), ("%Y %m %m", "bad_time_format"), ("%d/%m", "bad_time_format"),
     (3, "bad_time_format"), ("%m/%d/%Y", "time_mismatch"), ("s", "time_mismatch"),
     ("number", "time_mismatch")],
)  # fmt: skip
def test_formats_that_are_rejected(form, kind):
    with refused(kind, "time_format"):
        histories(["12/01/2020", "13/01/2020"], form)


@pytest.mark.parametrize("form", ["%Y-%W", "%Y-%U", "%Y-%V"])
def test_a_format_of_weeks_needs_no_weekday(form):
    assert answer(histories(["2021-09", "2021-10", "2021-12"], form))[1:] == ([7, 14], "day")


@pytest.mark.parametrize(
    ("labels", "outlier"),
    [("2017 2018 2019 2020", "1970"), ("2017 2018 2019 2020", "1970-01-01"),
     ("2017 2018 2019 2020", "9999"), ("201911 201912 202001", "0"),
     ("2017-12-31 2018-12-31 2019-12-31", "1970-01-01"), ("2019Q4 2020Q1 2020Q2", "1970-01-01"),
     ("11/1/2019 12/1/2019 1/1/2020 2/1/2020", "1/1/1970"), ("31/12/65 31/12/66", "01/01/00"),
     ("11/1/2019 12/1/2019 1/1/2020 2/1/2020", "13/1/1985"), ("1 2 3 4", "99")],
)  # fmt: skip
def test_an_outlier_changes_neither_the_parse_nor_the_unit(labels, outlier):
    labels = labels.split()
    found = histories([*labels, outlier], rows=[*[50] * len(labels), 2])
    assert answer(found) == answer(histories(labels, rows=50))
    assert note_kinds(found)[0] == "outlying_times" and count_in(found.notes[0]) == 2


@pytest.mark.parametrize(
    ("labels", "rows"),
    [([1950, 2017, 2018, 2019], [30, 900, 900, 900]), ([1970, 2018, 2019], [5, 5, 5]),
     ([2016, 2017, 2018, 2019], [2, 900, 900, 2]), ([1981, 1991, 2004, 2012], [3, 90, 90, 90]),
     ([1950, 1960, 1970, 1980, 1981, 1982], [8, 8, 8, 900, 900, 900])],
)  # fmt: skip
def test_real_uneven_panels_keep_their_periods(labels, rows):
    assert len(histories(labels, rows=rows).labels) == len(labels)
