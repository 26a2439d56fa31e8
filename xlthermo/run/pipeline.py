"""Read, solve, conclude: the one pipeline behind the command line, the Fit button and the API."""

import os
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import cache, partial
from operator import attrgetter
from pathlib import Path

from more_itertools import unique_everseen
from threadpoolctl import ThreadpoolController

from xlthermo.analysis import analyse
from xlthermo.domain import Fit, Job, Study
from xlthermo.domain.findings import findings
from xlthermo.domain.names import quoted
from xlthermo.extraction import ExtractionDesign, design_from_tie_lines
from xlthermo.fitting.catalog import DEFAULT_MODELS, failed, group_jobs, method, run_jobs
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.literature import with_literature
from xlthermo.report.choice import chosen
from xlthermo.report.outcome import Outcome
from xlthermo.run.fit_cache import FitCache, Group
from xlthermo.run.pool import Pool
from xlthermo.run.runner import IMPORTING, Lost, Runner, cores_for, noting

Progress = Callable[[int, int], None]
StrPath = str | os.PathLike[str]

# A worker takes up to a second to start and warm up, so less work than this gains nothing from one.
_SECONDS_BEFORE_WORKERS = 2.0
_subject = attrgetter("code", "sheet", "cell")  # of a finding
_numerical_libraries = cache(ThreadpoolController)


def load(path: StrPath) -> Study:
    """What is wrong with the workbook is in the study's `problems`, never raised."""
    from xlthermo.workbook.graft import read_content
    from xlthermo.workbook.loader import load_study

    with noting(failures := list[str]()):
        content = read_content(Path(path))
        return with_literature(replace(load_study(Path(path), content), content=content))
    return Study(Path(path), problems=findings("error", "", failures))


def local_runner(jobs: int | None) -> Runner:
    """The runner for the fits of one workbook."""
    cores = cores_for(jobs)
    return Runner() if cores == 1 else Pool(cores, _SECONDS_BEFORE_WORKERS, _warm_up)


def solve(
    study: Study, runner: Runner, progress: Progress | None = None, earlier: FitCache | None = None
) -> tuple[Fit, ...]:
    """The study's fits, in the order of its jobs. `earlier` gives those that it holds, and is updated."""
    with IMPORTING:
        groups = group_jobs(study.jobs)
    earlier, tell = earlier or FitCache(), progress or (lambda done, total: None)
    cached = [(group, earlier.fits_of(group)) for group in groups]
    done = 0
    tell(done, len(study.jobs))
    results = runner.run_all([partial(_fit_group, group) for group, fits in cached if not fits])
    solved: list[tuple[Group, Sequence[Fit]]] = []
    for group, held in cached:
        fits = held or next(results)
        if isinstance(fits, Lost):
            fits = [failed(job, fits.reason) for job in group]
        solved.append((group, fits))
        done += len(group)
        tell(done, len(study.jobs))
    earlier.hold_only(solved)
    return _in_order(study.jobs, solved)


def _in_order(jobs: Sequence[Job], solved: Sequence[tuple[Group, Sequence[Fit]]]) -> tuple[Fit, ...]:
    by_job: dict[int, list[Fit]] = {id(job): [] for job in jobs}
    for group, fits in solved:
        for fit in fits:
            # A fit that comes from another process, or from the cache, holds a copy of its job.
            job = next((job for job in group if job == fit.job), None)
            by_job[id(job or group[0])].append(replace(fit, job=job or fit.job))
    return tuple(fit for fits in by_job.values() for fit in fits)


def conclude(study: Study, fits: tuple[Fit, ...]) -> Outcome:
    """Put the fits beside what the data says without a model."""
    from xlthermo.report.literature import with_comparisons
    from xlthermo.screening import screen

    analysis, screenings, failures = None, [], list[str]()
    with noting(failures, "The data could not be analysed. "):
        analysis = analyse(study)
    for asked in study.screenings:
        with noting(failures, f"The solvents for {quoted(asked.solute.name)} could not be screened. "):
            screenings.append(screen(asked, study.systems, study.components))
    # What the fits found wrong with the data is said once, at its cell, however many of them found it.
    said = set(map(_subject, study.problems))
    of_data = (one for fit in fits for one in fit.findings if one.cell and _subject(one) not in said)
    problems = *study.problems, *unique_everseen(of_data, _subject), *findings("error", "", failures)
    outcome = Outcome(study, fits, analysis, problems, screenings=tuple(screenings))
    return with_comparisons(replace(outcome, extractions=dict(_tie_line_designs(outcome))))


def _tie_line_designs(outcome: Outcome) -> Iterator[tuple[str, tuple[ExtractionDesign, ...]]]:
    """By system. Its chosen fit, if it has one, distils the extracts."""
    for system in outcome.study.systems:
        if duties := outcome.study.duties.get(system.name):
            best = chosen(fit for fit in outcome.fits_of(system) if isinstance(fit, LiquidFit))
            values = best.parameter_set if best else None
            yield system.name, tuple(design_from_tie_lines(system, duty, values) for duty in duties)


def _warm_up() -> None:
    """Load what the usual fit needs. Its verdict imports SciPy, which is the slowest part."""
    method(DEFAULT_MODELS[0])
    import scipy.spatial  # noqa: F401

    _numerical_libraries()


def _fit_group(group: Sequence[Job]) -> list[Fit]:
    with _numerical_libraries().limit(limits=1):  # sums then round alike on any number of cores
        return run_jobs(group)
