"""Tables of size classes: their labels, their groups, withheld counts and tall headings."""

import io
import re
import shlex

import numpy as np
import openpyxl
import pytest
from refusing import refused
from scipy.optimize import minimize_scalar
from scipy.special import zeta

from stablesize import StablesizeError, fit, read
from stablesize.base.messages import called_from
from stablesize.inputs.classes.class_labels import class_limits

INF = np.inf
LABELS = ["1-4", "5-9", "10-19", "20-99", "100+"]
COUNTS = [5200, 1400, 690, 410, 75]
PARTS = {
    "Farming": [510, 360, 270, 80, 25],
    "Making": [930, 310, 195, 48, 26],
    "Trade": [419, 159, 275, 153, 24],
    "Care": [1330, 386, 113, 115, 21],
}


@pytest.fixture
def data(tmp_path):
    def call(content, **options):
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with called_from("command"):
            return read(path, **options)

    return call


def rows(labels=LABELS, counts=COUNTS, before=""):
    return "".join(f'{before}"{label}",{n}\n' for label, n in zip(labels, counts, strict=False))


def message_of(kind, option, call, *arguments, **options):
    """The message of the error that the call must raise, with this kind and option."""
    with refused(kind, option) as caught:
        call(*arguments, **options)
    assert str(caught.value).isprintable()
    return str(caught.value)


def advised(message):
    """The conditions that a message gives to --where."""
    return [shlex.split(word)[0] for word in re.findall(r"--where ('.*?'|[^\s,.]+)", message)]


def power_exponent(starts, stop, counts):
    """The likeliest exponent of a power law on classes, from Hurwitz's zeta function."""

    def cost(exponent):
        masses = -np.diff([*zeta(exponent, starts), 0 if stop == INF else zeta(exponent, stop)])
        return -np.log(masses / masses.sum()) @ counts

    return minimize_scalar(cost, bounds=(1.01, 5), options={"xatol": 1e-9}).x


@pytest.mark.parametrize(
    ("labels", "limits"),
    [
        ("5.0 to 9.9 acres|5,0 - 9,9 ha|5 ha to under 10 ha|n5_9|emp_5_9|N5 9|size5to9", (5, 9)),
        ("between 5 and 9|at least 5 but less than 10|over 4 up to 9|>=5 & <10|5-9 m²", (5, 9)),
        ("5-9 ms|5 to 9 km|5-9 MB|EUR 5 - EUR 9", (5, 9)),
        ("$1m to $2.5m|1-2.5 million|US$1,000k-2,500k|1 bis 2,5 Mio. €", (1e6, 2.5e6)),
        ("500-2k|$500 to $2,000.00|0.5k-2k", (500, 2000)),
        ("$5bn or more|5 billion+|n5000000000plus", (5e9, INF)),
        ("x1|n1000|1.5|05-Sep|y2019_2020|5 m|(1, 2)", None),
    ],
)
def test_labels(labels, limits):
    assert {class_limits(label) for label in labels.split("|")} == {limits}


@pytest.mark.parametrize(
    ("labels", "starts", "notes"),
    [
        ("<5|5-9|10-19|20+", [1, 5, 10, 20], []),
        ("1.0 to 2.9 ha|3.0 to 9.9 ha|10 to 49 ha|50 or more ha", [1, 3, 10, 50], []),
        ("n1_4|n5_9|n10_49|n50_plus", [1, 5, 10, 50], []),
        ("Under £50k|£50k-£249k|£250k-£1.9m|£2m+", [1, 5e4, 25e4, 2e6], []),
        ("1-4 million|5-9 million|10-49 million|50 million+", [1e6, 5e6, 1e7, 5e7], []),
        ("< 3 ha|3 - 8 ha|8 - 30 ha|> 30 ha", [1, 3, 8, 30], ["shared_ends"]),
        ("up to 3|3-8|8-30|over 30", [1, 4, 9, 31], ["shared_ends"]),
        ("<$10k|$10k-$50k|$50k-$1m|$1m+", [1, 1e4, 5e4, 1e6], ["shared_ends"]),
        ("1-4 m|5-9 m|10-19 m|20 m or more", [1, 5, 10, 20], ["multiplier"]),
        ("<10k|10k-99k|100k-999k|1m+", [1, 1e4, 1e5, 1e6], ["multiplier"]),
        ("1-9k|10k-19k|20k-49k|50k+", [1e3, 1e4, 2e4, 5e4], ["multiplier"]),
    ],
)
def test_one_grammar_for_rows_columns_and_mappings(data, labels, starts, notes):
    labels, counts = labels.split("|"), COUNTS[:4]
    exponent = pytest.approx(power_exponent(starts, INF, counts), abs=1e-5)
    assert fit(dict(zip(labels, counts, strict=True)), law="power").exponent == exponent
    across = "land;" + ";".join(labels) + "\nNorth;" + ";".join(map(str, counts)) + "\n"
    for text in ("size,firms\n" + rows(labels), across):
        found = data(text)
        result = fit(found, law="power")
        assert found.sizes.tolist() == starts and result.exponent == exponent
        assert [note.kind for note in result.notes] == notes


def test_an_error_says_how_a_letter_was_read(data):
    (note,) = data(rows(["1m-5m", "6-9", "10+"])).notes
    assert note.kind == "multiplier"
    assert note in message_of("overlap", "where", data, rows(["1-999", "1,000-999,999", "1m-5m"]))


def test_the_advised_scale_makes_the_bounds_integers(data):
    text = "area,farms\n" + rows(["under 0.5", "0.5 to 2.4", "2.5 to 9.9", "10 or more"])
    assert re.search(r"--scale 10\b", message_of("fractional_class", "scale", data, text))
    assert data(text, scale=10).upper_bounds.tolist() == [4, 24, 99, INF]


def test_a_stem_chooses_among_blocks_of_columns(data):
    text = "area,n1_4,n5_9,n10_19,emp1_4,emp5_9,emp10_19\nA,90,30,8,170,200,110\n"
    assert "'n', 'emp'" in message_of("several_columns", "counts", data, text)
    assert data(text, counts="n").counts.tolist() == [90, 30, 8]


@pytest.mark.parametrize("label", ["s{0}_{1}", "{0}.2-{1}.7"])
def test_names_and_margins_are_no_classes(data, label):
    sizes = [31, 5, 12, 7, 90, 44]
    found = data("about,size\n" + rows([label.format(n - 3, 2 * n) for n in sizes], sizes))
    assert found.sizes.tolist() == sorted(sizes) and not found.notes


def sectors(groups):
    parts = (rows(counts=groups[name], before=f"{i},{name},") for i, name in enumerate(groups))
    return "code,sector,size,firms\n" + "".join(parts)


def summed(*names):
    return np.sum([PARTS[name] for name in names], axis=0).tolist()


@pytest.mark.parametrize(
    "groups",
    [
        {"Total": [9999] * 5} | PARTS,
        {"Economy": summed(*PARTS)} | PARTS,
        {"Economy": [5 * round(n / 5) for n in summed(*PARTS)]} | PARTS,
        {"Goods": summed("Farming", "Making", "Trade")} | PARTS,
    ],
)
def test_a_total_is_not_added_to_its_parts(data, groups):
    text = sectors(groups)
    advice = advised(message_of("total_among_groups", "where", data, text, where="code!=1"))
    found = data(text, where=["code!=1", *advice])
    assert found.counts.tolist() == summed("Making", "Trade", "Care")
    assert data(text, where="code!=1", totals="keep").n == found.n + sum(
        next(iter(groups.values()))
    )


def test_a_large_group_is_no_total(data):
    found = data(sectors({"Shops": COUNTS} | PARTS), where="code!=1")
    assert found.n == sum(COUNTS) + sum(summed("Making", "Trade", "Care"))


@pytest.mark.parametrize(
    ("values", "advice"),
    [
        (["Total sales", "Wages", "Enterprises"], "variable=Enterprises"),
        (["Number of employees", "Number of firms"], "variable=Number of firms"),
        (["Total sales", "Units"], "variable=VALUE"),
        (["Farms", "Shops"], "variable=VALUE"),
    ],
)
def test_advice_picks_only_a_group_that_counts_members(data, values, advice):
    text = "variable,size,value\n" + "".join(rows(before=f"{value},") for value in values)
    message = message_of("several_groups", "where", data, text)
    assert advised(message) == [advice] and all(repr(value) in message for value in values)


@pytest.mark.parametrize("mark", ["(D)", "", ".."])
@pytest.mark.parametrize(
    ("at", "flag", "bound", "kept", "stop"),
    [
        (4, "xmax", 99, slice(4), 100),
        (3, "xmax", 19, slice(3), 20),
        (0, "xmin", 5, slice(1, 5), INF),
        (1, "xmin", 10, slice(2, 5), INF),
    ],
)
def test_a_withheld_class_outside_the_range(data, mark, at, flag, bound, kept, stop):
    found = data("size,firms\n" + rows(counts=[*COUNTS[:at], mark, *COUNTS[at + 1 :]]))
    for xmin in ("auto", None):
        with pytest.raises(StablesizeError) as caught:
            fit(found, xmin)
        assert caught.value.kind == "withheld_class"
    assert f"{flag}={bound}" in str(caught.value)
    result = fit(found, law="power", **{flag: bound})
    exponent = power_exponent([1, 5, 10, 20, 100][kept], stop, COUNTS[kept])
    assert result.exponent == pytest.approx(exponent, abs=1e-5)
    assert result.n == sum(COUNTS[kept]) and not result.notes


def test_a_withheld_column_and_a_withheld_key(data):
    across = data(f"land,{','.join(LABELS)}\nNorth,5200,1400,690,410,(D)\n")
    mapping = dict(zip(LABELS, [*COUNTS[:4], None], strict=True))
    assert fit(across, xmax=99).loglik == fit(mapping, xmax=99).loglik


def merged(table, *ranges):
    book = openpyxl.Workbook()
    for row in table:
        book.active.append(row)
    for cells in ranges:
        book.active.merge_cells(cells)
    book.save(stream := io.BytesIO())
    return stream.getvalue()


@pytest.mark.parametrize("height", [2, 3, 6])
@pytest.mark.parametrize("other", ["Pay ($1,000)", "1,000 euros", 2021])
def test_headings_merged_over_several_rows(data, height, other):
    table = [["Firms by size"], ["Size", "Firms", other], *[[None]] * (height - 1)]
    table += [[label, n, 17 * n] for label, n in zip(LABELS, COUNTS, strict=True)]
    content = merged(table, *(f"{column}2:{column}{height + 1}" for column in "ABC"))
    found = data(content, counts="Firms")
    assert found.counts.tolist() == COUNTS and not found.notes


def test_groups_whose_names_are_merged_cells(data):
    table = [["sector", "size", "firms"]]
    for name, counts in (("Total", COUNTS), *PARTS.items()):
        table += [[name, label, n] for label, n in zip(LABELS, counts, strict=True)]
    content = merged(table, *(f"A{top}:A{top + 4}" for top in range(2, 27, 5)))
    assert data(content).counts.tolist() == COUNTS
    message = message_of("total_among_groups", "where", data, content, where="sector!=Care")
    assert advised(message) == ["sector!=Total"]


def test_a_mapping_keeps_its_notes_when_it_is_fitted_from_a_later_class():
    found = fit({"0-5": 90, "5-10": 40, "10-20": 21, "20-50": 12, "50+": 5}, 5)
    assert [note.kind for note in found.notes] == ["shared_ends"]
