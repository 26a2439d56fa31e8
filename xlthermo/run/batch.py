"""Many workbooks through the pipeline at once. Reading, each fit and writing are separate calls."""

from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from pathlib import Path

from xlthermo.run.cluster import Cluster
from xlthermo.run.folders import Entry
from xlthermo.run.one_workbook import Settings, run_workbook
from xlthermo.run.pipeline import local_runner
from xlthermo.run.pool import Pool
from xlthermo.run.reports import Report
from xlthermo.run.runner import Runner, cores_for

_BOOKS_AHEAD = 32  # for each core: how far the others may run on while one slow workbook is awaited


def fit_all(
    entries: Sequence[Entry], settings: Settings, progress: Callable[[Path, int, int], None] | None = None
) -> Generator[Report, None, None]:
    """Each workbook's report, in order. Closing the generator stops all work.

    `progress(source, done, total)` counts the fits of each workbook, and may be called from any thread.
    """

    def run(entry: Entry, files: Runner, solver: Runner) -> Report:
        return run_workbook(entry, settings, files, solver, progress and partial(progress, entry.source))

    cores = cores_for(settings.jobs)
    cluster = Cluster(settings.scheduler) if settings.scheduler else None
    # With several workbooks this process reads none, so workers' imports replace its own, at no cost.
    if not (settings.watch or (len(entries) > 1 and (cores > 1 or cluster))):
        with cluster or local_runner(cores) as solver:
            yield from (run(entry, Runner(), solver) for entry in entries)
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
                pending.append(books.submit(run, entry, pool, solver))
                if len(pending) > _BOOKS_AHEAD * width:
                    yield pool.result_of(pending.popleft())
            while pending:
                yield pool.result_of(pending.popleft())
        finally:
            books.shutdown(wait=False, cancel_futures=True)
