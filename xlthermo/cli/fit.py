"""The commands fit and check: a report for each workbook, and then the totals."""

import sys
import threading
from argparse import ArgumentTypeError, Namespace
from collections.abc import Generator, Iterator, Sequence
from contextlib import closing
from pathlib import Path

from xlthermo.cli.console import say
from xlthermo.cli.listing import list_all
from xlthermo.cli.watch import Watcher
from xlthermo.domain.names import counted
from xlthermo.run.batch import Settings, fit_all
from xlthermo.run.folders import OVERVIEW_NAME, Entry, survey
from xlthermo.run.pipeline import load
from xlthermo.run.reports import Report, Reports, report_of, tally, write_overview

_BAR = "Fitting {percentage:3.0f}%|{bar}| {elapsed} so far, {remaining} left"


def check(args: Namespace) -> int:
    found = survey(args.paths)
    return list_all(found, _checked(found.entries), Reports(args.json))


def _checked(entries: Sequence[Entry]) -> Iterator[Report]:
    """Once a report has been listed, a line follows on what is ready to run."""
    for entry in entries:
        study = load(entry.source)
        yield (report := report_of(study))
        errors = tally(report)["error"]
        opening = f"{counted(errors, 'error')} to mend;" if errors else "No errors:"
        ready = f"{counted(len(study.systems), 'system')} and {counted(len(study.jobs), 'fit')}"
        screenings = f", and {counted(len(study.screenings), 'screening')}," if study.screenings else ""
        say(f"  {opening} {ready}{screenings} ready to run.")


def fit(args: Namespace) -> int:
    if args.figure_format and not args.figures:
        raise ArgumentTypeError("--figure-format needs --figures DIR, the folder to write them into.")
    if args.scheduler is not None and not args.scheduler.strip():
        raise ArgumentTypeError("--scheduler needs an address, such as tcp://127.0.0.1:8786.")
    if args.watch and (others := [path for path in args.paths if not path.is_dir()]):
        raise ArgumentTypeError(f'--watch takes folders that exist, and "{others[0]}" is not one.')
    settings = Settings(**{name: value for name in Settings._fields if (value := getattr(args, name))})
    if args.watch:
        Watcher(args.paths, settings, args.json).run()
    return fit_paths(args.paths, settings, args.json)[0]


def fit_paths(
    paths: Sequence[Path], settings: Settings, json_file: Path | None = None
) -> tuple[int, list[Path]]:
    """The exit status, and the files that show the results: a folder's summary, or else each output."""
    found, reports = survey(paths), Reports(json_file)
    fit_each = _fit_under_a_bar if sys.stderr and sys.stderr.isatty() else fit_all
    with closing(fit_each(found.entries, settings)) as fitted:
        status = list_all(found, fitted, reports)
    if found.folders and found.entries:
        write_overview(reports, summary := (settings.out or found.folders[0]) / OVERVIEW_NAME, say)
        say(f"Wrote {summary}")
        return status, [summary]
    return status, [Path(one[key]) for one in reports for key in ("output", "word") if one.get(key)]


def _fit_under_a_bar(entries: list[Entry], settings: Settings) -> Generator[Report, None, None]:
    """Each workbook is an equal share of the bar. The bar is hidden while a report is printed."""
    from tqdm import tqdm

    shares: dict[str, float] = {}

    def advance(source: Path | str, done: int = 1, total: int = 1) -> None:
        with bar.get_lock():
            before, shares[str(source)] = shares.get(str(source), 0.0), done / total if total else 1.0
            bar.update(min(shares[str(source)] - before, bar.total - bar.n))

    tqdm.set_lock(threading.RLock())  # its own lock is a semaphore, which a killed run would leak
    bar = tqdm(total=len(entries), bar_format=_BAR, leave=False, smoothing=0)
    with bar, closing(fit_all(entries, settings, advance)) as reports:
        for report in reports:
            advance(report["path"])
            with bar.external_write_mode():
                yield report
