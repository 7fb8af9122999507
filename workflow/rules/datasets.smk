# The user's own data.


rule fit_dataset:
    """Fit one data set of the config, and draw it."""
    input:
        data=data_file,
    output:
        **reported_figure(
            "results/datasets/{dataset}",
            DATASET_CAPTION,
            category="Your data",
            labels={"data set": "{dataset}"},
        ),
    log:
        "results/logs/datasets/{dataset}.log",
    wildcard_constraints:
        dataset=one_of(DATASETS),
    conda:
        CONDA
    resources:
        mem_mb=lambda wildcards, attempt: attempt * int(600 + 25 * megabytes_of(wildcards)),
        runtime=lambda wildcards, attempt: time_limit().capped(
            2**attempt * int(5 + megabytes_of(wildcards) / 50)
        ),
    params:
        dataset=lambda wildcards: DATASETS[wildcards.dataset].model_dump(),
        # Snakemake would miss a file that is replaced by an older one.
        content=lambda wildcards: file_hash(DATASETS[wildcards.dataset].path),
        q=SETTINGS.q,
        seed=SETTINGS.seed,
        style=style,
        code=code("fit_dataset", "experiments.datasets.run"),
    script:
        "../scripts/fit_dataset.py"


rule datasets:
    """Fit and draw every data set of the config."""
    input:
        FITS,
