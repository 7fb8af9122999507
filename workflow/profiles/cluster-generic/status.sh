#!/bin/sh
# Print running, success or failed for the job $1. SCHEDULER is slurm (the default), pbs or sge.
# Success needs evidence: the scheduler's word, or the exit status that jobscript.sh wrote down.
# A job that may still run is never failed, and so counts as running while its scheduler is silent.
job=${1%%;*}
case $1 in *";"?*) cluster=--clusters=${1#*;} ;; *) cluster= ;; esac

# Whether some line of the scheduler's answer matches, and whether some line does not.
has() { printf '%s\n' "$answer" | grep -Eiq "$1"; }
has_other_than() { printf '%s\n' "$answer" | grep -Eivq "$1"; }

exit_file=.snakemake/cluster/exits/${job%%.*}
wrote_success() { [ "$(cat "$exit_file" 2>/dev/null)" = 0 ]; }

# For a job that has left the queue, and of which the scheduler keeps no record.
by_its_own_word() { if wrote_success; then echo success; else echo failed; fi; }

slurm() {
    # squeue takes filters from variables such as SQUEUE_PARTITION, which would hide the job.
    unset $(env | sed -n 's/^\(SQUEUE_[A-Z0-9_]*\)=.*/\1/p')
    ended='^(COMPLETED|FAILED|CANCELLED|TIMEOUT|OUT_OF_ME|NODE_FAIL|BOOT_FAIL|DEADLINE|PREEMPTED)'
    if ! answer=$(squeue ${cluster:+"$cluster"} --noheader --states=all --format=%T --jobs="$job" 2>&1)
    then
        has "Invalid job id" || { echo running; return; }
    fi
    # An array has a line for each task, and is alive while any of them is.
    answer=$(printf '%s\n' "$answer" | sed -n 's/^ *\([A-Z_][A-Z_]*\) *$/\1/p')
    if [ -n "$answer" ]; then
        has_other_than "$ended" && { echo running; return; }
    else
        answer=$(sacct ${cluster:+"$cluster"} -nXP --format=State --jobs="$job" 2>/dev/null)
        has_other_than "$ended" && { by_its_own_word; return; } # the accounts lag or are not kept
    fi
    if has_other_than '^COMPLETED'; then echo failed; else echo success; fi
}

pbs() {
    # -x is an error where no history is kept, so it is used only when qstat asks for it.
    answer=$(qstat -f "$job" 2>&1)
    has "Job has finished" && answer=$(qstat -f -x "$job" 2>&1)
    if has 'job_state = H' && has 'too many failed attempts'; then
        qdel "$job" >/dev/null 2>&1 # PBS has given up on it, and would hold it for ever
        echo failed
    elif has 'job_state = M'; then
        # A job that moved to another server keeps this state here. When it ends there, its
        # substate becomes 92, but its exit status is not sent back.
        if wrote_success || has 'substate = 92|comment = Job finished at'; then
            by_its_own_word
        else
            echo running
        fi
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
        # Only the state shows an error. "error reason" stays with a job that went on to run.
        # The options override those of a sge_qstat file, which could hide the job.
        answer=$(qstat -s prs -u "$(id -un)" 2>/dev/null | awk -v job="$job" '$1 == job { print $5 }')
        if has_other_than '^Eh?R?qw$'; then
            echo running
        else
            qdel "$job" >/dev/null 2>&1 # or it would wait in its error state for ever
            echo failed
        fi
    elif ! has 'do(es)? not exist'; then
        echo running
    elif [ -s "$exit_file" ]; then
        # The accounts are buffered, so their last record may be that of an earlier attempt.
        by_its_own_word
    else
        # An attempt that ended cleanly was not rescheduled, so such a record is the last one.
        answer=$(qacct -j "$job" 2>/dev/null | grep -E '^(exit_status|failed) ' | tail -n 2)
        if has_other_than '^(exit_status|failed) +0( |$)'; then echo failed; else echo success; fi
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
