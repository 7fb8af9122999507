# The process on networks, where a node's degree takes the place of an urn's size.


rule networks_batch:
    """Simulate networks over mean degree and turnover, and store the runs."""
    output:
        runs="results/networks/simulations/{batch}.npz",
        record="results/networks/simulations/{batch}.json",
    log:
        "results/logs/networks/simulations/{batch}.log",
    wildcard_constraints:
        batch=one_of(SIMULATIONS["networks"]),
    priority: longest_first("networks")
    retries: retries("networks")
    group:
        cluster_group("networks")
    conda:
        CONDA
    resources:
        **batch_job("networks"),
    params:
        **simulating("networks"),
    script:
        "../scripts/simulate.py"


rule networks:
    """Analyse the stored networks over mean degree and turnover."""
    input:
        simulations("networks"),
    output:
        tables=tables_of("networks"),
        batches=batches("networks"),
    log:
        "results/logs/networks.log",
        batches=batch_logs("networks"),
    conda:
        CONDA
    resources:
        **analysis_job("networks"),
    params:
        **analysing("networks"),
    script:
        "../scripts/analyse.py"


rule network_scaling_batch:
    """Simulate networks over their number of nodes, and store the runs."""
    output:
        runs="results/network_scaling/simulations/{batch}.npz",
        record="results/network_scaling/simulations/{batch}.json",
    log:
        "results/logs/network_scaling/simulations/{batch}.log",
    wildcard_constraints:
        batch=one_of(SIMULATIONS["network_scaling"]),
    priority: longest_first("network_scaling")
    retries: retries("network_scaling")
    group:
        cluster_group("network_scaling")
    conda:
        CONDA
    resources:
        **batch_job("network_scaling"),
    params:
        **simulating("network_scaling"),
    script:
        "../scripts/simulate.py"


rule network_scaling:
    """Analyse the stored networks by their size, and extrapolate to larger ones."""
    input:
        simulations("network_scaling"),
    output:
        tables=tables_of("network_scaling"),
        batches=batches("network_scaling"),
    log:
        "results/logs/network_scaling.log",
        batches=batch_logs("network_scaling"),
    conda:
        CONDA
    resources:
        **analysis_job("network_scaling"),
    params:
        **analysing("network_scaling"),
    script:
        "../scripts/analyse.py"


rule network_variants_batch:
    """Simulate networks with clustering and with a fixed lifetime, and store the runs."""
    output:
        runs="results/network_variants/simulations/{batch}.npz",
        record="results/network_variants/simulations/{batch}.json",
    log:
        "results/logs/network_variants/simulations/{batch}.log",
    wildcard_constraints:
        batch=one_of(SIMULATIONS["network_variants"]),
    priority: longest_first("network_variants")
    retries: retries("network_variants")
    group:
        cluster_group("network_variants")
    conda:
        CONDA
    resources:
        **batch_job("network_variants"),
    params:
        **simulating("network_variants"),
    script:
        "../scripts/simulate.py"


rule network_variants:
    """Analyse the stored variants of the network, and compute the layout of one network."""
    input:
        simulations("network_variants"),
    output:
        tables=tables_of("network_variants"),
        batches=batches("network_variants"),
    log:
        "results/logs/network_variants.log",
        batches=batch_logs("network_variants"),
    conda:
        CONDA
    resources:
        **analysis_job("network_variants"),
    params:
        **analysing("network_variants"),
    script:
        "../scripts/analyse.py"


rule multigraph_batch:
    """Simulate networks in which two nodes may share several links, and store the runs."""
    output:
        runs="results/multigraph/simulations/{batch}.npz",
        record="results/multigraph/simulations/{batch}.json",
    log:
        "results/logs/multigraph/simulations/{batch}.log",
    wildcard_constraints:
        batch=one_of(SIMULATIONS["multigraph"]),
    priority: longest_first("multigraph")
    retries: retries("multigraph")
    group:
        cluster_group("multigraph")
    conda:
        CONDA
    resources:
        **batch_job("multigraph"),
    params:
        **simulating("multigraph"),
    script:
        "../scripts/simulate.py"


rule multigraph:
    """Analyse the stored multigraphs."""
    input:
        simulations("multigraph"),
    output:
        tables=tables_of("multigraph"),
        batches=batches("multigraph"),
    log:
        "results/logs/multigraph.log",
        batches=batch_logs("multigraph"),
    conda:
        CONDA
    resources:
        **analysis_job("multigraph"),
    params:
        **analysing("multigraph"),
    script:
        "../scripts/analyse.py"


rule fig5:
    """Figure 5: a network, and C and β by mean degree and turnover."""
    input:
        tables=tables("networks/summary", "network_variants/nodes", "network_variants/links"),
    output:
        **figure("fig5", PAPER),
    log:
        "results/logs/fig5.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig5"),
    script:
        "../scripts/draw.py"


rule fig_network_cutoff:
    """Draw how the cutoff of a network moves as the network grows."""
    input:
        tables=tables(
            "network_scaling/summary", "network_scaling/distribution", "network_scaling/law"
        ),
    output:
        **figure("fig_network_cutoff", ADDITIONS),
    log:
        "results/logs/fig_network_cutoff.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        **drawing("fig_network_cutoff"),
    script:
        "../scripts/draw.py"
