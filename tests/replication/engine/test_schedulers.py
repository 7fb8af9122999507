"""status.sh against stand-ins for the schedulers.

Their answers follow the sources: src/squeue/opts.c of Slurm 22.05; clients/qstat/qstat.c,
clients/common/show_job.c and clients/qacct/qacct.c of Grid Engine 8.1.9; and
src/server/req_track.c and src/include/job.h of OpenPBS.
"""

import contextlib
import logging
from types import SimpleNamespace

import pytest
from running import ROOT, run, stand_ins

from stablesize.replication.engine.submissions import Submissions

PROFILE = ROOT / "workflow/profiles/cluster-generic"
UNKNOWN = "echo 'slurm_load_jobs error: Invalid job id specified' >&2; exit 1"
NO_ACCOUNTS = "echo 'Slurm accounting storage is disabled' >&2; exit 1"
FORGOTTEN = "its own word"


def pbs(now, history="exit 9"):
    return {"qstat": f'case "$*" in *-x*) {history} ;; *) {now} ;; esac'}


def record(*lines):
    return "printf '%s\\n' 'Job Id: 12.head'" + "".join(f" '    {line}'" for line in lines)


FINISHED = "echo 'qstat: 12.head Job has finished, use -x or -H to obtain historical job information' >&2; exit 35"  # noqa: E501
NO_HISTORY = "echo 'qstat: PBS is not configured to maintain job history' >&2; exit 1"
GONE = "printf 'Following jobs do not exist: \\n12\\n' >&2; exit 1"
NOT_ACCOUNTED = "echo 'error: job id 12 not found' >&2; exit 1"


def listed(*states, reason=""):
    """A Grid Engine job with a line for each state. It is listed only if -s is given."""
    line = "%7d 0.55500 snakejob.E ann          %-5.5s 12/20/2026 10:00:00                 1 "
    rows = "\\n".join([line % (112, "Eqw"), *(line % (12, state) for state in states)])
    details = f"job_number:                 12\\n{reason}\\n"
    qstat = f"""case "$*" in -j*) printf '{details}' ;; *-s*) printf '{rows}\\n' ;; esac"""
    return {"qstat": qstat, "qdel": "echo $1 > deleted"}


REASON = "error reason          1:      12/20/2026 09:00:00 [0:77]: exit_status of prolog = 99"
MOVED = ("job_state = M", "queue = workq@far")


def accounts(*records):
    lines = "".join(
        f"failed       {failed}\\nexit_status  {status}\\n" for failed, status in records
    )
    return {"qstat": GONE, "qacct": f"printf '{lines}'"}


ANSWERS = [
    ("slurm", {"squeue": "echo PENDING"}, "running"),
    ("slurm", {"squeue": "echo COMPLETING"}, "running"),
    ("slurm", {"squeue": "echo COMPLETED"}, "success"),
    ("slurm", {"squeue": "echo TIMEOUT"}, "failed"),
    ("slurm", {"squeue": "echo SPECIAL_EXIT"}, "running"),  # requeued and held
    ("slurm", {"squeue": "printf 'COMPLETED\\nRUNNING\\nFAILED\\n'"}, "running"),
    ("slurm", {"squeue": "printf 'PENDING\\nCOMPLETED\\n'"}, "running"),
    ("slurm", {"squeue": "printf 'COMPLETED\\nFAILED\\nCOMPLETED\\n'"}, "failed"),
    ("slurm", {"squeue": "printf 'COMPLETED\\nCOMPLETED\\n'"}, "success"),
    ("slurm", {"squeue": UNKNOWN, "sacct": "printf 'FAILED\\nCOMPLETED\\n'"}, "failed"),
    (
        "slurm",
        {"squeue": "echo 'error: Unable to contact slurm controller' >&2; exit 1"},
        "running",
    ),
    ("slurm", {"squeue": UNKNOWN, "sacct": NO_ACCOUNTS}, FORGOTTEN),
    ("slurm", {"squeue": "true", "sacct": "true"}, FORGOTTEN),
    ("slurm", {"squeue": UNKNOWN, "sacct": "echo RUNNING"}, FORGOTTEN),
    ("slurm", {"squeue": UNKNOWN, "sacct": "echo COMPLETED"}, "success"),
    ("slurm", {"squeue": UNKNOWN, "sacct": "echo 'CANCELLED by 1000'"}, "failed"),
    ("pbs", pbs(record("job_state = Q"), NO_HISTORY), "running"),
    ("pbs", pbs(record("job_state = E", "Exit_status = 0")), "running"),
    ("pbs", pbs("echo 'qstat: cannot connect to server head' >&2; exit 1"), "running"),
    ("pbs", pbs("echo 'qstat: Unknown Job Id 12.head' >&2; exit 153", NO_HISTORY), FORGOTTEN),
    ("pbs", pbs(FINISHED, record("job_state = F", "Exit_status = 0")), "success"),
    ("pbs", pbs(FINISHED, record("job_state = F", "Exit_status = -29")), "failed"),
    ("pbs", pbs(FINISHED, record("job_state = F")), FORGOTTEN),  # deleted while it waited
    ("pbs", pbs(record("job_state = C", "exit_status = 0")), "success"),  # Torque
    ("pbs", pbs(record("job_state = C", "exit_status = 271")), "failed"),
    (
        "pbs",
        pbs(record("job_state = H", "comment = job held, too many failed attempts to run")),
        "failed",
    ),
    ("pbs", pbs(record(*MOVED, "substate = 94")), "running"),
    ("pbs", pbs(record(*MOVED, "substate = 92")), FORGOTTEN),
    ("pbs", pbs(FINISHED, record(*MOVED, 'comment = Job finished at "far"')), FORGOTTEN),
    ("sge", listed("qw"), "running"),
    ("sge", listed("r"), "running"),
    ("sge", listed("Eqw", reason=REASON), "failed"),
    ("sge", listed("EhRqw", reason=REASON), "failed"),
    ("sge", listed("Rr", reason=REASON), "running"),
    ("sge", listed("Rq", reason=REASON), "running"),
    ("sge", listed("r", "Eqw", reason=REASON), "running"),
    ("sge", listed(reason=REASON), "running"),  # it ended between the two questions
    ("sge", {"qstat": "echo 'error: commlib error: got select error' >&2; exit 1"}, "running"),
    ("sge", {"qstat": GONE, "qacct": NOT_ACCOUNTED}, FORGOTTEN),
    ("sge", accounts((0, 0)), "success"),
    ("sge", accounts((25, 99), (0, 0)), "success"),
    ("sge", accounts(("26  : opening input/output file", 0)), "failed"),
    ("sge", accounts((0, 137)), FORGOTTEN),
    ("sge", accounts(("25  : rescheduling", 99)), FORGOTTEN),  # the last record is not yet flushed
]


def status(folder, env, job):
    return run([PROFILE / "status.sh", job], env, cwd=folder).stdout.strip()


@pytest.mark.parametrize(("scheduler", "programs", "expected"), ANSWERS)
def test_success_needs_evidence(tmp_path, scheduler, programs, expected):
    env = stand_ins(tmp_path, **programs) | {"SCHEDULER": scheduler}
    job = "12.head" if scheduler == "pbs" else "12"
    assert status(tmp_path, env, job) == ("failed" if expected == FORGOTTEN else expected)
    assert expected != "running" or not (tmp_path / "deleted").exists()
    if expected != FORGOTTEN:
        return
    names = {"slurm": "SLURM_JOB_ID SLURM_SUBMIT_DIR", "pbs": "PBS_JOBID PBS_O_WORKDIR"}
    names = names.get(scheduler, "JOB_ID SGE_O_WORKDIR").split()
    for work, said in (("false", "failed"), ("true", "success")):
        script = (PROFILE / "jobscript.sh").read_text()
        script = script.format(properties="", exec_job=f"cd / && {work} && exit 0 || exit 1")
        run(["sh", "-c", script], dict(zip(names, (job, str(tmp_path)), strict=True)), check=False)
        assert status(tmp_path, env, job) == said


def test_a_job_is_asked_for_and_cancelled_on_its_own_cluster(tmp_path):
    squeue = f'case "$*" in *=far*=12) printf "CLUSTER: far\\nRUNNING\\n" ;; *) {UNKNOWN} ;; esac'
    env = stand_ins(tmp_path, squeue=squeue, sacct=NO_ACCOUNTS, scancel='echo "$@"')
    assert status(tmp_path, env, "12;far") == "running"
    assert run([PROFILE / "cancel.sh", "12;far"], env).stdout == "--clusters=far 12\n"


def test_a_job_in_an_error_state_is_taken_out_of_the_queue(tmp_path):
    env = stand_ins(tmp_path, **listed("Eqw")) | {"SCHEDULER": "sge"}
    status(tmp_path, env, "12")
    assert (tmp_path / "deleted").read_text() == "12\n"


@pytest.mark.parametrize("name", ["PARTITION", "ACCOUNT", "NAMES", "LICENSES", "QOS", "USERS"])
def test_a_filter_in_the_environment_hides_no_job(tmp_path, name):
    squeue = f'[ -n "$SQUEUE_{name}" ] || echo RUNNING'
    scancel = f'[ -n "$SCANCEL_{name}" ] || echo "$@"'
    env = stand_ins(tmp_path, squeue=squeue, scancel=scancel, sacct=NO_ACCOUNTS)
    env |= {f"SQUEUE_{name}": "other", f"SCANCEL_{name}": "other"}
    assert status(tmp_path, env, "12") == "running"
    assert run([PROFILE / "cancel.sh", "12"], env).stdout == "12\n"


def test_a_moved_job_that_has_succeeded_is_not_waited_for(tmp_path):
    env = stand_ins(tmp_path, **pbs(record(*MOVED, "substate = 94"))) | {"SCHEDULER": "pbs"}
    (exits := tmp_path / ".snakemake/cluster/exits").mkdir(parents=True)
    for written, said in (("99", "running"), ("0", "success")):
        (exits / "12").write_text(written + "\n")
        assert status(tmp_path, env, "12.head") == said


def test_an_attempt_that_is_killed_leaves_no_earlier_status(tmp_path):
    env = {"JOB_ID": "12", "SGE_O_WORKDIR": str(tmp_path)}
    for work, left in (("true", True), ("kill -9 $$", False)):
        script = (PROFILE / "jobscript.sh").read_text().format(properties="", exec_job=work)
        run(["sh", "-c", script], env, check=False)
        assert (tmp_path / ".snakemake/cluster/exits/12").exists() == left


@pytest.mark.parametrize(
    ("tasks", "refused"), [("COMPLETED RUNNING", True), ("COMPLETED FAILED", False)]
)
def test_a_restart_sees_every_task_of_an_array(tmp_path, monkeypatch, tasks, refused):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", stand_ins(tmp_path, squeue=f"printf '%s\\n' {tasks}")["PATH"])
    logger, workflow = logging.Logger("first run"), SimpleNamespace(executor_settings=None)
    Submissions(logger, workflow, str(PROFILE / "status.sh")).start()
    logger.info("Submitted array job with Snakemake IDs 3,4 and SLURM job ID 77. The individual")
    again = Submissions(logging.Logger("second run"), workflow, str(PROFILE / "status.sh"))
    with pytest.raises(SystemExit, match="running: 77") if refused else contextlib.nullcontext():
        again.start()
