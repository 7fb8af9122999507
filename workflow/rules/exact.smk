# The exact solution for infinitely many urns, and the explorer that shows it.


rule exact_batch:
    """Solve the process for infinitely many urns, on a plane, along curves and for the explorer."""
    output:
        batches("exact"),
    log:
        batch_logs("exact"),
    priority: longest_first("exact")
    group:
        cluster_group("exact")
    conda:
        CONDA
    resources:
        **batch_job("exact"),
    params:
        **computing("exact"),
    script:
        "../scripts/run_batch.py"


rule exact:
    """Join the exact solutions into tables."""
    input:
        batches("exact"),
    output:
        tables_of("exact"),
    log:
        "results/logs/exact.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **joining("exact"),
    script:
        "../scripts/collect.py"


rule fig_plane:
    """Draw how far Eq. (5), the power law with cutoff, is from the exact solution."""
    input:
        tables=tables("exact/plane"),
    output:
        **figure("fig_plane", ADDITIONS),
    log:
        "results/logs/fig_plane.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_plane"),
    script:
        "../scripts/draw.py"


rule explorer:
    """Make one page with sliders, which compares the methods with the exact distribution."""
    input:
        tables=tables("exact/distribution", "exact/predictions"),
        template=ROOT / "workflow/report/explorer.html",
    output:
        report("results/explorer.html", caption="../report/explorer.rst", category="Article"),
    log:
        "results/logs/explorer.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        code=code("explorer", "report.explorer"),
    script:
        "../scripts/explorer.py"
