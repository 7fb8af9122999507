# Every experiment is computed in batches, by a rule such as `urns_batch`.
#
# The experiment's own rule, in the file of its topic, joins them into tables.


def of_batch(name, get):
    """A function of the wildcards, and of the attempt, that looks at the job's batch."""
    return lambda wildcards, attempt=1: get(BATCHES[name][wildcards.batch], attempt)


def order_of(name):
    return of_batch(name, lambda batch, _: Order.of(EXPERIMENTS[name], batch, SETTINGS.seed))


for name, experiment in EXPERIMENTS.items():

    rule:
        """Compute one batch of the experiment of this name: a grid point, with its replicates."""
        name:
            f"{name}_batch"
        output:
            f"results/{name}/batches/{{batch}}.json",
        log:
            f"results/logs/{name}/{{batch}}.log",
        wildcard_constraints:
            batch=one_of(BATCHES[name]),
        # The longest start first, so that no core waits for one of them at the end.
        priority: of_batch(name, lambda batch, _: round(batch.seconds))
        retries: TimeLimit(SETTINGS.time_limit_minutes).retries(BATCHES[name].values())
        group:
            of_batch(name, lambda batch, _: "short" if time_limit().groups(batch) else None)
        conda:
            CONDA
        resources:
            mem_mb=of_batch(name, lambda batch, attempt: batch.memory(attempt)),
            runtime=of_batch(name, lambda batch, attempt: time_limit().runtime(batch, attempt)),
        params:
            order=order_of(name),
            code=code_hash("stablesize.replication.engine.batches", experiment.runner),
        script:
            "../scripts/run_batch.py"
