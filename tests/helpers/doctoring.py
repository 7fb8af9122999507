"""Altered copies of the tables of a run, to test that conclusions follow the results."""

from collections import UserDict


def doctored(tables, changes, error=None):
    """Return a copy of ``tables`` with ``changes`` applied.

    ``changes`` maps the name of a table to assignments such as "C = 2 * E; beta = 0". ``error``
    replaces every standard error of every table.
    """
    tables = dict(tables)
    for name, assignments in changes.items():
        tables[name] = table = tables[name].copy()
        for assignment in assignments.split("; "):
            *columns, expression = assignment.split(" = ")
            value = table.eval(expression)
            for column in columns:
                table[column] = value
    return tables if error is None else _WithErrors(tables, error)


class _WithErrors(UserDict):
    """Tables whose errors are replaced when they are asked for, as a claim reads only a few."""

    def __init__(self, tables, error):
        super().__init__(tables)
        self._error = error

    def __getitem__(self, name):
        table = self.data[name]
        return table.assign(**{c: self._error for c in table if c.endswith("_se")})
