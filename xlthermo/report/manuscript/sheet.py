"""The Paper sheet, which is also the content of the Word file."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from more_itertools import map_reduce

from xlthermo.analysis.binodal import PlaitPoint
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.report import findings, wording
from xlthermo.report.analysis import constructions, distribution
from xlthermo.report.chart import Chart
from xlthermo.report.choice import reported
from xlthermo.report.document import Charts, Exhibit, Heading, Paragraph, Parts, Sheet, Table, stacked
from xlthermo.report.liquid.curves import drawn_models
from xlthermo.report.liquid.stability import TANGENT_READING, tangent_chart
from xlthermo.report.liquid.triangle import diagrams
from xlthermo.report.manuscript import tables
from xlthermo.report.manuscript.methods import methods_blocks
from xlthermo.report.outcome import Outcome
from xlthermo.report.solubility.charts import leading_charts, self_consistency_charts
from xlthermo.report.solubility.solid import Solid

Liquids = dict[str, dict[str, LiquidFit]]  # the reported fits, by their systems and labels

PAPER_KEY = Sheet("Paper", "", [], general=True).key
_FOR_WORD = (
    "For a Word file with all the figures, type yes under Word file on Systems, save, and drop the workbook "
    "on the xlthermo shortcut (or fit with the option --word)."
)
_WORD_ASKED = (
    "The Word file lies beside the results. After the Fit button, which does not write it, save this "
    "workbook and drop it on the xlthermo shortcut."
)
_TO_COMPLETE = (
    f"Before you submit, replace each {tables.NOT_GIVEN} with your own figure. Or fit again after typing the "
    "uncertainties: those of T and P on Systems, and the others with the data (as in 0.152 ± 0.003)."
)


def paper_sheets(outcome: Outcome, others: Sequence[Sheet], charted: bool, word: bool = False) -> list[Sheet]:
    """`others` lend their exhibits. Only for `word` does it repeat the figures that other sheets show."""
    fits = {system.name: reported(wording.labelled(own)) for system, own in outcome.by_system()}
    liquids = {name: wording.of_type(own, LiquidFit) for name, own in fits.items()}
    solids = [Solid(one, list(fits[one.name].values())) for one, _ in outcome.by_system("solubility")]
    measured = [
        *map(tables.tie_lines, outcome.analyses),
        *(tables.cloud_points(system) for system in outcome.study.systems if system.cloud_points),
        *tables.other_measurements(liquids.values()),
        *map(tables.solubilities, solids),
    ]
    if not measured:
        return []
    liquid_fits = [fit for own in liquids.values() for fit in own.values()]
    exhibits = [
        tables.substances(outcome.study, [fit for own in fits.values() for fit in own.values()]),
        *measured,
        *_tests(outcome, liquids),
        *tables.liquid_parameters(liquid_fits),
        *tables.solid_parameters(solids),
        *(_diagrams(outcome, liquids, solids) if word else ()),
        *(_plots(outcome, liquids) if charted else ()),
        *(one for sheet in others for one in sheet.exhibits if word or isinstance(one.content, Table)),
    ]
    kinds = map_reduce((one for one in exhibits if one.content), lambda one: type(one.content))
    unstated = any(tables.NOT_GIVEN in one.caption for one in measured)
    parts: list[Parts] = [Paragraph(_TO_COMPLETE if unstated else "", "warning")]
    for number, one in enumerate(kinds.get(Table, ()), 1):
        parts += Paragraph(f"Table {number}. {one.caption}", "strong", leads=True), one.content
    parts += methods_blocks(outcome, liquid_fits, solids), Heading("Figures") if Charts in kinds else None
    for number, one in enumerate(kinds.get(Charts, ()), 1):
        caption = f"Figure {number}. {one.caption}" if word else one.caption
        parts += Paragraph(caption, leads=True), one.content
    about = "Numbered tables of the data and of each model's best fit, and the methods with their references."
    subtitle = _WORD_ASKED if any(system.word_file for system in outcome.study.systems) else _FOR_WORD
    pages = 2 if charted else None
    return [Sheet("Paper", "For your paper", parts, subtitle, about=about, general=True, pages=pages)]


def _tests(outcome: Outcome, liquids: Liquids) -> Iterator[Exhibit]:
    lines, points = {}, {}
    for one in outcome.analyses:
        lines[one.system.name] = constructions.lines_table(one)
        # Where the data does not show the region closing, a model's plait point is a guess.
        if any(isinstance(own.plait_point, PlaitPoint) for own in one.isotherms):
            points[one.system.name] = constructions.plait_table(one, liquids.get(one.system.name, {}))
    yield Exhibit("Constants of the correlations that test the tie lines.", stacked(lines))
    yield Exhibit("Plait points.", stacked(points))


def _figure(caption: str, charts: Sequence[Chart | None]) -> Exhibit:
    return Exhibit(caption, Charts(charts, 3 if len(charts) == 3 else 2))


def _diagrams(outcome: Outcome, liquids: Liquids, solids: Sequence[Solid]) -> Iterator[Exhibit]:
    for system, _ in outcome.by_system("lle"):
        fits = list(liquids[system.name].values())
        if system.tie_lines or system.cloud_points:
            charts, _gaps = diagrams(system, [replace(one, next_feed=None) for one in drawn_models(fits)])
            yield _figure(f"Liquid-liquid equilibrium of {wording.mixture(system)}.", charts)
    for solid in solids:
        yield _figure(f"Measured (points) and fitted solubility of {solid.mixture}.", leading_charts(solid))
        yield _figure(f"Self-consistency test for {solid.mixture}.", self_consistency_charts(solid))


def _plots(outcome: Outcome, liquids: Liquids) -> Iterator[Exhibit]:
    for analysis in outcome.analyses:
        system = analysis.system
        models, mixture = drawn_models(list(liquids.get(system.name, {}).values())), wording.mixture(system)
        ratios = distribution.charts(analysis, models)
        tangents = [tangent_chart(system, one) for one in models[:1]]
        tests = constructions.line_charts(analysis, findings.outliers(system, outcome.fits_of(system)))
        yield _figure(f"Distribution coefficient D2 and separation factor S in {mixture}.", ratios)
        yield _figure(f"Tests of the tie lines of {mixture}.", tests)
        yield _figure(f"Stability of the calculated tie lines of {mixture}. {TANGENT_READING}", tangents)
