# The sizes of US firms with employees, from six published counts.


rule us_firms_batch:
    """Fit Eq. (5), the birth-death model and the log-normal to the size classes of US firms."""
    output:
        batches("us_firms"),
    log:
        batch_logs("us_firms"),
    priority: longest_first("us_firms")
    group:
        cluster_group("us_firms")
    conda:
        CONDA
    resources:
        **batch_job("us_firms"),
    params:
        **computing("us_firms"),
    script:
        "../scripts/run_batch.py"


rule us_firms:
    """Write the fits to the US firms as tables."""
    input:
        batches("us_firms"),
    output:
        tables_of("us_firms"),
    log:
        "results/logs/us_firms.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("us_firms"),
    script:
        "../scripts/collect.py"


rule fig_us_firms:
    """Draw the US firms with the three fitted models."""
    input:
        tables=tables("us_firms/classes"),
    output:
        **figure("fig_us_firms", ADDITIONS),
    log:
        "results/logs/fig_us_firms.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_us_firms"),
    script:
        "../scripts/draw.py"
