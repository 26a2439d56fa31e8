"""What papers construct from tie lines: three straight lines, the cloud-point curve and the plait point."""

from collections.abc import Collection, Mapping, Sequence
from contextlib import suppress
from typing import Any

import numpy as np

from xlthermo.analysis import Isotherm, SystemAnalysis
from xlthermo.analysis.binodal import PlaitPoint, hand_coordinates
from xlthermo.analysis.lines import Missing, cloud_points_at, phases_of
from xlthermo.analysis.reliability import TESTS, Reliability, StraightLine
from xlthermo.domain import Fit, Fractions, XlthermoError
from xlthermo.domain.composition import basis_masses, to_mass
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report.chart import Axis, Chart, Colour, Series, curve
from xlthermo.report.document import Cell, Column, Parts, Table, Tone, section
from xlthermo.report.formats import FOUR_DECIMALS, derived, fraction_columns, fraction_symbol
from xlthermo.report.phase_diagrams import diagram
from xlthermo.report.wording import kelvin, listing, of_type, tie_lines

_STRAIGHT = 0.98  # the R² that the verdict calls straight
_ON_THE_CURVE = 0.02
_ROUGH = "Only a rough estimate: no cloud point lies near it. Measure some across the top of the binodal."


def _lines(analysis: SystemAnalysis) -> list[tuple[Reliability, float, StraightLine]]:
    """Each that was found, with its test and its T."""
    found = [(test, one.T, one.tests[test.key]) for test in TESTS for one in analysis.isotherms]
    return [(test, T, line) for test, T, line in found if isinstance(line, StraightLine)]


def verdicts(analysis: SystemAnalysis, outliers: Collection[int]) -> dict[str, Cell]:
    """By their subjects. The `outliers` are those that findings name: these tests name none."""
    cells = {"Reliability": _lines_verdict(analysis, outliers)} if len(analysis.system.components) > 2 else {}
    if outliers:
        cells["Out of line"] = Cell(f"Check {tie_lines(sorted(outliers))}.", tone="warning")
    if known := [(gap, n) for n, *gaps in _cloud_distances(analysis) for gap in gaps if gap is not None]:
        (worst, number), mean = max(known), sum(gap for gap, _ in known) / len(known)
        text = f"Tie lines end {mean:.4f} from the cloud-point curve on average, and {worst:.4f} at most"
        tone: Tone = "good" if worst <= _ON_THE_CURVE else "warning"
        cells["Cloud points"] = Cell(f"{text} (tie line {number}).", tone=tone)
    return cells


def _lines_verdict(analysis: SystemAnalysis, outliers: Collection[int]) -> Cell:
    if not (lines := _lines(analysis)):
        first = (analysis.isotherms[0] if analysis.isotherms else analysis).tests[TESTS[0].key]
        return Cell(f"Not tested. {first.reason if isinstance(first, Missing) else ''}", tone="muted")
    lowest = min(line.R2 for *_, line in lines)
    tests = f"the usual tests ({listing(test.name for test, *_ in lines)}; lowest R² {lowest:.4f})"
    if lowest >= _STRAIGHT:
        return Cell(f"The tie lines give straight lines in {tests}.", tone="good")
    comfort = "" if outliers else ", which alone does not show a mistake"
    return Cell(f"The tie lines bend or scatter in {tests}{comfort}.")


def lines_table(analysis: SystemAnalysis) -> Table:
    """A and B have the digits of their standard errors."""
    w, columns = fraction_symbol(analysis.system), [Column("Test", span=2), Column("T [K]", "0.00")]
    lines = _lines(analysis)
    rows = [[one.name, T, *derived(s.A, s.A_error), *derived(s.B, s.B_error), s.R2] for one, T, s in lines]
    equations = " ".join(f"{test.name}: {test.y} = A + B {test.x}.".format(w=w) for test in TESTS)
    notes = [f"{equations} u is the standard error."]
    if len(analysis.system.components) == 4:
        notes.append(f"With two solvents, {w}3 stands for both together.")
    if any(line.skipped for *_, line in lines):
        notes.append("A tie line is left out of a test in which a zero leaves a term undefined.")
    columns += [*map(Column, ("A", "u(A)", "B", "u(B)")), Column("R²", FOUR_DECIMALS)]
    return Table(columns, rows, "\n".join(notes) if rows else "")


def line_charts(analysis: SystemAnalysis, outliers: Collection[int]) -> list[Chart]:
    several, w = len(analysis.isotherms) > 1, fraction_symbol(analysis.system)
    places, drawn = [isotherm.T for isotherm in analysis.isotherms], dict[Reliability, list[Series]]()
    for test, T, line in _lines(analysis):
        series, k = drawn.setdefault(test, []), places.index(T)
        colour: Colour = k if several else "ink"
        ends, name = [min(line.x), max(line.x)], kelvin(T) if several else ""
        labels = [str(number) if number in outliers else "" for number in line.numbers] if outliers else []
        series.append(curve("", ends, [line.A + line.B * x for x in ends], colour, width=1))
        series.append(Series(name, line.x, line.y, marker=k, colour=colour, labels=labels))
    return [Chart(t.name, Axis(t.x.format(w=w)), Axis(t.y.format(w=w)), own) for t, own in drawn.items()]


def _cloud_distances(analysis: SystemAnalysis) -> list[list[Any]]:
    """Each tie line's number, and those of its two ends. There are none if no end is beside the curve."""
    rows = sorted([n, *gaps] for one in analysis.isotherms for n, gaps in one.cloud_distances.items())
    return rows if any(gap is not None for row in rows for gap in row[1:]) else []


def cloud_table(analysis: SystemAnalysis) -> Parts:
    rows = _cloud_distances(analysis)
    note = "To the straight segments between cloud points, in a triangle whose side is 1."
    beyond = "A blank end lies beyond the last cloud point." if any(None in row for row in rows) else ""
    columns = [Column("Tie line", "0"), Column("Phase I", FOUR_DECIMALS), Column("Phase II", FOUR_DECIMALS)]
    title = "Distance of the tie lines' ends from the cloud-point curve"
    return section(title, Table(columns, rows, [note, beyond]), level=2)


def _tested(analysis: SystemAnalysis) -> Sequence[Isotherm]:
    """The isotherms worth a row: where T changes from line to line, most are single tie lines."""
    several = [isotherm for isotherm in analysis.isotherms if len(isotherm.numbers) > 1]
    return several or analysis.isotherms[:1]


def plait_verdict(analysis: SystemAnalysis) -> Cell:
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


def plait_table(analysis: SystemAnalysis, fits: Mapping[str, Fit]) -> Table:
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


def plait_charts(analysis: SystemAnalysis) -> list[Chart]:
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
