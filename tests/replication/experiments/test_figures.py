"""Every curve of every figure against the table that it claims to show."""

import json
import re
from typing import NamedTuple

import numpy as np
import pandas as pd
import pytest
from matplotlib.image import imread, imsave
from running import ROOT

from docs.figure_labels import drawn, labels_of
from docs.refresh import looks_the_same
from stablesize.replication.catalogue import FIGURES

FITTED, PREDICTED = "Eq. (5), fitted to the points", "Eq. (5), predicted from E and C"


class Series(NamedTuple):
    """``errors`` says that the points have the bars of their columns' standard errors."""

    subplot: str
    name: str
    rows: pd.DataFrame
    x: str
    y: str
    errors: bool = False


def points(subplot, name, rows, x, y):
    return Series(subplot, name, rows, x, y, errors=True)


def binned(subplot, name, rows, **models):
    """The occupied bins, and each model down to a fifth of the lowest of them."""
    yield points(subplot, name, rows[rows.P > 0], "size", "P")
    for column, label in models.items():
        shown = rows[rows[column] > rows.P[rows.P > 0].min() / 5]
        yield Series(subplot, f"{label}, {name}", shown, "size", column)


def clear(rows, beta):
    return rows[rows[beta] > 2 * rows[f"{beta}_se"]]


def fig1(t):
    summary = t["urns/summary"]
    at_ten = t["urns/distribution"].query("E == 10 and urns == 1e4")
    for mu in (0, 0.02, 0.1, 1):
        rate = summary.query(f"E == 10 and turnover == {mu}").exit.iloc[0]
        rows = at_ten[at_ten.turnover == mu]
        yield from binned("a", f"exit rate {rate:.2g}", rows, P_curve_fit=FITTED)
    case_one = summary.query("turnover == 0 and urns == 1e4")
    yield points("b", "simulated (mean size)", case_one, "C", "curve_fit_beta")
    yield Series("b", "Eq. (5), from $E$ and $C$", case_one, "C", "beta")
    for mu, rows in summary.groupby("turnover"):
        yield points("c", f"μ = {mu:g}", rows[rows.urns == 1e4], "E", "C")
    for mu, rows in summary.query("turnover in (0, 0.1, 1)").groupby("turnover"):
        for urns, name in ((1000, f"μ = {mu:g}, M = 1000"), (10_000, f"μ = {mu:g}")):
            shown = clear(rows[rows.urns == urns], "curve_fit_beta")
            yield points("d", name, shown, "E", "curve_fit_beta")


def fig2(t):
    for n, rows in t["one_step/balanced_distribution"].groupby("n"):
        yield Series("", f"n = {n}", rows, "next", "P")
        mark = pd.DataFrame({"x": rows.next @ rows.P, "y": [0, 1.1 * rows.P.max()]})
        yield Series("", f"mean, n = {n}", mark, "x", "y")
        by_exit = t["one_step/balanced_entropy"].query(f"n == {n}")
        yield Series("", f"entropy, n = {n}", by_exit, "exit", "entropy")
        level = pd.DataFrame({"x": [0, 0.2], "y": by_exit.entropy[by_exit.exit == 0].item()})
        yield Series("", f"without exit, n = {n}", level, "x", "y")


def diagonal(subplot, name, ends):
    return Series(subplot, name, pd.DataFrame({"x": ends}), "x", "x")


def fig3(t):
    rows = t["urns/summary"].query("urns == 1e4 and tail_fit_alpha_se < 0.2")
    assert (rows.exact_tail_beta > 0).any()
    ways = {
        "alpha_plain": "$1/C$, Eq. (3)",
        "alpha_corrected": r"$1/C_\mathrm{corr}$, Eq. (7)",
        "alpha_without_ones": "size 1 left out, $a_0$ = 2",
    }
    for subplot, part in (("a", rows[rows.turnover == 1]), ("b", rows[rows.turnover < 1])):
        for way, name in ways.items():
            yield points(subplot, name, part, way, "tail_fit_alpha")
        yield diagonal(subplot, "fitted = calculated", [0, 1.1 * rows.tail_fit_alpha.max()])


def fig4(t):
    rows = t["growth/histogram"].query("E == 50")
    yield points("", "simulation", rows[rows.P > 0], "deviation", "P")
    yield Series("", "fit, for α = 0.5 and β = 0", rows, "deviation", "P_curve_fit")
    shown = rows[rows.P_gaussian > rows.P[rows.P > 0].min() / 5]
    yield Series("", "Gaussian of the same variance", shown, "deviation", "P_gaussian")


def fig5(t):
    yield Series("", "nodes", t["network_variants/nodes"], "x", "y")
    for mu, rows in t["networks/summary"].groupby("turnover"):
        yield points("a", f"μ = {mu:g}", rows, "E", "C")
        yield points("b", f"μ = {mu:g}", clear(rows, "curve_fit_beta"), "E", "curve_fit_beta")


def fig6(t):
    longest = t["recursion/distribution"].query("P > 1e-9 and horizon == 1000")
    simulated = t["scaling/distribution"].query("urns == 1e8 and P > 0")
    for subplot in ("a", ""):
        for mu, rows in t["recursion/at_mean"].query("P > 1e-9").groupby("turnover"):
            name = f"$E$ = 10, μ = {mu}"
            dots = simulated[(simulated.turnover == mu) & (simulated.high <= rows["size"].max())]
            yield points(subplot, f"$10^{{8}}$ simulated urns, {name}", dots, "size", "P")
            yield Series(subplot, f"sum, {name}", rows, "size", "P")
            yield Series(
                subplot, f"Eq. (5), fitted to the sum, {name}", rows, "size", "P_curve_fit"
            )
    rows = longest.query("kernel == 'proportional'")
    alpha = t["recursion/summary"].query("kernel == 'proportional'").slope_alpha.iloc[0]
    yield Series("b", f"σ ∝ $n$, where α = {alpha:.2f}", rows, "size", "P")
    zipf = pd.DataFrame({"size": [1, 1000]})
    zipf["P"] = rows.P[rows["size"] == 10].iloc[0] * (10 / zipf["size"]) ** 2
    yield Series("b", "Zipf's law, α = 1", zipf, "size", "P")


def fig7(t):
    yield Series("", "urns that hold a ball", t["iteration/totals"], "stage", "occupied")
    yield Series("", "balls", t["iteration/totals"], "stage", "balls")
    for urn, rows in t["iteration/urns"].groupby("urn"):
        yield Series("", f"urn {urn}", rows, "stage", "size")


def fig_convergence(t):
    for mu, rows in t["scaling/summary"].groupby("turnover"):
        yield points("a", f"μ = {mu:g}", rows, "urns", "tail_fit_beta")
    for subplot, name, x in (("b", "scaling", "urns"), ("c", "q_sweep", "q")):
        for mu, rows in t[f"{name}/summary"].groupby("turnover"):
            yield points(subplot, f"μ = {mu:g}", rows, x, "C")
            for curve in ("finite", "exact"):
                yield Series(subplot, f"{curve}, μ = {mu:g}", rows, x, f"{curve}_C")


CELLS_OF_ERRORS = [
    (column, method)
    for column in ("distance", "ratio_1e4")
    for method in ("plain", "corrected", "extended", "finite")
]


def fig_readings(t):
    for column, method in CELLS_OF_ERRORS:
        yield Series(
            "", f"{column}, {method}", t["urns/summary"].query("urns == 1e4"), "E", "turnover"
        )


def fig_finite(t):
    sweeps = {"ab": "urns q_sweep scaling", "cd": "networks network_scaling network_variants"}
    for subplots, names in sweeps.items():
        rows = pd.concat([t[f"{name}/summary"] for name in names.split()]).query("finite_C > 0")
        for subplot, column in zip(subplots, ("C", "beta"), strict=True):
            yield points(subplot, "infinitely many urns", rows, column, f"exact_{column}")
            yield points(subplot, "our solution", rows, column, f"finite_{column}")
            yield diagonal(subplot, "predicted = simulated", [min(rows[column]), max(rows[column])])


def fig_gas(t):
    table = t["gas/distribution"]
    yield points("a", "simulated", table[table.P > 0], "velocity", "P")
    yield Series("a", "Maxwell-Boltzmann", table, "velocity", "P_exact")
    yield Series("a", "maximum entropy", table, "velocity", "P_maxent")
    yield points("b", "simulated", t["gas/shocks"], "speed", "spread")


def fig_network_cutoff(t):
    for nodes, rows in t["network_scaling/distribution"].query("turnover == 0.5").groupby("nodes"):
        dots, curve = binned("a", f"$M$ = $10^{{{np.log10(nodes):.0f}}}$", rows, P_finite="")
        yield from (dots, curve._replace(name=f"our solution, M = {nodes}"))
    for subplot, y in (("b", "largest"), ("c", "tail_fit_beta")):
        for mu, rows in t["network_scaling/summary"].groupby("turnover"):
            yield points(subplot, f"μ = {mu:g}", rows, "nodes", y)
            curve = t["network_scaling/law"].query(f"turnover == {mu} and {y} > 0")
            yield Series(subplot, f"our solution, μ = {mu:g}", curve, "nodes", y)


def fig_noise(t):
    for rate in (0, 0.2):
        rows, name = t["noise/distribution"].query("exit == @rate"), f"κ = {rate:g}"
        yield from binned("a", name, rows, P_maxent=PREDICTED, P_curve_fit=FITTED)
        yield from binned("b", name, rows, P_mended="inverse gamma", P_exact_tail="exact tail")
        rates = t["noise/aggregate"].query("exit == @rate and P > 0")
        yield points("d", name, rates, "log_growth", "P")
    summary = t["noise/summary"]
    yield Series("c", "exact tail", summary, "exit", "exact_alpha")
    yield points("c", "the paper's formula, $a_0$ = 100", summary, "exit", "tail_alpha")
    yield points("c", "all sizes, with ⟨$n$⟩", summary, "exit", "maxent_alpha")
    yield points("c", "all sizes, with ⟨1/$n$⟩", summary, "exit", "mended_alpha")


def fig_plane(t):
    plane = t["exact/plane"]
    yield Series("", "distance", plane, "E", "turnover")
    line = plane.query("turnover == 1")
    yield Series("", "critical turnover: no cutoff above it", line, "E", "critical_turnover")


def fig_headline(t):
    for subplot, mu in (("a", 0), ("b", 0.1), ("c", 0.5)):
        rows = t["urns/distribution"].query(f"E == 10 and urns == 1e4 and turnover == {mu}")
        models = {
            "P_maxent": "the paper's method, plain",
            "P_corrected": "the paper's method, with its correction",
            "P_extended": "the method with one constraint changed",
        }
        dots, *curves = binned(subplot, "10,000 simulated members of mean size 10", rows, **models)
        yield dots
        yield from (c._replace(name=name) for c, name in zip(curves, models.values(), strict=True))


def fig_us_firms(t):
    names = {"cutoff": "Eq. (5)", "process": "the law of the process"}
    for law, rows in t["us_firms/classes"].groupby("law"):
        rows = rows.assign(
            place=range(6),
            one=1,
            ratio=rows.fitted_count / rows["count"],
            fitted=[rows.fitted_count[rows.low >= low].sum() for low in rows.low],
            counted=[rows["count"][rows.low >= low].sum() for low in rows.low],
        )
        yield Series("a", names.get(law, "the log-normal"), rows, "low", "fitted")
        yield Series("b", names.get(law, "the log-normal"), rows, "place", "ratio")
    yield Series("a", "counted", rows, "low", "counted")
    yield Series("b", "counted", rows, "place", "one")


def fig_yule(t):
    for (model, value), rows in t["yule/distribution"].groupby(["model", "parameter"]):
        subplot, symbol = ("a", r"$N_\mathrm{add}$") if model == "yule" else ("b", "$m$")
        yield from binned(subplot, f"{symbol} = {value}", rows, P_exact="exact", P_maxent="K n^-λ")
    yield points("c", "$m$ = 2", t["yule/aggregate"].query("P > 0"), "deviation", "P")


def fig_processes(t):
    names = {"P": "exact", "P_maxent": "the paper's method", "P_extended": "the extended method"}
    for letter, each in zip("abcdefghi", t["processes/summary"].itertuples(), strict=True):
        rows = t["processes/distribution"].query(f"process == '{each.process}'")
        rows = rows[rows["size"] < 0.9 * each.largest]
        for column, name in names.items():
            yield Series(letter, name, rows[rows[column] >= 1e-8], "size", column)


# These are not lines or markers, and have tests of their own.
DRAWN_OTHERWISE = re.compile(
    "fig2 n = |fig5 nodes|fig7 |fig_plane distance|fig_readings ",
)


def has(arrays, wanted):
    return any(a.shape == wanted.shape and np.allclose(a, wanted, 1e-9, 0, True) for a in arrays)


@pytest.mark.parametrize("name", FIGURES)
def test_each_curve_is_that_of_its_table(published, name):
    figure, expected = drawn(name, published), list(globals()[name](published))
    recorded = dict(list(pd.DataFrame(figure.rows).groupby(["panel", "series"])))
    assert sorted(recorded) == sorted((series.subplot, series.name) for series in expected)

    for subplot, label, rows, x, y, errors in expected:
        found, wanted = recorded[subplot, label], rows[[x, y]].to_numpy(float)
        assert len(wanted) and has([found[["x", "y_true"]].to_numpy(float)], wanted), label
        assert list(found.y) == pytest.approx(list(rows[y]), rel=1e-9, nan_ok=True)
        if DRAWN_OTHERWISE.match(f"{name} {label}"):
            continue
        axes = [each.axes for each in figure.subplots if each.letter == subplot]
        assert has([line.get_xydata() for each in axes for line in each.lines], wanted), label
        for column, direction in ((x, (1, 0)), (y, (0, 1))):
            if errors and f"{column}_se" in rows:
                reach = np.outer(rows[f"{column}_se"], direction)
                ends = np.stack([wanted - reach, wanted + reach], axis=1)
                bars = [
                    [path.vertices for path in c.get_paths()]
                    for each in axes
                    for c in each.collections
                ]
                assert has(map(np.array, bars), ends), label


@pytest.mark.parametrize("name", FIGURES)
def test_titles_labels_scales_and_legends_are_the_recorded_ones(published, name):
    recorded = json.loads((ROOT / "tests/figure_labels.json").read_text(encoding="utf-8"))
    assert labels_of(drawn(name, published)) == recorded[name], "look at it, and run `make docs`"


def test_make_docs_sees_a_changed_figure(tmp_path):
    shown, changed = ROOT / "docs/images/fig2.png", imread(ROOT / "docs/images/fig2.png")
    changed[:4, :4, :3] = 0  # the corner is white
    imsave(tmp_path / "changed.png", changed)
    assert looks_the_same(shown, shown) and not looks_the_same(shown, tmp_path / "changed.png")
    assert not looks_the_same(shown, ROOT / "docs/images/fig1.png")


def test_the_legends_say_which_curve_of_eq_5_is_which(published):
    for name, index in (("fig_noise", 0),):
        figure = drawn(name, published)
        axes, rows = figure.subplots[index].axes, pd.DataFrame(figure.rows)
        legend = axes.get_legend()
        keys = dict(
            zip((text.get_text() for text in legend.texts), legend.legend_handles, strict=True)
        )
        assert keys[FITTED].get_linestyle() != keys[PREDICTED].get_linestyle()
        for label in (FITTED, PREDICTED):
            alike = [
                line for line in axes.lines if line.get_linestyle() == keys[label].get_linestyle()
            ]
            for _, curve in rows[rows.series.str.startswith(label)].groupby("series"):
                assert has([line.get_xydata() for line in alike], curve[["x", "y"]].to_numpy(float))


def test_the_bars_of_figure_2(published):
    rows = published["one_step/balanced_distribution"].query("n == 10")
    bars = drawn("fig2", published).subplots[2].axes.patches
    assert [bar.get_height() for bar in bars] == list(rows.P)
    assert [bar.get_center()[0] for bar in bars] == pytest.approx(list(rows.next))


def test_the_network_of_figure_5(published):
    nodes, links = published["network_variants/nodes"], published["network_variants/links"]
    lines, dots = drawn("fig5", published).subplots[0].axes.collections
    places = nodes[["x", "y"]].to_numpy()
    assert np.array_equal(dots.get_offsets(), places)
    assert np.ptp(dots.get_sizes() / nodes.degree) < 1e-9
    assert np.array_equal(lines.get_segments(), places[links[["source", "target"]].to_numpy()])


def test_the_balls_of_figure_7(published):
    sizes = published["iteration/urns"].pivot(index="stage", columns="urn", values="size")
    totals, axes = published["iteration/totals"], drawn("fig7", published).subplots[0].axes
    marks = {line.get_label(): len(line.get_xdata()) for line in axes.lines}
    changes = sizes.diff().fillna(0).to_numpy()
    assert (marks["added"], marks["removed"]) == (changes.clip(0).sum(), (-changes).clip(0).sum())
    assert marks["ball"] + marks["added"] == sizes.to_numpy().sum()
    texts = [text.get_text() for text in axes.texts]
    assert all(f"$M$ = {r.occupied:,}\n$N$ = {r.balls:,}" in texts for r in totals.itertuples())
    assert f"3. exit\nκ = {totals.probability[3]:.4f}" in texts


def test_a_line_of_figure_1d_is_broken_where_a_point_is_left_out(published):
    rows = published["urns/summary"].query("turnover == 1 and urns == 1e4")
    betas = rows.curve_fit_beta.where(rows.curve_fit_beta > 2 * rows.curve_fit_beta_se)
    assert betas.iloc[1:-1].isna().any()
    lines = [line.get_xydata() for line in drawn("fig1", published).subplots[3].axes.lines]
    assert has(lines, np.column_stack([rows.E, betas]))


def test_the_cells_of_the_variants(published):
    rows = published["urns/predictions"].query("urns == 1e4").sort_values(["turnover", "E"])
    subplots = drawn("fig_readings", published).subplots
    for subplot, (column, method) in zip(subplots, CELLS_OF_ERRORS, strict=True):
        axes, mesh = subplot.axes, subplot.axes.collections[0]
        assert list(np.ravel(mesh.get_array())) == list(rows[column][rows.prediction == method])
        if column == "ratio_1e4":  # too few is red, too many is blue, and right is pale
            few, right, many = mesh.to_rgba(np.array([0.1, 1, 10]))
            assert few[0] > few[2] and many[2] > many[0] and right[:3].min() > 0.9
        # Both lie between the turnovers of the grid: 0.28 at E = 2, and 0.028 at E = 10.
        assert list(axes.patches[0].get_data().values[[0, 3]]) == [4, 2]


def test_the_colours_of_the_plane(published):
    plane, mesh = (
        published["exact/plane"],
        drawn("fig_plane", published).subplots[0].axes.collections[0],
    )
    shown = np.column_stack([mesh.get_coordinates().reshape(-1, 2), mesh.get_array().ravel()])
    wanted = plane.sort_values(["turnover", "E"])[["E", "turnover", "distance"]]
    assert np.allclose(shown, wanted, atol=0)
