"""The Export sheet: for each fit, a block for each program. Only the first fit is printed."""

from collections.abc import Iterator

from xlthermo.report.choice import advice
from xlthermo.report.document import Column, EndOfPrint, Heading, Paragraph, Parts, Sheet, Table, section
from xlthermo.report.export.parameters import Exported, exported_fits
from xlthermo.report.export.programs import PROGRAMS, refusal
from xlthermo.report.findings import TONES, errors_and_warnings, line, verdict
from xlthermo.report.outcome import Outcome
from xlthermo.report.wording import temperature_range

_ON_THE_SHEET = [program for program in PROGRAMS if program.blocks]


def export_sheets(outcome: Outcome) -> list[Sheet]:
    """One sheet for the whole workbook, or none if no fit can be exported."""
    if not (fits := [p for p in exported_fits(outcome) if any(each.takes(p) for each in _ON_THE_SHEET)]):
        return []
    several = len({p.fit.job.system.name for p in fits}) > 1
    opening = "Each system's best fit comes first." if several else advice({p.title: p.fit for p in fits})
    if fits[1:]:
        opening += " Scroll down for the other fits; a printout shows only the first."
    given = {id(p.fit) for p in fits}
    if left := [fit.job.model for fit in outcome.fits if id(fit) not in given and fit.status != "failed"]:
        opening += f" Not exported: {', '.join(dict.fromkeys(left))}. See each system's own sheet."
    parts: list[Parts] = [opening, _of_fit(fits[0]), EndOfPrint(), map(_of_fit, fits[1:])]
    subtitle = "Copy the block for your program. Signs and units are already that program's own."
    about = f"Parameters for {', '.join(program.name for program in _ON_THE_SHEET)}"
    title = "Parameters for other programs"
    return [Sheet("Export", title, parts, subtitle, about=about, pages=1, general=True)]


def _of_fit(p: Exported) -> Iterator[Parts]:
    fit, span = p.fit, temperature_range(p.fit.wider_span or p.fit.temperatures or [p.T])
    yield Heading(f"{fit.job.system.name}: {p.title}, {span}")
    rmsd = "" if fit.rmsd is None else f" RMSD {fit.rmsd:.3g}."
    yield Paragraph(p.verdict + rmsd, "good" if fit.usable else "bad")
    yield (Paragraph(line(each), TONES[each.severity]) for each in errors_and_warnings(fit))
    if p.model != fit.job.model:
        yield f"Choose {p.model} in the program: with α = 0 it is exactly {fit.job.model}."
    if p.model == "UNIQUAC":
        note = "The parameters hold only with these: type them over the program's own "
        note += "(in Aspen Plus, GMUQR, GMUQQ and GMUQQ1)."
        yield Table([Column("Component", span=4), "r", "q", "q′"], zip(p.names, *p.sizes, strict=True), note)
    else:
        yield f"Components, in order: {'; '.join(p.names)}."
    yield p.vapor
    for program in PROGRAMS:
        if program.blocks and program.takes(p):
            name = program.name if fit.usable else f"{program.name} ({verdict(fit)})"
            yield section(name, program.blocks(p), level=2)
    yield Paragraph(refusal(p, _ON_THE_SHEET), "warning")
