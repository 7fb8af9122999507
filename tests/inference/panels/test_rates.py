"""The rates of birth, death and exit reach the user under the right names."""

import re

import numpy as np
import pandas as pd
import pytest

from stablesize import panel

TRUE_RATES = {"birth": 0.4, "death": 0.15, "exit": 0.05}  # far enough apart to reveal any swap
EXPECTED = pytest.approx(TRUE_RATES, rel=0.25)
FLAGS = ("--id", "id", "--period", "period", "--size", "size")


@pytest.fixture(scope="module")
def frame():
    """A panel that is simulated in small steps of time, without the library."""
    random, members, steps_per_period = np.random.default_rng(1), 800, 100
    birth, death, exit_rate = np.array(list(TRUE_RATES.values())) / steps_per_period
    sizes = random.geometric(0.2, members)
    periods = []
    for period in range(4):
        periods.append(pd.DataFrame({"id": range(members), "period": period, "size": sizes}))
        for _ in range(steps_per_period):
            sizes = sizes + random.binomial(sizes, birth) - random.binomial(sizes, death)
            sizes[random.random(members) < exit_rate] = 0
    return pd.concat(periods)


def printed_rates(text):
    return {name: float(rate) for name, rate in re.findall(r"(birth|death|exit) (\S+) ±", text)}


def test_the_rates_in_python(frame):
    result = panel(frame, size="size")
    assert {name: getattr(result.rates, name) for name in TRUE_RATES} == EXPECTED
    assert result.rates.births == pytest.approx([TRUE_RATES["birth"]] * 2, rel=0.25)
    assert printed_rates(str(result)) == EXPECTED
    assert printed_rates(str(result.rates)) == EXPECTED


def test_the_rates_in_the_json_and_the_table_of_the_command(frame, command, tmp_path):
    frame.to_csv(tmp_path / "panel.csv", index=False)
    rates = command("panel", tmp_path / "panel.csv", *FLAGS, "--json")[1]["rates"]
    assert {name: rates[name] for name in TRUE_RATES} == EXPECTED
    assert printed_rates(command("panel", tmp_path / "panel.csv", *FLAGS)[1]) == EXPECTED
