"""The limits on a sample of sizes, and on its bootstrap."""

SIZE = 10**15  # a user's largest size, and most items
CONTINUOUS_SIZE = (1e-50, 1e50)  # continuous sizes
CONTINUOUS_RANGE = 1e30  # from their least to their largest
RESAMPLES = 10**6
