# Every experiment is computed in batches, by a rule such as `urns_batch`. Tiny batches that have
# yet to be made share a job, by a rule such as `urns_bundle_1`, and give the same files either way.
#
# The experiment's own rule, in the file of its topic, joins them into tables.


def of_batch(name, get):
    """A function of the wildcards, and of the attempt, that looks at the job's batch."""
    return lambda wildcards, attempt=1: get(BATCHES[name][wildcards.batch], attempt)


def of_bundle(bundle, get):
    """The same for all the batches of a bundle together."""
    return lambda wildcards, attempt=1: get(together(bundle.values()), attempt)


def longest_first(batch, attempt):
    """A priority by which no core waits for one long job at the end."""
    return round(batch.seconds)


def cluster_group(batch, attempt):
    return "short" if time_limit().groups(batch) else None


def memory(batch, attempt):
    return batch.memory(attempt)


def minutes(batch, attempt):
    return time_limit().runtime(batch, attempt)


def computing(name):
    """The parameters of both rules. Those of a batch are in the name of its file."""
    code = code_hash("stablesize.replication.engine.batches", EXPERIMENTS[name].runner)
    return {"experiment": name, "code": code}


for name in EXPERIMENTS:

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
        priority: of_batch(name, longest_first)
        retries: TimeLimit(SETTINGS.time_limit_minutes).retries(BATCHES[name].values())
        group:
            of_batch(name, cluster_group)
        conda:
            CONDA
        resources:
            mem_mb=of_batch(name, memory),
            runtime=of_batch(name, minutes),
        params:
            **computing(name),
        script:
            "../scripts/run_batch.py"

    for number, bundle in enumerate(bundles(BATCHES[name]), start=1):

        rule:
            """Compute several tiny batches of the experiment of this name, in one process."""
            name:
                f"{name}_bundle_{number}"
            output:
                batches(name, bundle),
            log:
                [f"results/logs/{name}/{stem}.log" for stem in bundle],
            priority: of_bundle(bundle, longest_first)
            group:
                of_bundle(bundle, cluster_group)
            conda:
                CONDA
            resources:
                mem_mb=of_bundle(bundle, memory),
                runtime=of_bundle(bundle, minutes),
            params:
                **computing(name),
            script:
                "../scripts/run_batch.py"

        # A job replaces all its outputs. So once one of them exists, each is made by itself.
        if any(Path(file).exists() for file in batches(name, bundle)):
            workflow.ruleorder(f"{name}_batch", f"{name}_bundle_{number}")
        else:
            workflow.ruleorder(f"{name}_bundle_{number}", f"{name}_batch")
