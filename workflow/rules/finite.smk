# The finite-size approximations, which the analyses of urns and networks compare with their runs.


rule fig_finite:
    """Draw predicted against simulated C and β, for every system of urns and every network."""
    input:
        tables=tables(
            *expand("{name}/summary", name=["urns", "q_sweep", "scaling"]),
            *expand("{name}/summary", name=["networks", "network_scaling", "network_variants"]),
        ),
    output:
        **figure("fig_finite", ADDITIONS),
    log:
        "results/logs/fig_finite.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_finite"),
    script:
        "../scripts/draw.py"
