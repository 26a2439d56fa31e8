"""Charts as descriptions, from which both the native charts and the figures for print are drawn."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from typing import Any, Literal

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain.composition import Array

Numbers = Sequence[float | None] | Array
Colour = int | Literal["ink", "grey", "faint", "attention"]
Line = Literal["none", "solid", "dashed", "dotted"]
Marker = Literal["none", "circle", "square", "triangle", "diamond", "cross", "plus"]
Side = Literal["above", "below", "left", "right", "center"]

MARKERS: tuple[Marker, ...] = ("circle", "square", "triangle", "diamond", "cross", "plus")
FEWEST_BARS = 3  # fewer say no more than their table
_WIDE = 30  # on a linear axis, a value this many times another flattens it


@dataclass(frozen=True)
class Series:
    """Points, joined if it has a `line`; None or NaN breaks the line. By default it shows circles only.

    A number as `colour` or `marker` picks one, round and round. `width` and `size` are in points.
    `labels` holds a text for each point ("" for none), turned `label_angle` degrees anticlockwise.
    A series with no name stays out of the legend. LibreOffice fills `hollow` markers.
    """

    name: str
    x: Numbers
    y: Numbers
    line: Line = "none"
    marker: Marker | int = "circle"
    colour: Colour = 0
    width: float = 1.5
    size: int = 6
    labels: Sequence[str] = ()
    label_side: Side = "above"
    label_size: int = 9
    label_angle: int = 0
    hollow: bool = False
    y_error: Numbers | None = None

    @property
    def shape(self) -> Marker:
        return MARKERS[self.marker % len(MARKERS)] if isinstance(self.marker, int) else self.marker


@dataclass(frozen=True)
class Axis:
    """What is left as None is chosen to suit the data. A log axis drops what is not positive."""

    title: str = ""
    min: float | None = None
    max: float | None = None
    log: bool | None = False
    format: str = "General"
    step: float | None = None


@dataclass(frozen=True)
class Chart:
    """An x-y chart. With `equal_aspect`, a unit is as long on x as on y. `bare` hides the axes."""

    title: str
    x: Axis
    y: Axis
    series: Sequence[Series]
    equal_aspect: bool = False
    bare: bool = False


@dataclass(frozen=True)
class Bars:
    """One value for each of the chart's categories."""

    name: str
    values: Numbers
    colour: Colour = 0


@dataclass(frozen=True)
class BarChart:
    """Upright bars, clustered by category."""

    title: str
    categories: Sequence[str]
    y: Axis
    series: Sequence[Bars]


AnyChart = Chart | BarChart


def legend_of(chart: AnyChart) -> dict[int, str]:
    """The names in the legend, by the places of their series. With axes, a lone name says nothing new."""
    names = {k: name for k, name in enumerate([one.name for one in chart.series]) if name}
    return names if len(names) > 1 or getattr(chart, "bare", False) else {}


def curve(
    name: str, x: Numbers, y: Numbers, colour: Colour = 0, line: Line = "solid", width: float = 1.5
) -> Series:
    """A line with no markers."""
    return Series(name, x, y, line=line, marker="none", colour=colour, width=width)


def curves(name: str, paths: Iterable[Any], *look: Any, **named: Any) -> Series:
    """Several lines [x | y, m] as one series, with the look that `curve` takes."""
    x, y = join_paths(paths)
    return curve(name, x, y, *look, **named)


def texts(points: ArrayLike, labels: Sequence[str], size: int = 9, angle: int = 0) -> Series:
    """Words alone, centred on the points [x | y, m]."""
    x, y = np.asarray(points)
    unturned = Series("", x, y, marker="none", labels=labels, label_side="center", label_size=size)
    return replace(unturned, label_angle=angle)


def is_wide(values: Numbers) -> bool:
    """Whether the values need a logarithmic axis, and can all stand on one."""
    known = np.array(values, float)
    known = known[np.isfinite(known)]
    return bool(known.size and known.max() > _WIDE * known.min() > 0)


def join_paths(paths: Iterable[ArrayLike], rows: int = 2) -> Array:
    """Polylines [rows, m] end to end with a break between them, so that one series draws them all."""
    gap = np.full((rows, 1), np.nan)
    pieces = [piece for path in paths for piece in (gap, np.asarray(path, float).reshape(rows, -1))]
    return np.concatenate(pieces[1:], 1) if pieces else np.empty((rows, 0))
