#!/bin/sh
# Cancel jobs. `sbatch --parsable` gives "id;cluster" where there are several clusters.
case ${SCHEDULER:-slurm} in
slurm)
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
