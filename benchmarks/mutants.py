"""Count how many small faults the fast tests catch (mutation testing): `make mutants`.

Each mutant is one random change to a copy of the library. Tests run until the first one fails.
A mutant that survives may not change any behaviour, so read it before adding a test.
"""

import argparse
import ast
import copy
import os
import random
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
LIBRARY = ROOT / "src/stablesize"
# The source files of each area, and the tests to run, in order. All areas get equally many mutants.
AREAS = {
    "theory": ("theory/*.py", "theory api replication/experiments/test_experiments.py inference"),
    "inference": (
        "inference/**/*.py api/*.py",
        "inference api replication/experiments/test_experiments.py inputs/test_reading_classes.py",
    ),
    "verdicts": ("replication/verdicts/**/*.py", "replication/verdicts replication/report"),
    "figures": (
        "replication/experiments/*/figures.py replication/experiments/*/rows.py",
        "replication/experiments/test_figures.py inference/panels",
    ),
}
SWAPS: dict[type[ast.AST], type[ast.AST]] = {
    ast.Add: ast.Sub,
    ast.Sub: ast.Add,
    ast.Mult: ast.Div,
    ast.Div: ast.Mult,
    ast.Lt: ast.GtE,
    ast.LtE: ast.Gt,
    ast.Gt: ast.LtE,
    ast.GtE: ast.Lt,
    ast.Eq: ast.NotEq,
    ast.NotEq: ast.Eq,
    ast.And: ast.Or,
    ast.Or: ast.And,
}
OPPOSITES = [("min", "max"), ("minimum", "maximum"), ("argmin", "argmax"), ("idxmin", "idxmax")]
OPPOSITES += [("any", "all"), ("mean", "median"), ("exp", "expm1"), ("log", "log1p")]
RENAMES = dict(OPPOSITES) | {second: first for first, second in OPPOSITES}
TIMEOUT = 200  # seconds, after which a mutant counts as caught in an endless loop


def _node_key(node: object) -> str | None:
    """Return a string that identifies an expression and its position, or None for other nodes."""
    return ast.dump(node, include_attributes=True) if isinstance(node, ast.expr) else None


class Mutant(NamedTuple):
    """A change to the file ``path``, in which the expression ``node`` becomes ``changed``."""

    area: str
    path: Path
    node: ast.expr
    changed: ast.expr

    def source(self) -> str:
        """Return the source of the whole file with the change applied."""
        tree, key = ast.parse(self.path.read_bytes()), _node_key(self.node)
        for parent in ast.walk(tree):
            for name, value in ast.iter_fields(parent):
                if isinstance(value, list):
                    value[:] = [self.changed if _node_key(each) == key else each for each in value]
                elif _node_key(value) == key:
                    setattr(parent, name, self.changed)
        return ast.unparse(tree)

    def __str__(self) -> str:
        where = f"{self.path.relative_to(LIBRARY)}:{self.node.lineno}"
        return f"{where}: {ast.unparse(self.node)[:80]}  ->  {ast.unparse(self.changed)[:80]}"


def _mutated(node: ast.AST) -> ast.expr | None:
    """Return ``node`` with another operator, number or function, or None if it has none."""
    other = copy.copy(node)
    match other:
        case ast.BinOp(op=op) | ast.BoolOp(op=op) if type(op) in SWAPS:
            other.op = SWAPS[type(op)]()
        case ast.Compare(ops=[op, *rest]) if type(op) in SWAPS:
            other.ops = [SWAPS[type(op)](), *rest]
        case ast.UnaryOp(op=ast.USub() | ast.Not() | ast.Invert()):
            return other.operand
        case ast.Constant(value=int() | float() as value) if not isinstance(value, bool):
            other.value = value + 1 if isinstance(value, int) else 2 * value or 1.0
        case ast.Attribute(attr=name) if name in RENAMES:
            other.attr = RENAMES[name]
        case ast.Name(id="min" | "max" | "any" | "all" as name):
            other.id = RENAMES[name]
        case _:
            return None
    return other


def mutants_of(area: str) -> Iterator[Mutant]:
    """Yield every possible mutant of the source files in ``area``."""
    for path in sorted(
        path for pattern in AREAS[area][0].split() for path in LIBRARY.glob(pattern)
    ):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if (changed := _mutated(node)) is not None:
                yield Mutant(area, path, node, changed)


def is_caught(mutant: Mutant) -> bool:
    """Return whether a test of the mutant's area fails or times out."""
    names = AREAS[mutant.area][1].split()
    with tempfile.TemporaryDirectory() as folder:
        shutil.copytree(ROOT / "src", Path(folder, "src"))
        Path(folder, mutant.path.relative_to(ROOT)).write_text(mutant.source())
        command = [sys.executable, "-m", "pytest", "-x", "-m", "not slow", f"--basetemp={folder}/t"]
        command += ["-p", "no:cacheprovider", *(f"{ROOT}/tests/{name}" for name in names)]
        environment = os.environ | {"PYTHONPATH": f"{folder}/src"}
        try:
            done = subprocess.run(command, env=environment, capture_output=True, timeout=TIMEOUT)
        except subprocess.TimeoutExpired:
            return True
    if done.returncode > 2:  # 1 is a failed test, and 2 a module that no longer imports
        sys.exit(f"pytest could not run:\n{done.stdout.decode()}{done.stderr.decode()}")
    return done.returncode != 0


def main() -> None:
    """Test a random sample of mutants, and print the outcome of each."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seed", type=int, default=3)
    parser.add_argument("--each", type=int, default=15, help="mutants in each of the four areas")
    options = parser.parse_args()
    generator = random.Random(options.seed)
    mutants = [m for area in AREAS for m in generator.sample(list(mutants_of(area)), options.each)]
    caught = 0
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        for mutant, found in zip(mutants, pool.map(is_caught, mutants), strict=True):
            print("caught  " if found else "SURVIVED", mutant, flush=True)
            caught += found
    print(f"{caught} of {len(mutants)} were caught")


if __name__ == "__main__":
    main()
