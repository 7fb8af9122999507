"""Maximum-likelihood fits of size distributions, with their errors, intervals and tests.

A `Family` is a model, such as the log-normal. An `Estimator` is a family together with a rule for
the range of sizes to fit. Applied to a sample it gives an `Estimate`, which holds the fitted
distribution. `Bootstrap` applies the same `Estimator` to resamples.
"""
