# The paper's appendix: size distributions from exact probabilities, with no random numbers.


rule recursion_batch:
    """Compute the probabilities of Eqs. (13) and (14), and the time averages that they give."""
    output:
        batches("recursion"),
    log:
        batch_logs("recursion"),
    priority: longest_first("recursion")
    group:
        cluster_group("recursion")
    conda:
        CONDA
    resources:
        **batch_job("recursion"),
    params:
        **computing("recursion"),
    script:
        "../scripts/run_batch.py"


rule recursion:
    """Write the exact probabilities and their time averages as tables."""
    input:
        batches("recursion"),
    output:
        tables_of("recursion"),
    log:
        "results/logs/recursion.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("recursion"),
    script:
        "../scripts/collect.py"


rule fig6:
    """Figure 6: size distributions from exact probabilities."""
    input:
        tables=tables(
            "recursion/at_mean",
            "recursion/distribution",
            "recursion/summary",
            "scaling/distribution",
        ),
    output:
        **figure("fig6", PAPER),
    log:
        "results/logs/fig6.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig6"),
    script:
        "../scripts/draw.py"
