"""A linear solvation energy relationship: its verdict, coefficients, parity chart and predictions."""

from xlthermo.analysis.lines import Missing
from xlthermo.analysis.lser import Lser, LserFit
from xlthermo.report.chart import Axis, Chart, Series, curve
from xlthermo.report.document import Beside, Block, Cell, Column, Paragraph, Parts, Table, Tone, section
from xlthermo.report.formats import figure

_LOG = "0.000"
_STATE = [Column("Solvent", span=3), Column("T [K]", "0.00")]


def verdict(lser: Lser) -> tuple[str, Cell]:
    label, fit = f"{lser.relation.name} LSER", lser.fit
    if isinstance(fit, Missing):
        return label, Cell(fit.reason, tone="warning")
    text = f"R² is {fit.R2:.3f} over {len({row[0] for row in fit.observations})} solvents. "
    if fit.leave_one_out is None:
        return label, Cell(f"{text}No solvent can be predicted from the others.", tone="warning")
    text += f"Each is predicted from the others to {fit.leave_one_out:.2g} in log S"
    if fit.predictive:
        tone: Tone = "good" if fit.leave_one_out < fit.baseline / 2 else "plain"
        return label, Cell(f"{text}, against {fit.baseline:.2g} for their plain mean.", tone=tone)
    text += f", no better than by their plain mean ({fit.baseline:.2g}), so no other solvent is predicted."
    return label, Cell(text, tone="warning")


def blocks(lser: Lser) -> list[Block]:
    fit, title, equation = lser.fit, f"{lser.relation.name} LSER", Paragraph(lser.relation.equation, "strong")
    notes = [Paragraph(note, "muted") for note in lser.notes]
    if isinstance(fit, Missing):
        return section(title, equation, notes)
    note = f"log S is to base 10, of the maximum S. The residual standard deviation is {fit.deviation:.3g}."
    values = {Column(name, _LOG): own for name, own in fit.coefficients.items()}
    coefficients = Table.down({Column("", span=2): ("Coefficient", "Standard error"), **values}, note)
    columns = [*_STATE, *(Column(name, _LOG, group="log S") for name in ("Measured", "Fitted", "Predicted"))]
    observations = Table(columns, fit.observations, "Predicted: by a regression on the other solvents alone.")
    _, _, measured, fitted, unseen = zip(*fit.observations, strict=True)
    ends = [min(measured), max(measured)]
    series = [curve("", ends, ends, "grey", width=1), Series("Fitted", measured, fitted)]
    series.append(Series("Predicted", measured, unseen, marker="cross", colour=1))
    parity = Chart(title, Axis("log S, measured"), Axis("log S, calculated"), series)
    predicted = _predictions(fit) if fit.predictive else None
    return section(title, equation, coefficients, notes, Beside([observations], [parity], 5), predicted)


def _predictions(fit: LserFit) -> Parts:
    if not fit.predictions:
        return Paragraph("To predict a solvent, add it to Components with its descriptors.", "muted")
    columns = [*_STATE, Column("log S", _LOG), Column("Standard error", _LOG), "S", Column("Remark", span=5)]
    remark, rows = Cell("Extrapolated: it is unlike the measured solvents.", tone="warning"), []
    for p in fit.predictions:
        S = 10**p.log_S if abs(p.log_S) < 300 else None
        rows.append([p.solvent, p.T, p.log_S, p.error, figure(S), remark if p.extrapolated else ""])
    note = "The regression does not know whether a solvent forms a second liquid with the carrier at all."
    return section("Predicted for solvents not yet measured", Table(columns, rows, note), level=2)
