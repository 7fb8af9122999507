"""Benchmarks of speed and memory, with baselines that are timed in the same run: `make bench`."""
