"""What the rows of a panel may hold."""

INTEGER_TOLERANCE = (
    1e-6  # the relative error of a size that was kept in thousands, in single precision
)
CALENDAR_PERIODS = ("day", "week", "month", "quarter", "year")  # in which events can be counted
DAYS_IN = {"day": 1, "week": 7, "month": 30, "quarter": 91, "year": 365}  # roughly
