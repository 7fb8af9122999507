"""The paper's claims. Each is a `Claim`, which is defined below the functions that evaluate it.

Such a function takes the tables that its claim cites and the question to answer, and returns a
`Finding`. The symbols are those of docs/glossary.md. A column ``x_se`` holds the standard errors of
the column ``x``.
"""
