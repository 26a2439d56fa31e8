"""Each system beside other papers: a table to cite from, charts, and the rows that a fit took in."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from more_itertools import map_reduce

from xlthermo.datasets.literature import SHEET, PublishedPoint
from xlthermo.domain import Finding, System, embedded
from xlthermo.domain.literature import Measured
from xlthermo.domain.names import counted
from xlthermo.literature.comparison import Compared, compare
from xlthermo.literature.rows import readings, subject
from xlthermo.report import formats
from xlthermo.report.chart import Axis, Chart, Series
from xlthermo.report.choice import ranked
from xlthermo.report.document import Cell, Charts, Column, Exhibit, Headline, Sheet, Table, section, unprinted
from xlthermo.report.outcome import Outcome
from xlthermo.report.problems import noting_faults
from xlthermo.report.ternary import ternary_chart, ternary_series
from xlthermo.report.text import shorten
from xlthermo.report.wording import listing, mixture, temperature_range

MOST_CHARTS = 8  # the kinds come in the order of their weight for the user, so the last are left out
MOST_DRAWN = 6  # papers on one chart: those nearest in temperature
_TIE: dict = {"line": "solid", "width": 0.75}
_DEVIATIONS = (
    "Deviations are those of {fit}, at up to 12 points from the whole range of each paper: the RMSD of "
    "tie lines, and otherwise the mean in per cent (of the largest value, for heats of mixing). "
    "A blank means that the fit gives no value there."
)


def with_comparisons(outcome: Outcome) -> Outcome:
    """Each system's papers beside its best fit. A failure costs only that system's comparison."""
    compared, problems = list(outcome.literature), list(outcome.problems)
    for system in outcome.study.systems:
        if papers := [one for one in outcome.study.literature or () if one.system == system.name]:
            with noting_faults(f'The comparison of "{system.name}" with other papers', problems):
                compared += list(compare(system, papers, list(ranked(outcome.fits_of(system)).values())))
    return replace(outcome, literature=tuple(compared), problems=tuple(problems))


def sheets(outcome: Outcome) -> list[Sheet]:
    made = []
    for system in outcome.study.systems:
        fits = ranked(outcome.fits_of(system))
        if own := [one for one in outcome.literature if one.published.system == system.name]:
            made.append(_comparison(system, own, next(iter(fits), "no fit"), outcome.problems))
        taken = max((fit.job.system.rows(PublishedPoint) for fit in fits.values()), key=len, default=())
        if added := [point for point in taken if point.place is None]:
            made.append(_rows(system, added))
    return made


def _headline(system: System, papers: str, problems: Sequence[Finding]) -> Headline:
    text = f"{papers} measured this system or a part of it."
    places = (one.record.place for one in readings(system))
    cells = {(place.sheet, cell) for place in places if place for cell in place.cells.values()}
    if doubted := [one for one in problems if one.code == "literature" and (one.sheet, one.cell) in cells]:
        where = listing(f"{one.sheet} {one.cell}" for one in doubted)
        return Headline(f"{text} They contradict your value in {where}.", "data", "warning")
    return Headline(text, "data")


def _comparison(system: System, compared: Sequence[Compared], fit: str, problems: Sequence[Finding]) -> Sheet:
    citations = dict.fromkeys(one.published.citation for one in compared if one.published.citation)
    numbers = {citation: f"[L{k}]" for k, citation in enumerate(citations, 1)}
    labels = {"": "This work"} | {c: f"{n} {shorten(c.split(',')[0], 20)}" for c, n in numbers.items()}
    rows, charts = [], []
    topics = map_reduce(compared, lambda one: (one.published.kind, one.published.components))
    for (kind, components), series in topics.items():
        names = [embedded(system.components[i].name) for i in components]
        drawn: list[tuple[Compared, dict]] = []
        for k, one in enumerate(series):
            title, label = None if k else _heading(kind, names), labels[one.published.citation]
            span = temperature_range(round(row[0], 2) for row in one.published.rows)
            deviation = Cell(one.deviation, formats.RMSD if kind == "tie lines" else "0.0%")
            rows.append([title, label, span, len(one.measured), deviation, "yes" if one.fitted else None])
            if not one.published.citation:
                drawn.append((one, {"name": label, "colour": "ink"}))
            elif k < MOST_DRAWN:
                drawn.append((one, {"name": label, "colour": k, "marker": (k + 1) % 4, "size": 5}))
        charts.append(_chart(system, names, drawn, {"name": fit, "marker": "plus", "colour": "grey"}))
    columns = [Column("Measured", span=4), Column("By", span=3), Column("T", span=2), Column("Points", "0")]
    table = Table([*columns, "Deviation", "Fitted"], rows, _DEVIATIONS.format(fit=fit))
    cited = Table.down({"No.": numbers.values(), Column("Paper", span=11): numbers})
    figure, papers = Charts(Charts(charts).charts[:MOST_CHARTS]), counted(len(numbers), "other paper")
    exhibits = [
        Exhibit(f"Earlier measurements on {mixture(system)}, and their deviations from {fit}.", table),
        Exhibit("The papers that the table before this one cites.", cited),
        Exhibit(f"Earlier measurements on {mixture(system)}, beside this work.", figure),
    ]
    title, about = f"{system.name}: other papers", f"Your data and fit beside {papers}, with their citations"
    sheet = Sheet(system.name, title, [figure, table, section("References", cited)], mixture(system))
    headlines = [_headline(system, papers, problems)]
    return replace(sheet, suffix="literature", about=about, headlines=headlines, exhibits=exhibits)


def _heading(kind: Measured, names: Sequence[str]) -> str:
    words = subject(kind, names)
    return words[0].upper() + words[1:] if words[0].isascii() else words


def _chart(system: System, names: list[str], drawn: list[tuple[Compared, dict]], fit: dict) -> Chart | None:
    """Each paper comes with the look of its series, and `fit` is that of the calculated values."""
    kind, calculated = drawn[0][0].published.kind, np.concatenate([one.calculated for one, _ in drawn])
    if kind == "tie lines":
        if len(names) != 3:
            return None
        series = [ternary_series(paths=one.measured.swapaxes(1, 2), **look, **_TIE) for one, look in drawn]
        series.append(ternary_series(paths=calculated.swapaxes(1, 2), **fit))
        return ternary_chart(f"Tie lines, in {system.basis} fractions", names, series)
    composition, T = Axis(shorten(f"x of {names[0]}", 40), 0, 1), Axis("T [K]")
    across, up = {
        "bubble points": (composition, Axis(f"Measured P above {fit['name']} [%]")),
        "heats of mixing": (composition, Axis("hE [J/mol]")),
        "infinite dilution": (T, Axis("γ∞", log=None)),
        "mutual solubilities": (T, Axis(f"{system.basis} fraction", log=None)),
        "solubilities": (Axis("P [bar]"), Axis("mole fraction", log=None)),
        "liquid solubilities": (T, Axis("mole fraction", log=None)),
    }[kind]
    series = []
    for one, look in drawn:
        # Bubble points differ in both T and P, so they are drawn as deviations, as journals ask.
        y = 100 * (one.measured / one.calculated - 1) if kind == "bubble points" else one.measured
        series.append(Series(x=np.array(one.published.rows)[:, 0 if across is T else 1], y=y, **look))
    if kind != "bubble points":
        series.append(Series(x=np.concatenate([own.x for own in series]), y=calculated, **fit))
    return Chart(_heading(kind, [shorten(name, 22) for name in names]), across, up, series)


def _rows(system: System, points: Sequence[PublishedPoint]) -> Sheet:
    rows = [
        [*(system.components[i].name for i in p.pair), *(getattr(p, c.field) for c in SHEET.columns[2:])]
        for p in points
    ]
    words = (
        f'To repeat the fit without the library, paste these values into a sheet named "{SHEET.name}", '
        "and delete literature=yes."
    )
    columns = [Column(one.header, span=1 if one.numeric else 3) for one in SHEET.columns]
    about = "The published rows that literature=yes added to the fit"
    blocks = [words, unprinted(Table(columns, rows))]
    return Sheet(system.name, f"{system.name}: published rows in the fit", blocks, "", "rows used", about)


def literature_json(outcome: Outcome) -> list[dict]:
    components = {system.name: system.components for system in outcome.study.systems}
    return [
        {
            "system": paper.system,
            "doi": paper.doi or None,
            "citation": paper.citation,
            "kind": paper.kind,
            "components": [components[paper.system][i].name for i in paper.components],
            "points": len(paper.rows),
            "deviation": one.deviation,
            "fitted": one.fitted,
        }
        for one in outcome.literature
        if (paper := one.published).citation
    ]
