"""A system, built from its validated rows and checked for slips."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from statistics import fmean
from typing import Any

from xlthermo import checks
from xlthermo.domain import CloudPoint, Finding, System
from xlthermo.domain.names import name_key, word_key
from xlthermo.workbook.numbers import read_number
from xlthermo.workbook.reading.cells import InputCell, position
from xlthermo.workbook.reading.tables import Log, own_fault
from xlthermo.workbook.sheets import TIE_LINES
from xlthermo.workbook.study.records import record
from xlthermo.workbook.study.replicates import averaging_notes, with_replicates_averaged
from xlthermo.workbook.validating.systems import InputSystem

# Columns of the user's that describe the record, not the conditions.
_REMARKS = re.compile(r"(note|comment|remark|ref|reference|citation|doi|date|operator|author|id|no|#)s?")


def build_system(source: InputSystem) -> None:
    """From its sound rows. An error among the checks' findings stops it, and no other."""
    records: dict[str, list[Any]] = defaultdict(list)
    lines = {}
    for row in source.sound(TIE_LINES):
        line = record(row, weight=None, left_out=True) if row["Weight"] == 0 else record(row)
        if "cloud_point" not in row.given:
            lines[row] = line
        elif not line.left_out:
            middle, u = tuple(map(fmean, zip(*line.phases, strict=True))), line.uncertainty
            records["cloud_points"].append(CloudPoint(line.T, middle, u and u[0], place=row.place))
    records["tie_lines"] += with_replicates_averaged(lines)
    for sheet in (sheet for sheet in source.rows if sheet.attribute and sheet is not TIE_LINES):
        records[sheet.attribute] += (record(row, pair=source.pair_of(row)) for row in source.sound(sheet))
    notes = dict.fromkeys((*_notes(source), *averaging_notes(records["tie_lines"], lines)))
    given = {attribute: tuple(own) for attribute, own in records.items()} | _known(source)
    source.built = record(source.row, name=source.name, labels=_labels(source), notes=tuple(notes), **given)
    try:
        found = [] if source.refused else checks.check_system(source.built)
    except Exception as error:
        found = [Finding.at(source.built, "name", "error", own_fault(error))]
    source.row.log.extend(finding for finding in found if finding.severity != "note")
    if any(finding.severity == "error" for finding in found):
        source.refuse()
    source.built = replace(source.built, findings=tuple(found))


def add_warnings(sources: Iterable[InputSystem], log: Log) -> None:
    """Give each system the warnings so far about its row, its components and its measurements."""
    by_row = defaultdict(list)
    for finding in log:
        if finding.severity == "warning" and finding.cell:
            by_row[finding.sheet, position(finding.cell)[0]].append(finding)
    for source in sources:
        measured = (row for sheet, rows in source.rows.items() if sheet.measures for row in rows)
        rows = (source.row, *(substance.row for substance in source.substances), *measured)
        found = (finding for row in rows for finding in by_row[row.title, row.number])
        source.built = replace(source.built, findings=tuple(dict.fromkeys((*source.built.findings, *found))))


def system_of(source: InputSystem) -> System:
    """With what has been looked up since it was built. It stays the same value if nothing has."""
    if not (known := _known(source)).items() <= vars(source.built).items():
        source.built = replace(source.built, **known)
    return source.built


def _known(source: InputSystem) -> dict[str, Any]:
    basis = source.basis if source.basis and "lle" in source.kinds else "mole"
    return {"components": tuple(substance.component for substance in source.substances), "basis": basis}


def _labels(source: InputSystem) -> tuple[tuple[str, str | float], ...]:
    """The salt, its content, and the user's own columns."""
    cells = {entry.head.text: entry.cell for name, entry in source.row.entries.items() if name == "Salt"}
    labels = tuple(
        (header, _label(cell))
        for header, cell in {**cells, **source.row.own}.items()
        if not cell.fault and not _REMARKS.fullmatch(word_key(header))
    )
    stated = any("salt" in header.casefold() and isinstance(value, float) for header, value in labels)
    if stated or not _is_salted(source):
        return labels
    content = fmean(row["I salt"] or 0 for row in source.sound(TIE_LINES))
    return (*labels, ("Salt fraction in phase I", float(f"{content:.3g}")))


def _label(cell: InputCell) -> str | float:
    if isinstance(cell.value, float):
        return f"{100 * cell.value:.12g} %" if cell.percent else cell.value
    reading = read_number(cell.text)
    if reading and not (reading.unit or reading.below_detection or (reading.grouped and reading.mark == ",")):
        return reading.value
    return cell.text


def _is_salted(source: InputSystem) -> bool:
    return any(row[f"{phase} salt"] for row in source.sound(TIE_LINES) for phase in row.compositions)


def _notes(source: InputSystem) -> Iterator[str]:
    for substance in source.substances:
        yield from substance.component.notes if substance.row["Mixture of"] else ()
    salt, names = source.row["Salt"] or "none", [substance.key for substance in source.substances]
    if word_key(salt) not in ("none", "no", "0", "nosalt") and name_key(salt) not in names:
        yield f"Compositions are on a salt-free basis: the salt ({salt}) is not a component of the model."
    if _is_salted(source):
        yield "The salt's fractions were taken out, and the rest scaled to 1: all results are salt-free."
