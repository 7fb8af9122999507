"""The tables of docs/validation.md.

Each module defines a table's ``HEADER``, its ``CASES``, and a function ``row`` that measures one.
"""
