"""What became of each workbook, in the form of the JSON, and the two files over all of them."""

import json
import zlib
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from xlthermo.domain import Study
from xlthermo.domain.findings import findings
from xlthermo.files import check_writable, write_atomically
from xlthermo.report.document import Cell, Column, Entry, Paragraph, Sheet, Table, Tone
from xlthermo.report.outcome import Outcome
from xlthermo.run.runner import IMPORTING
from xlthermo.version import __version__

Report = dict[str, Any]

VERDICTS: dict[str, Tone] = {
    "consistent": "good",
    "empirical": "plain",
    "unusable": "bad",
    "inconsistent": "warning",
    "failed": "bad",
}
_SEVERITIES: dict[str, Tone] = {"error": "bad", "warning": "warning"}
_FITS = (
    Column("System", span=3),
    Column("Model", span=2),
    Column("Objective", span=2),
    Column("Optimizer"),
    Column("RMSD", "0.00000"),
    Column("AAPD [%]", "0.00"),
    Column("Verdict", span=2),
    Column("Reasons and warnings", span=6),
)
_BOOKS = (
    *(Column(verdict.capitalize(), "0", span=2, group="Fits") for verdict in VERDICTS),
    *(Column(f"{severity.capitalize()}s", "0", group="Problems") for severity in _SEVERITIES),
    Column("Results in", span=4),
)
_PROBLEMS = (Column("Severity"), Column("Sheet", span=2), Column("Cell"), Column("Cause and remedy", span=8))
_SUBTITLE = f"xlthermo {__version__}. Each workbook's own result sheets hold the parameters and charts."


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


def write_overview(reports: Iterable[Report], path: Path, tell: Callable[[str], None]) -> None:
    """The one summary workbook. `tell` hears where the earlier one is, if it had to be kept."""
    from xlthermo.report.write import write_sheets

    fits, books, problems = (list[tuple[Entry, ...]]() for _ in range(3))
    for report in reports:
        book = report["path"]
        for fit in report["fits"]:
            cells = map(fit.get, ("system", "model", "objective", "optimizer", "rmsd", "aapd"))
            remarks = " ".join((*fit["reasons"], *fit["warnings"]))
            fits.append((book, *cells, Cell(fit["verdict"], tone=VERDICTS[fit["verdict"]]), remarks))
        for problem in report["problems"]:
            severity = Cell(problem["severity"], tone=_SEVERITIES.get(problem["severity"], "plain"))
            problems.append((book, severity, problem["sheet"], problem["cell"], problem["message"]))
        counts = tally(report)
        output = report["output"] or Cell("not written", tone="bad")
        books.append((book, *(counts[word] for word in VERDICTS | _SEVERITIES), output))
    sheets = [
        _sheet("Summary", "Every fit", _FITS, fits),
        _sheet("Workbooks", "Every workbook", _BOOKS, books),
        _sheet("Problems", "Every problem", _PROBLEMS, problems),
    ]
    if spare := write_sheets(sheets, path):
        tell(f'The earlier summary may hold your own work, so it is kept as "{spare}".')


def tally(report: Report) -> Counter[str]:
    """How many fits have each verdict, and how many problems each severity."""
    return Counter(
        [fit["verdict"] for fit in report["fits"]] + [one["severity"] for one in report["problems"]]
    )


def _sheet(name: str, title: str, columns: tuple[Column, ...], rows: list[tuple[Entry, ...]]) -> Sheet:
    table = Table((Column("Workbook", span=3), *columns), rows) if rows else Paragraph("There is none.")
    return Sheet(name, title, [table], _SUBTITLE)
