"""Altering the tables of a run."""


def doctored(tables, changes, error=None):
    """``changes`` maps a table to assignments such as "C = 2 * E; beta = 0".

    ``error`` replaces every standard error of every table.
    """
    tables = dict(tables)
    for name, assignments in changes.items():
        tables[name] = table = tables[name].copy()
        for assignment in assignments.split("; "):
            *columns, expression = assignment.split(" = ")
            value = table.eval(expression)
            for column in columns:
                table[column] = value
    if error is not None:
        for name, table in tables.items():
            tables[name] = table.assign(**{c: error for c in table if c.endswith("_se")})
    return tables
