# The three known systems to which the paper applies its method.


rule gas:
    """Simulate a gas until its velocities follow the Maxwell-Boltzmann law."""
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


rule yule:
    """Grow Yule's urns and Barabási-Albert networks."""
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


rule noise:
    """Simulate multiplicative noise at several exit rates."""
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
