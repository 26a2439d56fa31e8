"""A system's extraction sheet: for each duty the answer, the streams, the charts and the stages."""

from collections.abc import Sequence
from math import inf

import numpy as np

from xlthermo.domain import System, embedded
from xlthermo.domain.composition import normalise
from xlthermo.equilibrium.regeneration import METHOD
from xlthermo.extraction.results import ExtractionDesign, Stream
from xlthermo.report import wording
from xlthermo.report.document import Cell, Column, Entry, Headline, Paragraph, Parts, Sheet, Table, section
from xlthermo.report.extraction import words
from xlthermo.report.extraction.answers import Question, questions
from xlthermo.report.extraction.charts import charts
from xlthermo.report.formats import FRACTION, figure, fraction_columns, share
from xlthermo.report.outcome import Outcome

_CHARTED, _MOST_CHARTED = 2, 12  # duties, unasked and asked: more would make the sheet slow to open
_MOST_HEADLINES = 2
Row = tuple[dict[Column, Entry], ExtractionDesign, Paragraph]  # its cells, their design, and a remark


def extraction_sheets(outcome: Outcome, system: System, charted: bool = True) -> Sheet:
    asked = questions(outcome, system)
    most = _MOST_CHARTED if system.all_sheets else _CHARTED if charted else 0
    blocks = [
        designs_table([*map(_overview, asked)]) if len(asked) > 1 else None,
        *(_duty(question, charted=place < most) for place, question in enumerate(asked)),
    ]
    if len(asked) > most:
        remark = f"With yes under All sheets on Systems, up to {_MOST_CHARTED} duties get charts."
        blocks.append(Paragraph(remark, "muted"))
    title = f"Extraction of {embedded(system.components[1].name)}: {embedded(system.name)}"
    subtitle = f"{wording.mixture(system)}; {system.basis} fractions; flows in the unit of the feed. "
    subtitle += "The stages are equilibrium stages, all at one temperature."
    about = "Stages, solvent flow and recovery for each row of the Extraction sheet"
    headlines = [_headline(question) for question in asked[:_MOST_HEADLINES]]
    return Sheet(system.name, title, blocks, subtitle, words.SUFFIX, about, headlines=headlines)


def _headline(question: Question) -> Headline:
    duty, design = question.duty, question.main.design
    solvent = question.system.components[np.argmax(duty.solvent_composition)].name
    text = f"Duty {duty.number}, with {solvent} ({words.task(duty)}). {words.in_brief(design)}"
    return Headline(text, tone="bad" if design.failure or not question.main.usable else "plain")


def _overview(question: Question) -> Row:
    design, name = question.main.design, f"{question.duty.number}: {words.task(question.duty)}"
    said = f"No design: {design.cause}." if design.cause else " ".join(words.cautions(design, brief=True))
    cells = {Column("Duty", span=4): name, **figures(design)}
    return cells, design, Paragraph(said, "bad" if design.cause else "warning")


def _duty(question: Question, charted: bool) -> Parts:
    system, duty, main = question.system, question.duty, question.main
    source = f"The fit is {main.label}." if main.fit else "The design is from the tie lines, smoothed."
    inlets = f"{words.feed(system, duty)} The solvent is {words.mixture(system, duty.solvent_composition)}."
    first, cautions = main.design, words.cautions(main.design)
    details = words.minimum(first), words.regeneration(first), words.next_tie_line(system, first)
    rows: list[Row] = []
    for answer in question.answers:  # what the main answer has to say stands above the table
        own = answer.design
        said = ["" if own is first else own.failure]
        said += [text for text in words.cautions(own) if text not in cautions]
        remark = Paragraph(" ".join(said).strip(), "bad" if own.failure else "warning")
        rows.append(({Column("Designed from", span=4): answer.label, **figures(own)}, own, remark))
    shown = next((answer for answer in question.answers if answer.design.profile), main)
    return section(
        f"Duty {duty.number}: {words.task(duty)}",
        Paragraph(f"{inlets} T is {duty.T:g} K. {source}", leads=True),
        Paragraph(words.answer(first), "strong" if main.usable and not first.failure else "bad", leads=True),
        [Paragraph(text, "warning", leads=True) for text in cautions],
        [Paragraph(text, leads=True) for text in details],
        None if all(answer.design.failure for answer in question.answers) else designs_table(rows),
        section(f"Streams ({shown.label})", _streams(system, shown.design), level=2),
        charts(system, shown) if charted else None,
        section(f"The liquids that leave each stage ({shown.label})", _stages(system, shown.design), level=2),
    )


def designs_table(rows: Sequence[Row], notes: Sequence[str] = ()) -> Table:
    """Designs side by side."""
    designs = [design for _, design, _ in rows]
    note = list(notes)
    if any(design.profile for design in designs):
        note.append("The solvent lost leaves in the raffinate.")
        note.append("The purity is the solute's share of the solvent-free extract.")
    if any(design.next_feed for design in designs):
        note.append("The interval is of what the duty asks for: the flow, the stages or the recovery.")
    if any(design.regeneration and design.regeneration.heat for design in designs):
        note.append(f"Distilling the extract takes that heat for each kg of solute. {METHOD}")
    table = Table.across((cells for cells, _, _ in rows), note)
    table.remarks = {k: [remark] for k, (_, _, remark) in enumerate(rows) if remark}
    return table


def figures(design: ExtractionDesign) -> dict[Column, Entry]:
    asks, flow = design.duty.asks, words.with_unit("Solvent flow", design.duty)

    def limit(end: float | None) -> Cell:
        if end == inf or asks == "stages":
            return Cell("no limit" if end == inf else end, "0.0", "muted")
        return share(end, "muted") if asks == "recovery" else figure(end, "muted")

    low, high = design.solvent_interval or design.stages_interval or design.recovery_interval or (None, None)
    return {
        Column("Whole", "0", group="Stages"): design.stages,
        Column("Theoretical", "0.0", group="Stages"): design.theoretical_stages if asks == "stages" else None,
        Column("Real", "0", group="Stages"): design.real_stages,
        Column("Design", group=flow): figure(design.solvent),
        Column("Minimum", group=flow): figure(design.minimum_solvent),
        Column("Lost", group=flow): figure(design.solvent_loss),
        Column("Recovery"): share(design.recovery),
        Column("Low", group="95 % interval of the answer"): limit(low),
        Column("High", group="95 % interval of the answer"): limit(high),
        Column("Extract purity"): share(design.purity),
        Column("Heat [MJ/kg]"): figure(design.regeneration.heat if design.regeneration else None),
    }


def _streams(system: System, design: ExtractionDesign) -> Table | None:
    duty, recoveries = design.duty, design.recoveries
    if not (design.solvent and design.raffinate and design.extract):
        return None
    streams = {
        "Feed": Stream(duty.feed, duty.feed_composition),
        "Solvent": Stream(design.solvent, duty.solvent_composition),
        "Raffinate": design.raffinate,
        "Extracts" if duty.scheme == "crosscurrent" else "Extract": design.extract,
    }
    names = [*(Cell(embedded(one.name)) for one in system.components), Cell("Total", tone="strong")]
    columns: dict[Column, Sequence[Entry]] = {Column("Component", span=4): names}
    for name, stream in streams.items():
        flows = [*map(figure, stream.amounts), figure(stream.flow, "strong")]
        columns[Column(name, group=words.with_unit("Flow", duty))] = flows
    for name, stream in streams.items():
        group = f"{system.basis.title()} fraction"
        columns[Column(name, FRACTION, group=group)] = [*normalise(stream.x), None]
    if len(recoveries) - recoveries.count(None) > 1:
        columns[Column("Recovery")] = [*map(share, recoveries), None]
    return Table.down(columns)


def _stages(system: System, design: ExtractionDesign) -> Table:
    columns = [Column("Stage", "0")]
    for group in ("Raffinate R", "Extract E"):
        columns += [Column("Flow", group=group), *fraction_columns(system, group)]
    rows = []
    for number, stage in enumerate(design.profile, 1):
        R, E, D = stage.raffinate, stage.extract, stage.distribution(1)
        factors = figure(D), figure(D and D * E.flow / R.flow)
        outside = Cell("outside" if stage.extrapolated else None, tone="warning")
        rows.append([number, figure(R.flow), *R.x, figure(E.flow), *E.x, *factors, outside])
    where = "each stage in equal shares" if design.duty.scheme == "crosscurrent" else f"stage {len(rows)}"
    note = f"The feed enters stage 1, and the solvent enters {where}. D2 is the solute's fraction in the "
    note += "extract over that in the raffinate, and the extraction factor is the same ratio of its flows."
    return Table([*columns, "D2", "Extraction factor", "Measured range"], rows, note)
