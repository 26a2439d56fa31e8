"""A cascade as Hunter and Nash draw it, on a right triangle whose height is scaled to the duty."""

from typing import Any

import numpy as np

from xlthermo.analysis.lines import as_ternary
from xlthermo.domain import System
from xlthermo.domain.composition import Array, normalise
from xlthermo.domain.findings import embedded
from xlthermo.extraction import ExtractionDesign
from xlthermo.report.chart import Axis, Chart, Series, Side, curve, curves
from xlthermo.report.document import Charts, Paragraph, Parts
from xlthermo.report.text import shorten

_HEADROOM = 1.2  # the height over the richest stream's
_NEAR = 0.5  # of the frame: a difference point further out would leave too little room for the stages
_MARGIN = 0.1  # of the frame, for the labels beside it
_LABELS_APART = 0.04  # of the frame; closer labels would overlap
_KEY = (
    "This is the triangle, drawn with a right angle and cut off above the richest stream. "
    "Each stage is a tie line, from its raffinate R to its extract E."
)
_CROSSCURRENT = "It crosses the line on which the solvent S mixes with the feed F, or the raffinate before."
_COUNTERCURRENT = (
    "The feed F and the solvent S mix to M, as do the two products. The streams that pass each other between "
    "stages lie on operating lines, which all meet at the difference point P = F − E1, often off the chart."
)


def _xy(amounts: Any) -> Array:
    """The fractions of the solvents and of the solute, of amounts[i, ...]."""
    return normalise(as_ternary(np.transpose(amounts)).T)[[2, 1]]


def _labelled(points: Array, labels: list[str], side: Side, size: Array) -> Series:
    """The last point keeps its label, and the others do where there is room."""
    scaled, shown = points / size[:, None], [len(labels) - 1]
    for k in range(len(labels) - 1):
        if np.hypot(*(scaled[:, shown] - scaled[:, [k]])).min() > _LABELS_APART:
            shown.append(k)
    texts = [label if k in shown else "" for k, label in enumerate(labels)]
    return Series("", points[0], points[1], size=5, labels=texts, label_side=side)


def _point(name: str, xy: Array, label: str, colour: int = 2, **style: Any) -> Series:
    return Series(name, xy[:1], xy[1:], colour=colour, size=7, labels=[label], label_size=11, **style)


def hunter_nash(system: System, design: ExtractionDesign, binodal: Array | None, measured: Array) -> Parts:
    """The chart, and how to read it. `binodal` and `measured` are tie lines [i, liquid, k]."""
    duty, numbers = design.duty, range(1, len(design.profile) + 1)
    feed, solvent, lines = map(_xy, (duty.feed_composition, duty.solvent_composition, design.tie_lines))
    (raffinates, extracts), ends = lines.swapaxes(0, 1), _xy(measured).reshape(2, -1)
    sides: tuple[Side, Side] = ("left", "right") if feed[0] <= solvent[0] else ("right", "left")
    size = np.array([1, min(_HEADROOM * max(feed[1], solvent[1], lines[1].max()), 1)])
    frame = [[-_MARGIN, 0], [1 + _MARGIN, size[1]]]  # points that the axes must hold
    series = [
        curves("Stages (tie lines)", lines.transpose(2, 0, 1)),
        _labelled(raffinates, [f"R{k}" for k in numbers], sides[0], size),
        _labelled(extracts[:, ::-1], [f"E{k}" for k in numbers][::-1], sides[1], size),
        _point("Feed F, solvent S", feed, "F", marker="square", label_side=sides[0]),
        _point("", solvent, "S", marker="square", label_side=sides[1]),
        curves("Binodal", [] if binodal is None else _xy(binodal).swapaxes(0, 1), "grey"),
        Series("Measured liquids", ends[0], ends[1], colour="grey", hollow=True, size=5),
        curve("", [0, 0, 1, 1 - size[1]], [size[1], 0, 0, size[1]], "ink", width=0.75),
    ]
    entering = [feed, *raffinates.T]
    if duty.scheme == "crosscurrent":
        mixing = [np.c_[one, solvent] for one in entering[:-1]]
        series.append(curves("Mixing lines", mixing, 1, "dashed", 0.75))
    else:
        balance = [np.c_[feed, solvent], np.c_[raffinates[:, -1], extracts[:, 0]]]
        series.append(curves("Overall balance, through M", balance, 2, "dotted", 1))
        mixed = np.average([feed, solvent], 0, [duty.feed, design.solvent or 0])
        series.append(_point("", mixed, "M", marker="cross"))
        extract = design.profile[0].extract.flow
        passing = [*zip(entering, [*extracts.T, solvent], strict=True)]
        pole = (duty.feed * feed - extract * extracts[:, 0]) / (duty.feed - extract or 1e-9 * extract)
        if (np.abs(pole / size - 0.5) < 0.5 + _NEAR).all():
            series.append(_point("Difference point P", pole, "P", marker="diamond", colour=1))
            frame += [pole - _MARGIN * size, pole + _MARGIN * size]
            passing = [(max(pair, key=lambda point: np.hypot(*(point - pole))), pole) for pair in passing]
        series.append(curves("Operating lines", map(np.transpose, passing), 1, "dashed", 0.75))
    (left, bottom), (right, top) = np.min(frame, 0), np.max(frame, 0)
    solute, *solvents = (embedded(component.name) for component in system.components[1:])
    fraction, names = f"{system.basis.title()} fraction of", shorten(" + ".join(solvents), 60)
    across = Axis(f"{fraction} {names}", round(left - 0.04, 1), round(right + 0.04, 1), step=0.1)
    up = Axis(f"{fraction} {shorten(solute, 34)}", None if bottom else 0, top)
    key = [_KEY, _CROSSCURRENT if duty.scheme == "crosscurrent" else _COUNTERCURRENT]
    if len(solvents) > 1:
        key.append("The components after the second are drawn as one, so there is no single binodal.")
    chart = Chart(f"Duty {duty.number}: the stages on the triangle", across, up, series)
    return [Charts([chart], 1), Paragraph(" ".join(key), "muted")]
