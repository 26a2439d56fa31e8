"""A design's charts: its stages on the triangle and as a staircase, and its solvent against its stages."""

from contextlib import suppress
from typing import Any

import numpy as np

from xlthermo.analysis.lines import as_ternary
from xlthermo.domain import System, XlthermoError, embedded
from xlthermo.domain.composition import Array, basis_masses, normalise, to_mass
from xlthermo.extraction.duties import carrier_of, target
from xlthermo.extraction.measured import MeasuredEquilibrium, measured_lines, raffinate_first
from xlthermo.extraction.results import ExtractionDesign
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report.chart import Axis, Chart, Series, Side, curve, curves, join_paths
from xlthermo.report.document import Charts, Paragraph, Parts
from xlthermo.report.extraction.answers import Answer
from xlthermo.report.extraction.words import with_unit
from xlthermo.report.formats import fraction_symbol
from xlthermo.report.phase_diagrams import diagram
from xlthermo.report.text import shorten

_BEYOND = 1.1  # the axes run this much further than the richest stream
_FARTHEST = 100  # times the richest stage: the axes cut a curve off, but not one that leads so far away
_LABELLED_DROP = 0.03  # of the axis; the labels of smaller steps would overlap
_FEWEST_STAGES_SHOWN = 16
_MOST_SOLVENT_SHOWN = 6  # times the minimum: beyond, the curve's bend could not be seen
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


def charts(system: System, answer: Answer) -> Parts:
    design = answer.design
    if not design.profile:
        return Charts([_solvent_chart(design)])
    binodal = _binodal(system, answer)
    if binodal is not None:
        near = binodal[1].max(0) < _FARTHEST * design.tie_lines[1].max()
        binodal = binodal[..., near] if near.sum() > 1 else None
    measured = measured_lines(system, design.duty.T, carrier_of(design.duty))[0]
    staircase = _staircase(design, binodal, measured[1], fraction_symbol(system))
    return [_hunter_nash(system, design, binodal, measured), Charts([staircase, _solvent_chart(design)])]


def _binodal(system: System, answer: Answer) -> Array | None:
    """The tie lines [i, liquid, k] of the region that holds the stages. Only a ternary has them."""
    duty, first = answer.design.duty, answer.design.tie_lines[..., :1]
    if not isinstance(answer.fit, LiquidFit):
        return MeasuredEquilibrium(system, duty).tie_lines
    with suppress(XlthermoError):
        masses, regions = basis_masses(system), diagram(answer.fit.parameter_set, duty.T).regions
        families = [raffinate_first(to_mass(one.tie_lines, masses), carrier_of(duty)) for one in regions]
        return min(families, key=lambda lines: np.abs(lines - first).sum((0, 1)).min(), default=None)
    return None


def _staircase(design: ExtractionDesign, binodal: Array | None, measured: Array, symbol: str) -> Chart:
    duty, (x, y) = design.duty, design.tie_lines[1]
    feed = normalise(duty.feed_composition)[1]
    solvent = np.full_like(y, normalise(duty.solvent_composition)[1])
    entering = np.r_[feed, x[:-1]]
    if duty.scheme == "crosscurrent":
        operating = join_paths(np.array([[entering, x], [solvent, y]]).transpose(2, 0, 1))
        steps = join_paths(np.array([[x, x], [y, solvent]]).transpose(2, 0, 1))
    else:
        operating = np.array([np.r_[feed, x], np.r_[y, solvent[0]]])
        steps = np.array([operating[0].repeat(2)[1:], operating[1].repeat(2)[:-1]])
    right, equilibrium = _BEYOND * max(feed, x.max()), (x, y) if binodal is None else binodal[1]
    curve_top = equilibrium[1][equilibrium[0] < right].max(initial=0)
    top = _BEYOND * max(y.max(), solvent[0], min(curve_top, 2 * y.max()))
    labels = [str(k) if abs(drop) > _LABELLED_DROP * right else "" for k, drop in enumerate(entering - x, 1)]
    series = [
        curve("Equilibrium", equilibrium[0], equilibrium[1], "grey"),
        curve("Operating line", operating[0], operating[1], 1, "dashed", 1),
        curve("Stages", steps[0], steps[1], 0),
        Series("", x, y, size=5, labels=labels),
        Series("Measured", measured[0], measured[1], colour="grey", hollow=True),
    ]
    across = Axis(f"Solute in the raffinate, {symbol}2", 0, right)
    up = Axis(f"Solute in the extract, {symbol}2", 0, top)
    return Chart(f"Duty {duty.number}: the staircase", across, up, series)


def _solvent_chart(design: ExtractionDesign) -> Chart | None:
    duty, least, flows = design.duty, design.minimum_solvent, dict(design.solvent_by_stages)
    if not (least and flows):
        return None
    most_stages = max(_FEWEST_STAGES_SHOWN, 2 * (design.stages or 0))
    most_solvent = max(_MOST_SOLVENT_SHOWN * least, 2 * (design.solvent or 0))
    if design.stages and duty.asks == "solvent":
        flows[design.stages] = design.solvent
    shown = [(n, flow) for n, flow in sorted(flows.items()) if n <= most_stages and flow <= most_solvent]
    stages, solvent = np.transpose(shown or sorted(flows.items()))
    across = [0, max(stages.max(), design.stages or 0)]
    series = [
        Series("This design", [design.stages], [design.solvent], marker="diamond", colour=1, size=10),
        Series("Needed", stages, solvent, "solid", size=4),
        curve("Minimum", across, [least] * 2, "grey", "dashed"),
        curve("Given", across, [None if design.profile else duty.solvent] * 2, "attention"),
    ]
    title = f"Duty {duty.number}: solvent for {target(duty, design.minimum_for)}"
    return Chart(title, Axis("Stages", min=0), Axis(with_unit("Solvent flow", duty), min=0), series)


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


def _hunter_nash(system: System, design: ExtractionDesign, binodal: Array | None, measured: Array) -> Parts:
    """On a right triangle as high as the duty needs. `binodal` and `measured` are [i, liquid, k]."""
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
