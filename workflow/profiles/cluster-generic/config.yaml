# snakemake --profile workflow/profiles/cluster-generic
# For any scheduler. The submit command here is SLURM's; docs/clusters.md has PBS's and SGE's.
executor: cluster-generic
cluster-generic-submit-cmd: >-
  mkdir -p results/logs/cluster &&
  sbatch --parsable --cpus-per-task={threads} --mem={resources.mem_mb} --time={resources.runtime}
  --output=results/logs/cluster/%j.log

# Snakemake would turn a bare name into a path that is relative and unquoted. So these are full
# paths into the installed workflow, and the one that goes through a shell is quoted.
__use_yte__: true
__definitions__:
  - from shlex import quote
  - from stablesize.replication.locations import cluster_script
cluster-generic-status-cmd: ?quote(cluster_script("status.sh"))
cluster-generic-cancel-cmd: ?cluster_script("cancel.sh")
jobscript: ?cluster_script("jobscript.sh")

# The rest is as in the slurm profile, which gives the reasons.
jobs: 50
retries: 3
latency-wait: 60
group-components:
  short: 12
cores: 1
local-cores: 2
