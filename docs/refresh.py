"""Copy what the docs show of a run out of results/: `make docs`."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

from stablesize.replication.report.accuracy import accuracy
from stablesize.replication.report.conclusion import findings
from stablesize.replication.report.display import Results

DOCS = Path(__file__).parent
ROOT = DOCS.parent
PICTURES = ("fig1", "fig_plane")


def replace_block(path: Path, name: str, text: str) -> None:
    """Put ``text`` between the two comments that mark the block ``name``."""
    pattern = re.compile(rf"(<!-- {name}: .*?-->\n).*?(<!-- end -->)", re.DOTALL)
    new, count = pattern.subn(lambda found: f"{found[1]}{text}\n{found[2]}", path.read_text())
    if count != 1:
        sys.exit(f"{path} has no block named {name}")
    path.write_text(new)


def verdicts(results: Results) -> None:
    """The table in the docs, and the tally and main findings in the README."""
    claims = results.table("claims").set_index("id")
    claims = claims.sort_values("kind", key=lambda kinds: kinds != "central", kind="stable")
    rows = ["| # | Claim | Kind | Verdict | Measured | Criterion |", "|---" * 6 + "|"]
    rows += [
        f"| {c.Index} | {c.claim} ({c.where}) | {c.kind} | **{c.verdict}** | {c.measured} "
        f"| {c.criterion} |"
        for c in claims.itertuples()
    ]
    replace_block(DOCS / "verdicts.md", "verdicts", "\n".join(rows))
    words = re.sub(r"\[([^]]*)\]\(#claim-\d+\)", r"\1", findings(results.table))
    lines = [words, "", results.outcome(), "", "| # | Central claim | Verdict |", "|---|---|---|"]
    lines += [
        f"| {c.Index} | {c.claim} | **{c.verdict}** |"
        for c in claims[claims.kind == "central"].itertuples()
    ]
    replace_block(ROOT / "README.md", "findings", "\n".join(lines))


def finite_errors(results: Results) -> None:
    """The worst errors of the finite laws."""
    table = accuracy(results.table).astype(object).fillna("")
    rows = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    text = "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)
    replace_block(DOCS / "finite-systems.md", "accuracy", text)


def misprints() -> None:
    """The list is kept in the notebook that puts it into the report."""
    cells = json.loads((ROOT / "notebooks/4_verdicts.ipynb").read_text())["cells"]
    table = [line for cell in cells for line in cell["source"] if line.startswith("|")]
    text = re.sub(r"\(#claim-\d+\)", "(verdicts.md)", "".join(table))
    replace_block(DOCS / "figures.md", "misprints", text)


def published_config(results: Results) -> None:
    """Every run compares its config with this one."""
    config = json.dumps(results.record("manifest")["config"], indent=1)
    (ROOT / "workflow/report/published.json").write_text(config + "\n")


def rule_graph() -> None:
    """Snakemake's own graph, less the edges that a longer path implies."""
    command = [sys.executable, "-m", "snakemake", "--rulegraph", "--quiet", "all"]
    graph = subprocess.check_output(command, cwd=ROOT)
    graph = subprocess.check_output(["tred"], input=graph)
    layout = ["dot", "-Tsvg", "-Grankdir=LR", "-Gnodesep=0.08", "-Nheight=0.25"]
    graph = re.sub(rb'color ?= ?"[^"]*"', b'color = "#0072B2"', graph)
    (DOCS / "pictures/rules.svg").write_bytes(subprocess.check_output(layout, input=graph))


if __name__ == "__main__":
    (DOCS / "pictures").mkdir(exist_ok=True)
    for name in PICTURES:
        shutil.copyfile(ROOT / f"results/figures/{name}.png", DOCS / f"pictures/{name}.png")
    results = Results(str(ROOT / "results"))
    verdicts(results)
    finite_errors(results)
    published_config(results)
    misprints()
    rule_graph()
