"""The manual's links resolve, and its examples, recipes and tutorials run as they are printed."""

import doctest
import json
import re
import shlex
import shutil
import sys
import textwrap

import nbformat
import numpy as np
import pytest
from running import ROOT, run
from scipy import stats

from docs.examples import BLOCK, PAGES, output_of, prepared, replayed

NUMBER = re.compile(r"[-+]?\d[\d,]*\.?\d*(?:e[-+]?\d+)?")
NAMES_A_FILE = re.compile(r"# (\S+/\S+)\n(.*)", re.DOTALL)
NOT_RUN = ("pip ", ". .venv", "stablesize verify")  # installations, and what needs a long run first
each_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def anchors(page):
    """Return the anchors of the headings of a Markdown page."""
    headings = re.findall(r"^#+ (.*)", BLOCK.sub("", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-") for text in headings}


def dead_links(page):
    """Yield each relative link of ``page`` whose file or anchor does not exist."""
    text = re.sub(r"\$.*?\$|`.*?`", "", BLOCK.sub("", page.read_text()))
    for link in re.findall(r'(?:\]\(|src=")(?!https://)([^)"]+)', text):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        if not target.exists() or (anchor and anchor not in anchors(target)):
            yield link


@each_page
def test_no_link_is_dead(page):
    assert not list(dead_links(page))


def test_a_dead_link_is_found(tmp_path):
    (tmp_path / "a.md").write_text('# A b\n[x](#a-b) [x](#c) [x](b.md) <img src="c.png">')
    assert list(dead_links(tmp_path / "a.md")) == ["#c", "b.md", "c.png"]


def test_the_readme_lists_every_page():
    readme = (ROOT / "README.md").read_text()
    assert all(f"(docs/{page.name})" in readme for page in ROOT.glob("docs/*.md"))


def shortened(command):
    """Return ``command``, as a dry run if it would start the workflow or make."""
    words = [
        word for word in shlex.split(command, comments=True) if not word.startswith("SCHEDULER=")
    ]
    if words[0] == "make":
        return shlex.join([*words, "--dry-run", "--directory", str(ROOT)])
    if words[0] == "snakemake":
        words = [str(ROOT / w) if w.startswith(("config/", "workflow/")) else w for w in words]
        return shlex.join([*words, "--dry-run", "--snakefile", str(ROOT / "Snakefile")])
    return shlex.join([*words, "--dry-run"]) if words[1] == "reproduce" else command


def numbers(text):
    return [float(number.replace(",", "")) for number in NUMBER.findall(text)]


@pytest.mark.slow
@each_page
def test_examples_run_as_printed(page, tmp_path):
    folder, blocks = prepared(tmp_path), BLOCK.findall(page.read_text())
    for kind, text in blocks:
        assert kind, "a block must name its language, or it would not be run"
        if kind == "console":
            now = replayed(text, folder)
            assert NUMBER.sub("0", now) == NUMBER.sub("0", text), "run `make docs`"
            assert numbers(now) == pytest.approx(numbers(text), rel=1e-3), "run `make docs`"
        elif kind == "sh":
            for line in text.replace("\\\n", "").splitlines():
                if line and not line.startswith(("#", *NOT_RUN)):
                    output_of(shortened(line), folder)
        elif kind == "pycon":
            example = doctest.DocTestParser().get_doctest(text, {}, page.name, "", 0)
            assert not doctest.DocTestRunner().run(example).failed
    if program := [
        text for kind, text in blocks if kind == "python" and not NAMES_A_FILE.match(text)
    ]:
        output_of(shlex.join([sys.executable, "-c", "\n".join(program)]), folder)


def follow_recipe(recipe, folder):
    """Copy the project to ``folder``, and apply the code blocks of a section of development.md."""
    for name in ("src", "tests", "config", "workflow", "notebooks", "envs", "profiles"):
        shutil.copytree(ROOT / name, folder / name)
    shutil.copy(ROOT / "Snakefile", folder)
    section = (ROOT / "docs/development.md").read_text().split(f"## {recipe}\n")[1]
    for _, text in BLOCK.findall(section.split("\n## ")[0]):
        name, content = NAMES_A_FILE.match(text).groups()
        (folder / name).parent.mkdir(exist_ok=True)
        with (folder / name).open("a") as stream:
            stream.write(content)


@pytest.mark.slow
def test_the_steps_add_a_model(tmp_path):
    follow_recipe("Adding a model", tmp_path)
    sizes = stats.invgamma.rvs(1.5, scale=20, size=300, random_state=1)
    np.savetxt(tmp_path / "a.txt", sizes)
    words = "fit a.txt --continuous --xmin 0.01 --law inverse_gamma --resamples 19 --json"
    command, env = [sys.executable, "-m", "stablesize"], {"PYTHONPATH": str(tmp_path / "src")}
    found = json.loads(run([*command, *words.split()], env, cwd=tmp_path).stdout)
    alpha, _, scale = stats.invgamma.fit(sizes, floc=0)
    assert found["parameters"] == pytest.approx({"alpha": alpha, "scale": scale}, rel=1e-4)
    assert found["intervals"]["scale"][0] < 20 < found["intervals"]["scale"][1]
    assert found["goodness_of_fit"]["resamples"] == 19 and len(found["comparisons"]) == 6


@pytest.mark.slow
def test_the_steps_add_a_process(tmp_path):
    follow_recipe("Adding a process", tmp_path)
    command, env = [sys.executable, "-m", "snakemake"], {"PYTHONPATH": str(tmp_path / "src")}
    run([*command, "--cores", "2", "fig_processes"], env, cwd=tmp_path)
    assert "\nj,exact," in (tmp_path / "results/figures/fig_processes.csv").read_text()


@pytest.mark.slow
def test_the_steps_add_an_experiment(tmp_path):
    follow_recipe("Adding an experiment", tmp_path)
    command, env = [sys.executable, "-m", "snakemake"], {"PYTHONPATH": str(tmp_path / "src")}
    assert "fig_dice" in run([*command, "--dry-run"], env, cwd=tmp_path).stdout
    run([*command, "--cores", "2", "fig_dice"], env, cwd=tmp_path)
    assert len((tmp_path / "results/figures/fig_dice.csv").read_text().splitlines()) == 7
    check = (
        "import pandas, test_figures; faces = pandas.read_csv('results/dice/faces.csv');"
        "test_figures.test_each_curve_is_that_of_its_table({'dice/faces': faces}, 'fig_dice')"
    )
    folders = (
        tmp_path / name for name in ("src", "tests/helpers", "tests/replication/experiments")
    )
    path = ":".join(map(str, [*folders, ROOT]))  # the test of the figures imports from docs/
    run([sys.executable, "-c", check], {"PYTHONPATH": path}, cwd=tmp_path)


def executed(name, folder, checks=""):
    """Run a tutorial with ``checks`` as an extra cell, and return its executed cells."""
    path = prepared(folder) / f"examples/{name}.ipynb"
    notebook = nbformat.read(path, as_version=4)
    notebook.cells.append(nbformat.v4.new_code_cell(textwrap.dedent(checks)))
    nbformat.write(notebook, path)
    command = [sys.executable, "-m", "papermill", path.name, "done.ipynb"]
    output_of(f"cd examples && env -u MPLBACKEND {shlex.join(command)}", folder)
    return json.loads((folder / "examples/done.ipynb").read_text())["cells"]


@pytest.mark.slow
def test_the_tutorial_on_contacts_gives_the_results_that_it_states(tmp_path):
    checks = """
        assert predictions[0.25].p1 > predictions[0].p1
        assert predictions[0.25].largest > 2 * predictions[0].largest
        (weak_closed, weak_open), (strong_closed, strong_open) = reached.loc[[0.06, 0.3]].values
        assert weak_closed < 0.05 < 0.1 < weak_open and strong_open < strong_closed - 0.03
    """
    executed("contact_network", tmp_path, checks)


@pytest.mark.slow
def test_the_tutorial_on_firms_gives_the_results_that_it_states(tmp_path):
    checks = """
        assert register.n == 60_000 and register.left_out["totals"] == 1
        assert paper.goodness_of_fit(100).p_value <= 0.1 < process.goodness_of_fit(100).p_value
        assert [k for k, c in process.compare().items() if c.p_value > 0.1] == ["lognormal"]
        assert measured.describes and measured.interval[0] < 0.05 < measured.interval[1]
        assert denied.describes is False and denied.growth.shape == "tent"
        assert abs(denied.growth.omega) < 0.05
    """
    assert "where='Year=" in json.dumps(
        [c.get("outputs") for c in executed("firm_register", tmp_path, checks)]
    )


@pytest.mark.slow
def test_the_tour_runs_and_draws(tmp_path):
    checks = """
        found = shares.groupby("turnover").share.agg(["mean", "sem"])
        assert len(found) >= 3 and (found["mean"].diff() > 3 * found["sem"]).iloc[1:].all()
    """
    cells = executed("tutorial", tmp_path, checks)
    shown = [
        kind for cell in cells for out in cell.get("outputs", []) for kind in out.get("data", [])
    ]
    assert shown.count("image/png") == 5 and shown.count("text/html") >= 5
