"""The tables of docs/validation.md. Each module has its ``HEADER``, its ``CASES`` and a ``row``."""
