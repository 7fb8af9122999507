# The files, parameters and resources of the jobs that compute the experiments.
#
# A short experiment, such as `gas`, has two rules. `gas_batch` computes the rows of its batches,
# and `gas` joins them into tables. In a sweep of urns or networks, such as `scaling`, the rule
# `scaling_batch` only simulates, and `scaling` analyses what it has stored.

from stablesize.replication.engine.experiment import in_turn
from stablesize.replication.experiments.urns.cases import TURNOVERS

START_SECONDS = 2  # what a job typically takes to load its libraries
USED_SHARE = 0.6  # the share of its generous time estimate that a job typically uses
BATCHES = {name: experiment.batches(SETTINGS) for name, experiment in EXPERIMENTS.items()}
SIMULATIONS = {name: experiment.simulations(SETTINGS) for name, experiment in EXPERIMENTS.items()}
CASES = sorted({batch.part for batch in BATCHES["urns"].values()})


def of_case(planned, case):
    """Return the ``planned`` batches or simulations that belong to ``case``, or all for None."""
    return {stem: each for stem, each in planned.items() if case in (None, each.part)}


def batches(name, case=None):
    """Return the paths of the batches that the config asks of the experiment ``name``."""
    return [f"results/{name}/batches/{stem}.json" for stem in of_case(BATCHES[name], case)]


def batch_logs(name, case=None):
    """Return the path of the log of each of those batches."""
    return [f"results/logs/{name}/{stem}.log" for stem in of_case(BATCHES[name], case)]


def simulations(name, case=None):
    """Return the paths of the archives of an experiment's simulations, and of their records."""
    stems = of_case(SIMULATIONS[name], case)
    return expand(f"results/{name}/simulations/{{stem}}.{{end}}", stem=stems, end=["npz", "json"])


def simulations_of_case(case):
    """Return the `simulations` of one case of the urns, or exit if the config has none."""
    if case not in CASES:
        sys.exit(f"stablesize: case {case} needs {TURNOVERS[case]} among urns.turnovers")
    return simulations("urns", case)


def computing(name):
    """Return the parameters of a rule that computes batches.

    The parameters of each batch are tracked by the hash in its file's name.
    """
    modules = ["engine.batches", "engine.job", EXPERIMENTS[name].runner]
    return {"experiment": name, "code": code("run_batch", *modules)}


def simulating(name):
    """Return the parameters of a rule that simulates.

    The parameters of the runs are tracked by the hash in the file's name.
    """
    return {"experiment": name, "code": code("simulate", EXPERIMENTS[name].simulator)}


def analysing(name, case=None):
    """Return the parameters of a rule that analyses simulations, including the order of batches.

    The simulator's code counts too, so that stale tables are detected without their simulations.
    """
    experiment = EXPERIMENTS[name]
    return {
        "experiment": name,
        "batches": list(of_case(BATCHES[name], case)),
        "code": code("analyse", "engine.batches", experiment.runner, experiment.simulator),
    }


def joining(name):
    """Return the parameters of a rule that joins batches, including the code that computed them."""
    modules = ["engine.batches", EXPERIMENTS[name].runner]
    return {"batches": list(BATCHES[name]), "code": code("collect", *modules)}


def cost(name, wildcards):
    """Return the expected cost of a job of the rule <name>_batch.

    A job without a wildcard computes all batches in turn.
    """
    if not wildcards:
        return in_turn(BATCHES[name].values())
    return (SIMULATIONS[name] or BATCHES[name])[wildcards.batch]


def expected_seconds(job):
    """Return the expected processor time of any job, for the estimate at the start of a run."""
    if not job.output:
        return 0
    name = job.params.get("experiment")
    if name is None:  # it joins tables, draws or writes
        return START_SECONDS
    if "batches" in job.params.keys():  # it analyses simulations
        planned = in_turn([BATCHES[name][stem] for stem in job.params.batches])
    else:
        planned = cost(name, job.wildcards)
    return START_SECONDS + USED_SHARE * planned.seconds


def longest_first(name):
    """Return a priority that starts long jobs first, so that none is left for the end."""
    return lambda wildcards: round(cost(name, wildcards).seconds)


def cluster_group(name):
    """Return the group of a job on a cluster: "short" if it can share a submission, or None."""
    return lambda wildcards: "short" if time_limit().groups(cost(name, wildcards)) else None


def retries(name):
    """Return the retries that the longest simulation needs to finish from its checkpoints."""
    return TimeLimit(SETTINGS.time_limit_minutes).retries(SIMULATIONS[name].values())


def batch_job(name):
    """Return the resources of a job of the rule <name>_batch, which increase with each attempt."""
    return {
        "mem_mb": lambda wildcards, attempt: cost(name, wildcards).memory(attempt),
        "runtime": lambda wildcards, attempt: time_limit().runtime(cost(name, wildcards), attempt),
    }


def analysis_job(name, case=None):
    """Return the resources of an analysis, which on a cluster has a job of its own."""
    total = in_turn(of_case(BATCHES[name], case).values())
    return {
        "mem_mb": lambda wildcards, attempt: total.memory(attempt),
        "runtime": lambda wildcards, attempt: time_limit().capped(total.minutes(attempt)),
    }


# The files that the default target requests and the manifest lists.
RESULTS = [file for name in EXPERIMENTS for file in simulations(name) + batches(name)]
RESULTS += [file for case in CASES for file in tables_of("urns", f"case_{case}")]
RESULTS += TABLES + FIGURE_FILES + FITS + VERDICTS + ["results/explorer.html"]
