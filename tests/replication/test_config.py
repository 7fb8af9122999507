import re

import pytest
import yaml
from refusing import refused
from running import ROOT, snakemake

from stablesize.base import limits
from stablesize.replication.catalogue import EXPERIMENTS
from stablesize.replication.config import SCHEMA, from_assignments, load_config, read_yaml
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
    ("text", "kind", "key", "data"),
    [
        ("sead: 1", "unknown_key", "sead", ["seed"]),
        ("growth_probabilty: 0.3", "unknown_key", "growth_probabilty", ["growth_probability"]),
        ("urns: {replicats: 2}", "unknown_key", "urns.replicats", ["replicates"]),
        ("urns: {means: [2, 1]}", "bad_option", "urns.means[1]", [f"{limits.MEAN[0]:g}"]),
        ("urns: {means: []}", "bad_option", "urns.means", ["[]"]),
        ("urns: {means: [2, 2.0]}", "bad_option", "urns.means", ["[2, 2.0]"]),
        ("urns: {means: 5}", "bad_option", "urns.means", ["5"]),
        ("urns: {sizes: [1e30]}", "bad_option", "urns.sizes[0]", ["1e30"]),
        ("urns: {sizes: [100.5]}", "bad_option", "urns.sizes[0]", ["100.5"]),
        ("urns: {sizes: [1e12], means: [1e6]}", "conflicting_keys", "urns", ["means", "sizes"]),
        ("urns: {span: 1e7}", "job_too_long", "urns", ["30"]),
        ("urns: 3", "bad_option", "urns", ["3"]),
        ("q: 0", "bad_option", "q", [f"{limits.NETWORK_Q[0]:g}"]),
        ("q: .nan", "bad_option", "q", ["nan"]),
        ("{q: 0.2, growth_probability: 0.3}", "conflicting_keys", "growth_probability", []),
        ("seed: true", "bad_option", "seed", ["True"]),
        ("figures: {mean: 7}", "conflicting_keys", "figures.mean", ["urns.means"]),
        ("figures: {style: nowhere.mplstyle}", "bad_option", "figures.style", ["nowhere"]),
        ("networks: {turnovers: [0.6]}", "bad_option", "networks.turnovers[0]", ["0.5", "0.6"]),
        ("networks: {means: [900]}", "conflicting_keys", "networks", ["networks.means", "900"]),
        (
            "processes: {solve: [{name: gaz, title: a}]}",
            "bad_option",
            "processes.solve[0].name",
            ["gas,"],
        ),
        ("off_grid: {points: [{mean: 4, turnover: 0}]}", "missing_key", "off_grid.points[0].q", []),
        ("gas: {rounds: 2}", "conflicting_keys", "gas", ["gas.rounds"]),
        ("datasets: [{name: a, path: absent.csv}]", "bad_option", "datasets[0]", ["absent.csv"]),
    ],
)
def test_an_error_names_its_key(text, kind, key, data):
    with refused(kind, key) as caught:
        plan(text)
    assert all(each in str(caught.value) for each in [key, *data])


@pytest.mark.parametrize("content", [b"\xff\xfe", b"a: [", b"- 1"])
def test_an_unreadable_config_is_named(tmp_path, content):
    (tmp_path / "my.yaml").write_bytes(content)
    with refused("unreadable") as caught:
        read_yaml(tmp_path / "my.yaml")
    assert "my.yaml" in str(caught.value)


@pytest.mark.parametrize("assignment", ["urns.span", "urns..span=1", "urns.means=[2"])
def test_a_malformed_assignment_is_named(assignment):
    with refused("bad_option") as caught:
        from_assignments([assignment])
    assert assignment in str(caught.value)


@pytest.mark.slow
def test_snakemake_rejects_a_wrong_key_without_a_traceback(tmp_path):
    done = snakemake(tmp_path, changes={"urns": {"meens": [2]}}, check=False)
    assert done.returncode != 0 and "urns.meens" in done.stdout and "Traceback" not in done.stdout
    assert not (tmp_path / "results").exists()


def test_ways_to_write_one_number_plan_the_same_jobs():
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
