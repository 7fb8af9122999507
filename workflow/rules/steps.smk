# Single steps of the urn process: their order, their entropy, and their growth rates.


rule iteration_batch:
    """Follow the four steps of an iteration, with step 2 as intended and as printed."""
    output:
        batches("iteration"),
    log:
        batch_logs("iteration"),
    priority: longest_first("iteration")
    group:
        cluster_group("iteration")
    conda:
        CONDA
    resources:
        **batch_job("iteration"),
    params:
        **computing("iteration"),
    script:
        "../scripts/run_batch.py"


rule iteration:
    """Join the steps of an iteration into tables."""
    input:
        batches("iteration"),
    output:
        tables_of("iteration"),
    log:
        "results/logs/iteration.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("iteration"),
    script:
        "../scripts/collect.py"


rule one_step_batch:
    """Compute the distribution of one urn's next size, and its entropy."""
    output:
        batches("one_step"),
    log:
        batch_logs("one_step"),
    priority: longest_first("one_step")
    group:
        cluster_group("one_step")
    conda:
        CONDA
    resources:
        **batch_job("one_step"),
    params:
        **computing("one_step"),
    script:
        "../scripts/run_batch.py"


rule one_step:
    """Join the distributions and entropies of one step into tables."""
    input:
        batches("one_step"),
    output:
        tables_of("one_step"),
    log:
        "results/logs/one_step.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("one_step"),
    script:
        "../scripts/collect.py"


rule growth_batch:
    """Simulate urns at one point, and measure their growth rates."""
    output:
        "results/growth/batches/{batch}.json",
    log:
        "results/logs/growth/{batch}.log",
    wildcard_constraints:
        batch=one_of(BATCHES["growth"]),
    priority: longest_first("growth")
    group:
        cluster_group("growth")
    conda:
        CONDA
    resources:
        **batch_job("growth"),
    params:
        **computing("growth"),
    script:
        "../scripts/run_batch.py"


rule growth:
    """Join the growth rates of all points into tables."""
    input:
        batches("growth"),
    output:
        tables_of("growth"),
    log:
        "results/logs/growth.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("growth"),
    script:
        "../scripts/collect.py"


rule fig2:
    """Figure 2: one urn's next size, and its entropy."""
    input:
        tables=tables("one_step/balanced_distribution", "one_step/balanced_entropy"),
    output:
        **figure("fig2", PAPER),
    log:
        "results/logs/fig2.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig2"),
    script:
        "../scripts/draw.py"


rule fig4:
    """Figure 4: the tent-shaped distribution of growth rates."""
    input:
        tables=tables("growth/histogram", "growth/summary"),
    output:
        **figure("fig4", PAPER),
    log:
        "results/logs/fig4.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig4"),
    script:
        "../scripts/draw.py"


rule fig7:
    """Figure 7: the four steps of one iteration."""
    input:
        tables=tables("iteration/totals", "iteration/urns"),
    output:
        **figure("fig7", PAPER),
    log:
        "results/logs/fig7.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig7"),
    script:
        "../scripts/draw.py"
