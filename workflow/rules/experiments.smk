# Two rules for each experiment in the catalogue.
#
# `<name>_batch` runs one grid point, and `<name>` joins them all into tidy tables.

for name, experiment in EXPERIMENTS.items():

    rule:
        name:
            f"{name}_batch"
        output:
            f"results/{name}/batches/{{batch}}.json",
        log:
            f"results/logs/{name}/{{batch}}.log",
        wildcard_constraints:
            batch=one_of(BATCHES[name]),
        group:
            from_batch(name, lambda batch, _: "short" if batch.short else None)
        conda:
            CONDA
        resources:
            mem_mb=from_batch(name, lambda batch, attempt: batch.memory(attempt)),
            runtime=from_batch(name, lambda batch, attempt: batch.minutes(attempt)),
        params:
            order=order_of(name),
            code=code("batches", f"experiments.{experiment.module}"),
        script:
            "../scripts/run_batch.py"

    rule:
        name:
            name
        input:
            batch_files(name),
        output:
            experiment_files(name),
        log:
            f"results/logs/{name}.log",
        localrule: True
        conda:
            CONDA
        resources:
            mem_mb=raised(100 + len(BATCHES[name])),
            runtime=raised(1),
        params:
            code=code("batches"),
        message:
            experiment.summary
        script:
            "../scripts/collect.py"
