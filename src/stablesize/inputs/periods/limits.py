"""Constants for the sizes and periods of a panel, which can be imported without NumPy."""

# The relative rounding error of an integer size that was stored in thousands, in single precision.
INTEGER_TOLERANCE = 1e-6
DAYS_IN = {"day": 1, "week": 7, "month": 30, "quarter": 91, "year": 365}  # approximately
CALENDAR_PERIODS = tuple(DAYS_IN)  # the periods in which events can be counted
