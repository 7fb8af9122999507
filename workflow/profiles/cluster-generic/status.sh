#!/bin/sh
# Print running, success or failed for the job $1. SCHEDULER is slurm (the default), pbs or sge.
# Success needs evidence: the scheduler's word, or the exit status that jobscript.sh wrote down.
# A scheduler that does not answer has not lost the job, which therefore counts as running.
job=${1%%;*}
case $1 in *";"?*) cluster=--clusters=${1#*;} ;; *) cluster= ;; esac

has() { printf '%s\n' "$answer" | grep -Eiq "$1"; }

# For a job that has left the queue, and of which the scheduler keeps no record.
by_its_own_word() {
    case $(cat ".snakemake/cluster/exits/${job%%.*}" 2>/dev/null) in
    0) echo success ;;
    *) echo failed ;;
    esac
}

slurm() {
    bad='^ *(FAILED|CANCELLED|TIMEOUT|OUT_OF_ME|NODE_FAIL|BOOT_FAIL|DEADLINE|PREEMPTED|SPECIAL_EXIT)'
    answer=$(squeue ${cluster:+"$cluster"} --noheader --states=all --format=%T --jobs="$job" 2>&1)
    asked=$?
    if has "Invalid job id" || { [ $asked = 0 ] && ! has '^ *[A-Z_]+ *$' && ! has "$bad"; }; then
        answer=$(sacct ${cluster:+"$cluster"} -nXP --format=State --jobs="$job" 2>/dev/null | tail -n 1)
        has "^ *COMPLETED|$bad" || { by_its_own_word; return; }
    fi
    if has '^ *COMPLETED'; then echo success; elif has "$bad"; then echo failed; else echo running; fi
}

pbs() {
    # -x is an error where no history is kept, so it is used only when qstat asks for it.
    answer=$(qstat -f "$job" 2>&1)
    has "Job has finished" && answer=$(qstat -f -x "$job" 2>&1)
    if has 'job_state = H' && has 'too many failed attempts'; then
        qdel "$job" >/dev/null 2>&1 # PBS has given up on it, and would hold it for ever
        echo failed
    elif has 'job_state = [^FCX]'; then
        echo running
    elif has 'exit_status = 0 *$'; then
        echo success
    elif has 'exit_status = '; then
        echo failed
    elif has 'job_state = |Unknown Job|Job has finished|not configured to maintain job history'; then
        by_its_own_word
    else
        echo running
    fi
}

sge() {
    if answer=$(qstat -j "$job" 2>&1); then
        if has '^error reason' || { answer=$(qstat 2>&1) && has "^ *$job .* Eh?R?qw "; }; then
            qdel "$job" >/dev/null 2>&1 # or it would wait in its error state for ever
            echo failed
        else
            echo running
        fi
    elif has 'do(es)? not exist'; then
        # A job that was rescheduled has several records, and the last one counts.
        answer=$(qacct -j "$job" 2>/dev/null | grep -E '^(exit_status|failed) ' | tail -n 2)
        if has '^(exit_status|failed) +[1-9]'; then
            echo failed
        elif has '^exit_status +0'; then
            echo success
        else
            by_its_own_word
        fi
    else
        echo running
    fi
}

case ${SCHEDULER:=slurm} in
slurm) asks=squeue ;;
pbs | sge) asks=qstat ;;
*)
    echo "SCHEDULER must be slurm, pbs or sge, not $SCHEDULER" >&2
    exit 2
    ;;
esac
if ! command -v $asks >/dev/null; then
    echo "$asks was not found; is SCHEDULER=$SCHEDULER right for this machine?" >&2
    exit 2
fi
$SCHEDULER
