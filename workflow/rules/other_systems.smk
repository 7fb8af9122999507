# The three known systems to which the paper applies its method.


rule gas_batch:
    """Simulate a gas until its velocities follow the Maxwell-Boltzmann distribution."""
    output:
        batches("gas"),
    log:
        batch_logs("gas"),
    priority: longest_first("gas")
    group:
        cluster_group("gas")
    conda:
        CONDA
    resources:
        **batch_job("gas"),
    params:
        **computing("gas"),
    script:
        "../scripts/run_batch.py"


rule gas:
    """Write the velocities and the shocks of the gas as tables."""
    input:
        batches("gas"),
    output:
        tables_of("gas"),
    log:
        "results/logs/gas.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("gas"),
    script:
        "../scripts/collect.py"


rule yule_batch:
    """Grow Yule's urns and Barabási-Albert networks, and measure them."""
    output:
        batches("yule"),
    log:
        batch_logs("yule"),
    priority: longest_first("yule")
    group:
        cluster_group("yule")
    conda:
        CONDA
    resources:
        **batch_job("yule"),
    params:
        **computing("yule"),
    script:
        "../scripts/run_batch.py"


rule yule:
    """Join the measurements of the growing systems into tables."""
    input:
        batches("yule"),
    output:
        tables_of("yule"),
    log:
        "results/logs/yule.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("yule"),
    script:
        "../scripts/collect.py"


rule noise_batch:
    """Simulate multiplicative noise at several exit rates, and measure its tail."""
    output:
        batches("noise"),
    log:
        batch_logs("noise"),
    priority: longest_first("noise")
    group:
        cluster_group("noise")
    conda:
        CONDA
    resources:
        **batch_job("noise"),
    params:
        **computing("noise"),
    script:
        "../scripts/run_batch.py"


rule noise:
    """Join the results for multiplicative noise into tables."""
    input:
        batches("noise"),
    output:
        tables_of("noise"),
    log:
        "results/logs/noise.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("noise"),
    script:
        "../scripts/collect.py"


rule fig_gas:
    """Draw the velocities of the gas, and the shocks that change them."""
    input:
        tables=tables("gas/distribution", "gas/shocks"),
    output:
        **figure("fig_gas", OTHER_SYSTEMS),
    log:
        "results/logs/fig_gas.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_gas"),
    script:
        "../scripts/draw.py"


rule fig_yule:
    """Draw the sizes of the growing systems, with their predicted and exact distributions."""
    input:
        tables=tables("yule/distribution", "yule/aggregate", "yule/growth"),
    output:
        **figure("fig_yule", OTHER_SYSTEMS),
    log:
        "results/logs/fig_yule.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_yule"),
    script:
        "../scripts/draw.py"


rule fig_noise:
    """Draw the sizes, exponents and growth rates under multiplicative noise."""
    input:
        tables=tables("noise/distribution", "noise/aggregate", "noise/summary"),
    output:
        **figure("fig_noise", OTHER_SYSTEMS),
    log:
        "results/logs/fig_noise.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_noise"),
    script:
        "../scripts/draw.py"
