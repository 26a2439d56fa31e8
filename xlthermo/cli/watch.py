"""`xlthermo fit FOLDER --watch`: fit what arrives, and keep the summary and the JSON up to date.

The folders are listed again and again, because network shares and synchronised folders lose the system's
notices of change.
"""

import math
import os
import time
import zipfile
from collections.abc import Callable, Sequence
from contextlib import closing, suppress
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import NoReturn

from xlthermo.cli.console import say
from xlthermo.cli.listing import print_report
from xlthermo.files import check_writable
from xlthermo.run.batch import Settings, fit_all
from xlthermo.run.folders import OVERVIEW_NAME, Entry, survey
from xlthermo.run.reports import Reports, write_overview
from xlthermo.run.runner import noting

_SECONDS_AT_REST = 1.0  # Excel and synchronisers save in several steps, a moment apart
_SECONDS_FOR_A_STALLED_COPY = 10.0  # after this a file that is no whole workbook is read, and so refused
_SECONDS_AFTER_A_FAILED_WRITE = 300.0  # a full disk or a lost share may mend, but each try costs the fits
_LONGEST_PAUSE = 5.0  # seconds
_SHARE_OF_TIME = 0.05  # that listing may take, so that a large or distant folder is listed less often


class Watcher:
    """Keeps the last report of each workbook that is still there."""

    def __init__(self, folders: Sequence[Path], settings: Settings, json_file: Path | None) -> None:
        self._folders, self._settings, self._reports = folders, settings, Reports(json_file)
        self._stamps: dict[Path, tuple[int, ...]] = {}  # each workbook's size and dates
        self._resting_since: dict[Path, float] = {}  # in the future for one that needs no fit until then
        summary = (settings.out or folders[0]) / OVERVIEW_NAME
        self._writes = partial(write_overview, self._reports, summary, say), self._reports.write_json
        self._outdated: list[Callable[[], None]] = []
        self._remarks: list[str] = []

    def run(self) -> NoReturn:
        say(f"Watching {', '.join(map(str, self._folders))} for workbooks. Press Ctrl-C to stop.")
        while True:
            time.sleep(min(max(_SECONDS_AT_REST, self.step() / _SHARE_OF_TIME), _LONGEST_PAUSE))

    def step(self) -> float:
        """Look at the folders once, and do what is due. Returns the seconds that the look took."""
        began = time.monotonic()
        found = survey(self._folders, may_be_empty=True)
        ready, seconds = self._ready(found.entries), time.monotonic() - began
        said, self._remarks = self._remarks, [f"{path}: {reason}" for path, reason in found.refusals.items()]
        self._remarks += found.remarks
        if len(found.folders) < len(self._folders):
            # A share that has dropped out will come back, and must not be taken for an empty one.
            self._remarks.append("A watched folder cannot be reached. Waiting for it to return.")
        else:
            self._update(ready, found.entries)
        for remark in sorted(set(self._remarks) - set(said)):  # each is said once, for as long as it holds
            say(remark.replace(" and run again", ""))
        return seconds

    def _ready(self, entries: Sequence[Entry]) -> list[Entry]:
        """Those that are new or changed, and have arrived whole."""
        earlier, self._stamps, ready = self._stamps, {}, []
        for entry in entries:
            with suppress(OSError):  # it has just gone
                status = os.stat(source := entry.source)
                self._stamps[source] = status.st_size, status.st_mtime_ns, status.st_ctime_ns
                if self._stamps[source] != earlier.get(source):
                    self._resting_since[source] = time.monotonic()
                rest = time.monotonic() - self._resting_since[source]
                if rest >= _SECONDS_FOR_A_STALLED_COPY or (rest >= _SECONDS_AT_REST and _is_whole(source)):
                    ready.append(entry)
        return ready

    def _update(self, ready: Sequence[Entry], present: Sequence[Entry]) -> None:
        due = []
        for entry in ready:
            with noting(self._remarks, f"{entry.source} waits: "):
                check_writable(self._settings.target_of(entry))
                # What changed may be our own writing, in place, which is no reason to fit again.
                due.append(replace(entry, seen=str(entry.source) in self._reports.packed))
        if due:
            self._fit(due)
        packed, paths = self._reports.packed, (str(entry.source) for entry in present)
        self._reports.packed = {path: packed[path] for path in paths if path in packed}
        if len(self._reports.packed) < len(packed):
            self._outdated = list(self._writes)
        for write in list(self._outdated):
            with noting(self._remarks):
                write()
                self._outdated.remove(write)

    def _fit(self, due: Sequence[Entry]) -> None:
        with closing(fit_all(due, self._settings)) as reports:
            for entry, report in zip(due, reports, strict=True):
                unwritten = report["fits"] and not report["output"]
                pause = _SECONDS_AFTER_A_FAILED_WRITE if unwritten else math.inf
                self._resting_since[entry.source] = time.monotonic() + pause
                if not (entry.seen and report.get("unchanged")):
                    print_report(report | {"path": f"{time.strftime('%H:%M:%S')}  {report['path']}"})
                    self._reports.add(report)
                    self._outdated = list(self._writes)


def _is_whole(source: Path) -> bool:
    """Windows refuses to open a file while it is copied, and a zip file's index is at its very end."""
    with suppress(zipfile.BadZipFile):
        return source.is_file() and zipfile.is_zipfile(source)
    return False
