"""A design's charts: its stages on the triangle and as a staircase, and its solvent against its stages."""

from contextlib import suppress

import numpy as np

from xlthermo.domain import System, XlthermoError
from xlthermo.domain.composition import Array, basis_masses, normalise, to_mass
from xlthermo.extraction.duties import carrier_of
from xlthermo.extraction.measured import MeasuredEquilibrium, measured_lines, raffinate_first
from xlthermo.extraction.results import ExtractionDesign
from xlthermo.extraction.wording import target
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report.chart import Axis, Chart, Series, curve, join_paths
from xlthermo.report.document import Charts, Parts
from xlthermo.report.extraction.answers import Answer
from xlthermo.report.extraction.hunter_nash import hunter_nash
from xlthermo.report.extraction.words import with_unit
from xlthermo.report.formats import fraction_symbol
from xlthermo.report.phase_diagrams import diagram

_BEYOND = 1.1  # the axes run this much further than the richest stream
_FARTHEST = 100  # times the richest stage: the axes cut a curve off, but not one that leads so far away
_LABELLED_DROP = 0.03  # of the axis; the labels of smaller steps would overlap
_FEWEST_STAGES_SHOWN = 16
_MOST_SOLVENT_SHOWN = 6  # times the minimum: beyond, the curve's bend could not be seen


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
    return [hunter_nash(system, design, binodal, measured), Charts([staircase, _solvent_chart(design)])]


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
