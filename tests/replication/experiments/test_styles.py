"""What a figure says of its run, and how it follows a user's style."""

import json
from importlib import import_module

import numpy as np
import pandas as pd
import pytest
from matplotlib.font_manager import findfont
from refusing import refused
from running import ROOT

from stablesize.plotting.style import styled
from stablesize.plotting.style_file import read_style
from stablesize.replication.catalogue import FIGURES
from stablesize.replication.experiments.figure_notes import PUBLISHED_Q

WITHOUT_Q = {"fig_gas", "fig_noise", "fig_processes", "fig_us_firms"}
OF_NO_RUNS = WITHOUT_Q | {"fig2", "fig7", "fig_plane", "fig_yule"}


def drawn(name, tables, style=None, **options):
    with styled(style):
        figure = getattr(import_module(FIGURES[name].module), name)(tables, **options)
        figure.save()
        return figure


def titles(figure):
    axes = [each.axes.get_title("left") for each in figure.subplots]
    return " ".join([figure.mpl_figure.get_suptitle(), *axes])


def with_column(tables, **values):
    (column,) = values
    return {name: t.assign(**values) if column in t else t for name, t in tables.items()}


def rings(figure):
    lines = [line for each in figure.subplots for line in each.axes.lines]
    return [line.get_xydata() for line in lines if line.get_gid() == "rings"]


@pytest.mark.slow
@pytest.mark.parametrize("name", sorted(FIGURES.keys() - WITHOUT_Q))
def test_a_figure_shows_another_q_and_rings_what_is_flagged(published, name):
    figure = drawn(name, with_column(with_column(published, q=0.3), warning="Wrong."))
    assert "$q$ = 0.3" in titles(figure)
    assert bool(rings(figure)) == ("Red rings" in titles(figure)) == (name not in OF_NO_RUNS)


def test_only_the_flagged_points_are_ringed(published):
    assert json.loads((ROOT / "workflow/report/published.json").read_text())["q"] == PUBLISHED_Q
    clean = with_column(published, warning=None)
    assert drawn("fig3", clean).mpl_figure.get_suptitle() == ""
    summary = clean["urns/summary"]
    chosen = summary.eval("E == 20 and turnover == 0.25 and urns == 1e4")
    flagged = clean | {"urns/summary": summary.assign(warning=np.where(chosen, "Wrong.", None))}
    figure = drawn("fig1", flagged)
    assert np.array_equal(np.vstack(rings(figure)), summary.loc[chosen, ["E", "C"]])
    assert pd.DataFrame(figure.rows).flagged.eq(True).sum() == 1


def test_figure_1a_shows_the_mean_that_is_asked_for(published):
    rows = pd.DataFrame(drawn("fig1", published, mean=50).rows).query("series == 'exit rate 0'")
    wanted = published["urns/distribution"].query("E == 50 and turnover == 0 and urns == 1e4")
    assert list(rows.y) == list(wanted.P[wanted.P > 0])


def test_a_panel_without_points_is_left_out(published):
    summary = published["urns/summary"].query("turnover < 1")
    assert "case II" not in titles(drawn("fig3", {"urns/summary": summary}))


def style_of(folder, text):
    (folder / "my.mplstyle").write_text(text)
    return read_style(str(folder / "my.mplstyle"))


def test_titles_legends_formulas_and_colours_follow_a_style(published, tmp_path):
    text = "font.family: serif\nfont.serif: STIXGeneral\nfont.size: 17\n"
    style = style_of(tmp_path, text + "axes.prop_cycle: cycler(color=['r', 'g', 'b'])")
    with styled(style):
        figure = drawn("fig3", published, style)
        figure.save(tmp_path / "styled.svg")
        title = figure.subplots[0].axes._left_title
        assert "STIX" in findfont(title.get_fontproperties())
    assert (title.get_size(), figure.mpl_figure.legends[0].texts[0].get_size()) == (18, 15)
    assert figure.subplots[0].axes.lines[0].get_color() == "r"
    svg = (tmp_path / "styled.svg").read_text()  # it names the font of every glyph
    assert "STIXGeneral-Italic" in svg and "STIXGeneral-Bold" in svg
    assert "DejaVu" not in svg


@pytest.mark.slow
@pytest.mark.parametrize("name", FIGURES)
def test_large_text_leaves_room_for_the_data_and_the_legends(published, name):
    with styled({"font.size": 14}):
        figure = drawn(name, published, {"font.size": 14})
        page = figure.mpl_figure.bbox.padded(3)
        legends = [each.axes.get_legend() for each in figure.subplots] + figure.mpl_figure.legends
        for box in (legend.get_window_extent() for legend in legends if legend):
            assert page.contains(*box.p0) and page.contains(*box.p1)
        first = figure.subplots[0].axes
        assert first.get_position().width * first.get_gridspec().ncols > 0.45


def test_a_line_of_one_point_is_visible(published):
    tables = {
        name: published[name].query("E == 10") for name in ("urns/summary", "urns/distribution")
    }
    figure = drawn("fig1", tables)
    (beta,) = tables["urns/summary"].query("turnover == 0 and urns == 1e4").beta
    (line,) = [each for each in figure.subplots[1].axes.lines if each.get_ydata()[0] == beta]
    assert line.get_marker() == "_"


def test_a_key_of_the_style_comes_before_what_follows_from_it(published, tmp_path):
    figure = drawn("fig4", published, style_of(tmp_path, "font.size: 10\naxes.titlesize: 6"))
    assert figure.subplots[0].axes._left_title.get_size() == 6


@pytest.mark.parametrize(
    ("text", "named"),
    [
        ("font.siz: 3", "font.siz"),
        ("font.size: big", "font.size"),
        ("font.size 3", "font.size 3"),
        ("font.family: No Such Font", "my.mplstyle"),
        ("font.family: serif\nfont.serif: No Such Font", "my.mplstyle"),
        ("text.usetex: True", "usetex"),
    ],
)
def test_a_line_that_cannot_be_used_is_rejected(tmp_path, text, named):
    with refused("bad_option", "figures.style", naming=named):
        style_of(tmp_path, text)
