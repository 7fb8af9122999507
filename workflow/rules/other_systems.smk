# The three known systems to which the paper applies its method.


rule gas_batch:
    """Simulate a gas until its velocities follow the Maxwell-Boltzmann law."""
    output:
        "results/gas/batches/{batch}.json",
    log:
        "results/logs/gas/{batch}.log",
    wildcard_constraints:
        batch=one_of(BATCHES["gas"]),
    priority: longest_first
    group:
        cluster_group
    conda:
        CONDA
    resources:
        **batch_job(),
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
    """Grow one kind of Yule's urns or Barabási-Albert networks, and measure it."""
    output:
        "results/yule/batches/{batch}.json",
    log:
        "results/logs/yule/{batch}.log",
    wildcard_constraints:
        batch=one_of(BATCHES["yule"]),
    priority: longest_first
    group:
        cluster_group
    conda:
        CONDA
    resources:
        **batch_job(),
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
    """Simulate multiplicative noise at one exit rate, and measure its tail."""
    output:
        "results/noise/batches/{batch}.json",
    log:
        "results/logs/noise/{batch}.log",
    wildcard_constraints:
        batch=one_of(BATCHES["noise"]),
    priority: longest_first
    group:
        cluster_group
    conda:
        CONDA
    resources:
        **batch_job(),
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
    """Draw the sizes of the growing systems, under their laws."""
    input:
        tables=tables("yule/distribution", "yule/aggregate"),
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
