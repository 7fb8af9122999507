import re

import pytest
import yaml
from running import ROOT, snakemake

from stablesize import StablesizeError
from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.config import SCHEMA, load_config, read_yaml
from stablesize.replication.experiments.datasets.spec import by_stem

DEFAULTS = ROOT / "config/config.yaml"


def plan_batches(config):
    return {name: experiment.batches(config) for name, experiment in EXPERIMENTS.items()}


def plan(text="{}"):
    return plan_batches(load_config(DEFAULTS, yaml.safe_load(text)))


@pytest.mark.parametrize("preset", ["config", "quick", "large"])
def test_the_presets_plan_the_same_experiments(preset):
    assert (
        plan_batches(load_config(DEFAULTS, read_yaml(ROOT / f"config/{preset}.yaml"))).keys()
        == plan().keys()
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("sead: 1", "sead is not a config key; did you mean seed"),
        ("urns: {replicats: 2}", "urns.replicats is not a config key"),
        ("urns: {means: [2, 1]}", r"urns.means\[1\] should be from"),
        ("urns: {means: []}", "urns.means should list"),
        ("urns: {means: [2, 2.0]}", "none twice"),
        ("urns: {means: 5}", "urns.means should be a valid list"),
        ("urns: {sizes: [1e30]}", r"urns.sizes\[0\]"),
        ("urns: {sizes: [100.5]}", r"urns.sizes\[0\]"),
        ("urns: {sizes: [1e12], means: [1e6]}", "urns.means × urns.sizes"),
        ("urns: {span: 1e7}", "urns asks for a job of more than"),
        ("urns: 3", "urns should hold keys"),
        ("q: 0", "q should be from"),
        ("q: .nan", "q should be from"),
        ("seed: true", "seed should be a number"),
        ("networks: {turnovers: [0.6]}", r"networks.turnovers\[0\] should be from 0 to 0.5"),
        ("networks: {means: [900]}", "networks.means should be from"),
        ("processes: {solve: [{name: gaz, title: a}]}", r"processes.solve\[0\].name .* gas,"),
        ("off_grid: {points: [{mean: 4, turnover: 0.1}]}", r"off_grid.points\[0\].q is missing"),
        ("gas: {rounds: 2}", "gas.rounds"),
        ("datasets: [{name: a, path: absent.csv}]", r"datasets\[0\].*absent.csv"),
    ],
)
def test_refusals_name_the_key(text, message):
    with pytest.raises(StablesizeError, match=message):
        plan(text)


@pytest.mark.slow
def test_snakemake_refuses_without_a_traceback(tmp_path):
    done = snakemake(tmp_path, changes={"urns": {"meens": [2]}}, check=False)
    assert done.returncode != 0 and "urns.meens" in done.stdout and "Traceback" not in done.stdout
    assert not (tmp_path / "results").exists()


def test_spellings_of_one_number_plan_the_same_jobs():
    assert plan("urns: {sizes: [1e6], means: ['2']}") == plan(
        "urns: {sizes: [1000000], means: [2.0]}"
    )


def test_a_new_grid_point_leaves_the_other_batches_alone():
    before, after = plan(), plan("urns: {means: [2, 3, 4, 5, 10, 20, 50]}")
    assert {stem[:6] for stem in after["urns"].keys() - before["urns"].keys()} == {"mean4_"}
    assert all(before[name].items() <= after[name].items() for name in before)
    assert not before["urns"].keys() & plan("seed: 1")["urns"].keys()


@pytest.mark.parametrize("section", ["scaling", "network_scaling"])
def test_a_system_may_have_its_own_replicates(section):
    systems = "[{size: 100, span: 5}, {size: 200, span: 5, replicates: 4}]"
    batches = plan(f"{section}: {{turnovers: [0], replicates: 3, systems: {systems}}}")[section]
    runs = [batch.parameters for batch in batches.values() if "turnover" in batch.label]
    assert [each.replicates for each in runs] == [3, 4]


def test_resources_follow_the_parameters_and_the_attempt():
    batches = plan()["scaling"].values()
    small, large = (
        next(b.simulation for b in batches if b.parameters.sizes == [n]) for n in (100, 10**8)
    )
    assert large.megabytes > 5 * small.megabytes
    assert large.seconds > 5 * small.seconds
    assert large.minutes(2) > large.minutes(1) and large.memory(2) > large.memory(1)


def test_names_of_data_sets_become_distinct_safe_stems():
    names = ["Firms", "firms", "../a b", "a b", "東京"]
    config = load_config(
        DEFAULTS, {"datasets": [{"name": name, "path": __file__} for name in names]}
    )
    stems = list(by_stem(config.datasets))
    assert len(stems) == len(names) and all(re.fullmatch(r"[a-z0-9_]+", stem) for stem in stems)


def test_every_key_is_explained_beside_its_value():
    lines = DEFAULTS.read_text().splitlines()
    keys = [line for line in lines if re.match(r"  \w+:|\w+: ", line)]
    assert keys and [line for line in keys if "  # " not in line] == []


def test_every_key_is_documented():
    schema, manual = SCHEMA.model_json_schema(), (ROOT / "config/README.md").read_text()
    keys = {key for part in (schema, *schema["$defs"].values()) for key in part["properties"]}
    assert {key for key in keys if f"`{key}`" not in manual} == set()
