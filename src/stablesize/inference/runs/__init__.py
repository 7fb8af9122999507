"""Statistics of simulated runs: time averages, their standard errors, and fitted curves."""
