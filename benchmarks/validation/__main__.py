"""Measure how often `fit` and `panel` are right, and write that into docs/validation.md."""

import argparse
from concurrent.futures import ProcessPoolExecutor
from importlib import import_module

from docs.refresh import DOCS, replace_block

TABLES = ("intervals", "answers", "turnover", "panels", "other_panels", "warnings")


def line(cells: list[str]) -> str:
    """Format one row of a Markdown table."""
    return "| " + " | ".join(cells) + " |"


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("tables", nargs="*", metavar="TABLE", help=f"any of {', '.join(TABLES)}")
    for name in parser.parse_args().tables or TABLES:
        if name not in TABLES:
            parser.error(f"there is no table {name}")
        table = import_module(f"benchmarks.validation.{name}")
        lines = [line(table.HEADER), "|---" * len(table.HEADER) + "|"]
        with ProcessPoolExecutor() as pool:
            summarise = getattr(table, "summary", iter)  # a table's rows may pool its cases
            for cells in summarise(pool.map(table.row, table.CASES)):
                lines.append(line(cells))
                print(lines[-1], flush=True)
        replace_block(DOCS / "validation.md", name, "\n".join(lines))
