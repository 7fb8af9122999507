# Snakemake applies this to every run, so that the same command finishes a killed one.
rerun-incomplete: true
# Snakemake's lock outlives `kill -9`. The workflow takes one that ends with its process.
nolock: true
# The jobs are many and alike, and a solver would only slow their start.
scheduler: greedy
# All but `code`, which goes by the date of a script, and so would rerun everything in a fresh clone.
# Each rule has a hash of its script and its library code among its params instead.
rerun-triggers: [mtime, params, input, software-env]
