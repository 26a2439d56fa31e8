"""Described sheets and charts, as they come out in a workbook."""

import math
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import office
from tests.workbook.graft.uses import add_sheets
from xlthermo.report.chart import Axis, BarChart, Bars, Chart, Series, curve
from xlthermo.report.document import Cell, Charts, Column, Facts, Heading, Link, Paragraph, Sheet, Table
from xlthermo.report.scales import drawable, thinned, xy_scales
from xlthermo.report.ternary import ternary_chart, ternary_xy
from xlthermo.report.text import printable, shorten
from xlthermo.report.write import write_sheets
from xlthermo.report.xlsx.tabs import assign_tabs

NAMES = [
    *("=1+1", "+SUM(A1)", "@x", "{=A1}", "a/b:c", "A/B:C", "[x]*?\\", "n" * 200, "n" * 199 + "m"),
    *(
        "'quoted'",
        "O'Neil",
        '"',
        "آب + اسید بوتیریک",
        "bell\x07\x00\ufffe",
        "two\nlines",
        "Sheet1!A1",
        "R1C1",
    ),
    *("<r>&amp;</r>", "_x0041_", "https://example.org", "😀" * 40, "007", " ", "$x^$", "(a)", "-rf", "CON"),
]


def xml_parts(path, folder):
    with zipfile.ZipFile(path) as package:
        return [
            package.read(name).decode() for name in package.namelist() if re.match(f"xl/{folder}/[^_]", name)
        ]


def showing(name):
    points = Series(name, [1, 2], [1, 2], labels=[name, ""])
    charts = [
        Chart(name, Axis(name), Axis(name), [points, points]),
        BarChart(name, [name], Axis(name), [Bars(name, [1])]),
    ]
    link = Cell(name, link=Link(Sheet(name, "", []).key))
    return Sheet(name, name, [Table([Column(name), Column("b", span=2)], [[name, link]]), Charts(charts)])


def test_any_name_stays_text_in_cells_tabs_links_and_charts(tmp_path):
    openpyxl.Workbook().save(path := tmp_path / "names.xlsx")
    add_sheets([showing(name) for name in NAMES], path)
    sheets = openpyxl.load_workbook(path).worksheets[1:]
    for name, sheet in zip(NAMES, sheets, strict=True):
        for cell in (sheet["A1"], sheet["A5"], sheet["B5"]):
            assert cell.data_type == "s"
            assert cell.value.replace("_x005F", "").rstrip() == printable(name).rstrip()
        assert sheet["B5"].hyperlink.location == f"'{sheet.title}'!A1"
    assert not any("<f>" in xml for xml in xml_parts(path, "worksheets"))
    office.assert_valid(path)
    assert openpyxl.load_workbook(office.recalculate(path, tmp_path)).sheetnames[1:] == [
        s.title for s in sheets
    ]


@settings(max_examples=150)
@given(st.lists(st.text(max_size=60) | st.sampled_from(NAMES), max_size=6), st.sampled_from(["", "details"]))
def test_tab_names_are_legal_and_distinct(names, suffix):
    tabs = assign_tabs([Sheet(name, "", [], suffix=suffix) for name in names * 2], None)
    assert len({name.lower() for name in tabs.names}) == len(set(tabs.marks)) == 2 * len(names)
    for name in tabs.names:
        assert 0 < len(name.encode("utf-16-le")) <= 62
        assert not re.search(r"[\\/:*?\[\]'\x00-\x1f]", name)
        assert suffix in name


def test_a_long_name_keeps_both_its_ends():
    assert shorten("water + acetic acid + hexanol at 298.15 K", 20) == "water + aceti…8.15 K"


def test_formulas_find_named_cells_and_carry_their_values(tmp_path):
    total = Cell(5.0, formula="=SUM({a}:{b})*SUM({1,0})")
    typed = [[Cell(2.0, name="a", tone="input", limits=(0, 9))], [Cell(3.0, name="b")]]
    path = tmp_path / "formulas.xlsx"
    write_sheets([Sheet("S", "S", [Facts([("Total", total)]), Table([Column("x")], typed)])], path)
    sheet = openpyxl.load_workbook(path)["S"]
    assert sheet["D4"].value == "=SUM($A$7:$A$8)*SUM({1,0})"
    assert [(str(rule.sqref), rule.formula2) for rule in sheet.data_validations.dataValidation] == [
        ("A7", "9")
    ]
    for saved in (path, office.recalculate(path, tmp_path)):
        assert openpyxl.load_workbook(saved, data_only=True)["S"]["D4"].value == 5


def test_what_is_not_finite_is_blank_and_empty_charts_are_left_out(tmp_path):
    holes = Series("holes", [1, 2, 3, 4], [1, math.nan, -1, math.inf], y_error=[0.1, None, math.inf, 0])
    charts = [Chart("", Axis(), Axis(log=True), [holes]), Chart("", Axis(), Axis(), [Series("none", [], [])])]
    table = Table([Column("x")] * 4, [[math.nan, np.inf, np.float32(0.5), np.int64(2)], [1, 1]])
    path = tmp_path / "holes.xlsx"
    write_sheets([Sheet("S", "S", [table, Charts(charts), Charts([]), Table([Column("empty")], [])])], path)
    assert [cell.value for cell in openpyxl.load_workbook(path)["S"][5][:4]] == [None, None, 0.5, 2]
    assert len(xml_parts(path, "charts")) == 1
    office.assert_valid(path)


def test_a_number_too_long_for_its_column_is_shown_with_an_exponent(tmp_path):
    write_sheets(
        [Sheet("S", "S", [Table([Column("x", "0.0000")], [[1e9], [-12.5], [1.0]])])], tmp_path / "a.xlsx"
    )
    formats = [cell.number_format for cell in openpyxl.load_workbook(tmp_path / "a.xlsx")["S"]["A"][4:]]
    assert formats == ["0.00E+00", "_-0.0000;-0.0000", "_0_-0.0000;_0-0.0000"]


@pytest.mark.parametrize("across", [1, 2, 3])
def test_a_triangle_is_equilateral_and_its_data_lies_outside_the_print_area(tmp_path, across):
    chart = ternary_chart("T", "abc", [Series("measured", *ternary_xy([[0.2], [0.3], [0.5]]))])
    path = tmp_path / "triangle.xlsx"
    write_sheets([Sheet("My sheet", "S", [Charts([chart], across)])], path)
    (drawing,), (xml,) = xml_parts(path, "drawings"), xml_parts(path, "charts")
    width, height = map(int, re.search(r'oneCellAnchor>.*?<xdr:ext cx="(\d+)" cy="(\d+)"', drawing).groups())
    w, h = (float(re.search(f'<c:{side} val="([^"]+)"', xml)[1]) for side in "wh")
    assert w * width / (chart.x.max - chart.x.min) == pytest.approx(h * height / (chart.y.max - chart.y.min))
    ranges = re.findall(r"<c:f>(.*?)!\$([A-Z]+)", xml)
    assert {sheet for sheet, _ in ranges} == {"'My sheet'"}
    assert min(openpyxl.utils.column_index_from_string(column) for _, column in ranges) > 12
    assert re.search(r"\$A\$1:\$L\$", openpyxl.load_workbook(path)["My sheet"].print_area)
    assert xml.count("<c:ser>") == xml.count('"/><c:tx><c:strRef>')


def test_the_corners_are_where_the_names_are():
    assert ternary_xy(np.eye(3)) == pytest.approx(np.array([[0, 0.5, 1], [0, 3**0.5 / 2, 0]]))
    names = next(
        one for one in ternary_chart("", ["a", "b", "c"], []).series if list(one.labels) == ["a", "b", "c"]
    )
    assert np.array([names.x, names.y]) == pytest.approx(ternary_xy(np.eye(3)), abs=0.1)


def test_each_scale_reads_its_own_component():
    scales = next(one for one in ternary_chart("", "abc", []).series if len(one.labels) == 12)
    second = np.array(scales.y) / (3**0.5 / 2)
    third = scales.x - second / 2
    fractions = np.array([1 - second - third, second, third])
    assert fractions[np.repeat(range(3), 4), range(12)] == pytest.approx(
        [float(text) for text in scales.labels]
    )


@given(st.lists(st.floats(-1e12, 1e12, allow_subnormal=False), min_size=1, max_size=5), st.booleans())
def test_axes_hold_every_point(values, log):
    if chart := drawable(Chart("", Axis(log=log), Axis(), [Series("", values, values)])):
        for scale in xy_scales(chart):
            shown = [value for value in values if value > 0 or not log]
            slack = 1e-9 * (scale.high - scale.low)
            assert scale.low - slack <= min(shown) <= max(shown) <= scale.high + slack
            assert scale.low < scale.high


@pytest.mark.parametrize("log", [False, True])
def test_a_thinned_curve_keeps_its_shape_its_ends_and_its_breaks(log):
    x = np.linspace(0, 6, 600)
    y = np.exp(3 * np.sin(x)) + 9 * (x > 5)
    y[300] = np.nan
    chart = Chart("", Axis(), Axis(log=log), [curve("", x, y)])
    across, up = xy_scales(chart)
    thin = thinned(chart.series[0], across, up)
    assert len(thin.x) < 200
    assert {x[0], x[299], x[300], x[301], x[-1]} <= set(thin.x)
    drawn = np.log if log else np.asarray
    moved = np.interp(x, thin.x, drawn(thin.y)) - drawn(y)
    assert np.nanmax(np.abs(moved)) < 0.005 * np.ptp(drawn([up.low, up.high]))
    points = Series("measured", x, y)
    assert thinned(points, across, up) is points


def test_a_long_sheet_breaks_between_sections_and_long_text_is_printed_whole(tmp_path):
    long = " ".join(f"word{k}" for k in range(120))
    table = Table([Column("n"), Column("text", span=4)], [[k, "row"] for k in range(40)])
    blocks = [Paragraph(long), *(block for k in range(3) for block in (Heading(f"Section {k}"), table))]
    write_sheets([Sheet("S", "Title", blocks)], tmp_path / "long.xlsx")
    pages = office.printed_pages(tmp_path / "long.xlsx", tmp_path)
    assert [(re.findall(r"Section \d", page), page.count("row")) for page in pages] == [
        ([f"Section {k}"], 40) for k in range(3)
    ]
    assert re.findall(r"word\d+", pages[0]) == long.split()
