"""What a liquid system adds to its page: phase diagrams, what to measure next, tie lines and flashes."""

from collections.abc import Iterator, Mapping, Sequence

from more_itertools import map_reduce

from xlthermo.analysis import SystemAnalysis
from xlthermo.domain import Fit, System, embedded
from xlthermo.fitting.liquid.results import FlashedFeed, LiquidFit
from xlthermo.report import findings, formats, wording
from xlthermo.report.analysis.system import headlines
from xlthermo.report.choice import chosen
from xlthermo.report.document import Cell, Column, Paragraph, Parts, Sheet, Table, section
from xlthermo.report.liquid.curves import drawn_models
from xlthermo.report.liquid.tie_lines import measured_and_calculated
from xlthermo.report.liquid.triangle import diagrams
from xlthermo.report.verdicts import system_sheet
from xlthermo.report.wording import pair_list

Fits = Mapping[str, LiquidFit]


def main_sheets(system: System, fits: Sequence[Fit], analysis: SystemAnalysis | None = None) -> list[Sheet]:
    liquids = wording.of_type(named := wording.labelled(fits), LiquidFit)
    charts, gaps = diagrams(system, drawn_models(fits))
    predicted = findings.remarks({label: _predicted(system, fit) for label, fit in liquids.items()})
    beside = _next_feed(system, liquids), _evidence(liquids)
    below = _flashes(system, liquids), measured_and_calculated(system, fits), _rivals(liquids)
    said, subtitle = headlines(analysis, fits) if analysis else [], wording.describe(system)
    return [system_sheet(system, named, subtitle, charts, said, [predicted, gaps], beside, below)]


def _predicted(system: System, fit: LiquidFit) -> Iterator[str]:
    yield f"Pairs that form two liquids: {pair_list(fit.split_pairs)} ({fit.diagram_type})."
    for point in fit.pairs.critical_points:
        words = (
            f"{'Upper' if point.upper else 'Lower'} critical solution temperature {point.T:.1f} K, at a "
            f"{system.basis} fraction of {point.x[1]:.3f} of {embedded(system.components[1].name)}"
        )
        if system.tie_lines or system.cloud_points or not point.extrapolated:
            yield f"{words} (extrapolated beyond the measurements)." if point.extrapolated else f"{words}."
        else:
            yield (
                f"{words} (extrapolated). No two liquids were measured, so the pair may well not split; "
                f"these parameters split it {'below' if point.upper else 'above'} that temperature."
            )


def _next_feed(system: System, fits: Fits) -> Parts:
    fit = chosen(fits.values())
    if fit is None or (feed := fit.next_feed) is None:
        return None
    columns = {
        Column("Component", span=4): [one.name for one in system.components],
        Column("Weigh [g]", "0.00", 2): feed.grams or [None] * len(feed.z),
        Column(f"{system.basis.capitalize()} fraction", "0.000", 2): feed.z,
    }
    label = next(label for label, own in fits.items() if own is fit)
    note = f'The tie line of this mixture would narrow the predictions of "{label}" most.'
    note += "" if feed.grams else " For the grams to weigh, type each M on Components."
    return section(f"What to measure next, at {feed.T:g} K", Table.down(columns, note))


def _evidence(fits: Fits) -> Parts:
    """Fits that have no prior are left out."""
    rows, priors = [], dict[str, dict]()
    for label, fit in fits.items():
        shares = []
        for one in fit.evidence:
            share = "fixed" if one.decided_by == "fixed" else f"{100 * one.share:.0f} %"
            shares.append(f"{pair_list([one.pair])}: {share}")
            priors.setdefault(one.prior, {})[one.pair] = None
        if any(one.prior for one in fit.evidence):
            rows.append([label, "; ".join(shares)])
    named = "; ".join(f"{prior} for {pair_list(own)}" for prior, own in priors.items() if prior)
    note = f"The rest comes from the prior, which is what was expected before your data: {named}."
    table = Table([Column("Fit", span=3), Column("Pairs", span=6)], rows, note)
    return section("How much of each pair's parameters your data decided", table)


def _rivals(fits: Fits) -> Parts:
    columns = [Column("Fit", span=3), Column("Other diagram", span=2), Column("RMSD", formats.RMSD)]
    columns += [Column("Pairs that split", span=2), Column("What to declare for it", span=7)]
    rows = [
        [label, other.label, other.rmsd, pair_list(other.split_pairs), other.advice]
        for label, fit in fits.items()
        for other in fit.rivals
    ]
    note = "Their parameters and diagrams are on the details sheet, which All sheets on Systems asks for."
    return section("Other types of diagram that fit too", Table(columns, rows, note))


def _flashes(system: System, fits: Fits) -> Parts:
    """Feed by feed, so that the fits' answers stand together."""
    flashes = [(label, flashed) for label, fit in fits.items() for flashed in fit.flashes]
    by_feed = map_reduce(flashes, lambda entry: entry[1].feed)
    said = [findings.remarks({label: _remarks(one) for label, one in own}) for own in by_feed.values()]
    if len(said) > 1 and all(own == said[0] for own in said):
        said = [[]] * (len(said) - 1) + [[f"All feeds. {text}" for text in said[0]]]
    rows: list[object] = []
    for (feed, answers), remarks in zip(by_feed.items(), said, strict=True):
        title = f"Feed at {feed.T:g} K" + (f" and {feed.P:g} bar" if feed.P else "")
        rows.append([Cell(value, tone="strong") for value in (title, None, *feed.z)])
        rows += [row for label, flashed in answers for row in _phase_rows(label, flashed)]
        rows += [Paragraph(text, "warning") for text in remarks]
    columns = [Column("", span=3), Column("Share of the feed", formats.FRACTION)]
    for group in ("Composition", "At least", "At most"):
        columns += formats.fraction_columns(system, group)
    note = "Each row below a feed is one liquid that it forms, or its vapour."
    if any(phase.low for _, flashed in flashes for phase in flashed.phases):
        note += " Of 100 new measurements of it, about 95 would lie between the limits."
    return section("Flashed feeds", Table(columns, rows, note))


def _phase_rows(label: str, flashed: FlashedFeed) -> Iterator[list]:
    if flashed.failure:
        yield [label, Cell("failed", tone="bad")]
    for k, phase in enumerate(filter(None, (*flashed.phases, flashed.vapor))):
        name = f"{label}, vapour" if phase is flashed.vapor else None if k else label
        limits = (Cell(limit, tone="muted") for limit in (*(phase.low or ()), *(phase.high or ())))
        yield [name, phase.fraction, *phase.x, *limits]


def _remarks(flashed: FlashedFeed) -> Iterator[str]:
    yield flashed.failure
    if flashed.extrapolated:
        yield wording.sentence(f"Extrapolated: {'; '.join(flashed.extrapolated)}")
    if flashed.split_uncertain:
        boiling = "which phases this feed forms: it lies close to its bubble point, its dew point or"
        doubt = boiling if flashed.feed.P else "whether this feed splits: it lies close to"
        yield f"It is uncertain {doubt} the binodal."
