# The files, parameters and resources of the jobs that compute the experiments.
#
# A short experiment, such as `gas`, has two rules. `gas_batch` computes the rows of its batches,
# and `gas` joins them into tables. In a sweep of urns or networks, such as `scaling`, the rule
# `scaling_batch` only simulates, and `scaling` analyses what it has stored.

from stablesize.replication.engine.experiment import in_turn
from stablesize.replication.experiments.urns.cases import TURNOVERS

START_SECONDS = 2  # what a job typically takes to load its libraries
USED_SHARE = 0.6  # of its planned time, which is generous, that a job typically uses
BATCHES = {name: experiment.batches(SETTINGS) for name, experiment in EXPERIMENTS.items()}
SIMULATIONS = {name: experiment.simulations(SETTINGS) for name, experiment in EXPERIMENTS.items()}
CASES = sorted({batch.part for batch in BATCHES["urns"].values()})


def of_case(planned, case):
    """Those of the ``planned`` batches or simulations that belong to a case. None means all."""
    return {stem: each for stem, each in planned.items() if case in (None, each.part)}


def batches(name, case=None):
    """The files of the batches that the config asks of an experiment."""
    return [f"results/{name}/batches/{stem}.json" for stem in of_case(BATCHES[name], case)]


def batch_logs(name, case=None):
    return [f"results/logs/{name}/{stem}.log" for stem in of_case(BATCHES[name], case)]


def simulations(name, case=None):
    """The archives of an experiment's simulations, each with its record."""
    stems = of_case(SIMULATIONS[name], case)
    return expand(f"results/{name}/simulations/{{stem}}.{{end}}", stem=stems, end=["npz", "json"])


def simulations_of_case(case):
    if case not in CASES:
        sys.exit(f"stablesize: case {case} needs {TURNOVERS[case]} among urns.turnovers")
    return simulations("urns", case)


def computing(name):
    """The parameters of a rule that computes batches. Each one's own are in its file's name."""
    modules = ["engine.batches", "engine.job", EXPERIMENTS[name].runner]
    return {"experiment": name, "code": code("run_batch", *modules)}


def simulating(name):
    """The parameters of a rule that simulates. Those of the runs are in the file's name."""
    return {"experiment": name, "code": code("simulate", EXPERIMENTS[name].simulator)}


def analysing(name, case=None):
    """The parameters of a rule that analyses simulations. The order of its batches matters.

    The simulator's code counts too, so that tables are found stale without their simulations.
    """
    experiment = EXPERIMENTS[name]
    return {
        "experiment": name,
        "batches": list(of_case(BATCHES[name], case)),
        "code": code("analyse", "engine.batches", experiment.runner, experiment.simulator),
    }


def joining(name):
    """The same for a rule that joins an experiment's batches, with the code that computed them."""
    modules = ["engine.batches", EXPERIMENTS[name].runner]
    return {"batches": list(BATCHES[name]), "code": code("collect", *modules)}


def cost(name, wildcards):
    """What a job of the rule <name>_batch is expected to cost. Without a wildcard it does all."""
    if not wildcards:
        return in_turn(BATCHES[name].values())
    return (SIMULATIONS[name] or BATCHES[name])[wildcards.batch]


def expected_seconds(job):
    """The processor time of any job, for the estimate with which a run begins."""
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
    """A priority by which no core waits for one long job at the end."""
    return lambda wildcards: round(cost(name, wildcards).seconds)


def cluster_group(name):
    return lambda wildcards: "short" if time_limit().groups(cost(name, wildcards)) else None


def retries(name):
    """Enough attempts to carry the longest simulation over the time limit, by its checkpoints."""
    return TimeLimit(SETTINGS.time_limit_minutes).retries(SIMULATIONS[name].values())


def batch_job(name):
    """The resources of such a job, which are larger with each attempt."""
    return {
        "mem_mb": lambda wildcards, attempt: cost(name, wildcards).memory(attempt),
        "runtime": lambda wildcards, attempt: time_limit().runtime(cost(name, wildcards), attempt),
    }


def analysis_job(name, case=None):
    """The same for an analysis, which on a cluster has a job of its own."""
    whole = in_turn(of_case(BATCHES[name], case).values())
    return {
        "mem_mb": lambda wildcards, attempt: whole.memory(attempt),
        "runtime": lambda wildcards, attempt: time_limit().capped(whole.minutes(attempt)),
    }


# All that the default target asks for, and the manifest lists.
RESULTS = [file for name in EXPERIMENTS for file in simulations(name) + batches(name)]
RESULTS += [file for case in CASES for file in tables_of("urns", f"case_{case}")]
RESULTS += TABLES + PICTURES + FITS + VERDICTS + ["results/explorer.html"]
