#!/bin/sh
# Cancel jobs. `sbatch --parsable` gives "id;cluster" where there are several clusters.
case ${SCHEDULER:-slurm} in
slurm)
    # scancel takes filters from variables such as SCANCEL_PARTITION, which would spare the job.
    unset $(env | sed -n 's/^\(SCANCEL_[A-Z0-9_]*\)=.*/\1/p')
    for job in "$@"; do
        case $job in
        *";"?*) scancel --clusters="${job#*;}" "${job%%;*}" & ;;
        *) scancel "${job%%;*}" & ;;
        esac
    done
    wait
    ;;
*) qdel "$@" ;;
esac
