"""Makes a chart ready to draw: only points that can be seen, and round limits on each axis."""

import math
from dataclasses import dataclass, replace

import numpy as np

from xlthermo.domain.composition import Array
from xlthermo.report.chart import AnyChart, Axis, BarChart, Bars, Chart, Numbers, Series, is_wide

_MOST_SERIES = 255  # Excel's limit
# Of an axis' length: a fifth of a pixel on screen. Each pass may move the curve by this much.
_UNSEEN = 4e-4
_PASSES = 3  # each drops at most every other point
_FEWEST_POINTS = 30  # shorter curves may be data, and save nothing


@dataclass(frozen=True)
class Scale:
    """`step` lies between ticks; a log axis has none."""

    low: float
    high: float
    step: float | None

    def along(self, values: Array) -> Array:
        """In lengths of the axis."""
        return values / (self.high - self.low) if self.step else np.log(values) / np.log(self.high / self.low)


def floats(values: Numbers, log: bool | None = False) -> Array:
    """The values, with NaN for each that an axis cannot show."""
    array = np.array(values, float)
    return np.where(np.isfinite(array) & ((array > 0) | (not log)), array, np.nan)


def drawable(chart: AnyChart) -> AnyChart | None:
    """The chart with NaN for every point that cannot be shown, and no empty series; None if that is all."""
    if chart.y.log is None:
        up = [one.values if isinstance(one, Bars) else one.y for one in chart.series]
        chart = replace(chart, y=replace(chart.y, log=is_wide([value for own in up for value in own])))
    if isinstance(chart, BarChart):
        bars = [replace(one, values=floats(one.values, chart.y.log)) for one in chart.series]
        bars = [one for one in bars if not np.isnan(floats(one.values)).all()]
        return replace(chart, series=bars[:_MOST_SERIES]) if bars else None
    series = []
    for one in chart.series:
        points = np.array([floats(one.x, chart.x.log), floats(one.y, chart.y.log)])
        missing = np.isnan(points).any(0)
        if not missing.all():
            x, y = np.where(missing, np.nan, points)
            series.append(replace(one, x=x, y=y))
    return replace(chart, series=series[:_MOST_SERIES]) if series else None


def xy_scales(chart: Chart) -> tuple[Scale, Scale]:
    x, y = (np.concatenate([floats(getattr(one, name)) for one in chart.series]) for name in "xy")
    for one in chart.series:
        if one.y_error is not None:
            y = np.r_[y, floats(one.y) - floats(one.y_error), floats(one.y) + floats(one.y_error)]
    return _scale(chart.x, x), _scale(chart.y, y)


def bar_scale(chart: BarChart) -> Scale:
    values = np.concatenate([floats(one.values) for one in chart.series])
    # A bar needs some length: it rises from zero, or from well below the least value.
    return _scale(chart.y, np.append(values, np.nanmin(values) / 2 if chart.y.log else 0))


def _scale(axis: Axis, values: Array) -> Scale:
    values = floats(values, axis.log)
    low = float(np.nanmin(values)) if axis.min is None else axis.min
    high = float(np.nanmax(values)) if axis.max is None else axis.max
    if axis.log:
        low = 10.0 ** math.floor(math.log10(low)) if axis.min is None else low
        high = 10.0 ** math.ceil(math.log10(high)) if axis.max is None else high
        return Scale(low, high if high > low else 10 * low, None)
    if high - low <= 1e-9 * abs(high):
        margin = 0.1 * abs(high) or 1.0
        low, high = (low - margin, low + margin) if axis.min is None else (low, low + margin)
    rough = (high - low) / 6
    decade = 10.0 ** math.floor(math.log10(rough))
    step = axis.step or next(decade * k for k in (1, 2, 5, 10) if decade * k >= rough * (1 - 1e-9))
    # No point lies on the frame, except at 0 or 1, where fractions end.
    if axis.min is None:
        low = math.floor(low / step - (0.05 if low else 0)) * step
    if axis.max is None:
        high = math.ceil(high / step + (-1e-9 if high in (0, 1) else 0.05)) * step
    return Scale(float(f"{low:.12g}"), float(f"{high:.12g}"), float(f"{step:.12g}"))


def thinned(series: Series, x: Scale, y: Scale) -> Series:
    """A plain line without the points that lie on the chord between their neighbours."""
    # Most of the time to write a chart goes into its points.
    plain = series.marker == "none" and not series.labels and series.y_error is None
    if not plain or len(series.x) < _FEWEST_POINTS:
        return series
    points = np.array([floats(series.x), floats(series.y)])
    drawn = x.along(points[0]) + 1j * y.along(points[1])
    kept = np.arange(len(drawn))
    for _ in range(_PASSES):
        before, middle, after = (drawn[kept[start : len(kept) - 2 + start : 2]] for start in range(3))
        chord = after - before
        with np.errstate(all="ignore"):
            nearest = before + chord * np.clip(((middle - before) / chord).real, 0, 1)
        # Beside a break the distance is NaN, so the ends of each piece stay.
        kept = np.delete(kept, 1 + 2 * np.flatnonzero(np.abs(middle - nearest) < _UNSEEN))
    return replace(series, x=points[0, kept], y=points[1, kept])
