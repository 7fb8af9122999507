"""One folder for each topic of the paper.

In a folder, spec.py has the config section, the parameters and the batches, and imports no NumPy.
run.py has ``run(job, parameters)``, which returns the rows of each table. figures.py has a function
for each figure, and a figure's caption is the .rst file of the same name.

Urns and networks have two stages. Their simulate.py stores the runs, and their run.py has
``run(stored, parameters)``, which analyses them.

A batch is the table rows that are computed together, usually those of one grid point, which is one
combination of parameters. results/README.md describes the columns of every table.
"""
