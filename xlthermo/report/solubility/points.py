"""A solid in detail: its points, its isotherms and its constants."""

from collections.abc import Iterable, Sequence

import numpy as np
from more_itertools import chunked

from xlthermo.domain import Fit, System
from xlthermo.fitting.solid.diagnosis import crossovers
from xlthermo.report.convergence import convergence_charts
from xlthermo.report.document import Beside, Cell, Charts, Column, Entry, Parts, Sheet, Table, section
from xlthermo.report.solubility import charts
from xlthermo.report.solubility.solid import STATE, Y_FORMAT, Fits, Solid, remarks_of
from xlthermo.report.verdicts import COLUMNS, settings_blocks

_STATE = [Column("Point", "0"), *STATE]
_FIT, _AAPD = Column("Fit", span=3), Column("AAPD [%]", "0.00")
# The figures of a point that rest on a fit, and what is said of them.
_ENHANCEMENTS = {
    "enhancement": (Column("Enhancement factor", "0.00E+00", span=2), "is y P / Psub, with Psub as in"),
    "cosolvent_enhancement": (
        Column("Over the pure solvent", "0.00"),
        "is the measured solubility over that with no co-solvent, by",
    ),
}


def points_sheets(system: System, fits: Sequence[Fit]) -> list[Sheet]:
    solid = Solid(system, fits)
    tables = (_calculated(solid, dict(own)) for own in chunked(solid.solved.items(), 5))
    parts: list[Parts] = [
        section("Measured beside calculated", tables),
        Beside([_goodness(solid), _isotherms(solid)], charts.parity_charts(solid), span=6),
        section("The models side by side", Charts(charts.side_by_side_charts(solid), None)),
        Beside(_other_terms(solid), charts.self_consistency_charts(solid), span=6),
        _crossovers(solid),
        kappa1_section([solid]),
        Charts(charts.vapor_pressure_chart(system, kappa) for kappa in solid.kappas if kappa.points),
        section("Convergence", Charts(convergence_charts(solid.fits))),
        settings_blocks(solid.fits),
    ]
    about = "Measured beside calculated, how well each model fits, and the settings."
    title = f"{system.name}: point by point"
    return [Sheet(system.name, title, parts, solid.description, "points", about, COLUMNS, pages=2)]


def _states(solid: Solid) -> list[list[Entry]]:
    return [[k, *solid.state(p.T, p.P, p.cosolvent)] for k, p in enumerate(solid.data.points, 1)]


def _calculated(solid: Solid, fits: Fits) -> Table:
    columns, rows = [*_STATE, Column(f"{solid.symbol} measured", Y_FORMAT)], _states(solid)
    for label in fits:
        columns += [Column(solid.symbol, Y_FORMAT, group=label), Column("Dev. [%]", "0.0", group=label)]
    for row, *beside in zip(rows, *(fit.points for fit in fits.values()), strict=True):
        row += [beside[0].measured, *(figure for p in beside for figure in (p.calculated, p.deviation))]
        row.append(Cell(remarks_of(fits, (p.remark for p in beside)), tone="warning"))
    totals = [entry for fit in fits.values() for entry in (None, Cell(fit.aapd, "0.00", "strong"))]
    rows.append([Cell("AAPD", tone="strong"), *[None] * len(_STATE), *totals])
    return Table([*columns, Column("Remark", span=max(COLUMNS - len(columns), 4))], rows)


def _goodness(solid: Solid) -> Parts:
    columns = [_FIT, Column("Fitted constants", "0"), _AAPD, Column("R²", "0.0000"), Column("AICc", "0.0")]
    rows = ([label, fit.free_parameters, fit.aapd, fit.r2, fit.aicc] for label, fit in solid.solved.items())
    note = f"R² and AICc are from the squared deviations in {solid.symbol}, so its largest values count most."
    return section("Goodness of fit", Table(columns, rows, note))


def _isotherms(solid: Solid) -> Parts:
    if 2 * len(solid.data.temperatures) > solid.data.count:
        return None
    columns = [_FIT, STATE[0], Column("Points", "0"), _AAPD, Column("Left-out AAPD [%]", "0.00")]
    for name in max((fit.isotherms[0].values for fit in solid.solved.values()), key=len, default=()):
        columns.append(Column("Psub [bar]", Y_FORMAT) if name == "Psub" else Column(name, "0.00000"))
    rows = (
        [None if k else label, own.T, own.points, own.aapd, own.held_out_aapd, *own.values.values()]
        for label, fit in solid.solved.items()
        for k, own in enumerate(fit.isotherms)
    )
    return section("Isotherm by isotherm", Table(columns, rows))


def _other_terms(solid: Solid) -> Parts:
    per_litre, per_kilogram = solid.data.concentrations()
    measured = {Column("Density [kg/m³]", "0.0"): solid.density}
    measured[Column("g/L of solvent", Y_FORMAT)] = per_litre
    if solid.data.liquid:
        measured[Column("g/kg of solvent", Y_FORMAT)] = per_kilogram
    figures = {column: values.tolist() for column, values in measured.items() if np.isfinite(values).any()}
    notes, test = [], solid.test
    for field, (column, meaning) in _ENHANCEMENTS.items():
        for label, fit in (solid.leading | solid.solved).items():
            if any(values := [getattr(point, field) for point in fit.points]):
                figures[column] = values
                notes.append(f'"{column.header}" {meaning} {label}.')
                break
    if test:
        figures[Column("Over the smooth curve", "0.00")] = test.factor.tolist()
        outlier = Cell("outlier", tone="warning")
        figures[Column("Remark")] = [outlier if odd else None for odd in test.outliers]
        notes.append('"Over the smooth curve" is the measured solubility over the self-consistency curve.')
    rows = ([*state, *own] for state, *own in zip(_states(solid), *figures.values(), strict=True))
    table = Table([*_STATE, *figures], rows, notes)
    return section("The measurements in other terms", table) if figures else None


def _crossovers(solid: Solid) -> Parts:
    if np.bincount(solid.data.isotherm).max() < 2:
        return None
    found = {"Measured": crossovers(solid.data)}
    found |= {label: crossovers(solid.data, fit.model.solubility) for label, fit in solid.leading.items()}
    columns = [Column("From T [K]", "0.00"), Column("To T [K]", "0.00")]
    columns += [Column(label, "0.0", span=2, group="Crossover pressure [bar]") for label in found]
    rows = (
        [*pair, *(Cell(P, tone="muted") if isinstance(P, str) else P for P in pressures)]
        for pair, *pressures in zip(found["Measured"], *(own.values() for own in found.values()), strict=True)
    )
    note = "Heating lowers y below it, and raises y above it. It is sought where both isotherms have data."
    return section("Crossover pressure", Table(columns, rows, note))


def kappa1_section(solids: Iterable[Solid]) -> Parts:
    columns = [Column("Substance", span=3), Column("κ1", "0.00000")]
    columns += [Column("AAPD of its vapour pressures [%]", "0.00", span=2), Column("Source", span=6)]
    kappas = dict.fromkeys(kappa for solid in solids for kappa in solid.kappas)
    return section("κ1 of PRSV", Table(columns, ([k.component, k.value, k.aapd, k.source] for k in kappas)))
