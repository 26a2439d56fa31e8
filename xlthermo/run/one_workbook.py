"""One workbook from its file to its outputs, unless an earlier run has left them."""

import os
from dataclasses import dataclass, replace
from functools import cache, partial
from pathlib import Path

from xlthermo.domain import Finding, Fit, Study
from xlthermo.literature.library import database
from xlthermo.report.outcome import Outcome
from xlthermo.run import resume
from xlthermo.run.folders import Entry, output_in, output_of
from xlthermo.run.pipeline import Progress, conclude, load, noting_failure, solve
from xlthermo.run.reports import Report, report_of
from xlthermo.run.runner import Runner

_installation = cache(resume.installation)  # as this process has loaded it


@dataclass(frozen=True)
class Settings:
    """The options of `xlthermo fit`. `jobs` counts local cores, None for all.

    With `watch`, workers do all the work, so that neither a crash nor used memory outlasts it.
    """

    out: Path | None = None
    in_place: bool = False
    figures: Path | None = None
    figure_format: str = "svg"
    jobs: int | None = None
    scheduler: str | None = None
    force: bool = False
    export: Path | None = None
    word: bool = False
    all_sheets: bool = False
    watch: bool = False

    def target_of(self, entry: Entry) -> Path:
        """The file that gets the entry's result sheets."""
        if self.in_place:
            return entry.source
        return output_in(self.out / entry.name, entry.source) if self.out else output_of(entry.source)

    def conditions(self) -> str:
        """All but a workbook's content that decides its outputs."""
        folders = [folder and os.path.abspath(folder) for folder in (self.figures, self.export)]
        program = _installation(), resume.changed_at(database())
        return repr((program, folders, self.figure_format, self.word, self.all_sheets))


def run_workbook(
    entry: Entry, settings: Settings, files: Runner, solver: Runner, progress: Progress | None
) -> Report:
    """A workbook that was found in a folder is skipped while neither it nor the conditions change."""
    source, target = entry.source, settings.target_of(entry)
    conditions = settings.conditions() if entry.in_folder else None
    may_skip = entry.seen or not settings.force
    if conditions and may_skip and (earlier := resume.recall(source, target, conditions, not entry.seen)):
        return earlier | {"path": str(source), "output": str(target), "unchanged": True}
    solver.prepare()  # a second core loads what the fits need, while this one reads
    study = files.run(partial(load, source))
    problems, fits = list(study.problems), tuple[Fit, ...]()
    # A file that was refused as a whole is no workbook to add a Problems sheet to.
    if study.components or study.systems or study.screenings or any(one.sheet for one in problems):
        fits = solve(study, solver, progress)
        with noting_failure(problems, "The results could not be written. "):
            return files.run(partial(_finish, study, fits, target, settings, conditions))
    return report_of(Outcome(study, fits, problems=tuple(problems)))


def _finish(
    study: Study, fits: tuple[Fit, ...], target: Path, settings: Settings, conditions: str | None
) -> Report:
    """The workbook, the figures, the exports and the Word file. Each is of use without the others."""
    from xlthermo.report.write import write_results

    if settings.all_sheets:
        study = replace(study, systems=tuple(replace(system, all_sheets=True) for system in study.systems))
    outcome, output, later = conclude(study, fits), None, list[Finding]()
    with noting_failure(later):
        later += write_results(outcome, target).problems[len(outcome.problems) :]
        output = target
    state = conditions and output and resume.state_after(study, target, conditions)
    word = target.parent if settings.word or any(system.word_file for system in study.systems) else None
    extras: dict[str, list[str]] = {}
    for kind, folder in {
        settings.figure_format: settings.figures,
        "export": settings.export,
        "word": word,
    }.items():
        if folder:
            extras[kind] = []
            with noting_failure(later):
                extras[kind] = _write_extras(outcome, kind, folder, later)
    report = report_of(replace(outcome, problems=(*outcome.problems, *later)), output)
    if "export" in extras:
        report["exports"] = extras["export"]
    if extras.get("word"):
        report["word"] = extras["word"][0]
    if state:
        # Refused input will be refused again, but any other failure may have been this run's bad luck.
        mishap = any(one.severity == "error" for one in later) or any(fit.status == "failed" for fit in fits)
        resume.remember(target, state, [path for paths in extras.values() for path in paths], report, mishap)
    return report


def _write_extras(outcome: Outcome, kind: str, folder: Path, problems: list[Finding]) -> list[str]:
    """`kind` is "export", "word" or the figures' format. Each loads slow libraries of its own."""
    from xlthermo.run.extras import write_extras

    if kind == "export":
        from xlthermo.report.export.files import export_files

        files, faults = export_files(outcome), list[Finding]()
    else:
        from xlthermo.report.figures import figure_files, word_files

        files, faults = (word_files(outcome), []) if kind == "word" else figure_files(outcome, kind)
    paths, kept = write_extras(files, kind, outcome.study.path, folder)
    problems += faults + kept
    return list(map(str, paths))
