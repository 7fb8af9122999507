"""The code that runs and stores any experiment. Nothing here knows a particular one.

An experiment is split into *batches*, each of which computes some rows of its tables. A *record* is
the JSON file that describes a result, with its checksums and what it was made from.
"""
