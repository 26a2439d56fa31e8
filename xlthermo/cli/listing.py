"""The report on the terminal."""

import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from xlthermo.cli.console import say
from xlthermo.domain import Finding
from xlthermo.domain.names import counted
from xlthermo.report import findings
from xlthermo.run.folders import Survey
from xlthermo.run.overview import VERDICTS, tally
from xlthermo.run.reports import Report, Reports

_WIDEST_NAME = 44


def print_report(report: Report, verdict: str = "") -> None:
    say("\n".join(_lines(report, verdict)))


def print_totals(reports: Reports, found: Survey) -> int:
    """Also writes the JSON. Returns the exit status, for which an inconsistent fit is a result."""
    counts, unchanged = Counter[str](), 0
    for report in reports:
        counts += tally(report)
        unchanged += report.get("unchanged", 0)
    for path in found.other_formats:
        say(passed_over(path))
    if len(reports.packed) > 1:
        books = counted(len(found.entries), "workbook") + (f" ({unchanged} unchanged)" if unchanged else "")
        fits = [counted(counts[verdict], f"{verdict} fit") for verdict in VERDICTS if counts[verdict]]
        problems = [counted(counts[severity], severity) for severity in ("error", "warning")]
        say(f"\n{books}: {', '.join(fits + problems)}.")
    reports.write_json()
    return int(counts["error"] + counts["failed"] > 0)


def passed_over(path: Path) -> str:
    return f"Passed over {path}: save it as .xlsx, or use `xlthermo import`."


def _lines(report: Report, verdict: str) -> Iterator[str]:
    yield report["path"]
    yield from _finding_lines((Finding(**problem) for problem in report["problems"]), "  ")
    if not report["output"]:
        yield from (_wrapped(one["message"]) for one in report["lookups"])
    elif names := {one["component"] for one in report["lookups"]}:
        yield f"  The Summary lists what was looked up for {counted(len(names), 'component')}."
    yield from _fit_lines(report["fits"])
    yield from map(_wrapped, (report["advice"] or "").splitlines())
    for extraction in report["extractions"]:
        if extraction["leading"]:
            yield from _extraction_lines(extraction)
    yield from map(_screening_line, report["screenings"])
    if report.get("unchanged"):
        yield f"  Unchanged since the last run: see {report['output']}"
    elif report["output"]:
        yield f"  Wrote {report['output']}"
    if report.get("word"):
        yield f"  Wrote {report['word']}"
    if exports := report.get("exports"):
        yield f"  {counted(len(exports), 'exported file')} in {Path(exports[0]).parent}"
    elif exports is not None:
        yield "  Nothing was exported."
    if verdict:
        yield f"  {verdict}"


def _finding_lines(found: Iterable[Finding], indent: str = "      ") -> Iterator[str]:
    return (_wrapped(findings.line(finding), indent) for finding in found)


def _fit_lines(fits: Sequence[Report]) -> Iterator[str]:
    systems: dict[str, dict[str, Report]] = {}
    for fit in fits:
        systems.setdefault(fit["system"], {})[fit["label"]] = fit
    widths = [min(max(map(len, own)), _WIDEST_NAME) for own in zip(*map(_cells, fits), strict=True)]
    for named in systems.values():
        own = {label: [Finding(**one) for one in fit["findings"]] for label, fit in named.items()}
        found = findings.each_once({label: findings.beside_verdict(own[label]) for label in named})
        for label, fit in named.items():
            yield f"  {'  '.join(map(str.ljust, _cells(fit), widths))}  {fit['verdict']}"
            yield from _finding_lines(found[label])


def _cells(fit: Report) -> tuple[str, str, str]:
    deviation = ""
    if fit.get("rmsd") is not None:
        deviation = f"RMSD {fit['rmsd']:.3g}"
    elif fit.get("aapd") is not None:
        deviation = f"AAPD {fit['aapd']:.2f} % ({fit['free_parameters']} fitted)"
    return " ".join(fit["system"].split()), fit["label"], deviation


def _extraction_lines(extraction: Report) -> Iterator[str]:
    head = f"Extraction {extraction['duty']}, {' '.join(extraction['system'].split())}, {extraction['label']}"
    yield _wrapped(f"{head} ({extraction['task']}): {extraction['answer']}")
    for remark in extraction["extrapolated"]:
        yield _wrapped(f"extrapolated: {remark}", "      ")
    yield from _finding_lines(Finding("warning", warning) for warning in extraction["warnings"])


def _screening_line(screening: Report) -> str:
    choice = f"first choice {screening['first_choice']}" if screening["first_choice"] else "no first choice"
    advice = f"; measure next {screening['measure_next']}" if screening["measure_next"] else ""
    return _wrapped(f"Solvents for {screening['solute']} in {screening['carrier']}: {choice}{advice}")


def _wrapped(text: str, indent: str = "  ") -> str:
    """Lines are broken for a person only: a log is easier to search whole."""
    if not (sys.stdout and sys.stdout.isatty()):
        return indent + text
    width = max(shutil.get_terminal_size().columns - 1, 40)
    return textwrap.fill(
        text, width, initial_indent=indent, subsequent_indent=indent + "  ", break_long_words=False
    )
