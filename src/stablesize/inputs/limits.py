"""The limits on a user's data."""

FILE_BYTES = 2**30  # after unpacking
LINE_BYTES = 2**20
SCALE = (1e-15, 1e15)  # a factor for the sizes in a file
NEARLY_WHOLE = 1e-6  # the relative error of a size that was kept in thousands, in single precision
CALENDAR_PERIODS = ("day", "week", "month", "quarter", "year")  # in which events can be counted
