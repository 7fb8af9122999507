"""Build the manual as a site: `make site`.

The pages are copied to a temporary folder, where they get the parts that only the site has.
"""

import argparse
import html
import inspect
import shutil
import sys
import tempfile
from importlib import import_module
from pathlib import Path

from sphinx.cmd.build import build_main

import stablesize
from stablesize.cli.main import COMMANDS
from stablesize.replication.report.references import read_references

SETTINGS = Path(__file__).parent
ROOT = SETTINGS.parents[1]
SITE = ROOT / "site"
ARTICLE = "article/report.html"
LINKS = (
    f'**<a href="{ARTICLE}">Read the article</a>** of the last run, or '
    '**<a href="article/explorer.html">try the explorer</a>**.'
)

GROUPS = {
    "Getting started": "docs/installation docs/glossary",
    "Tutorials": "examples/tutorial examples/contact_network examples/firm_register "
    "examples/README",
    "Guides": "docs/your-own-study docs/your-own-process docs/fitting docs/panels docs/files "
    "docs/simulation docs/clusters docs/reproducibility docs/development",
    "Reference": "docs/rules docs/python docs/commands config/README results/README "
    "docs/validation docs/performance",
    "Background": "docs/verdicts docs/figures docs/when-the-method-works docs/exact-solution "
    "docs/finite-systems docs/references",
}


def _directive(name: str, *lines: str) -> str:
    return "\n".join([f"```{{{name}}}", *lines, "```", "", ""])


def _contents() -> str:
    return "".join(
        _directive("toctree", ":hidden:", f":caption: {group}", *pages.split())
        for group, pages in GROUPS.items()
    )


def _python_reference() -> str:
    functions, classes = "## Functions\n\n", "## Results and errors\n\n"
    for name in stablesize.__all__:
        if inspect.isfunction(getattr(stablesize, name)):
            functions += _directive("eval-rst", f".. autofunction:: stablesize.{name}")
        else:
            classes += _directive(
                "eval-rst",
                f".. autoclass:: stablesize.{name}",
                "   :members:",
                "   :inherited-members: dict, BaseException",
                "   :exclude-members: __init__, __new__",
            )
    return functions + classes


def _option(action: argparse.Action) -> str:
    """Return a row of the table of options."""
    words = [", ".join(action.option_strings)]
    if action.nargs != 0:
        value = "{" + ",".join(action.choices) + "}" if action.choices else action.dest.upper()
        words.append(str(action.metavar or value))
    cells = [f"`{' '.join(words).strip()}`", html.escape((action.help or "") % vars(action))]
    return "| " + " | ".join(cell.replace("|", r"\|") for cell in cells) + " |"


def _command_reference() -> str:
    sections = []
    for name, summary in COMMANDS.items():
        parser = argparse.ArgumentParser(f"stablesize {name}", add_help=False)
        import_module(f"stablesize.cli.{name}").configure(parser)
        shown = [action for action in parser._actions if action.help != argparse.SUPPRESS]
        table = ["| Option | Meaning |", "|---|---|", *map(_option, shown)]
        sections += [f"## {name}", f"{summary[0].upper()}{summary[1:]}. {parser.epilog or ''}"]
        sections += [f"```text\n{parser.format_usage()}```", "\n".join(table)]
    return "\n\n".join(sections)


def _bibliography() -> str:
    works = read_references(ROOT / "workflow/report/references.bib")
    return "<ul>" + "".join(f"<li>{works[key]}</li>" for key in sorted(works)) + "</ul>\n"


def _copy_article(results: Path) -> bool:
    """Copy the article with the files that it links to, if a run has made it."""
    if not (results / "report.html").exists():
        return False
    folders = ("simulations", "batches", "logs", "notebooks")
    unlinked = shutil.ignore_patterns(*folders, "*.png", "*.svg", "*.md")
    shutil.copytree(results, (SITE / ARTICLE).parent, ignore=unlinked)
    return True


def _gather(folder: Path, has_article: bool) -> None:
    """Put the site's sources into ``folder``, each where it lies in the repository."""
    private = shutil.ignore_patterns(".*", "site", "scratch", "*.py", "__pycache__")
    for name in ("docs", "config", "examples"):
        shutil.copytree(ROOT / name, folder / name, ignore=private)
    for name in ("results/README.md", "workflow/report/references.bib", "CITATION.cff"):
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, folder / name)

    readme = (ROOT / "README.md").read_text(encoding="utf-8")
    readme = readme.replace("<!-- article -->", LINKS if has_article else "")
    (folder / "index.md").write_text(f"{readme}\n{_contents()}", encoding="utf-8")
    generated = {
        "python": _python_reference(),
        "commands": _command_reference(),
        "references": _bibliography(),
    }
    for name, text in generated.items():
        with (folder / f"docs/{name}.md").open("a", encoding="utf-8") as page:
            page.write(f"\n{text}")


def run_sphinx(sources: Path, output: Path) -> int:
    """Any warning fails the build. A broken link is one, and so is a page that is in no group."""
    options = ["--fail-on-warning", "--quiet", "--conf-dir", SETTINGS]
    options += ["--doctree-dir", sources.parent / "doctrees"]
    return build_main([*map(str, options), str(sources), str(output)])


if __name__ == "__main__":
    shutil.rmtree(SITE, ignore_errors=True)
    with tempfile.TemporaryDirectory() as temporary:
        sources, output = Path(temporary, "sources"), Path(temporary, "html")
        _gather(sources, _copy_article(ROOT / "results"))
        if status := run_sphinx(sources, output):
            sys.exit(status)
        shutil.copytree(output, SITE, dirs_exist_ok=True)
    print(f"The manual is {SITE / 'index.html'}")
