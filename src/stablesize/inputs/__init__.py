"""Users' data. A file goes through these stages, and no stage imports a later one.

unpack → grid → layout → table → sizes, networks or panels → warnings

`options` has the user's options and the report, and `samples` runs the stages. `python` takes data
that are in memory. Both share `classes` and `periods`, which parse labels.
"""
