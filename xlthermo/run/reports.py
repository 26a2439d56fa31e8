"""What became of each workbook, in the form of the JSON, and the JSON file over all of them."""

import json
import zlib
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlthermo.domain import Study
from xlthermo.domain.findings import findings
from xlthermo.files import check_writable, write_atomically
from xlthermo.report.outcome import Outcome
from xlthermo.run.runner import IMPORTING
from xlthermo.version import __version__

Report = dict[str, Any]


def report_of(result: Outcome | Study, failures: Iterable[str] = (), output: Path | None = None) -> Report:
    """`failures` are errors to add to its problems."""
    outcome = Outcome(result) if isinstance(result, Study) else result
    outcome = replace(outcome, problems=result.problems + findings("error", "", failures))
    with IMPORTING:
        from xlthermo.report.json_report import workbook_json

        return workbook_json(outcome, output)


class Reports:
    """The last report of each path. They are packed, as the objects would take far more memory."""

    def __init__(self, json_file: Path | None) -> None:
        if json_file:
            check_writable(json_file)  # now, not after an hour of fits
        self._json_file = json_file
        self.packed: dict[str, bytes] = {}

    def add(self, report: Report) -> None:
        # In ASCII, which reads alike in every code page.
        self.packed[report["path"]] = zlib.compress(json.dumps(report, allow_nan=False).encode(), 1)

    def __iter__(self) -> Iterator[Report]:
        return map(json.loads, map(zlib.decompress, self.packed.values()))

    def write_json(self) -> None:
        if self._json_file:
            workbooks = b",\n".join(map(zlib.decompress, self.packed.values()))
            head = f'{{"version": "{__version__}", "workbooks": [\n'.encode()
            write_atomically(self._json_file, head + workbooks + b"\n]}\n")
