"""Workbooks from their files to their outputs. Reading, each fit and writing are separate calls."""

import os
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cache, partial
from pathlib import Path
from typing import NamedTuple

from more_itertools import flatten

from xlthermo.domain import Finding, Fit, Study
from xlthermo.literature.library import database
from xlthermo.report.outcome import Outcome
from xlthermo.run import resume
from xlthermo.run.cluster import Cluster
from xlthermo.run.extras import write_extras
from xlthermo.run.folders import Entry, output_in, output_of
from xlthermo.run.pipeline import conclude, load, local_runner, solve
from xlthermo.run.pool import Pool
from xlthermo.run.reports import Report, report_of
from xlthermo.run.runner import Runner, cores_for, noting

Progress = Callable[[Path, int, int], None]

_BOOKS_AHEAD = 32  # for each core: how far the others may run on while one slow workbook is awaited
_installation = cache(resume.installation)  # as this process has loaded it


class Settings(NamedTuple):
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

    def folders(self, entry: Entry) -> dict[str, Path]:
        """Where the entry's figures and exports go, by their kind."""
        tops = {self.figure_format: self.figures, "export": self.export}
        return {kind: top / entry.subfolder for kind, top in tops.items() if top}

    def conditions(self, entry: Entry) -> str:
        """All but a workbook's content that decides its outputs."""
        folders = {kind: os.path.abspath(folder) for kind, folder in self.folders(entry).items()}
        return repr((_installation(), resume.changed_at(database()), folders, self.word, self.all_sheets))


def fit_all(
    entries: Sequence[Entry], settings: Settings, progress: Progress | None = None
) -> Generator[Report, None, None]:
    """Each workbook's report, in order. Closing the generator stops all work.

    `progress(source, done, total)` counts the fits of each workbook, and may be called from any thread.
    """
    cores = cores_for(settings.jobs)
    cluster = Cluster(settings.scheduler) if settings.scheduler else None
    # With several workbooks this process reads none, so workers' imports replace its own, at no cost.
    if not (settings.watch or (len(entries) > 1 and (cores > 1 or cluster))):
        with cluster or local_runner(cores) as solver:
            yield from (_run(entry, settings, Runner(), solver, progress) for entry in entries)
        return
    pool = Pool(cores)
    solver = cluster or pool
    width = max(pool.width, solver.width)
    pending: deque[Future[Report]] = deque()
    # Each worker has a second workbook in hand, so that none idles. The pool closes first, so that nothing
    # is written of fits that were cut off, and the threads then end.
    with ThreadPoolExecutor(2 * width) as books, solver, pool:
        try:
            for entry in entries:
                pending.append(books.submit(_run, entry, settings, pool, solver, progress))
                if len(pending) > _BOOKS_AHEAD * width:
                    yield pool.result_of(pending.popleft())
            while pending:
                yield pool.result_of(pending.popleft())
        finally:
            books.shutdown(wait=False, cancel_futures=True)


def _run(
    entry: Entry, settings: Settings, files: Runner, solver: Runner, progress: Progress | None
) -> Report:
    """A workbook that was found in a folder is skipped while neither it nor the conditions change."""
    study, fits, failures = Study(entry.source), tuple[Fit, ...](), list[str]()
    with noting(failures):
        source, target = entry.source, settings.target_of(entry)
        conditions = settings.conditions(entry) if entry.in_folder else ""
        may_skip = entry.seen or not settings.force
        if conditions and may_skip and (earlier := resume.recall(source, target, conditions, not entry.seen)):
            return earlier | {"path": str(source), "output": str(target), "unchanged": True}
        solver.prepare()  # a second core loads what the fits need, while this one reads
        study = files.run(partial(load, source))
        # A file that was refused as a whole is no workbook to add a Problems sheet to.
        if study.components or study.systems or study.screenings or any(one.sheet for one in study.problems):
            fits = solve(study, solver, progress and partial(progress, source))
            with noting(failures, "The results could not be written. "):
                return files.run(partial(_finish, entry, study, fits, target, settings, conditions))
    with noting(failures):
        return report_of(Outcome(study, fits, problems=study.problems), failures)
    return report_of(Study(entry.source), failures)  # its results cannot even be described


def _finish(
    entry: Entry, study: Study, fits: tuple[Fit, ...], target: Path, settings: Settings, conditions: str
) -> Report:
    """The workbook, the figures, the exports and the Word file. Each is of use without the others."""
    from xlthermo.report.write import write_results

    if settings.all_sheets:
        study = replace(study, systems=tuple(replace(system, all_sheets=True) for system in study.systems))
    outcome, output, failures = conclude(study, fits), None, list[str]()
    later: list[Finding] = []
    with noting(failures):
        later += write_results(outcome, target).problems[len(outcome.problems) :]
        output = target
    # Taken now, as the user may save over the output while the figures are drawn.
    state = resume.state_after(study, target, conditions) if conditions and output else None
    folders, extras = settings.folders(entry), dict[str, list[str]]()
    if settings.word or any(system.word_file for system in study.systems):
        folders["word"] = target.parent
    for kind, folder in folders.items():
        with noting(failures):
            extras[kind] = _write_extras(outcome, kind, folder, later)
    report = report_of(replace(outcome, problems=(*outcome.problems, *later)), failures, output)
    if settings.export:
        report["exports"] = extras.get("export", [])
    if extras.get("word"):
        report["word"] = extras["word"][0]
    if state:
        # Refused input will be refused again, but any other failure may have been this run's bad luck.
        unlucky = any(one.severity == "error" for one in later) or any(fit.status == "failed" for fit in fits)
        resume.remember(target, state, list(flatten(extras.values())), report, unlucky or bool(failures))
    return report


def _write_extras(outcome: Outcome, kind: str, folder: Path, problems: list[Finding]) -> list[str]:
    """`kind` is "export", "word" or the figures' format. Each loads slow libraries of its own."""
    if kind == "export":
        from xlthermo.report.export.files import export_files

        files, faults = export_files(outcome), list[Finding]()
    else:
        from xlthermo.report.figures import figure_files, word_files

        files, faults = (word_files(outcome), []) if kind == "word" else figure_files(outcome, kind)
    paths, kept = write_extras(files, kind, outcome.study.path, folder)
    problems += faults + kept
    return list(map(str, paths))
