"""Files that simulators load, one set for each fit."""

from xlthermo.domain.names import unused
from xlthermo.files import BLANK_SEAL
from xlthermo.report.export.parameters import exported_fits
from xlthermo.report.export.programs import PROGRAMS, refusal
from xlthermo.report.findings import verdict
from xlthermo.report.outcome import Outcome
from xlthermo.report.text import file_safe


def export_files(outcome: Outcome) -> dict[str, bytes]:
    """Each file's content by its name, such as "SYSTEM - NRTL, likelihood - Aspen Plus.inp".

    Where a program cannot take a fit, "not exported.txt" says why.
    """
    texts, stems, refusals = dict[str, str](), set[str](), []
    for p in exported_fits(outcome):
        system, model, objective = p.fit.job.system.name, p.fit.job.model, p.fit.objective
        # Always with the objective, so that a file keeps its name when another fit is added.
        title = p.title if objective in p.title else p.title.replace(model, f"{model}, {objective}", 1)
        title = file_safe(title if p.fit.usable else f"{title} ({verdict(p.fit)})")
        stem = unused(f"{file_safe(system)} - {title}", stems)
        for program in PROGRAMS:
            if program.files and program.takes(p):
                texts |= {f"{stem} - {program.name}{end}": text for end, text in program.files(p).items()}
        if refused := refusal(p, (program for program in PROGRAMS if program.files)):
            refusals.append(f"{system}, {p.title}. {refused}\n")
    if refusals:
        texts["not exported.txt"] = "".join([*refusals, f"\n{BLANK_SEAL}\n"])
    # The simulators run on Windows, and their own files end their lines so.
    return {name: text.replace("\n", "\r\n").encode(errors="replace") for name, text in texts.items()}
