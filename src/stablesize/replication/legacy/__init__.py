"""What the notebooks in the results folders of earlier releases import. Nothing else uses it.

They know `story` as a module of `replication`, `fit_tests` as one of `api`, and the others as
modules of `replication.report`. Those packages have this folder at the end of their search paths,
so that the old names work.
"""
