# The paper's appendix: size distributions from exact probabilities, with no random numbers.


rule recursion:
    """Compute the probabilities of Eqs. (13) and (14), and the time averages that they give."""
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
        tables=tables("recursion/distribution", "recursion/summary"),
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
