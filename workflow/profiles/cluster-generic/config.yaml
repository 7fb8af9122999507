# snakemake --profile workflow/profiles/cluster-generic
# For any scheduler. The submit command here is SLURM's; docs/clusters.md has PBS's and SGE's.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p results/logs/cluster &&
  sbatch --parsable --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  --output=results/logs/cluster/%j.log
cluster-generic-status-cmd: status.sh
cluster-generic-cancel-cmd: cancel.sh
jobscript: jobscript.sh

# The rest is as in the slurm profile, which gives the reasons.
jobs: 50
retries: 3
latency-wait: 60
group-components:
  short: 12
cores: 1
local-cores: 2
