"""Numbers as people write them: decimal commas, thousands separators, exponents."""

import re
from collections.abc import Mapping
from decimal import Decimal

from stablesize.base.errors import StablesizeError
from stablesize.inference.samples.sample import NOT_WHOLE, size_problem

_MISSING = {"", "-", "--", "–", "—", ".", "..", "?", "na", "n/a", "n.a.", "nan", "null", "none"}
_MISSING |= {"#n/a", "#nv", "<na>", r"\n", "missing"}
_REMARK = re.compile(r"(?<=[\d.])\s*(#|//).*", re.DOTALL)
# No text holds this mark. In a workbook, it and a cell's address stand for a formula with no value.
UNCALCULATED = "\x00"
HEADER_HINT = (
    "; correct it, or only if that line is no data but names the columns, pass --header {}"
)
_GAPS = " \u00a0\u202f\u2009'’_"


def _pattern(mark: str, separator: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{separator}{_GAPS}]\d{{2,3}})*[{separator}{_GAPS}]\d{{3}}"
    digits = rf"(?:{grouped}|\d+)(?:[{mark}]\d*)?|[{mark}]\d+"
    return re.compile(rf"[-+−]?(?:{digits})(?:[eE][-+]?\d{{1,4}})?")


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}
# Real sizes that need no further check.
_USUAL = {m: re.compile(rf"[0-9]{{1,20}}[{m}][0-9]{{1,20}}(?:e[-+]?[012]?[0-9])?") for m in ".,"}
_TO_PLAIN = {
    ".": str.maketrans("−", "-", "," + _GAPS),
    ",": str.maketrans(",−", ".-", "." + _GAPS),
}


def _bare(cell: str) -> str:
    """Without spaces, a remark, or the marks with which a spreadsheet keeps a number as text."""
    cell = _REMARK.sub("", cell) if "#" in cell or "//" in cell else cell
    return cell.strip().removeprefix("'").removeprefix("=").strip('"\u200b')


def is_missing(cell: str) -> bool:
    """Whether ``cell`` is empty or says that there is no value."""
    return _bare(cell).casefold() in _MISSING


def _read(cell: str, mark: str) -> Decimal | None:
    text = _bare(cell)
    return Decimal(text.translate(_TO_PLAIN[mark])) if _PATTERNS[mark].fullmatch(text) else None


def is_number(cell: str) -> bool:
    """Whether ``cell`` is a number with either decimal mark."""
    text = _bare(cell)
    return cell.startswith(UNCALCULATED) or any(p.fullmatch(text) for p in _PATTERNS.values())


def refuse_uncalculated(cell: str) -> None:
    """Refuse a formula that has no value."""
    if cell.startswith(UNCALCULATED):
        raise StablesizeError(
            f"cell {cell[1:]} holds a formula that was never calculated; open the workbook in a "
            "spreadsheet program, and save it again"
        )


def _decimal_mark(cells: Mapping[str, int], delimiter: str | None, continuous: bool) -> str:
    """The decimal mark that a column shows. Only cells such as 1,200 can leave a doubt."""
    doubtful = []
    lines: dict[str, int] = {}
    for written in sorted(cells, key=cells.__getitem__):
        lines.setdefault(cell := _bare(written), cells[written])
        if "." in cell or "," in cell:
            valid = [mark for mark in ".," if _read(cell, mark) is not None]
            if len(valid) == 1:
                return valid[0]
            doubtful += [cell] * bool(valid)
    if not doubtful:
        return "."
    # Nobody writes 1.2 as 1,200 in a column that has 9 and not 9,000.
    # Among real sizes that is too weak a sign.
    plain = not continuous and any(map(str.isdigit, lines))
    padded = plain and any(cell.endswith("0") for cell in doubtful)
    if all("," in cell for cell in doubtful) and (delimiter == "," or padded):
        return "."
    if all("." in cell for cell in doubtful):
        if delimiter == ";" and padded:
            return ","
        if delimiter == "," and not plain:
            return "."
    raise StablesizeError(
        f"line {lines[doubtful[0]]}: {doubtful[0]!r} may hold a thousands separator or a decimal "
        "mark; say which mark is decimal with --decimal . or --decimal ,"
    )


def column_values(
    cells: Mapping[str, int],
    what: str,
    mark: str | None,
    delimiter: str | None,
    first_line: int,
    continuous: bool = False,
) -> dict[str, float]:
    """The value of each distinct cell of a column, NaN if missing.

    ``cells`` gives the line on which each first occurs, and the data begin on ``first_line``.
    """
    mark = mark or _decimal_mark(cells, delimiter, continuous)
    values, usual = {}, _USUAL[mark].fullmatch
    for cell, line in cells.items():
        if cell.isdecimal() and len(cell) < 16:
            values[cell] = float(cell)
        elif continuous and usual(cell):
            values[cell] = float(cell.replace(",", "."))
        elif is_missing(cell):
            values[cell] = float("nan")
        elif (number := _read(cell, mark)) is None:
            refuse_uncalculated(cell)
            # Below the first row, --header would drop the rows above.
            hint = HEADER_HINT.format(line) * (line == first_line)
            if is_number(cell):
                hint = f" with the decimal mark {mark!r} (see --decimal)"
            raise StablesizeError(f"line {line}: {cell.strip()[:40]!r} is not a number{hint}")
        elif problem := size_problem(number, continuous):
            hint = " (for two columns, pass --delimiter ,)" * (delimiter == "" and "," in cell)
            if what == "size" and problem == NOT_WHOLE:
                hint += "; to fit real numbers, pass --continuous"
            raise StablesizeError(f"line {line}: the {what} {cell.strip()[:40]} {problem}{hint}")
        else:
            values[cell] = float(number)
    return values
