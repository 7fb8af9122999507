"""The code that only the notebooks in results folders of earlier releases need.

Those notebooks import it under its released names, such as `replication.report.display`. Each of
these is a small module of aliases, and tests/surface.json lists them all.
"""
