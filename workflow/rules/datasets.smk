# The user's own data.


rule fit_dataset:
    """Fit one data set of the config, and draw it."""
    input:
        data=lambda wildcards: DATASETS[wildcards.dataset]["path"],
    output:
        pdf="results/datasets/{dataset}.pdf",
        png=report(
            "results/datasets/{dataset}.png",
            caption="../report/dataset.rst",
            category="Your data",
            labels={"data set": "{dataset}"},
        ),
        table="results/datasets/{dataset}.csv",
        record="results/datasets/{dataset}.json",
    log:
        "results/logs/datasets/{dataset}.log",
    wildcard_constraints:
        dataset=one_of(DATASETS),
    conda:
        CONDA
    resources:
        mem_mb=lambda wildcards, input, attempt: attempt * int(600 + 25 * input.size_mb),
        runtime=lambda wildcards, input, attempt: 2**attempt * int(5 + input.size_mb / 50),
    params:
        dataset=lambda wildcards: DATASETS[wildcards.dataset],
        q=SETTINGS.q,
        seed=SETTINGS.seed,
        code=code("datasets"),
    script:
        "../scripts/fit_dataset.py"


rule datasets:
    """A fit and a figure for every data set."""
    input:
        FITS,
