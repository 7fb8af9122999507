# One rule for each figure in the catalogue. It writes the picture and the numbers in it.

for name, figure in FIGURES.items():

    rule:
        name:
            name
        input:
            tables=table_files(figure.tables),
            caption=ROOT / f"workflow/report/{name}.rst",
        output:
            pdf=f"results/figures/{name}.pdf",
            png=report(
                f"results/figures/{name}.png",
                caption=f"../report/{name}.rst",
                category=figure.category,
                labels={"figure": name},
            ),
            table=f"results/figures/{name}.csv",
            record=f"results/figures/{name}.json",
        log:
            f"results/logs/{name}.log",
        localrule: True
        conda:
            CONDA
        resources:
            mem_mb=raised(300),
            runtime=raised(1),
        params:
            function=f"stablesize.replication.figures.{figure.module}.{name}",
            code=code("figures.saving", f"figures.{figure.module}"),
        script:
            "../scripts/draw.py"


rule figures:
    """Every figure."""
    input:
        PICTURES,
