# snakemake --profile workflow/profiles/slurm
# Name an account or a partition with: --default-resources slurm_account=… slurm_partition=…
executor: slurm
jobs: 50
# Each attempt asks for more time and memory, and a long simulation goes on from its checkpoint.
retries: 3
latency-wait: 60
# Batches of less than a minute are submitted a dozen at a time, and share one core.
group-components:
  short: 12
cores: 1
# Figures and the report take seconds, and are made where Snakemake itself runs.
local-cores: 2
