# The notebooks, the article made from them, and the manifest of all results.

from stablesize.replication.report.summary import replication_config

NOTEBOOKS = sorted(path.stem for path in ROOT.glob("notebooks/*.ipynb"))
# `all` and `manifest` need every result. The path through the report implies each of those edges,
# and in the graph of the rules they would hide all the others.
LISTED = [] if any(word.startswith("--rulegraph") for word in sys.argv) else RESULTS


rule run_notebook:
    """Run one notebook on the results."""
    input:
        results=TABLES + FIGURE_FILES + FITS + VERDICTS + REAL_GROWTH,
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
        notebook={"datasets": list(DATASETS), "real_growth": bool(REAL_GROWTH)},
        code=code_of_notebook,
    script:
        "../scripts/run_notebook.py"


rule article:
    """Join the notebooks into one self-contained HTML page."""
    input:
        notebooks=expand("results/notebooks/{notebook}.ipynb", notebook=NOTEBOOKS),
        style=ROOT / "workflow/report/article.css",
        references=ROOT / "workflow/report/references.bib",
        explorer="results/explorer.html",  # the article links to it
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
        config=replication_config(SETTINGS.model_dump()),
        departures=DEPARTURES,
        code=code("article", "report.page"),
    script:
        "../scripts/article.py"


rule article_pdf:
    """Print the article with Chrome or Chromium. This is not part of the default run."""
    input:
        "results/report.html",
    output:
        "results/report.pdf",
    log:
        "results/logs/article_pdf.log",
    localrule: True
    conda:
        CONDA
    resources:
        **small_job(megabytes=1000, minutes=2),
    params:
        code=code("article_pdf", "report.printing"),
    script:
        "../scripts/article_pdf.py"


rule manifest:
    """Record the config, the versions and the SHA-256 of each result."""
    input:
        LISTED,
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
        code=[code("manifest"), package_hash()],
    script:
        "../scripts/manifest.py"
