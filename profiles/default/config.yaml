# Snakemake applies this to every run, so that the same command finishes a killed one.
rerun-incomplete: true
# Snakemake's lock outlives `kill -9`. The workflow takes one that ends with its process.
nolock: true
# The jobs are many and alike, and a solver would only slow their start.
scheduler: greedy
