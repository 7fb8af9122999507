"""The spread and the shape of growth rates, on panels whose ω and shape are known."""

import numpy as np
import pytest
from matplotlib.figure import Figure
from panels import true_panel

from stablesize import panel
from stablesize.inference.panels.answer import GROWTH_IS_TENT
from stablesize.inference.panels.growth import growth_by_size
from stablesize.inputs.python.frames import histories_of_frame


def made_up(omega, draw="normal", seed=1, members=400, booms=0.0, spread=None):
    random = np.random.default_rng(seed)
    spread = spread or (lambda n: 0.15 * (n / 100) ** -omega)
    sizes = [np.ceil(100 * random.lognormal(2.5, 1.5, members))]
    for _ in range(5):
        noise = getattr(random, draw)(size=members) / (2**0.5 if draw == "laplace" else 1)
        ratios = np.maximum(1 + spread(sizes[-1]) * noise, 0.1) * random.lognormal(0, booms)
        sizes.append(np.ceil(sizes[-1] * ratios))
    period, member = np.indices((6, members)).reshape(2, -1)
    return {"id": member, "period": period, "size": np.ravel(sizes)}


def growth(frame):
    return growth_by_size(histories_of_frame(frame, "id", "period", "size", None).pairs(1))


@pytest.mark.parametrize("draw", ["normal", "laplace"])
@pytest.mark.parametrize("omega", [0, 0.15, 0.5])
def test_the_interval_of_omega_and_the_shape(omega, draw):
    found = [growth(made_up(omega, draw, seed, booms=0.1)) for seed in range(40)]
    misses = np.array([(each.omega - omega) / each.omega_se for each in found])
    wrong = np.array([(each.omega - omega - 0.1) / each.omega_se for each in found])
    assert np.mean(np.abs(misses) < 1.96) >= 0.85 and np.mean(np.abs(wrong) < 1.96) < 0.1
    shapes = [each.shape for each in found]
    assert shapes.count("Gaussian" if draw == "normal" else "tent") >= 38


def test_a_tent_that_arises_only_from_pooling():
    found = growth(made_up(0.5))
    assert (found.shape, found.pooled_shape) == ("Gaussian", "tent")


def test_the_spreads_against_plain_standard_deviations():
    frame = made_up(0.15, members=3000)
    sizes = frame["size"].reshape(6, -1)
    before, ratios = sizes[:-1].ravel(), (sizes[1:] / sizes[:-1]).ravel()
    for each in growth(frame).classes:
        own = ratios[(before >= each.low) & (before <= each.high)]
        assert (each.changes, each.spread) == pytest.approx((len(own), own.std()), rel=0.05)


def test_outliers_do_not_rule_omega():
    frame = made_up(0.15)
    slips = np.argsort(frame["size"])[-150::30]
    frame["size"][slips] *= 100
    assert growth(frame).omega == pytest.approx(0.15, abs=0.05)


def test_all_sizes_count_and_not_only_the_small_ones():
    found = panel(made_up(None, spread=lambda n: np.sqrt(2 / n + 0.04**2)), size="size")
    assert 0.15 < found.growth.omega < 0.35 and found.assumptions["omega"].met is False


def test_a_tent_within_the_classes_denies_the_process():
    found = panel(made_up(0.5, "laplace"), size="size")
    assert found.assumptions["omega"].met and found.describes is False
    assert GROWTH_IS_TENT in found.answer


def test_rare_changes_show_no_shape():
    found = growth(true_panel(0, iterations=1))
    assert found.shape is None and abs(found.omega - 0.5) < 2 * found.omega_se < 0.1


def test_the_plots_show_the_results():
    found, (left, right) = panel(made_up(0.15), size="size"), Figure().subplots(1, 2)
    spreads = found.plot(left, "spread", color="red").lines[0].get_ydata()
    assert spreads.tolist() == [each["spread"] for each in found.growth.classes]
    rates, density = found.plot(right, "growth").lines[0].get_data()
    assert (density.sum(), density @ rates**2) == pytest.approx((2, 2), rel=0.05)
