"""Copy what the docs show of a run out of results/: `make docs`."""

import html
import json
import re
import shutil
import subprocess
import sys
import tempfile
import zipfile
from pathlib import Path

import numpy as np
import pandas as pd
from matplotlib.image import imread

from docs import examples
from docs.figure_labels import drawn, labels_of
from stablesize.base.display import significant
from stablesize.replication.catalogue import EXPERIMENTS, FIGURES
from stablesize.replication.engine.store import read_tables
from stablesize.replication.report.finite_errors import accuracy
from stablesize.replication.report.numbers import factors
from stablesize.replication.report.results import Results

DOCS = Path(__file__).parent
ROOT = DOCS.parent
IMAGES = [*(f"figures/{name}" for name in FIGURES), "real_panels/real_growth"]
_VISIBLE_CHANGE = 0.1  # in a colour channel that runs from 0 to 1
_TOLERATED_PIXELS = 10
_CONCLUSION = "The paper's figures can be reproduced"  # its first words


def replace_block(path: Path, name: str, text: str) -> None:
    """Put ``text`` between the two comments that mark the block ``name``."""
    pattern = re.compile(rf"(<!-- {name}: .*?-->\n).*?(<!-- end -->)", re.DOTALL)
    new, count = pattern.subn(lambda found: f"{found[1]}{text}\n{found[2]}", path.read_text())
    if count != 1:
        sys.exit(f"{path} has no block named {name}")
    path.write_text(new)


def text_of(page: str) -> str:
    """All the text of the article, with a line for each paragraph, caption and row of a table.

    Formulas stand as LaTeX. The last paragraph is left out, as its versions depend on the machine.
    """
    text = page.partition("<main>")[2].rpartition("<p>")[0]
    text = re.sub(r'(?s)<math alttext="(.*?)".*?</math>', r"$\1$", text)
    text = re.sub(r'<span class="label">.*?</span>', "", text)  # they repeat a table's header
    text = re.sub(r"\s+", " ", text)
    text = re.sub(r"</t[dh]>", " | ", text)
    text = re.sub(r"</(p|h\d|li|tr|div|pre|aside)>|<ul>", "\n", text)
    text = html.unescape(re.sub("<.*?>", "", text.replace("<small>", " ")))
    lines = (" ".join(line.split()) for line in text.splitlines())
    return "".join(f"{line}\n" for line in lines if line)


def findings(results: Results) -> None:
    """Record the article's text for the tests, and copy its conclusion into the README."""
    text = text_of((results.folder / "report.html").read_text())
    (ROOT / "tests/published_article.txt").write_text(text)
    found = [line for line in text.splitlines() if line.startswith(_CONCLUSION)]
    if not found:
        sys.exit("this run does not meet the conditions of the article's conclusion")
    replace_block(ROOT / "README.md", "findings", f"**What we found.** {found[0]}")


def verdicts(results: Results) -> None:
    """Write the table of verdicts, and copy claims.csv into the docs."""
    shutil.copyfile(results.folder / "claims.csv", DOCS / "claims.csv")
    claims = results.table("claims")
    claims = claims.sort_values("kind", key=lambda kinds: kinds != "central", kind="stable")
    rows = ["| # | Claim | Reproduced | In general |", "|---" * 4 + "|"]
    for c in claims.itertuples():
        claim = f"**{c.claim}**" if c.kind == "central" else c.claim
        rows.append(f"| {c.id} | {claim} | {c.reproduced} | {c.verdict} |")
    replace_block(DOCS / "verdicts.md", "verdicts", "\n".join(rows))


def _median_and_worst(values: pd.Series) -> str:
    shown = [values.median(), values.max()][: len(values)]
    return "; ".join(significant(value, 2) for value in shown)


def extended(results: Results) -> None:
    """Write the table of the errors of the plain and the extended method under turnover."""
    urns, off, sweep, networks, growing = (
        results.table(f"{name}/predictions").query("turnover > 0")
        for name in ("urns", "off_grid", "q_sweep", "networks", "network_scaling")
    )
    others = pd.concat([off, sweep])
    systems = {f"{size:,} urns": rows for size, rows in urns.groupby("urns")}
    systems["Off the grid, q below 0.5"] = off[off.q < 0.5]
    systems["Urns at q of 0.5 or more"] = others[others.q >= 0.5]
    systems[f"{networks.nodes.max():,} nodes"] = networks
    systems[f"{growing.nodes.max():,} nodes"] = growing[growing.nodes == growing.nodes.max()]
    systems["Yule and Barabási-Albert"] = results.table("yule/predictions")
    header = (
        "| System | Points | Plain: KS | Tail | Extended: KS | Tail | Its mean size, off E by % |"
    )
    rows = [header, "|---" * 7 + "|"]
    for name, table in systems.items():
        plain, ours = (table[table.prediction == each] for each in ("plain", "extended"))
        errors = [e for each in (plain, ours) for e in (each.distance, factors(each.ratio_1e4))]
        cells = [name, str(len(ours)), *map(_median_and_worst, errors)]
        cells.append(_median_and_worst(100 * abs(ours["mean"] / ours.E - 1)) if "E" in ours else "")
        rows.append("| " + " | ".join(cells) + " |")
    replace_block(DOCS / "when-the-method-works.md", "extended", "\n".join(rows))


def finite_errors(results: Results) -> None:
    """Write the table of the worst errors of the finite-size approximations."""
    table = accuracy(results.table).astype(object).fillna("").rename(columns={"law": "solution"})
    rows = [table.columns, ["---"] * table.shape[1], *table.to_numpy()]
    text = "\n".join("| " + " | ".join(map(str, row)) + " |" for row in rows)
    replace_block(DOCS / "finite-systems.md", "accuracy", text)


def real_panels(results: Results) -> None:
    """Write the table of the firms and places, of one other panel, and of the controls."""
    summary = results.table("real_panels/summary")
    shown = summary[(summary.kind != "other") | (summary.name == "flights per plane")]
    header = "| Panel | ω (95% interval) | Growth within a class | Classes with a tent | Lag ratio "
    rows = [f"{header}| Described |", "|---" * 6 + "|", "| *the paper* | 0.5 | Gaussian | | | |"]
    for row in shown.to_dict("records"):
        cells = [
            row["name"],
            f"{row['omega']:.2f} ({row['omega_low']:.2f} to {row['omega_high']:.2f})",
            row["shape"] if isinstance(row["shape"], str) else "cannot tell",
            f"{row['tent_classes']} of {row['tested_classes']}",
            f"{row['lag_ratio']:.2f}",
            {True: "yes", False: "no"}.get(row["describes"], "?"),
        ]
        rows.append("| " + " | ".join(cells) + " |")
    replace_block(DOCS / "panels.md", "panels", "\n".join(rows))


def transcripts() -> None:
    """Run the examples that show their output."""

    def renewed(block: re.Match[str]) -> str:
        return (
            f"```console\n{examples.replayed(block[2], folder)}```"
            if block[1] == "console"
            else block[0]
        )

    with tempfile.TemporaryDirectory() as name:
        folder = examples.prepared(Path(name))
        for page in examples.PAGES:
            page.write_text(examples.BLOCK.sub(renewed, page.read_text()))


def published_config(results: Results) -> None:
    """Record the config of the published run, with which every other run compares its own."""
    config = json.dumps(results.record("manifest")["config"], indent=1)
    (ROOT / "workflow/report/published.json").write_text(config + "\n")


def published_tables(results: Results) -> None:
    """Record the tables on which the fast tests of the verdicts, figures and article work."""
    names = [f"{name}/{table}.csv" for name, each in EXPERIMENTS.items() for table in each.tables]
    with zipfile.ZipFile(ROOT / "tests/published_tables.zip", "w") as archive:
        for name in [*names, "real_panels/summary.csv"]:
            data = (results.folder / name).read_bytes()
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_LZMA)  # with no date


def figure_labels(results: Results) -> None:
    """Record the titles, axis labels, scales and legends, with which the fast tests compare."""
    tables = read_tables(str(path) for path in results.folder.glob("*/*.csv"))
    labels = {name: labels_of(drawn(name, tables)) for name in FIGURES}
    text = json.dumps(labels, indent=1, ensure_ascii=False)
    (ROOT / "tests/figure_labels.json").write_text(text + "\n", encoding="utf-8")


def looks_the_same(first: Path, second: Path) -> bool:
    """Return whether two PNG files have one size, and differ visibly in only a few pixels."""
    a, b = imread(first), imread(second)
    if a.shape != b.shape:
        return False
    is_changed = np.abs(a - b).max(axis=2) > _VISIBLE_CHANGE
    return np.count_nonzero(is_changed) < _TOLERATED_PIXELS


def images(results: Results) -> None:
    """Compare each figure's pixels with the manual's copy, and replace and name any that differ."""
    for name in IMAGES:
        new, shown = results.folder / f"{name}.png", DOCS / f"images/{Path(name).name}.png"
        if not shown.exists() or not looks_the_same(new, shown):
            shutil.copyfile(new, shown)
            print(f"{shown.relative_to(ROOT)} has changed: look at it before you commit it")


def rule_graph() -> None:
    """Draw Snakemake's graph of rules, without the edges that a longer path implies."""
    command = [sys.executable, "-m", "snakemake", "--rulegraph", "--quiet", "all"]
    graph = subprocess.check_output(command, cwd=ROOT)
    graph = subprocess.check_output(["tred"], input=graph)
    layout = ["dot", "-Tsvg", "-Grankdir=LR", "-Gnodesep=0.08", "-Nheight=0.25"]
    graph = re.sub(rb'color ?= ?"[^"]*"', b'color = "#0072B2"', graph)
    (DOCS / "images/rules.svg").write_bytes(subprocess.check_output(layout, input=graph))


if __name__ == "__main__":
    results = Results(str(ROOT / "results"))
    figure_labels(results)
    findings(results)
    verdicts(results)
    extended(results)
    finite_errors(results)
    published_config(results)
    published_tables(results)
    rule_graph()
    real_panels(results)
    transcripts()
    images(results)
