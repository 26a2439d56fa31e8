"""Native charts. Their numbers and names lie on the chart's own sheet, so the sheet can be copied alone."""

import math
import re
from collections.abc import Sequence
from typing import Any

from xlsxwriter.utility import xl_range_formula

from xlthermo.report import design
from xlthermo.report.chart import AnyChart, Axis, BarChart, Chart, Numbers, Series, legend_of
from xlthermo.report.scales import Scale, bar_scale, floats, thinned, xy_scales
from xlthermo.report.text import shorten
from xlthermo.report.xlsx.cells import Formats, write_value

_DASHES = {"solid": "solid", "dashed": "dash", "dotted": "round_dot"}
_FRAME = {"color": design.GREY, "width": 0.75}
_PALE = "#A9B0BA"
_FIRST_DATA_ROW = 3
_WIDE = 600  # a chart this wide has room for its legend at the right
_TITLE_HEIGHT = 30
_LEGEND_ROW = 19


def _legend_room(chart: AnyChart, width: int) -> tuple[int, int]:
    """The pixels that the legend takes at the right, and below."""
    if not (names := [shorten(name, 60) for name in legend_of(chart).values()]):
        return 0, 0
    entry = 52 + round(5.6 * max(map(len, names)))
    if width >= _WIDE and len(names) <= 18:
        return min(entry + 20, width // 3), 0
    return 0, 8 + _LEGEND_ROW * math.ceil(len(names) / max((width - 20) // entry, 1))


def chart_height(chart: AnyChart, width: int) -> int:
    square = isinstance(chart, Chart) and chart.equal_aspect
    body = min(round(0.86 * width), 470) if square else min(round(0.62 * width), 330)
    return body + _TITLE_HEIGHT * bool(chart.title) + _legend_room(chart, width)[1]


def _font(size: float, bold: bool = False) -> dict[str, Any]:
    return {"name": design.FONT, "size": size, "bold": bold, "color": design.INK}


def _literal(text: str) -> str:
    """XlsxWriter takes text like Sheet!A1 for a reference; an invisible joiner keeps it text."""
    return re.sub(r"!(?=\$?[A-Z]+\$?\d)", "!\u2060", shorten(text, 120))


class ChartWriter:
    """Adds charts to one sheet. `sizes` holds the width and height of each, in order."""

    def __init__(self, worksheet: Any, formats: Formats, first_column: int) -> None:
        self.workbook, self.worksheet, self.muted = formats.workbook, worksheet, formats.get("muted")
        self.sizes: list[tuple[int, int]] = []
        self._column = first_column

    def insert(self, chart: AnyChart, row: int, left: int, width: int, height: int) -> None:
        title, (column, offset) = shorten(chart.title, 120), divmod(left, design.COLUMN_WIDTH)
        write_value(self.worksheet, 0, self._column, f"Chart data: {title}", self.muted)
        native = self._bars(chart) if isinstance(chart, BarChart) else self._scatter(chart, width, height)
        native.set_size({"width": width, "height": height})
        native.set_chartarea({"border": {"none": True}, "fill": {"color": "#FFFFFF"}})
        native.set_title({"name": _literal(title), "name_font": _font(11, True)} if title else {"none": True})
        right, below = _legend_room(chart, width)
        legend = {"position": "right" if right else "bottom" if below else "none", "font": _font(9)}
        unnamed = [k for k in range(len(chart.series)) if k not in legend_of(chart)]
        native.set_legend(legend | {"delete_series": unnamed})
        native.show_hidden_data()
        self.worksheet.insert_chart(row, column, native, {"x_offset": offset, "description": title})
        self.sizes.append((width, height))
        self._column += 1

    def _store(self, header: str, values: Sequence[float | str]) -> list[Any]:
        """Write a column of data, and return its range."""
        column = self._column
        write_value(self.worksheet, _FIRST_DATA_ROW - 1, column, header, self.muted)
        for row, value in enumerate(values, _FIRST_DATA_ROW):
            write_value(self.worksheet, row, column, value)
        self._column += 1
        return [self.worksheet.name, _FIRST_DATA_ROW, column, _FIRST_DATA_ROW + len(values) - 1, column]

    def _named(self, name: str, values: Numbers) -> dict[str, Any]:
        header = [self.worksheet.name, _FIRST_DATA_ROW - 1, self._column]
        return {"name": header, "values": self._store(shorten(name, 60) or "guide", floats(values).tolist())}

    def _scatter(self, chart: Chart, width: int, height: int) -> Any:
        native = self.workbook.add_chart({"type": "scatter", "subtype": "straight_with_markers"})
        x, y = xy_scales(chart)
        for series in (thinned(series, x, y) for series in chart.series):
            options: dict[str, Any] = {"categories": self._store("x", floats(series.x).tolist())}
            options |= self._named(series.name, series.y) | _look(series)
            if series.y_error is not None:
                options["y_error_bars"] = self._error_bars(series.y_error, design.rgb(series.colour))
            native.add_series(options)
        native.set_x_axis(_axis(chart.x, x, chart.bare))
        native.set_y_axis(_axis(chart.y, y, chart.bare))
        area: dict[str, Any] = {"fill": {"none": True}}
        area["border"] = {"none": True} if chart.bare else _FRAME
        if chart.equal_aspect:
            area["layout"] = _true_proportion(chart, x, y, width, height)
        native.set_plotarea(area)
        return native

    def _error_bars(self, values: Numbers, colour: str) -> dict[str, Any]:
        errors = [0.0 if math.isnan(error) else error for error in floats(values).tolist()]
        cells = "=" + xl_range_formula(*self._store("±", errors))
        data = {"plus_values": cells, "minus_values": cells, "plus_data": errors, "minus_data": errors}
        return data | {"type": "custom", "line": {"color": colour, "width": 0.75}}

    def _bars(self, chart: BarChart) -> Any:
        native = self.workbook.add_chart({"type": "column"})
        categories = self._store("", [shorten(name, 40) for name in chart.categories])
        for bars in chart.series:
            look = {"fill": {"color": design.rgb(bars.colour)}, "gap": 80, "categories": categories}
            native.add_series(self._named(bars.name, bars.values) | look)
        native.set_x_axis({"num_font": _font(9), "line": _FRAME, "label_position": "low", "text_axis": True})
        y = _axis(chart.y, bar_scale(chart), bare=False)
        y["major_gridlines"] = {"visible": True, "line": {"color": design.FAINT, "width": 0.5}}
        if not chart.y.log:
            del y["crossing"]
        native.set_y_axis(y)
        return native


def _look(series: Series) -> dict[str, Any]:
    colour = design.rgb(series.colour)
    look: dict[str, Any] = {"line": {"none": True}, "marker": {"type": "none"}}
    if series.line != "none":
        look["line"] = {"color": colour, "width": series.width, "dash_type": _DASHES[series.line]}
        if series.colour == "faint":  # see-through, because LibreOffice draws the first series on top
            look["line"] |= {"color": design.GREY, "transparency": 75}
    if series.shape != "none":
        kind = "x" if series.shape == "cross" else series.shape
        # Excel draws a filled cross as a square, and LibreOffice hides a marker with no fill.
        fill = {"color": colour, "transparency": 100 if series.hollow or kind in ("x", "plus") else 0}
        if series.hollow and series.colour == "ink":
            fill["color"] = _PALE  # LibreOffice fills it all the same, and what lies on it must show
        look["marker"] = {"type": kind, "size": series.size, "fill": fill, "border": {"color": colour}}
    if any(series.labels):
        font = _font(series.label_size) | {"rotation": -series.label_angle}
        texts = [*series.labels, *[""] * (len(series.x) - len(series.labels))]
        custom = [{"value": _literal(t), "font": font} if t.strip() else {"delete": True} for t in texts]
        look["data_labels"] = {"value": True, "position": series.label_side, "font": font, "custom": custom}
    return look


def _axis(axis: Axis, scale: Scale, bare: bool) -> dict[str, Any]:
    options: dict[str, Any] = {"min": scale.low, "max": scale.high, "major_gridlines": {"visible": False}}
    if bare:
        return options | {"visible": False}
    options |= {"log_base": 10} if axis.log else {"major_unit": scale.step}
    if axis.title:
        options |= {"name": _literal(axis.title), "name_font": _font(10)}
    shown = _tick_format(scale) if axis.format == "General" else axis.format
    options |= {"num_font": _font(9), "num_format": shown, "label_position": "low"}
    return options | {"line": _FRAME, "major_tick_mark": "inside", "crossing": "min"}


def _tick_format(scale: Scale) -> str:
    """As many decimals as the step has. In General, LibreOffice can show a zero as 1.1E-16."""
    if scale.step is None:
        return "0E+0" if scale.low < 1e-4 or scale.high > 1e6 else "General"
    # Ticks count from the lower limit, which need not be round.
    decimals = max(len(f"{x:.9f}".rstrip("0").partition(".")[2]) for x in (scale.step, scale.low))
    return f"{0:.{decimals}f}" if decimals <= 6 and 1e-6 <= scale.step < 1e7 else "General"


def _true_proportion(chart: Chart, x: Scale, y: Scale, width: int, height: int) -> dict[str, float]:
    """The plot area, as fractions of the chart, in which a unit is as long across as up."""
    right, below = _legend_room(chart, width)
    left, top = (2 if chart.bare else 64), 4 + _TITLE_HEIGHT * bool(chart.title)
    room_across = width - left - right - (2 if chart.bare else 16)
    room_up = height - top - below - (2 if chart.bare else 48)
    across, up = x.high - x.low, y.high - y.low
    unit = min(room_across / across, room_up / up)
    spare = room_across - unit * across
    start = left + min((spare + right) / 2, spare)  # under the title, if the legend allows
    size = {"width": unit * across / width, "height": unit * up / height}
    return {"x": start / width, "y": top / height, **size}
