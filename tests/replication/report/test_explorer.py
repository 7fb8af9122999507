"""The explorer's numbers against the library, and its page in a real browser."""

import re

import numpy as np
import pytest
from browser import browsing, needs_a_browser
from running import ROOT

from stablesize import predict
from stablesize.replication.experiments.exact.comparison import compare, mean_phi
from stablesize.replication.report.explorer import write_explorer
from stablesize.theory.cutoff import CutoffPowerLaw
from stablesize.theory.extended import LinearRates
from stablesize.theory.process import calibrate
from stablesize.theory.stationary import StationaryDistribution


@pytest.fixture(scope="module")
def page(published, tmp_path_factory):
    path = tmp_path_factory.mktemp("explorer") / "explorer.html"
    write_explorer(published, str(ROOT / "workflow/report/explorer.html"), str(path))
    return path.read_text()


@pytest.mark.parametrize(("mean", "turnover"), [(50, 0), (10, 0.02), (2, 1)])
def test_the_mean_of_phi_against_a_plain_sum(mean, turnover):
    process = calibrate(mean, turnover, 0.1)
    distribution, rates, sizes = (
        StationaryDistribution(process),
        LinearRates.of(process),
        np.arange(1, 20_001),
    )
    assert mean_phi(distribution, rates) == pytest.approx(
        rates.phi(sizes) @ distribution.pmf(sizes), 1e-5
    )


def test_without_turnover_the_extension_is_the_papers_method():
    curves = compare(5, 0, 0.1)["distribution"]
    plain, extended = ([row[name] for row in curves] for name in ("P_maxent", "P_extended"))
    assert extended == pytest.approx(plain, 1e-5)


def drawn(tab, curve):
    """The sizes and shares of a curve, read from its place between the grid lines of the axes."""
    lines = tab.value("""[...document.querySelectorAll("#axes line")].map((line) =>
        [line.x1.baseVal.value, line.x2.baseVal.value, line.y1.baseVal.value,
         line.nextSibling.textContent])""")
    one, ten = (x for x, x2, _, label in lines if x == x2 and label in ("1", "101"))
    top, hundredth = (y for x, x2, y, label in lines if x != x2 and label in ("1", "10−2"))
    corners = tab.value(f'document.querySelector("polyline.{curve}").getAttribute("points")')
    x, y = np.array([corner.split(",") for corner in corners.split()], float).T
    sizes = np.round(10 ** ((x - one) / (ten - one))).astype(int)
    return sizes, 0.01 ** ((y - top) / (hundredth - top))


def assert_shows(tab, mean, turnover):
    exact, text = predict(mean, turnover), tab.value("document.body.innerText")
    assert f"Mean size: {mean}\n" in text and f"Turnover: {turnover}\n" in text
    plain = CutoffPowerLaw(exact.alpha, exact.beta)
    wanted = {"exact": exact.pmf, "plain": plain.pmf, "corrected": exact.corrected_pmf}
    for curve, pmf in wanted.items():
        sizes, shares = drawn(tab, curve)
        assert len(sizes) > 15 and shares == pytest.approx(pmf(sizes), rel=2e-3, abs=1e-200)
    sizes, shares = drawn(tab, "extended")
    extended = [row["P_extended"] for row in compare(mean, turnover, 0.1)["distribution"]]
    assert shares == pytest.approx(extended, rel=2e-3)
    assert shares[:10] == pytest.approx(exact.pmf(sizes[:10]), rel=0.05)

    every = np.arange(1, 1000)
    distance = np.abs(plain.cdf(every) - exact.cdf(every)).max()
    shown = float(re.search(r"plain\s+([\d.]+)", text)[1])
    assert shown == pytest.approx(distance, rel=0.06)
    critical = float(re.search(r"critical turnover is (\d\.\d+)", text)[1])
    assert critical == pytest.approx(exact.critical_turnover, rel=0.05)
    assert ("no cutoff" in text) == (exact.tail_beta == 0)


@pytest.mark.slow
@needs_a_browser
def test_the_keyboard_moves_the_sliders_and_the_curves_are_those_of_predict(page, tmp_path):
    with browsing(page, tmp_path, width=900) as tab:
        assert_shows(tab, 10, 0.1)
        tab.press("Tab", "ArrowLeft")
        assert_shows(tab, 5, 0.1)
        tab.press("Tab", "Home")
        assert_shows(tab, 5, 0)
        tab.press("End", "ArrowLeft")
        assert_shows(tab, 5, 0.75)
        with pytest.raises(AssertionError):
            assert drawn(tab, "exact")[1][0] == pytest.approx(predict(5, 0.5).p1, rel=2e-3)
    methods = [event["method"] for event in tab.events]
    requests = [
        each["params"]["request"]["url"] for each in tab.events if "request" in each["params"]
    ]
    assert "Runtime.exceptionThrown" not in methods
    assert [url for url in requests if url != "data:,"] == [(tmp_path / "page.html").as_uri()]


@pytest.mark.slow
@needs_a_browser
def test_it_fits_a_phone_and_follows_a_finger(page, tmp_path):
    assert len(page) < 100_000
    with browsing(page, tmp_path, width=340) as tab:
        assert tab.value("document.documentElement.scrollWidth") <= 340
        box = tab.value('document.getElementById("mean").getBoundingClientRect().toJSON()')
        tab.tap(box["right"] - 5, box["y"] + box["height"] / 2)
        tab.value("new Promise(requestAnimationFrame)")
        assert_shows(tab, 50, 0.1)
