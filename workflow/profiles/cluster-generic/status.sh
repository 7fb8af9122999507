#!/bin/sh
# Print running, success or failed for the job $1. SCHEDULER is slurm (the default), pbs or sge.
# Snakemake checks the outputs of a job that is said to have succeeded, so that is a safe answer
# for one that the scheduler has forgotten.
job=${1%%;*}

case ${SCHEDULER:-slurm} in
slurm)
    case $(squeue --noheader --states=all --format=%T --jobs="$job" 2>&1) in
    COMPLETED | "" | *"Invalid job id"*) echo success ;;
    FAILED | CANCELLED* | TIMEOUT | OUT_OF_MEMORY | NODE_FAIL | BOOT_FAIL | DEADLINE | PREEMPTED) echo failed ;;
    *) echo running ;; # also when the controller does not answer
    esac
    ;;
pbs)
    case $(qstat -f -x "$job" 2>&1) in
    *"Exit_status = 0"* | *"Unknown Job"*) echo success ;;
    *"Exit_status = "* | *"job_state = F"*) echo failed ;;
    *) echo running ;;
    esac
    ;;
sge)
    if qstat -j "$job" >/dev/null 2>&1; then
        echo running
    elif qacct -j "$job" 2>/dev/null | grep -Eq '^(exit_status|failed) +[1-9]'; then
        echo failed
    else
        echo success
    fi
    ;;
*)
    echo "SCHEDULER must be slurm, pbs or sge, not $SCHEDULER" >&2
    exit 2
    ;;
esac
