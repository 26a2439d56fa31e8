"""The report on the terminal."""

import shutil
import sys
import textwrap
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from operator import itemgetter
from pathlib import Path

from more_itertools import map_reduce

from xlthermo.cli.console import say
from xlthermo.domain import Finding, Study
from xlthermo.domain.names import counted, tidy
from xlthermo.report import findings
from xlthermo.run.folders import Survey
from xlthermo.run.reports import VERDICTS, Report, Reports, report_of, tally

_WIDEST_NAME = 44
_BENEATH = " " * 6  # the indent of what is said of a fit or a design


def list_all(found: Survey, made: Iterable[Report], reports: Reports) -> int:
    """Print each report as it is made, then the totals, and write the JSON. Returns the exit status."""
    counts, unchanged = Counter[str](), 0
    refused = (report_of(Study(path), [reason]) for path, reason in found.refusals.items())
    for report in chain(refused, made):
        print_report(report)
        reports.add(report)
        counts += tally(report)
        unchanged += report.get("unchanged", 0)
    for remark in found.remarks:
        say(remark)
    if len(reports.packed) > 1:
        books = counted(len(found.entries), "workbook") + (f" ({unchanged} unchanged)" if unchanged else "")
        fits = [counted(counts[verdict], f"{verdict} fit") for verdict in VERDICTS if counts[verdict]]
        problems = [counted(counts[severity], severity) for severity in ("error", "warning")]
        say(f"\n{books}: {', '.join(fits + problems)}.")
    reports.write_json()
    return int(counts["error"] + counts["failed"] > 0)


def print_report(report: Report) -> None:
    say(report["path"])
    _print_findings((Finding(**problem) for problem in report["problems"]), "  ")
    if not report["output"]:
        for lookup in report["lookups"]:
            _print(lookup["message"])
    elif names := {lookup["component"] for lookup in report["lookups"]}:
        _print(f"The Summary lists what was looked up for {counted(len(names), 'component')}.")
    _print_fits(report["fits"])
    for advice in (report["advice"] or "").splitlines():
        _print(advice)
    for one in filter(itemgetter("leading"), report["extractions"]):
        _print("Extraction {duty}, {system}, {label} ({task}): {answer}".format_map(one))
        for remark in one["extrapolated"]:
            _print(f"extrapolated: {remark}", _BENEATH)
        _print_findings(Finding("warning", warning) for warning in one["warnings"])
    for one in report["screenings"]:
        choice = f"first choice {one['first_choice']}" if one["first_choice"] else "no first choice"
        advice = f"; measure next {one['measure_next']}" if one["measure_next"] else ""
        _print(f"Solvents for {one['solute']} in {one['carrier']}: {choice}{advice}")
    _print_files(report)


def _print_files(report: Report) -> None:
    if report["output"]:
        deed = "Unchanged since the last run: see" if report.get("unchanged") else "Wrote"
        say(f"  {deed} {report['output']}")
    if "word" in report:
        say(f"  Wrote {report['word']}")
    if exports := report.get("exports"):
        say(f"  {counted(len(exports), 'exported file')} in {Path(exports[0]).parent}")
    elif exports is not None:
        say("  Nothing was exported.")


def _print_findings(found: Iterable[Finding], indent: str = _BENEATH) -> None:
    for finding in found:
        _print(findings.line(finding), indent)


def _print_fits(fits: Sequence[Report]) -> None:
    widths = [min(max(map(len, own)), _WIDEST_NAME) for own in zip(*map(_cells, fits), strict=True)]
    for of_system in map_reduce(fits, itemgetter("system")).values():
        own = {fit["label"]: [Finding(**one) for one in fit["findings"]] for fit in of_system}
        found = findings.each_once({label: findings.beside_verdict(own[label]) for label in own})
        for fit in of_system:
            say(f"  {'  '.join(map(str.ljust, _cells(fit), widths))}  {fit['verdict']}")
            _print_findings(found[fit["label"]])


def _cells(fit: Report) -> tuple[str, str, str]:
    deviation = ""
    if fit.get("rmsd") is not None:
        deviation = f"RMSD {fit['rmsd']:.3g}"
    elif fit.get("aapd") is not None:
        deviation = f"AAPD {fit['aapd']:.2f} % ({fit['free_parameters']} fitted)"
    return tidy(fit["system"]), fit["label"], deviation


def _print(text: str, indent: str = "  ") -> None:
    """Lines are broken for a person only: a log is easier to search whole."""
    if sys.stdout and sys.stdout.isatty():
        width = max(shutil.get_terminal_size().columns - 1, 40) - len(indent)
        text = textwrap.fill(text, width, subsequent_indent="  ", break_long_words=False)
    say(textwrap.indent(text, indent))
