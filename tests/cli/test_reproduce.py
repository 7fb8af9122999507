"""Each option that `reproduce` passes on means what it means to Snakemake."""

import argparse
from pathlib import Path
from types import SimpleNamespace

import pytest
from running import QUICK, ROOT
from snakemake.cli import get_argument_parser, parse_args, parse_config
from snakemake.settings.types import ConfigSettings
from snakemake.utils import available_cpu_count

from stablesize.cli import reproduce
from stablesize.cli.snakemake_words import parse_targets_and_options
from stablesize.replication.config import load_config


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    places = SimpleNamespace(user_config_dir=tmp_path / "user", site_config_dir=tmp_path / "site")
    monkeypatch.setattr("snakemake.cli.get_appdirs", lambda: places)
    for name in ("a.yaml", "b.yaml"):
        Path(name).write_text("q: 0.2\n")


def settings(line):
    return reproduce.invocation(line.split()).settings


@pytest.mark.parametrize(
    ("line", "cores", "jobs"),
    [
        ("", available_cpu_count(), None),
        ("-j 1", None, 1),
        ("-j1", None, 1),
        ("--jobs=1", None, 1),
        ("-nj1", None, 1),
        ("-c1", 1, None),
        ("-kc 1", 1, None),
        ("--core 1", 1, None),
        ("--cores 7 -j 3", 7, 3),
        ("--profile slurm", 1, 50),
        ("--profile slurm -j 3 --cores 5", 5, 3),
    ],
)
def test_all_cores_are_taken_only_if_nothing_limits_them(line, cores, jobs):
    found = settings(line)
    assert (found.cores, found.jobs) == (cores, jobs)


def test_the_cores_of_a_profile_in_the_environment_count(monkeypatch):
    Path("mine.yaml").write_text("cores: 37\n")
    monkeypatch.setenv("SNAKEMAKE_PROFILE", str(Path("mine.yaml").resolve()))
    assert settings("").cores == 37


@pytest.mark.parametrize(
    "line",
    [
        "fig2 --configfile a.yaml --configfile b.yaml",
        "fig2 --configfiles a.yaml b.yaml",
        "fig2 --configfile=a.yaml --configfiles=b.yaml",
        "--configfile a.yaml b.yaml fig2",
        "--configfiles a.yaml b.yaml -- fig2",
    ],
)
def test_configs_are_laid_over_the_preset_under_either_name(line):
    found = settings(f"--preset quick {line}")
    assert [Path(path).name for path in found.configfile] == [QUICK.name, "a.yaml", "b.yaml"]
    assert found.targets == ["fig2"]


@pytest.mark.parametrize(
    "line",
    [
        "--forcerun gas --cores 2 fig2",
        "fig2 -R gas noise -c 2 -k",
        "-c 2 --default-resources mem_mb=5 --dir elsewhere fig2",
        "-c 2 --until gas -- fig2 fig4",
        "-c 2 --dry-r --rerun-triggers mtime code --retries 2",
        "-j 2 --set-resources gas_batch:runtime=5 --set-threads gas_batch=2",
    ],
)
def test_a_line_is_read_as_snakemake_reads_it(line):
    def read(found):
        ours = ("snakefile", "workflow_profile")
        return {key: value for key, value in vars(found).items() if key not in ours}

    fixed = ["--workflow-profile", str(ROOT / "profiles/default/config.yaml")]
    ours, theirs = read(settings(line)), read(parse_args([*fixed, *line.split()])[1])
    without_equality = "default_resources set_resources set_threads max_jobs_per_timespan"
    for key in without_equality.split():
        assert bool(ours.pop(key)) == bool(theirs.pop(key))
    assert ours == theirs


def test_every_spelling_of_every_option_is_known():
    theirs, ours = get_argument_parser(), argparse.ArgumentParser()
    reproduce.configure(ours)
    spellings = [(name, action) for action in theirs._actions for name in action.option_strings]
    words, wanted = [], []
    for name, action in spellings:
        count = action.nargs if isinstance(action.nargs, int) else 1
        words += [name, *["x"] * count]
        wanted.append((action.option_strings[0], ["x"] * count))
    assert len(spellings) > 150 and parse_targets_and_options(words, theirs, ours) == ([], wanted)


@pytest.mark.parametrize("line", ["--no-such-option", "--conf a.yaml", "--cores 0"])
def test_an_unknown_or_ambiguous_option_is_refused(command, line):
    with pytest.raises(SystemExit) as stop:
        raise SystemExit(command("reproduce", *line.split())[0])
    assert stop.value.code == 2 and not Path("results").exists()


@pytest.mark.parametrize(
    ("line", "brief"), [("-k", True), ("-p", False), ("-kp", False), ("--verb", False)]
)
def test_an_option_about_the_log_brings_the_log(line, brief):
    assert reproduce.invocation(line.split()).brief == brief


def test_a_file_named_like_a_profile_is_the_users_own():
    assert settings("--profile slurm").jobs == 50
    Path("slurm").write_text("jobs: 1\n")
    assert settings("--profile slurm").jobs == 1


def test_profiles_are_laid_over_each_other():
    Path("mine").write_text("jobs: 4\n")
    found = settings("--profile slurm --profile mine")
    assert (found.executor, found.jobs) == ("slurm", 4)


@pytest.mark.parametrize("place", ["user", "site"])
@pytest.mark.parametrize("has_logs", [False, True])
def test_a_profile_where_snakemake_looks_comes_before_ours(place, has_logs):
    Path(place, "slurm").mkdir(parents=True)
    Path(place, "slurm/config.v8+.yaml").write_text("jobs: 7\n")
    if has_logs:
        Path("slurm").mkdir()
    found = settings("--profile slurm")
    assert (found.jobs, found.retries) == (7, 0)


def config_of(found):
    merged = ConfigSettings(config=parse_config(found.config), configfiles=found.configfile)
    return load_config(ROOT / "config/config.yaml", merged.overwrite_config, merged.config)


@pytest.fixture
def with_a_profile():
    Path("site.yaml").write_text("tail_from: 30\nseed: 3\nurns: {span: 11}\n")
    Path("mine").write_text("configfile: site.yaml\nconfig: {seed: 5, time_limit_minutes: 99}\n")


@pytest.mark.parametrize(
    "line", ["", "--config seed=7", "--configfile a.yaml", "--configfile a.yaml --config seed=7"]
)
def test_the_config_of_a_profile_counts_as_it_does_in_snakemake(with_a_profile, line):
    line = f"--profile mine {line}"
    ours = config_of(settings(line))
    assert ours == config_of(parse_args(line.split())[1])
    assert (ours.seed, ours.tail_from) == (7 if "seed" in line else 5, 20 if "a." in line else 30)


def test_set_and_a_preset_drop_nothing_of_a_profile(with_a_profile):
    found = config_of(settings("--profile mine --preset quick --set seed=7"))
    assert (found.seed, found.time_limit_minutes, found.tail_from) == (7, 99, 30)
    assert (found.urns.span, found.urns.sizes) == (11, [300, 3000])


@pytest.mark.parametrize("in_the_file", ["q", "growth_probability"])
@pytest.mark.parametrize("word", ["--set q", "--set growth_probability", "--config q"])
def test_either_name_of_q_overrides_either(in_the_file, word):
    Path("a.yaml").write_text(f"{in_the_file}: 0.2\n")
    assert config_of(settings("--configfile a.yaml")).q == 0.2
    assert config_of(settings(f"--configfile a.yaml {word}=0.3")).q == 0.3


@pytest.mark.parametrize("folder", ["a.yaml", "a.yaml/below", "/proc/none"])
def test_a_directory_that_cannot_be_used_is_named(command, folder):
    status, _, message = command("reproduce", "--directory", folder)
    assert status == 2 and folder in message and len(message.splitlines()) <= 2


def test_a_report_needs_its_folder(command):
    status, _, message = command("reproduce", "--directory", "study", "--report", "study/r.html")
    assert status == 2 and "study/study" in message
