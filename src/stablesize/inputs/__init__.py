"""The readers of users' data.

A file passes through these stages, and no stage imports a later one:

    unpack → grid → layout → table → sizes, networks or panels → warnings

In that order, they convert the file to text, split it into cells, find the header, select the rows,
build the sizes, and warn of likely mistakes.

`options` defines the read options and the report, and `samples` runs the stages. `python` converts
data that are already in memory. Both use `classes` and `periods`, which parse labels.
"""
