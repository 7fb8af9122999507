# The sizes of urns: simulated in the paper's cases I, II and III.


rule urns_batch:
    """Simulate urns over mean size, turnover and system size, and store the runs."""
    output:
        runs="results/urns/simulations/{batch}.npz",
        record="results/urns/simulations/{batch}.json",
    log:
        "results/logs/urns/simulations/{batch}.log",
    wildcard_constraints:
        batch=one_of(SIMULATIONS["urns"]),
    priority: longest_first("urns")
    retries: retries("urns")
    group:
        cluster_group("urns")
    conda:
        CONDA
    resources:
        **batch_job("urns"),
    params:
        **simulating("urns"),
    script:
        "../scripts/simulate.py"


rule case_I:
    """Analyse the stored runs of case I, in which urns shrink and never exit: turnover 0."""
    input:
        lambda wildcards: simulations_of_case("I"),
    output:
        tables=tables_of("urns", "case_I"),
        batches=batches("urns", "I"),
    log:
        "results/logs/case_I.log",
        batches=batch_logs("urns", "I"),
    conda:
        CONDA
    resources:
        **analysis_job("urns", "I"),
    params:
        **analysing("urns", "I"),
    script:
        "../scripts/analyse.py"


rule case_II:
    """Analyse the stored runs of case II, in which urns exit and never shrink: turnover 1."""
    input:
        lambda wildcards: simulations_of_case("II"),
    output:
        tables=tables_of("urns", "case_II"),
        batches=batches("urns", "II"),
    log:
        "results/logs/case_II.log",
        batches=batch_logs("urns", "II"),
    conda:
        CONDA
    resources:
        **analysis_job("urns", "II"),
    params:
        **analysing("urns", "II"),
    script:
        "../scripts/analyse.py"


rule case_III:
    """Analyse the stored runs of case III, in which urns both shrink and exit."""
    input:
        lambda wildcards: simulations_of_case("III"),
    output:
        tables=tables_of("urns", "case_III"),
        batches=batches("urns", "III"),
    log:
        "results/logs/case_III.log",
        batches=batch_logs("urns", "III"),
    conda:
        CONDA
    resources:
        **analysis_job("urns", "III"),
    params:
        **analysing("urns", "III"),
    script:
        "../scripts/analyse.py"


rule urns:
    """Join the analyses of cases I, II and III into one set of tables."""
    input:
        batches("urns"),
    output:
        tables_of("urns"),
    log:
        "results/logs/urns.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("urns"),
    script:
        "../scripts/collect.py"


rule q_sweep_batch:
    """Simulate urns at several growth probabilities q, and store the runs."""
    output:
        runs="results/q_sweep/simulations/{batch}.npz",
        record="results/q_sweep/simulations/{batch}.json",
    log:
        "results/logs/q_sweep/simulations/{batch}.log",
    wildcard_constraints:
        batch=one_of(SIMULATIONS["q_sweep"]),
    priority: longest_first("q_sweep")
    retries: retries("q_sweep")
    group:
        cluster_group("q_sweep")
    conda:
        CONDA
    resources:
        **batch_job("q_sweep"),
    params:
        **simulating("q_sweep"),
    script:
        "../scripts/simulate.py"


rule q_sweep:
    """Analyse the stored runs at several q."""
    input:
        simulations("q_sweep"),
    output:
        tables=tables_of("q_sweep"),
        batches=batches("q_sweep"),
    log:
        "results/logs/q_sweep.log",
        batches=batch_logs("q_sweep"),
    conda:
        CONDA
    resources:
        **analysis_job("q_sweep"),
    params:
        **analysing("q_sweep"),
    script:
        "../scripts/analyse.py"


rule scaling_batch:
    """Simulate urns over many decades of system size, and store the runs."""
    output:
        runs="results/scaling/simulations/{batch}.npz",
        record="results/scaling/simulations/{batch}.json",
    log:
        "results/logs/scaling/simulations/{batch}.log",
    wildcard_constraints:
        batch=one_of(SIMULATIONS["scaling"]),
    priority: longest_first("scaling")
    retries: retries("scaling")
    group:
        cluster_group("scaling")
    conda:
        CONDA
    resources:
        **batch_job("scaling"),
    params:
        **simulating("scaling"),
    script:
        "../scripts/simulate.py"


rule scaling:
    """Analyse the stored runs at several system sizes."""
    input:
        simulations("scaling"),
    output:
        tables=tables_of("scaling"),
        batches=batches("scaling"),
    log:
        "results/logs/scaling.log",
        batches=batch_logs("scaling"),
    conda:
        CONDA
    resources:
        **analysis_job("scaling"),
    params:
        **analysing("scaling"),
    script:
        "../scripts/analyse.py"


rule off_grid_batch:
    """Simulate urns at points off the main grid, and store the runs."""
    output:
        runs="results/off_grid/simulations/{batch}.npz",
        record="results/off_grid/simulations/{batch}.json",
    log:
        "results/logs/off_grid/simulations/{batch}.log",
    wildcard_constraints:
        batch=one_of(SIMULATIONS["off_grid"]),
    priority: longest_first("off_grid")
    retries: retries("off_grid")
    group:
        cluster_group("off_grid")
    conda:
        CONDA
    resources:
        **batch_job("off_grid"),
    params:
        **simulating("off_grid"),
    script:
        "../scripts/simulate.py"


rule off_grid:
    """Analyse the stored runs off the main grid, as a test of our extension of the method."""
    input:
        simulations("off_grid"),
    output:
        tables=tables_of("off_grid"),
        batches=batches("off_grid"),
    log:
        "results/logs/off_grid.log",
        batches=batch_logs("off_grid"),
    conda:
        CONDA
    resources:
        **analysis_job("off_grid"),
    params:
        **analysing("off_grid"),
    script:
        "../scripts/analyse.py"


rule fig_headline:
    """Draw the figure that opens the article: the sizes without turnover and with it."""
    input:
        tables=tables("urns/distribution"),
    output:
        **figure("fig_headline", ADDITIONS),
    log:
        "results/logs/fig_headline.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_headline"),
    script:
        "../scripts/draw.py"


rule fig1:
    """Figure 1: the size distributions, and C and β by mean size and turnover."""
    input:
        tables=tables("urns/summary", "urns/distribution"),
    output:
        **figure("fig1", PAPER),
    log:
        "results/logs/fig1.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig1"),
        options={"mean": SETTINGS.figures.mean},
    script:
        "../scripts/draw.py"


rule fig3:
    """Figure 3: the fitted exponent against the one calculated from C."""
    input:
        tables=tables("urns/summary"),
    output:
        **figure("fig3", PAPER),
    log:
        "results/logs/fig3.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig3"),
    script:
        "../scripts/draw.py"


rule fig_readings:
    """Draw how far the method, its extension and our solution are from the simulated urns."""
    input:
        tables=tables("urns/summary", "urns/predictions"),
    output:
        **figure("fig_readings", ADDITIONS),
    log:
        "results/logs/fig_readings.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_readings"),
    script:
        "../scripts/draw.py"


rule fig_convergence:
    """Draw how the cutoff and C depend on the number of urns, and C on q."""
    input:
        tables=tables("scaling/summary", "q_sweep/summary"),
    output:
        **figure("fig_convergence", ADDITIONS),
    log:
        "results/logs/fig_convergence.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_convergence"),
    script:
        "../scripts/draw.py"
