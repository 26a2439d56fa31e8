"""What stands behind a system's page: deviations, stability, other fits that the search met, and settings."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations

from more_itertools import chunked

from xlthermo.domain import Fit, System
from xlthermo.domain.names import some_of
from xlthermo.fitting.liquid.results import Alternative, LiquidFit, TieLineFit
from xlthermo.models.activity.parameter_set import PARTS
from xlthermo.report import formats, wording
from xlthermo.report.convergence import convergence_charts
from xlthermo.report.data_tables import data_table, data_tables
from xlthermo.report.document import Cell, Charts, Column, Parts, Sheet, Table, section
from xlthermo.report.liquid import tie_lines
from xlthermo.report.liquid.curves import drawn_models, main_temperature
from xlthermo.report.liquid.stability import stability_blocks
from xlthermo.report.liquid.triangle import MODEL_MARKERS, Triangle, diagrams
from xlthermo.report.parameters import in_order
from xlthermo.report.verdicts import COLUMNS, settings_blocks

_STRONG_CORRELATION = 0.95
_MOST_CORRELATIONS = 6
_OTHER_FITS_ACROSS = 7


def detail_sheets(system: System, fits: Sequence[Fit]) -> list[Sheet]:
    if not (models := drawn_models(fits)):
        return []
    liquids = wording.of_type(named := wording.labelled(fits), LiquidFit)
    room = len(MODEL_MARKERS) if len(system.components) > 2 else len(models)
    further = [chart for k in range(room, len(models), room) for chart in diagrams(system, models[k:])[0]]
    further_data = data_tables(liquids, of_pairs=False)
    parts = (
        _statistics(wording.of_type(named, TieLineFit)),
        stability_blocks(system, models),
        section("Diagrams of the other fits", Charts(further, 3)),
        section("Convergence", Charts(convergence_charts(named), 3)),
        settings_blocks(named),
        tie_lines.deviations(system, models),
        tie_lines.activity_coefficients(system, models),
        [section(first.title, data_table(first, own, summaries=True)) for first, own in further_data],
        _other_fits(system, liquids),
    )
    about = "Bounds, correlations, the check of stability, the settings and each deviation."
    title = f"{system.name}: details of the fits"
    return [Sheet(system.name, title, parts, wording.describe(system), "details", about, COLUMNS)]


def _statistics(fits: Mapping[str, TieLineFit]) -> Table:
    columns = [Column("Fit", span=3), Column("Bounds", span=5), Column("Strongest correlations", span=8)]
    rows = [[label, _bounds(fit), _correlations(fit)] for label, fit in fits.items() if fit.free_parameters]
    note = "Near ±1, two parameters can stand in for each other." if any(row[-1] for row in rows) else ""
    return Table(columns, [row for row in rows if any(row[1:])], note)


def _bounds(fit: Fit) -> str:
    """Such as "b from -2000 to 5000 K". Parameters are named only where those of one symbol differ."""
    limits: dict[str, dict[str, list[str]]] = {}
    for one in fit.parameters:
        ends = (("from", one.min), ("up to", one.max))
        words = [f"{word} {limit:.5g}" for word, limit in ends if limit is not None and math.isfinite(limit)]
        text = "fixed" if one.fixed else " ".join([*words, one.unit]).strip() if words else "free"
        limits.setdefault(formats.symbol_of(one.name), {}).setdefault(text, []).append(one.name)
    return "; ".join(
        f"{symbol if len(own) == 1 else ', '.join(names)} {text}"
        for symbol, own in limits.items()
        for text, names in own.items()
    )


def _correlations(fit: TieLineFit) -> str:
    names, matrix = [one.name for one in fit.parameters if not one.fixed], getattr(fit, "correlations", ())
    pairs = {f"{names[i]} with {names[j]}": matrix[i][j] or 0 for i, j in combinations(range(len(matrix)), 2)}
    strongest = sorted(pairs.items(), key=lambda entry: -abs(entry[1]))
    listed = [f"{pair} ({r:.2f})".replace("-", "−") for pair, r in strongest if abs(r) >= _STRONG_CORRELATION]
    return some_of(listed, _MOST_CORRELATIONS)


def _other_fits(system: System, fits: Mapping[str, LiquidFit]) -> Parts:
    """Rivals get a diagram, since the user must choose among them. A false minimum gets none."""
    others = [(label, one) for label, fit in fits.items() for one in (*fit.rivals, fit.unchecked) if one]
    triangle, charts = Triangle(system), []
    for label, fit in fits.items() if len(system.components) == 3 else ():
        for rival in fit.rivals:
            binodal = triangle.binodal(fit.job.model, rival.parameter_set, main_temperature(fit), 1)
            charts.append(triangle.chart(f"{label}: {rival.label}", binodal))
    tables = map(_other_parameters, chunked(others, _OTHER_FITS_ACROSS))
    return section("Other fits that the search met", tables, Charts(charts, 3), triangle.gaps)


def _other_parameters(others: Sequence[tuple[str, Alternative]]) -> Table:
    """Those that are not 0, by the names that the Bounds sheet knows."""
    rows: dict[str, list[Cell | None]] = defaultdict(lambda: [None] * len(others))
    for k, own in enumerate(other.parameter_set for _, other in others):
        for slot, parts in zip(own.model.slots(len(own.components)), own.parts.T, strict=True):
            for part, symbol in slot.term.part_names.items():
                if value := parts[PARTS.index(part)]:
                    name = symbol + slot.digits
                    rows[name][k] = Cell(value, formats.parameter_format(name))
    span = 3 if len(others) < 5 else 2
    columns = [Column("", span=2), *(Column(other.label, span=span, group=label) for label, other in others)]
    rmsd = ["RMSD", *(Cell(other.rmsd, formats.RMSD) for _, other in others)]
    note = "\n".join(f"{label}, {other.label}: {wording.sentence(other.advice)}" for label, other in others)
    return Table(columns, [rmsd, *([name, *rows[name]] for name in in_order(rows))], note)
