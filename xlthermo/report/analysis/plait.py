"""The plait point: Treybal's, from the data, beside each model's own."""

from collections.abc import Mapping, Sequence
from contextlib import suppress

import numpy as np

from xlthermo.analysis import Isotherm, SystemAnalysis
from xlthermo.analysis.lines import Missing, cloud_points_at, phases_of
from xlthermo.analysis.plait import PlaitPoint, hand_coordinates
from xlthermo.analysis.reliability import StraightLine
from xlthermo.domain import Fit, XlthermoError
from xlthermo.domain.composition import basis_masses, to_mass
from xlthermo.domain.systems import Fractions
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report.chart import Axis, Chart, Series, curve
from xlthermo.report.document import Cell, Column, Table
from xlthermo.report.formats import fraction_columns, fraction_symbol
from xlthermo.report.phase_diagrams import diagram
from xlthermo.report.wording import kelvin, of_type

_ROUGH = "Only a rough estimate: no cloud point lies near it. Measure some across the top of the binodal."


def _tested(analysis: SystemAnalysis) -> Sequence[Isotherm]:
    """The isotherms worth a row: where T changes from line to line, most are single tie lines."""
    several = [isotherm for isotherm in analysis.isotherms if len(isotherm.numbers) > 1]
    return several or analysis.isotherms[:1]


def verdict(analysis: SystemAnalysis) -> Cell:
    points = [isotherm.plait_point for isotherm in _tested(analysis)] or [analysis.plait_point]
    found = [point for point in points if isinstance(point, PlaitPoint)]
    if isinstance(points[0], Missing) and not found:
        return Cell(f"None from the data. {points[0].reason}", tone="muted")
    if len(points) > 1:
        text = f"Found at {len(found)} of {len(points)} temperatures: see below."
    else:
        parts = (f"{x:.3f} {one.name}" for x, one in zip(found[0].x, analysis.system.components, strict=True))
        text = f"{', '.join(parts)}, by Treybal's construction."
    return Cell(f"{text} {_ROUGH}", tone="warning") if any(point.rough for point in found) else Cell(text)


def model_plait_points(fits: Mapping[str, Fit], T: float) -> dict[str, list[Fractions]]:
    """By label, those of each activity model of a ternary that holds at T [K], in the system's basis."""
    points: dict[str, list[Fractions]] = {}
    for label, fit in of_type(fits, LiquidFit).items():
        system = fit.job.system
        holds = any(abs(own - T) <= SAME_TEMPERATURE for own in fit.temperatures)
        if fit.lines and len(system.components) == 3 and holds:
            points[label] = []
            with suppress(XlthermoError):  # the system's sheet says why there is no diagram
                found = [x for region in diagram(fit.parameter_set, T).regions for x in region.plait_points]
                points[label] = [tuple(to_mass(x, basis_masses(system)).tolist()) for x in found]
    return points


def table(analysis: SystemAnalysis, fits: Mapping[str, Fit]) -> Table:
    rows = []
    for isotherm in _tested(analysis):
        T, point = isotherm.T, isotherm.plait_point
        if isinstance(point, PlaitPoint):
            rows.append(["Treybal, rough" if point.rough else "Treybal", T, *point.x])
        for label, points in model_plait_points(fits, T).items():
            rows += [[label if fits[label].usable else f"{label} (not usable)", T, *x] for x in points]
    fractions = fraction_columns(analysis.system, "", "0.000")
    note = "Treybal's is where Hand's line meets the binodal. A model's own meets its critical conditions."
    return Table([Column("From", span=3), Column("T [K]", "0.00"), *fractions], rows, note if rows else "")


def charts(analysis: SystemAnalysis) -> list[Chart]:
    """Treybal's construction, for each isotherm in which it finds a point."""
    system, w = analysis.system, fraction_symbol(analysis.system)
    drawn = []
    for isotherm in analysis.isotherms:
        point, hand = isotherm.plait_point, isotherm.tests["hand"]
        if not isinstance(point, PlaitPoint) or not isinstance(hand, StraightLine):
            continue
        clouds = cloud_points_at(system, isotherm.T)
        binodal = clouds if len(clouds) else phases_of(system, isotherm.numbers).reshape(-1, 3)
        x, y = hand_coordinates(binodal[(binodal > 0).all(1)]).T
        across, up = hand_coordinates(np.array([point.x])).T
        reach = np.array([min(hand.x), max(*hand.x, *across) + 0.4])
        series = [
            curve("Hand's line", reach, hand.A + hand.B * reach, "grey", "dashed", 1),
            Series("Cloud points" if len(clouds) else "Tie lines' ends", x, y, colour=0, size=5),
            Series("Tie lines", hand.x, hand.y, marker="square", colour="ink"),
            Series("Plait point", across, up, marker="diamond", colour=1, size=9),
        ]
        title = f"Treybal's construction, {kelvin(isotherm.T)}"
        drawn.append(Chart(title, Axis(f"ln({w}2/{w}3)"), Axis(f"ln({w}2/{w}1)"), series))
    return drawn
