"""Print the benchmarks as Markdown. Name some of the groups to run only those."""

import os
import sys
from importlib import import_module

GROUPS = ("urns", "networks", "theory", "fits", "files", "panels")

for variable in ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"):  # one core, for the baselines too
    os.environ[variable] = "1"
if unknown := set(sys.argv[1:]) - set(GROUPS):
    sys.exit(f"no such benchmark: {', '.join(unknown)}; choose from {', '.join(GROUPS)}")
print("| Benchmark | stablesize | Baseline | Result |\n|---|---|---|---|")
for group in sys.argv[1:] or GROUPS:
    for row in import_module(f"benchmarks.{group}").rows():
        print("| " + " | ".join(row) + " |", flush=True)
