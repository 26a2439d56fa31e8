"""What a solid adds to the page that every system has, and to the comparison of systems."""

from collections.abc import Iterator, Sequence
from dataclasses import astuple
from statistics import fmean

from more_itertools import chunked

from xlthermo.domain import Fit, System
from xlthermo.domain.names import counted
from xlthermo.fitting.solid.diagnosis import FEWEST_POINTS, dissolutions
from xlthermo.models.eos import EQUATIONS
from xlthermo.report import measures
from xlthermo.report.comparison import comparison_sheet
from xlthermo.report.document import Cell, Column, Headline, Paragraph, Parts, Sheet, Table, section
from xlthermo.report.solubility.charts import leading_charts
from xlthermo.report.solubility.points import kappa1_section, points_sheets
from xlthermo.report.solubility.solid import STATE, Y_FORMAT, Fits, Solid, remarks_of
from xlthermo.report.verdicts import COLUMNS, system_sheet
from xlthermo.report.wording import name_with_unit

_FOR_EQUATIONS = (
    "No equation of state (PRSV, SRK) was fitted. One needs the solid's critical constants: if its name is "
    "not found, type its SMILES, or its Tc, Pc, omega and Vs, on Components."
)
_INTERVAL = "Of 100 new measurements, 95 should lie between Low and High."


def main_sheets(system: System, fits: Sequence[Fit]) -> list[Sheet]:
    solid = Solid(system, fits)
    test, ranked = _test_verdict(solid), solid.leading | solid.solved
    said = [Headline(test.text, "data", test.tone)] if solid.test else []
    if not (solid.data.liquid or system.components[1].Tc or any(fit.job.model in EQUATIONS for fit in fits)):
        said.append(Headline(_FOR_EQUATIONS, "next"))
    answering = {label: fit for label, fit in ranked.items() if any(p.y for p in fit.predictions)}
    predictions = [_predictions(solid, dict(own)) for own in chunked((answering or ranked).items(), 3)]
    note = _INTERVAL if any(p.low for fit in ranked.values() for p in fit.predictions) else ""
    below = section("Predictions", predictions, Paragraph(note, "muted")), _enthalpies(solid)
    charts = leading_charts(solid)
    return [system_sheet(system, solid.fits, solid.description, charts, said, test, below=below)]


def _test_verdict(solid: Solid) -> Paragraph:
    if solid.test is None:
        needed = "in one solvent" if solid.data.liquid else "and the fluid's density at each"
        return Paragraph(f"The self-consistency test needs {FEWEST_POINTS} points {needed}.", "muted")
    scatter, count = f"{100 * solid.test.scatter:.2g} %", int(solid.test.outliers.sum())
    outliers = f"{counted(count, 'outlier')}: see Problems" if count else "no outlier"
    text = f"Self-consistency test: the points scatter by {scatter} about one curve, with {outliers}."
    return Paragraph(text, "warning" if count else "muted")


def _predictions(solid: Solid, fits: Fits) -> Table:
    formats = {solid.symbol: Y_FORMAT, "Low": "0.00E+00", "High": "0.00E+00"}
    columns = [*STATE, *(Column(*own, group=label) for label in fits for own in formats.items())]
    rows = []
    for beside in zip(*(fit.predictions for fit in fits.values()), strict=True):
        first, remarks = beside[0], remarks_of(fits, (p.remark for p in beside))
        words = f"Extrapolated: {first.extrapolation}. {remarks}".strip() if first.extrapolated else remarks
        figures = [figure for p in beside for figure in (p.y, p.low, p.high)]
        rows.append([*solid.state(first.T, first.P, first.cosolvent), *figures, Cell(words, tone="warning")])
    return Table([*columns, Column("Remark", span=COLUMNS - len(columns))], rows)


def _enthalpies(solid: Solid) -> Iterator[Parts]:
    note = "Chrastil's enthalpy of vaporisation plus solvation, less Bartle's of vaporisation."
    values = ([name_with_unit(one), one.value] for one in solid.solvation())
    yield section("Solvation", Table([Column("Name", span=5), Column("Value", "0.00")], values, note))
    headers = ("Mean T [K]", "ΔH [kJ/mol]", "Its std. error", "ΔG [kJ/mol]", "ΔS [J/(mol K)]")
    mixed = solid.data.cosolvent.any()
    rows = ([share if mixed else None, *rest] for share, *rest in map(astuple, dissolutions(solid.data)))
    note = "Apparent values, from a straight line of the measured ln x against 1/T, at the harmonic mean T."
    yield section("Dissolution", Table([STATE[2], *(Column(one, "0.00", 2) for one in headers)], rows, note))


def comparison_sheets(systems: Sequence[tuple[System, Sequence[Fit]]]) -> list[Sheet]:
    solids = [solid for system, fits in systems if (solid := Solid(system, fits)).solved]
    rows = []
    for label in dict.fromkeys(label for solid in solids for label in solid.solved):
        fits = [solid.solved[label] for solid in solids if label in solid.solved]
        sizes = [abs(p.deviation) for fit in fits for p in fit.points if p.deviation is not None]
        rows += [[label, len(sizes), fmean(sizes)]] if len(fits) > 1 else []
    pooled = Table([Column("Model", span=3), Column("Points", "0"), measures.AAPD.column], rows)
    blocks = section("Over all points", pooled), kappa1_section(solids)
    return [comparison_sheet("Solids", systems, measures.AAPD, blocks)] if len(solids) > 1 else []
