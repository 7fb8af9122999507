"""The tokenizer, both compiled and interpreted, compared with Python's csv module."""

import csv
import io
import math
import re
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from stablesize.base import jit
from stablesize.inputs.grid.cells import UNUSUAL, WORD
from stablesize.inputs.grid.grid import Grid

CELL = st.text('ab7,;"\n\t é#', max_size=12).map(lambda cell: cell.lstrip(" "))


@pytest.fixture(scope="module", autouse=True, params=[0, math.inf], ids=["compiled", "interpreted"])
def _both_ways(request):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(jit, "INTERPRETED_STEPS", request.param)
        yield


@settings(max_examples=300)
@given(
    st.lists(st.lists(CELL, min_size=1, max_size=4), max_size=8),
    st.sampled_from(",;|"),
    st.sampled_from([csv.QUOTE_MINIMAL, csv.QUOTE_ALL]),
)
def test_what_csv_writes_is_read_back_on_its_lines(rows, delimiter, quoting):
    stream, expected = io.StringIO(), {}
    writer = csv.writer(stream, delimiter=delimiter, quoting=quoting, lineterminator="\n")
    for row in [*rows, ["last", "row"]]:
        if "".join(row).strip():
            expected[stream.getvalue().count("\n") + 1] = [c.replace("\n", "\r") for c in row]
            writer.writerow(row)
    grid = Grid(stream.getvalue().encode(), delimiter)
    assert dict(grid.rows(grid.lines)) == expected
    cells = grid.columns([2, 0], grid.lines)
    for codes, column in zip(cells.codes, (2, 0), strict=True):
        assert [cells.texts[code] for code in codes] == [
            "".join(row[column : column + 1]) for row in expected.values()
        ]


@given(st.lists(st.text("ab7 \t", max_size=12), max_size=8))
def test_white_space_splits_as_python_does(lines):
    lines = [*lines, "last row"]
    grid = Grid("".join(line + "\n" for line in lines).encode(), " ")
    assert [cells for _, cells in grid.head] == [line.split() for line in lines if line.strip()]


def test_each_distinct_cell_has_one_code_and_its_count():
    numbers = np.random.default_rng(1).integers(0, 20_000, 100_000)
    words = [f"{'a long name ' * (n % 2)}{n}" for n in numbers.tolist()]
    grid = Grid("".join(word + "\n" for word in words).encode(), ",")
    cells = grid.columns([0], grid.lines)
    assert [cells.texts[code] for code in cells.codes[0]] == words
    assert dict(zip(cells.texts[1:], cells.counts[1:], strict=True)) == Counter(words)
    assert len(set(cells.texts)) == len(cells.texts)


def test_a_comment_ends_a_row_between_spaces():
    grid = Grid(b'a b # c\na b // c\na #b //c\n"a b" "c\na /\n', " ")
    rows = [["a", "b"], ["a", "b"], ["a", "#b", "//c"], ["a b", '"c'], ["a", "/"]]
    assert [cells for _, cells in grid.head] == rows


@given(st.lists(st.lists(st.sampled_from(["Total", "sub", "insgesamt", "x", " ", "é", "7"]))))
def test_words_are_found_by_their_last_eight_letters(lines):
    lines = ["1," + "".join(parts) for parts in lines] + ["last,row"]
    grid = Grid("".join(line + "\n" for line in lines).encode(), ",")
    expected = [
        number
        for number, line in enumerate(lines, 1)
        if {word[-8:] for word in re.findall("[a-z]+", line.lower())} & {"total", "nsgesamt"}
    ]
    assert grid.lines_with(["total", "insgesamt"], grid.lines).tolist() == expected


def test_cells_are_classified_as_integers_words_or_unusual():
    kinds = {"0": 0, "255": 255, "9" * 15: 10**15 - 1, "Ann": WORD, "v1.5": WORD, "n10": WORD}
    kinds |= dict.fromkeys(["007", "9" * 30, "1.0", "v1.0", "-1", "é", "a ", "NA"], UNUSUAL)
    grid = Grid("".join(cell + "\n" for cell in kinds).encode(), ",")
    cells = grid.columns([0], grid.lines)
    assert cells.classify(["NA"])[cells.codes[0]].tolist() == list(kinds.values())
