"""A sheet for each screening: the first choice, D against S, and every solvent in order."""

from collections.abc import Sequence
from typing import Any

from more_itertools import map_reduce

from xlthermo.domain import embedded
from xlthermo.domain.names import some_of
from xlthermo.equilibrium.regeneration import METHOD
from xlthermo.report.chart import Axis, Chart, Series
from xlthermo.report.document import Beside, Cell, Column, Headline, Paragraph, Sheet, Table, section
from xlthermo.report.text import shorten
from xlthermo.report.wording import kelvin, listing
from xlthermo.screening import SHORTLIST, ScreeningResult
from xlthermo.screening.estimates import CARRIER_WEIGHT, LOSS_WEIGHT, ScreenedSolvent

_TWO_FIGURES = "[<0.1]0.000;[<10]0.00;0.0"
_LOSS = '[<0.0001]"<0.01%";[<0.01]0.00%;0.0%'
_CROWDED = 0.4  # of solute in the extract, by mass
_COLUMNS = (
    Column("Rank", "0"),
    Column("Solvent", span=3),
    Column("Evidence", span=2),
    *(Column(header, _TWO_FIGURES, group="D") for header in ("Value", "Low", "High")),
    *(Column(header, "[<10]0.0;0", group="S") for header in ("Value", "Low", "High")),
    Column("Loss", _LOSS),
    Column("Burden", _TWO_FIGURES),
    Column("Heat [MJ/kg]", "[<10]0.0;0"),
    Column("Boils at [K]", "0"),
    Column("Δρ [kg/m³]", "0"),
    Column("CAS", span=2),
)
_MEANINGS = (
    "D is the solute's mass fraction in the extract over that in the carrier-rich liquid, and S is D over "
    "the carrier's. Low and High hold about 9 of 10 measurements. Loss is the solvent's mass fraction in the "
    "carrier-rich liquid; a predicted one is rough. Heat is for a kg of solute, at {P:g} bar. {method} "
    "Δρ is the pure solvent's density less the carrier's."
)
_ORDER = (
    f"The order is by burden, 1/D + {CARRIER_WEIGHT}/S + {LOSS_WEIGHT} × loss, the least first. For a kg of "
    "feed, these are the least solvent, the carrier that it takes along and the solvent that is lost. "
    "The first choice is the best that distillation can recover, and solvents with an obstacle rank last. "
    "Price, safety and reactions, such as of an acid with an alcohol in the still, are not judged."
)
_UNTRIED = (
    f"Distillation is tried down the built-in list until {SHORTLIST} solvents pass, for those whose UNIFAC "
    "groups are known. To have it tried for another solvent, name that under Solvents."
)


def screening_sheets(results: Sequence[ScreeningResult]) -> list[Sheet]:
    return [_sheet(one, f"screening {k}" if results[1:] else "screening") for k, one in enumerate(results, 1)]


def _sheet(result: ScreeningResult, suffix: str) -> Sheet:
    solvents, answers = result.solvents, _answers(result)
    basis = "Predictions are by modified UNIFAC 2.0, which cannot tell most isomers apart. "
    if result.learned_from:
        basis += f"They are corrected by the tie lines of {some_of(result.learned_from, 60)}."
    else:
        basis += "Add tie lines of any solvent for this solute, and all of them learn from these."
    head = [*(Paragraph(answer.text, answer.tone) for answer in answers), Paragraph(basis), Paragraph(_ORDER)]
    if solvents and (solvents[0].D or 0) * result.fraction > _CROWDED:
        words = "The extracts are largely solute, so the solvents differ little."
        head.append(Paragraph(f"{words} Screen at a lower Fraction too.", "warning"))
    if result.one_liquid:
        words = f"Left out, as they form no second liquid at this fraction: {listing(result.one_liquid)}."
        head.append(Paragraph(words, "muted"))
    meanings = Paragraph(_MEANINGS.format(P=result.boiling_at, method=METHOD), "muted")
    shown, usable = [one for one in solvents if one.D and one.S], [one for one in solvents if one.tier < 2]
    unknown = map_reduce((one for one in solvents if one.D is None), lambda one: one.drawback)
    blocks = [
        Beside([head, meanings], [_chart(shown)], span=9) if shown else head,
        section("The best solvents", _table(usable[:SHORTLIST], result)),
        section("With an obstacle", _table([one for one in solvents if one.tier == 2], result)),
        section("Further solvents", _table(usable[SHORTLIST:], result)),
        None if all(one.regeneration for one in solvents) else Paragraph(_UNTRIED, "muted"),
        [Paragraph(f"{some_of([s.name for s in own])}. {why}", "warning") for why, own in unknown.items()],
    ]
    title = f"Solvents for {embedded(result.solute)} in {embedded(result.carrier)}"
    at = f"At {kelvin(result.T)}, with {100 * result.fraction:.3g} % by mass in the carrier-rich liquid"
    about, width = f"{title}, best first", sum(column.span for column in _COLUMNS)
    return Sheet(result.solute, title, blocks, at, suffix, about, width, general=True, headlines=answers)


def _answers(result: ScreeningResult) -> list[Headline]:
    if not any(one.D for one in result.solvents):
        remedy = " Name other solvents, or type a lower Fraction: the carrier may not dissolve so much."
        return [Headline(f"No solvent has a result.{remedy if result.one_liquid else ''}", tone="bad")]
    said, best = [Headline("Every solvent has an obstacle.", tone="warning")], result.solvents[0]
    if result.first_choice:
        doubt = " Whether it can be recovered is not known." if best.tier else ""
        words = f"The first choice of solvent for {embedded(result.solute)} is {embedded(best.name)}, "
        words += f"with a {best.evidence} distribution coefficient D of {best.D:.3g}.{doubt}"
        said = [Headline(words, tone="good")]
    if result.measure_next:
        words = "of the solvents that are not measured, it promises most."
        said.append(Headline(f"Measure {embedded(result.measure_next)} next: {words}", "next", "strong"))
    return said


def _table(solvents: Sequence[ScreenedSolvent], result: ScreeningResult) -> Table:
    ranks, rows = {id(one): rank for rank, one in enumerate(result.solvents, 1)}, []
    for one in solvents:
        row = [ranks[id(one)], one.name, Cell(one.evidence, tone="good" if one.sources else "plain")]
        row += [one.D, *(one.D_interval or (None, None)), one.S, *(one.S_interval or (None, None))]
        row += [one.loss, one.burden, one.regeneration.heat if one.regeneration else None]
        rows += [[*row, one.boiling_point, one.density_difference, one.CAS], _remark(one, result)]
    return Table(_COLUMNS, rows)


def _remark(one: ScreenedSolvent, result: ScreeningResult) -> Paragraph:
    said = [one.drawback]
    if one.regeneration:
        unknown = "Its recovery is not judged, as a vapour pressure is not known."
        said.append(unknown if one.regeneration.recoverable is None else one.regeneration.obstacle)
    if one.points:
        nearest = min(one.points, key=lambda p: (abs(p.T - result.T), abs(p.fraction - result.fraction)))
        at = f"{100 * nearest.fraction:.3g} % and {kelvin(nearest.T)}"
        said.append(f"From the tie lines of {some_of(one.sources)}, nearest at {at}.")
    if one.surprising:
        said.append("That is far from what was predicted, so check those tie lines.")
    return Paragraph(" ".join(filter(None, said)), "muted")


def _chart(shown: Sequence[ScreenedSolvent]) -> Chart:
    def series(name: str, solvents: Sequence[ScreenedSolvent], **look: Any) -> Series:
        return Series(name, [one.S for one in solvents], [one.D for one in solvents], **look)

    # Names on every point would cover each other, so only the first and the two extremes have theirs.
    strongest, purest = max(shown, key=lambda one: one.D or 0), max(shown, key=lambda one: one.S or 0)
    predicted = [one for one in shown[1:] if not one.sources]
    drawn = [
        series("Recoverable", [one for one in predicted if one.tier == 0]),
        series("Obstacle", [one for one in predicted if one.tier == 2], marker="cross", colour="grey"),
        series("Recovery not judged", [one for one in predicted if one.tier == 1], colour="faint", size=5),
        series("Measured", [one for one in shown[1:] if one.sources], marker="diamond", colour=2, size=9),
    ]
    for one in dict.fromkeys((shown[0], strongest, purest)):
        first = one is shown[0]
        look = {"colour": 1, "size": 9, "label_side": "left"} if first else {"marker": "none"}
        drawn.append(series("First" if first else "", [one], labels=[shorten(one.name, 30)], **look))
    return Chart("D against S: better upward and to the right", Axis("S", log=True), Axis("D", min=0), drawn)
