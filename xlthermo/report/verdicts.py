"""The page that every system has, whatever was measured: which fit to take, the verdicts and parameters."""

from collections.abc import Iterable, Mapping, Sequence

from xlthermo.domain import Fit, System
from xlthermo.report import document, findings, measures
from xlthermo.report.chart import Chart
from xlthermo.report.choice import advice, chosen, recommended
from xlthermo.report.document import Beside, Charts, Column, Facts, Paragraph, Parts, Sheet, Table, section
from xlthermo.report.parameters import parameter_blocks
from xlthermo.report.wording import sentence
from xlthermo.version import __version__

COLUMNS = 16
_ABOUT = "Which fit to take and where it holds, its parameters, and the fits beside the measurements."


def system_sheet(
    system: System,
    fits: Mapping[str, Fit],
    subtitle: str,
    charts: Sequence[Chart],
    headlines: Sequence[document.Headline],
    remarks: Parts = None,
    beside: Parts = None,
    below: Parts = None,
) -> Sheet:
    """`remarks` follow the verdicts, and `beside` the parameters, at the left of the charts."""
    answer = Paragraph(advice(fits), "strong" if chosen(fits.values()) else "bad")
    doubts = [Paragraph(sentence(note), "warning") for note in system.notes]
    first_screen = answer, _verdicts(fits), doubts, remarks, parameter_blocks(fits), beside
    count = 2 - len(charts) % 2  # the other charts then fill their rows
    notes = Facts(_by_subject({label: fit.notes[len(fit.warnings) :] for label, fit in fits.items()}))
    parts = Beside(first_screen, charts[:count]), Charts(charts[count:]), below, section("Notes", notes)
    name, pages = system.name, 2 if charts[count:] else 1
    return Sheet(name, name, parts, subtitle, "", _ABOUT, COLUMNS, pages=pages, headlines=headlines)


def _verdicts(fits: Mapping[str, Fit]) -> Table:
    held, taken = measures.held_by(fits.values(), measures.BESIDE_VERDICTS), recommended(fits)
    found = findings.each_once({label: fit.findings for label, fit in fits.items()})
    rows: list[object] = []
    notes = [measures.meanings(held), findings.meanings(fits.values())]
    for label, fit in fits.items():
        rows.append([label, *(measure.of(fit) for measure in held), findings.verdict_cell(fit)])
        rows.append(Paragraph(fit.use if label in taken or fit.warnings or not fit.usable else ""))
        rows += [Paragraph(one.message, findings.TONES[one.severity]) for one in found[label]]
        if measures.OBJECTIVE.of(fit) is not None and (meaning := getattr(fit, "objective_meaning", "")):
            notes.append(f"The value of {fit.objective} is {sentence(meaning)}")
    columns = [Column("Fit", span=3), *(measure.column for measure in held), Column("Verdict", span=2)]
    return Table(columns, rows, dict.fromkeys(notes))


def settings_blocks(fits: Mapping[str, Fit]) -> Parts:
    version = f"xlthermo {__version__}. The same input, settings and seed give the same numbers."
    rows = _by_subject({label: [_settings(fit)] for label, fit in fits.items()})
    return section("Settings", Facts([*rows, ("Version", version)]))


def _by_subject(texts: Mapping[str, Iterable[str]]) -> list[tuple[str, str]]:
    """Each text once, after the fits that it is about."""
    groups: dict[str, list[str]] = {}
    for text, labels in findings.who_says(texts).items():
        groups.setdefault(findings.subject(labels, len(texts)), []).append(text)
    return [("" if k else subject, text) for subject, own in groups.items() for k, text in enumerate(own)]


def _settings(fit: Fit) -> str:
    used = {"objective": fit.objective, "optimizer": fit.job.optimizer, "seed": fit.job.seed}
    return "; ".join(
        f"{name}={('no', 'yes')[value] if isinstance(value, bool) else value}"
        for name, value in {**used, **fit.job.options, **fit.settings}.items()
        if value != ""
    )
