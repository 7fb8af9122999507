# The simulations are checked against the theory before the paper's claims are evaluated.


rule checks:
    """Fail, and say where, if a simulation disagrees with our own theory."""
    input:
        TABLES,
    output:
        table=report("results/checks.csv", caption="../report/checks.rst", category="Verdicts"),
        record="results/checks.json",
    log:
        "results/logs/checks.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        seed=SETTINGS.seed,
        code=code("checks", "verdicts.checks"),
    script:
        "../scripts/checks.py"


rule claims:
    """Evaluate the paper's claims on this run's tables."""
    input:
        tables=TABLES,
        passed=rules.checks.output.record,
    output:
        table=report("results/claims.csv", caption="../report/claims.rst", category="Verdicts"),
        record="results/claims.json",
    log:
        "results/logs/claims.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        seed=SETTINGS.seed,
        code=code("claims", "verdicts.evaluation"),
    script:
        "../scripts/claims.py"
