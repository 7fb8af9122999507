"""Parsing a command line as Snakemake does, so that each option is known by one name.

``stablesize reproduce`` takes its own options mixed with Snakemake's, and with *targets*, which
name the rules or files to make. The *words* of a command line are its arguments, as the shell
splits them.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple


class Option(NamedTuple):
    """An option under its first name, such as ``--jobs`` for ``-j`` or ``--jobs=4``."""

    name: str
    values: list[str]

    @property
    def words(self) -> list[str]:
        """The option as words. A single value is attached, as it may start with a dash.

        For example, the option --jobs with the value 4 is ["--jobs=4"].
        """
        if len(self.values) == 1:
            return [f"{self.name}={self.values[0]}"]
        return [self.name, *self.values]


def _is_config(word: str) -> bool:
    """Return whether a word after ``--configfile FILE`` is another config, and not a target."""
    path = Path(word)
    return path.suffix in (".yaml", ".yml") or (path.is_file() and path.parts[0] != "results")


class _CollectOption(argparse.Action):
    """An action that adds its option to ``namespace.options``, in the order of the command line.

    --configfile takes all the words up to the next option. Each config among them becomes an option
    of its own, and the others go to ``namespace.late_targets``.
    """

    def __call__(self, _parser: Any, namespace: Any, values: Any, _flag: Any = None) -> None:
        name = self.option_strings[0]
        given = [values] if isinstance(values, str) else list(values or [])
        if name != "--configfile":
            namespace.options.append(Option(name, given))
            return
        for place, word in enumerate(given):
            if place == 0 or _is_config(word):
                namespace.options.append(Option(name, [word]))
            else:
                namespace.late_targets.append(word)


def parse_targets_and_options(
    words: Sequence[str], snakemake: argparse.ArgumentParser, own: argparse.ArgumentParser
) -> tuple[list[str], list[Option]]:
    """Return the targets and the options among ``words``, which may mix those of both parsers.

    A parser with the same names and numbers of values does the parsing. So aliases, abbreviations,
    joined letters such as ``-nj4`` and the end of each list are found as Snakemake finds them.
    """
    parser = argparse.ArgumentParser(prog=own.prog, usage="%(prog)s --help", add_help=False)
    known: set[str] = set()
    for action in (*snakemake._actions, *own._actions):
        if action.option_strings and known.isdisjoint(action.option_strings):
            known.update(action.option_strings)
            parser.add_argument(*action.option_strings, nargs=action.nargs, action=_CollectOption)
    end = words.index("--") if "--" in words else len(words)
    found, rest = parser.parse_known_args(
        words[:end], argparse.Namespace(options=[], late_targets=[])
    )
    if unknown := [word for word in rest if word.startswith("-")]:
        parser.error(f"unrecognized arguments: {' '.join(unknown)}")
    return [*rest, *found.late_targets, *words[end + 1 :]], found.options
