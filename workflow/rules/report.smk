# The notebooks, the article made from them, and the manifest of all results.

NOTEBOOKS = sorted(path.stem for path in ROOT.glob("notebooks/*.ipynb"))


rule run_notebook:
    """Run one notebook on the results."""
    input:
        results=TABLES + PICTURES + FITS + VERDICTS,
        source=lambda wildcards: ROOT / f"notebooks/{wildcards.notebook}.ipynb",
    output:
        "results/notebooks/{notebook}.ipynb",
    log:
        "results/logs/notebooks/{notebook}.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(megabytes=400, minutes=2),
    params:
        datasets=list(DATASETS),
        code=code("report.execution", "report.display", "report.accuracy", "report.conclusion"),
    script:
        "../scripts/run_notebook.py"


rule article:
    """Join the notebooks into one page that needs no network."""
    input:
        notebooks=expand("results/notebooks/{notebook}.ipynb", notebook=NOTEBOOKS),
        style=ROOT / "workflow/report/article.css",
    output:
        report("results/report.html", caption="../report/article.rst", category="Article"),
    log:
        "results/logs/article.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        departures=DEPARTURES,
        code=code("report.page"),
    script:
        "../scripts/article.py"


rule manifest:
    """Record the config, the versions and the SHA-256 of each result."""
    input:
        RESULTS,
        "results/report.html",
    output:
        "results/manifest.json",
    log:
        "results/logs/manifest.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(),
    params:
        settings=SETTINGS.model_dump(),
        code=package_hash(),
    script:
        "../scripts/manifest.py"
