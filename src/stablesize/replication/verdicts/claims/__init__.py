"""The paper's claims. Each is a `Claim`, which stands below the functions that judge it.

Such a function takes the tables that its claim cites, and the question to answer. The symbols are
those of docs/glossary.md. A column ``x_se`` holds the standard errors of the column ``x``.
"""
