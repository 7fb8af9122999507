"""The times of periods, and the columns that are named after them."""

import numpy as np
import pytest

from stablesize import StablesizeError
from stablesize.inputs.periods.period_columns import period_columns
from stablesize.inputs.periods.periods import times_of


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
    ("labels", "cause"),
    [("Nov Dec Jan", "add the year"), ("1/1/2020 2/3/2020 5/4/2020", "day or the month"),
     ("early late", "'early' is no period"),
     ("2020 2020-06", "one way"), ("01/02/2020 02/01/2020", "day or the month"),
     ("1.5 2", "no period"), ("t-2 t-1", "no period"),
     ("Oct Nov Dec Jan Feb Mar Apr May Jun Jul Aug Sep", "add the year")],
)  # fmt: skip
def test_periods_that_are_refused(labels, cause):
    with pytest.raises(StablesizeError, match=cause):
        times_of(labels.split())


@pytest.mark.parametrize(
    ("labels", "gaps", "unit"),
    [("2010 2011 2013", [1, 2], "year"), ("2020-01 2020-02 2020-04", [1, 2], "month"),
     ("2020-01-01 2020-01-08 2020-01-16", [7, 8], "day"),
     ("2019Q4 2020Q1 2020Q4", [1, 3], "quarter"),
     ("201911 201912 202002", [1, 2], "month"), ("2010/11 2011/12 2012/13", [1, 1], "year"),
     ("2001-04-01 2011-04-01 2016-04-02", [10, 5], "year"),
     ("1/1/2020 4/1/2020 7/1/2020", [3, 3], "month"), ("98 99 00 02", [1, 1, 2], "year"),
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
    with pytest.raises(StablesizeError, match="'jobs', 'sales' with --size"):
        period_columns(names, None)
