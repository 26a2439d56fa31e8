"""What has nothing to show drops out of a sheet by itself."""

import math

from xlthermo.report.chart import Axis, Chart, Series
from xlthermo.report.document import Charts, Heading, Paragraph, Sheet, Table, section, stacked


def test_empty_columns_and_remarks_drop_and_the_others_keep_their_places():
    rows = [[1, None, math.nan, "x"], Paragraph(""), [2, ""], Paragraph("Odd.")]
    table = Table("abcd", rows, ["One.", "", "Two."])
    assert [column.header for column in table.columns] == ["a", "d"]
    assert (table.rows, table.note) == ([[1, "x"], [2, None]], "One. Two.")
    assert table.remarks == {1: [Paragraph("Odd.")]}


def test_a_column_that_only_a_later_table_has_follows_its_neighbour():
    table = stacked({"one": Table(["T", "RMSD"], [[1, 2]]), "two": Table(["T", "a", "RMSD"], [[3, 4, 5]])})
    assert [column.header for column in table.columns] == ["System", "T", "a", "RMSD"]
    assert table.rows == [["one", 1, None, 2], ["two", 3, 4, 5]]


def test_a_section_with_nothing_to_show_loses_its_heading():
    blank = Chart("", Axis(), Axis(log=True), [Series("", [1], [-1])])
    nothing = section("Nothing", None, "", [Table(["a"], []), Charts([None, blank])])
    sheet = Sheet("S", "S", [nothing, section("Words", (word for word in ("", "some")))])
    assert sheet.blocks == [Heading("Words"), Paragraph("some")]


def test_an_axis_left_open_is_logarithmic_only_for_values_far_apart():
    charts = (
        Chart("", Axis(), Axis(log=None), [Series("", [1, 2], y)]) for y in ([1, 2], [1, 100], [-1, 100])
    )
    assert [chart.y.log for chart in Charts(charts).charts] == [False, True, False]
