"""The limits on a sample of sizes, and on its bootstrap."""

SIZE = 10**15  # the maximum discrete size, and the maximum number of observations
CONTINUOUS_SIZE = (1e-50, 1e50)  # the minimum and maximum continuous size
CONTINUOUS_RANGE = 1e30  # the maximum ratio between the continuous sizes of one fit
RESAMPLES = 10**6  # the maximum number of bootstrap resamples
