"""The Othmer-Tobias, Hand and Bachman lines, and the distance from the cloud-point curve."""

from collections.abc import Collection
from typing import Any

from xlthermo.analysis import SystemAnalysis
from xlthermo.analysis.lines import Missing
from xlthermo.analysis.reliability import TESTS, Reliability, StraightLine
from xlthermo.report.chart import Axis, Chart, Colour, Series, curve
from xlthermo.report.document import Cell, Column, Parts, Table, Tone, section
from xlthermo.report.formats import FOUR_DECIMALS, derived, fraction_symbol
from xlthermo.report.wording import kelvin, listing, tie_lines

_STRAIGHT = 0.98  # the R² that the verdict calls straight
_ON_THE_CURVE = 0.02


def _lines(analysis: SystemAnalysis, test: Reliability) -> dict[float, StraightLine]:
    """By temperature."""
    found = {isotherm.T: isotherm.tests[test.key] for isotherm in analysis.isotherms}
    return {T: line for T, line in found.items() if isinstance(line, StraightLine)}


def verdicts(analysis: SystemAnalysis, outliers: Collection[int]) -> dict[str, Cell]:
    """By their subjects. The `outliers` are those that findings name: these tests name none."""
    cells = {"Reliability": _verdict(analysis, outliers)} if len(analysis.system.components) > 2 else {}
    if outliers:
        cells["Out of line"] = Cell(f"Check {tie_lines(sorted(outliers))}.", tone="warning")
    if known := [(gap, n) for n, *gaps in _cloud_distances(analysis) for gap in gaps if gap is not None]:
        (worst, number), mean = max(known), sum(gap for gap, _ in known) / len(known)
        text = f"Tie lines end {mean:.4f} from the cloud-point curve on average, and {worst:.4f} at most"
        tone: Tone = "good" if worst <= _ON_THE_CURVE else "warning"
        cells["Cloud points"] = Cell(f"{text} (tie line {number}).", tone=tone)
    return cells


def _verdict(analysis: SystemAnalysis, outliers: Collection[int]) -> Cell:
    lines = [(test, line) for test in TESTS for line in _lines(analysis, test).values()]
    if not lines:
        first = (analysis.isotherms[0] if analysis.isotherms else analysis).tests[TESTS[0].key]
        return Cell(f"Not tested. {first.reason if isinstance(first, Missing) else ''}", tone="muted")
    lowest = min(line.R2 for _, line in lines)
    tests = f"the usual tests ({listing(test.name for test, _ in lines)}; lowest R² {lowest:.4f})"
    if lowest >= _STRAIGHT:
        return Cell(f"The tie lines give straight lines in {tests}.", tone="good")
    comfort = "" if outliers else ", which alone does not show a mistake"
    return Cell(f"The tie lines bend or scatter in {tests}{comfort}.")


def charts(analysis: SystemAnalysis, outliers: Collection[int]) -> list[Chart]:
    return [_chart(analysis, test, outliers) for test in TESTS if _lines(analysis, test)]


def table(analysis: SystemAnalysis) -> Table:
    """A and B have the digits of their standard errors."""
    w, columns = fraction_symbol(analysis.system), [Column("Test", span=2), Column("T [K]", "0.00")]
    lines = [(test.name, T, line) for test in TESTS for T, line in _lines(analysis, test).items()]
    rows = [[name, T, *derived(s.A, s.A_error), *derived(s.B, s.B_error), s.R2] for name, T, s in lines]
    equations = " ".join(f"{test.name}: {test.y} = A + B {test.x}.".format(w=w) for test in TESTS)
    notes = [f"{equations} u is the standard error."]
    if len(analysis.system.components) == 4:
        notes.append(f"With two solvents, {w}3 stands for both together.")
    if any(line.skipped for *_, line in lines):
        notes.append("A tie line is left out of a test in which a zero leaves a term undefined.")
    columns += [*map(Column, ("A", "u(A)", "B", "u(B)")), Column("R²", FOUR_DECIMALS)]
    return Table(columns, rows, "\n".join(notes) if rows else "")


def _chart(analysis: SystemAnalysis, test: Reliability, outliers: Collection[int]) -> Chart:
    series, several, w = [], len(analysis.isotherms) > 1, fraction_symbol(analysis.system)
    for k, (T, line) in enumerate(_lines(analysis, test).items()):
        colour: Colour = k if several else "ink"
        ends, name = [min(line.x), max(line.x)], kelvin(T) if several else ""
        labels = [str(number) if number in outliers else "" for number in line.numbers] if outliers else []
        series.append(curve("", ends, [line.A + line.B * x for x in ends], colour, width=1))
        series.append(Series(name, line.x, line.y, marker=k, colour=colour, labels=labels))
    return Chart(test.name, Axis(test.x.format(w=w)), Axis(test.y.format(w=w)), series)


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
