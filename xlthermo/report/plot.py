"""Draws a described chart with matplotlib. It needs no display, and leaves matplotlib's settings alone."""

import io
import warnings
from typing import Any

import matplotlib
import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from xlthermo.report import design
from xlthermo.report.chart import AnyChart, Axis, BarChart, Chart, Series, legend_of
from xlthermo.report.scales import Scale, bar_scale, floats, xy_scales
from xlthermo.report.text import shorten

_MARKERS = {"circle": "o", "square": "s", "triangle": "^", "diamond": "D", "cross": "x", "plus": "+"}
# A label's offset in points, and its alignment.
_SIDES = {
    "above": ((0, 5), "center", "bottom"),
    "below": ((0, -5), "center", "top"),
    "left": ((-5, 0), "right", "center"),
    "right": ((5, 0), "left", "center"),
    "center": ((0, 0), "center", "center"),
}
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "axes.linewidth": 0.75,
    "xtick.direction": "in",
    "ytick.direction": "in",
    "text.usetex": False,
    "svg.fonttype": "none",  # text stays editable
    "svg.hashsalt": "xlthermo",  # the same chart gives the same file
    "pdf.fonttype": 42,  # journals refuse Type 3 fonts
}
_SAVING: dict[str, dict[str, Any]] = {
    "svg": {"metadata": {"Date": None}},
    "pdf": {"metadata": {"CreationDate": None}},
    "png": {"pil_kwargs": {"compress_level": 3}},  # a fifth larger than by default, in 0.6 of the time
}
_MARGIN = 0.1  # inches


def picture(chart: AnyChart, format: str) -> bytes:
    """The file of a chart that `scales.drawable` has passed."""
    with matplotlib.rc_context(_STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        square = isinstance(chart, Chart) and chart.equal_aspect
        figure = Figure(figsize=(5.6, 5.0) if square else (5.0, 3.5), dpi=300 if format == "png" else 72)
        axes = figure.add_subplot()
        handles = _bars(axes, chart) if isinstance(chart, BarChart) else _scatter(axes, chart)
        axes.set_title(_literal(chart.title), fontsize=10, fontweight="bold", y=1)  # y spares a slow search
        if names := legend_of(chart):
            place: dict[str, Any] = {"loc": "center left", "bbox_to_anchor": (1, 0.5), "frameon": False}
            place["ncols"] = 1 + len(names) // 22
            legend = axes.legend([handles[k] for k in names], ["x"] * len(names), **place)
            # Labels are set afterwards, because matplotlib would skip one that begins with an underscore.
            for text, name in zip(legend.get_texts(), names.values(), strict=True):
                text.set_text(_literal(name, 60))
        # Asked for a "tight" box, savefig would draw everything twice.
        box = figure.get_tightbbox(FigureCanvasAgg(figure).get_renderer()).padded(_MARGIN)
        figure.savefig(buffer := io.BytesIO(), format=format, bbox_inches=box, **_SAVING[format])
    return buffer.getvalue()


def _literal(text: str, limit: int = 120) -> str:
    """Dollar signs would start a formula."""
    return shorten(text, limit).replace("$", r"\$")


def _set_axis(axes: Any, which: str, axis: Axis, scale: Scale) -> None:
    axes.set(**{f"{which}scale": "log"} if axis.log else {})
    axes.set(**{f"{which}lim": (scale.low, scale.high), f"{which}label": _literal(axis.title)})


def _scatter(axes: Any, chart: Chart) -> list[Any]:
    handles = [_series(axes, series) for series in chart.series]
    for which, axis, scale in zip("xy", (chart.x, chart.y), xy_scales(chart), strict=True):
        _set_axis(axes, which, axis, scale)
    axes.set_aspect("equal" if chart.equal_aspect else "auto")
    axes.axis(not chart.bare)
    return handles


def _series(axes: Any, series: Series) -> Any:
    x, y, colour = floats(series.x), floats(series.y), design.rgb(series.colour)
    line = {"linestyle": series.line, "linewidth": 0.8 * series.width, "color": colour}
    marks = {"marker": _MARKERS.get(series.shape), "fillstyle": "none" if series.hollow else "full"}
    (handle,) = axes.plot(x, y, markersize=0.7 * series.size, **line, **marks)
    if series.y_error is not None:
        errors = np.abs(floats(series.y_error))
        axes.errorbar(x, y, errors, fmt="none", ecolor=colour, elinewidth=0.6, capsize=2)
    offset, across, up = _SIDES[series.label_side]
    for text, *point in zip(series.labels, x, y, strict=False):
        if text and np.isfinite(point).all():
            look = {"ha": across, "va": up, "fontsize": series.label_size - 1, "rotation": series.label_angle}
            axes.annotate(_literal(text), point, xytext=offset, textcoords="offset points", **look)
    return handle


def _bars(axes: Any, chart: BarChart) -> list[Any]:
    width, centres = 0.8 / len(chart.series), np.arange(len(chart.categories))
    handles = [
        axes.bar(centres - 0.4 + (k + 0.5) * width, floats(bars.values), width, color=design.rgb(bars.colour))
        for k, bars in enumerate(chart.series)
    ]
    names = [_literal(name, 40) for name in chart.categories]
    crowded = len(names) * max(map(len, names)) > 55
    axes.set_xticks(centres, names, **({"rotation": 35, "ha": "right"} if crowded else {}))
    _set_axis(axes, "y", chart.y, bar_scale(chart))
    return handles
