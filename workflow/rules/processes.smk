# The method on any process whose transition probabilities are known.


rule processes_batch:
    """Solve each named process exactly, and apply the paper's method and our extension."""
    output:
        batches("processes"),
    log:
        batch_logs("processes"),
    priority: longest_first("processes")
    group:
        cluster_group("processes")
    conda:
        CONDA
    resources:
        **batch_job("processes"),
    params:
        **computing("processes"),
    script:
        "../scripts/run_batch.py"


rule processes:
    """Join the solved processes into tables."""
    input:
        batches("processes"),
    output:
        tables_of("processes"),
    log:
        "results/logs/processes.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("processes"),
    script:
        "../scripts/collect.py"


rule fig_processes:
    """Draw where the paper's method holds, and where our extension does."""
    input:
        tables=tables("processes/summary", "processes/predictions", "processes/distribution"),
    output:
        **figure("fig_processes", ADDITIONS),
    log:
        "results/logs/fig_processes.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_processes"),
    script:
        "../scripts/draw.py"
