"""Verdicts and findings, worded once for the terminal, the sheets, the exports and the cells."""

from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import TypeVar

from more_itertools import map_reduce

from xlthermo.domain import Finding, Fit, System
from xlthermo.report.document import Cell, Tone
from xlthermo.report.wording import listing

Said = TypeVar("Said", bound=Hashable)

TONES: dict[str, Tone] = {"error": "bad", "warning": "warning", "note": "plain"}

_MEANINGS = {
    "consistent": "A consistent fit passes every check, such as that it predicts no phase that nobody saw.",
    "unusable": "An unusable fit passes the checks of equilibrium, but has another fault.",
    "inconsistent": "An inconsistent fit fails a check of its equilibria, however close it looks.",
    "empirical": "An empirical fit only interpolates: it has no equilibrium to check.",
    "composition": 'A fit by "composition" comes closest to the measured fractions.',
    "activity": 'A fit by "activity" makes the activities in the measured liquids most nearly equal.',
    "k-value": 'A fit by "k-value" matches each component\'s ratio between the two liquids.',
    "sorensen": 'A fit by "sorensen" follows the measured fractions while it keeps the parameters small.',
}


def is_empirical(fit: Fit) -> bool:
    """It gives tie lines, but has no Gibbs energy behind them."""
    return hasattr(fit, "lines") and not hasattr(fit, "parameter_set")


def verdict(fit: Fit) -> str:
    """The status, but "consistent" only of a fit that is usable."""
    if is_empirical(fit):
        return "empirical"
    return "unusable" if fit.status == "consistent" and not fit.usable else fit.status


def meanings(fits: Iterable[Fit]) -> str:
    """What the verdicts of these fits mean, and the objectives that their labels name."""
    words = {word for fit in fits for word in (verdict(fit), fit.job.objective)}
    return " ".join(meaning for word, meaning in _MEANINGS.items() if word in words)


def verdict_cell(fit: Fit) -> Cell:
    return Cell(verdict(fit), tone="good" if fit.usable else "warning" if is_empirical(fit) else "bad")


def errors_and_warnings(fit: Fit) -> list[Finding]:
    """For an output that travels without the workbook's problems, such as an exported file."""
    return _errors_first(fit.findings)


def beside_verdict(findings: Iterable[Finding]) -> list[Finding]:
    """A finding with a cell is about the data, and stands among the workbook's problems instead."""
    return _errors_first(finding for finding in findings if not finding.cell)


def _errors_first(findings: Iterable[Finding]) -> list[Finding]:
    own = (finding for finding in findings if finding.severity != "note")
    return sorted(own, key=lambda finding: finding.severity != "error")


def outliers(system: System, fits: Sequence[Fit]) -> set[int]:
    """The numbers of the tie lines that a finding names as out of line, whichever check or fit made it."""
    found = (*system.findings, *(finding for fit in fits for finding in fit.findings))
    named = {(finding.sheet, finding.cell) for finding in found if finding.code == "outlier"}
    places = {number: line.place for number, line in enumerate(system.tie_lines, 1) if line.place}
    typed = {n for n, place in places.items() if any((place.sheet, c) in named for c in place.cells.values())}
    # Tie lines that come from a script have no cells.
    return typed | {own.number for fit in fits for own in getattr(fit, "lines", ()) if own.outlier}


def line(finding: Finding) -> str:
    place = " ".join(filter(None, (finding.sheet, finding.cell)))
    return f"{finding.severity}{place and f' in {place}'}: {finding.message}"


def who_says(by_label: Mapping[str, Iterable[Said]]) -> dict[Said, list[str]]:
    """Each thing that is said, with the labels of the fits of which it is said."""
    said = ((one, label) for label, own in by_label.items() for one in dict.fromkeys(own))
    return map_reduce(said, lambda entry: entry[0], lambda entry: entry[1])


def subject(labels: list[str], count: int) -> str:
    """The shortest name for these of `count` fits."""
    return "All fits" if len(labels) == count > 2 else listing(labels)


def each_once(by_label: Mapping[str, Iterable[Finding]]) -> dict[str, list[Finding]]:
    """One system's findings by fit. One that fits share stands with the last of them, and names them all."""
    placed: dict[str, list[Finding]] = {label: [] for label in by_label}
    said = who_says({label: beside_verdict(own) for label, own in by_label.items()})
    for finding, labels in said.items():
        shared = replace(finding, message=f"{subject(labels, len(placed))}: {finding.message}")
        placed[labels[-1]].append(shared if len(labels) > 1 else finding)
    return {label: _errors_first(own) for label, own in placed.items()}


def remarks(by_label: Mapping[str, Iterable[str]]) -> list[str]:
    """The fits' remarks on one result, each once, after the fits that make it unless all do."""
    said = [(text, labels) for text, labels in who_says(by_label).items() if text]
    return [text if len(labels) == len(by_label) else f"{listing(labels)}: {text}" for text, labels in said]
