"""The check for stale results also runs when Snakemake has no job."""

import logging

import pytest
from running import snakemake
from snakemake.common import NOTHING_TO_BE_DONE_MSG

from stablesize.replication.engine.staleness import when_up_to_date


def test_only_snakemakes_own_message_sets_the_action_off():
    logger = logging.Logger("of a run")
    calls = []
    when_up_to_date(logger, lambda: calls.append("called"))
    logger.info("Nothing to be done about it")
    assert not calls
    logger.info(NOTHING_TO_BE_DONE_MSG)
    assert calls == ["called"]


@pytest.mark.slow
def test_a_run_without_jobs_refuses_a_stale_result(tmp_path, edit):
    snakemake(tmp_path, "one_step", cores=1)
    assert NOTHING_TO_BE_DONE_MSG in snakemake(tmp_path, "one_step", cores=1).stdout

    env = edit("theory/one_step.py", "mean_log + p1 *", "mean_log + 1 * p1 *")
    by_dates = ["one_step", "--rerun-triggers", "mtime"]
    for words in ([*by_dates, "--dry-run"], [*by_dates, "--touch"]):
        refused = snakemake(tmp_path, *words, cores=1, env=env, check=False)
        assert refused.returncode != 0 and "would keep these results" in refused.stdout
        assert NOTHING_TO_BE_DONE_MSG not in refused.stdout
        assert "The results are in" not in refused.stdout
        assert ("makes them again" in refused.stdout) == ("--dry-run" not in words)
