"""The library as a notebook meets it: help, tables, plots and the data that Python holds."""

import dataclasses
import doctest
import inspect
import json
import re
import warnings

import matplotlib as mpl
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from refusing import refused
from running import ROOT
from samples import BOUNDED, CLASSES, FIRMS, REALS

import stablesize
from stablesize import fit, predict, simulate
from stablesize.models.panels import from_fixed_rates

FUNCTIONS = [name for name in stablesize.__all__ if name.islower()]


@pytest.fixture(scope="module")
def run():
    return simulate(2000, 4, 0, seed=1)


@pytest.mark.parametrize("name", FUNCTIONS)
def test_help_explains_each_parameter_and_its_example_runs(name):
    function = getattr(stablesize, name)
    text = inspect.getdoc(function)
    listed = {word for line in text.splitlines() for word in line.split(", ")}
    assert {*inspect.signature(function).parameters, "Returns"} <= listed
    outcome = doctest.DocTestRunner().run(
        doctest.DocTestParser().get_doctest(text, {}, name, "", 0)
    )
    assert outcome.attempted > 1 and not outcome.failed


def test_results_are_exported_and_print_as_tables(run):
    fitted = fit(FIRMS)
    results = [fitted, fitted.goodness_of_fit(5), fitted.compare(), fitted.compare()["power"], run]
    results += [fitted.implied_turnover(), predict(3, 0.5), predict(3, 0.5, urns=100)]
    results += [fit(FIRMS, law="process").process]
    results += [stablesize.simulate_network(50, 2, 0.5, seed=1)]
    results += [stablesize.panel(from_fixed_rates(50, 3, 3, seed=1), size="size")]
    results += [stablesize.maximum_entropy([1, 2], {"<b>": (abs, 1.5)})]
    solved = stablesize.solve(drift=-1, variance=4, largest=100)
    results += [solved, solved.paper]
    for result in results:
        assert getattr(stablesize, type(result).__name__) is type(result)
        page, lines = result._repr_html_(), repr(result).splitlines()
        assert 0 < len(lines) == page.count("<tr>") < 25 and "<b>" not in page
    assert re.search(r"0\.50\D.*0\.31\D+0\.70", str(fitted))  # alpha and its interval


@pytest.mark.parametrize("method", ["to_dict", "plot"])
def test_the_manual_names_the_results_that_have_a_method(method):
    (row,) = re.findall(rf"^\| `{method}\(\)` .*", (ROOT / "docs/python.md").read_text(), re.M)
    having = {name for name in stablesize.__all__ if hasattr(getattr(stablesize, name), method)}
    assert set(re.findall(r"`([A-Z]\w+)`", row)) == having


def test_a_path_or_a_bound_of_the_wrong_type_is_rejected():
    with refused("bad_option", "path"):
        stablesize.read([1, 2, 3])
    with refused("bad_option", "xmin"):
        fit(np.array([1, 2, 3]), np.array([10, 5, 2]))


def test_a_simulation_gives_its_sizes(run):
    assert len(run.sizes) == sum(run.counts.values()) == 2000
    assert fit(run.sizes).alpha == fit(run.counts).alpha
    sizes = np.arange(1, 1000)
    assert (run.pmf(1), run.pmf(sizes) @ sizes) == pytest.approx((run.p1, run.mean))
    assert run.distribution["P"][:9].tolist() == pytest.approx(run.pmf(sizes[:9]))
    gaps = [np.abs(run.cdf(sizes) - predict(4, mu).cdf(sizes)).max() for mu in (0, 0.2)]
    assert gaps[0] < 0.005 < 0.02 < gaps[1]
    assert json.loads(json.dumps(dataclasses.asdict(run))) == run.to_dict()


def test_the_command_writes_a_simulated_distribution(command, tmp_path, run):
    system = "--urns 2000 --mean 4 --turnover 0 --seed 1"
    words = ("--pmf", tmp_path / "p.csv", "--plot", tmp_path / "p.png")
    assert command("simulate", *system.split(), *words)[0] == 0
    table = pd.read_csv(tmp_path / "p.csv")
    assert table["P"].tolist() == pytest.approx(run.pmf(table["size"]))
    assert table["P"].sum() == pytest.approx(1) and (tmp_path / "p.png").exists()


@pytest.mark.parametrize("kind", ["pmf", "sf"])
def test_plots_overlay_and_change_no_setting(run, kind):
    with mpl.rc_context({"lines.linewidth": 7}):
        before, ax = dict(mpl.rcParams), Figure().subplots()
        for result in (run, predict(4, 0), fit(run.counts)):
            assert result.plot(ax, kind) is ax
        assert dict(mpl.rcParams) == before
    assert len({line.get_color() for line in ax.lines}) == 3 and ax.lines[1].get_linewidth() == 7
    assert [line.get_ydata()[1] for line in ax.lines] == pytest.approx(
        [run.pmf(2) if kind == "pmf" else run.sf(1)] * 4, rel=0.1
    )


@pytest.mark.parametrize("kind", ["pmf", "sf"])
def test_a_fitted_distribution_is_drawn_over_its_part_of_the_data(kind):
    continuous = 0.01 * (1 + np.random.default_rng(1).pareto(1, 10**5))
    for result in (fit(BOUNDED, 3, xmax=11), fit(continuous, 0.05, xmax=2, continuous=True)):
        data, line = result.plot(Figure().subplots(), kind).lines
        seen = np.exp(np.interp(np.log(line.get_xdata()), *np.log(data.get_xydata().T)))
        assert line.get_ydata() == pytest.approx(seen, rel=0.2)
        assert result.xmin <= min(line.get_xdata()) < max(line.get_xdata()) <= result.xmax


def test_plots_use_the_current_axes_and_show_an_open_class():
    from matplotlib import pyplot

    ax = fit(CLASSES).plot(kind="sf", label="firms", c="red")
    assert ax is pyplot.gca() is fit(REALS, continuous=True).plot()
    assert ax.lines[0].get_xydata()[-1].tolist() == [250, 24 / 8210]
    pyplot.close("all")


def test_degree_views():
    graph = nx.barabasi_albert_graph(300, 2, seed=1)
    assert fit(graph.degree()).to_dict() == fit(graph.degree).to_dict() == fit(graph).to_dict()
    assert "300 nodes" in fit(graph.degree()).implied_turnover().message
    assert "directed" in fit(graph.to_directed().in_degree()).implied_turnover().message
    with pytest.warns(UserWarning, match="degree"):
        fit(dict(graph.degree()))


def test_value_counts_are_noticed():
    counts = pd.Series(FIRMS).value_counts()
    for series in (counts, counts.sort_index(), pd.Series(CLASSES)):
        with pytest.warns(UserWarning, match="value_counts") as caught:
            fit(series)
        assert caught[0].filename == __file__
    with warnings.catch_warnings(action="error"):
        assert fit(counts.to_dict()).alpha == fit(pd.Series(FIRMS, name="count")).alpha
        fit(pd.Series(list("aaaaabbbccde")).value_counts())  # the counts of words are their sizes
        fit(BOUNDED)


def test_classes_from_pandas():
    table = pd.cut(pd.Series(FIRMS), [0, 1, 4, 49, np.inf]).value_counts().to_dict()
    assert fit(table).loglik == fit({1: 14, "2-4": 12, (5, 49): 7, (50, None): 4}).loglik


def test_a_mapping_with_an_odd_sum_is_not_taken_for_degrees():
    degrees = dict(nx.barabasi_albert_graph(60, 2, seed=1).degree)
    with pytest.warns(UserWarning, match="degree"):
        stablesize.fit(degrees)
    with warnings.catch_warnings(action="error"):
        stablesize.fit(degrees | {1: degrees[1] + 1})
        stablesize.fit(degrees | {59: 0, 1: degrees[1] + degrees[59]})
    with pytest.warns(UserWarning, match="degree"):
        stablesize.fit(degrees | {59: 1, 1: degrees[1] + degrees[59] - 1})


@pytest.mark.slow
@pytest.mark.parametrize(
    "options",
    [{"mean": 10, "turnover": 0}, {"mean": 10, "turnover": 0.5}, {"mean": 1e5, "turnover": 1e-6},
     {"mean": 10, "turnover": 1, "urns": 300}, {"mean": 6, "turnover": 0.3, "nodes": 5000}],
)  # fmt: skip
def test_draws_from_a_prediction(options):
    predicted, other = predict(**options), predict(**options | {"mean": 1.5 * options["mean"]})
    drawn = predicted.rvs(200_000, random_state=1)
    sizes = np.unique(np.quantile(drawn, [0, 0.5, 0.7, 0.9, 0.99, 0.999, 0.9999], method="lower"))
    seen = (drawn[:, None] > sizes).sum(axis=0)
    for candidate, fits in ((predicted, True), (other, False)):
        expected = len(drawn) * candidate.sf(sizes)
        assert np.all(np.abs(seen - expected) < 4 * np.sqrt(expected)) == fits
    assert drawn.dtype == np.int64 and drawn.min() >= 1
    assert (
        predicted.rvs((2, 3)).shape == (2, 3)
        and np.ndim(predicted.rvs()) == 0
        and not len(predicted.rvs(0))
    )


def test_a_generator_serves_as_a_seed():
    for call in (
        lambda seed: stablesize.simulate(50, 2, 1, seed=seed).C,
        lambda seed: stablesize.simulate_network(50, 2, 0.5, seed=seed).edges().tolist(),
        lambda seed: fit(FIRMS).goodness_of_fit(5, seed).alpha_se,
        lambda seed: predict(10, 0.1).rvs(9, seed).tolist(),
    ):
        random = np.random.default_rng(1)
        assert call(random) == call(np.random.default_rng(1)) != call(random)


def test_a_network_plots_its_degrees():
    network = stablesize.simulate_network(300, 4, 0.2, seed=1)
    degrees = np.array([degree for _, degree in network.to_networkx().degree()])
    sizes, shares = network.plot(Figure().subplots(), kind="sf").lines[0].get_data()
    assert len(sizes) > 5 and shares == pytest.approx([np.mean(degrees >= k) for k in sizes])
