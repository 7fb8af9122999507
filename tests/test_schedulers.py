"""status.sh against the answers that the schedulers' manuals document."""

import pytest
from running import ROOT, run, stand_ins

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


def listed(state):
    row = f"     12 0.555 snakejob   ann   {state}   12/20/2026 10:00:00     1"
    return {"qstat": f"case $1 in -j) echo 'job_number: 12' ;; *) echo '{row}' ;; esac"}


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
    ("sge", listed("qw"), "running"),
    ("sge", listed("r"), "running"),
    ("sge", listed("Eqw") | {"qdel": "true"}, "failed"),
    ("sge", {"qstat": "echo 'error: commlib error: got select error' >&2; exit 1"}, "running"),
    ("sge", {"qstat": GONE, "qacct": NOT_ACCOUNTED}, FORGOTTEN),
    ("sge", accounts((0, 0)), "success"),
    ("sge", accounts((25, 99), (0, 0)), "success"),
    ("sge", accounts(("26  : opening input/output file", 0)), "failed"),
    ("sge", accounts((0, 137)), "failed"),
]


def status(folder, env, job):
    return run([PROFILE / "status.sh", job], env, cwd=folder).stdout.strip()


@pytest.mark.parametrize(("scheduler", "programs", "expected"), ANSWERS)
def test_success_needs_evidence(tmp_path, scheduler, programs, expected):
    env = stand_ins(tmp_path, **programs) | {"SCHEDULER": scheduler}
    job = "12.head" if scheduler == "pbs" else "12"
    assert status(tmp_path, env, job) == ("failed" if expected == FORGOTTEN else expected)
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
    env = stand_ins(tmp_path, **listed("Eqw"), qdel="echo $1 > deleted") | {"SCHEDULER": "sge"}
    status(tmp_path, env, "12")
    assert (tmp_path / "deleted").read_text() == "12\n"
