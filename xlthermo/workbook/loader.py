"""A workbook into a Study, with every problem in it: read, validate, build, and then choose the jobs."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from xlthermo.domain import TIE_LINE_MODEL, Finding, Lookup, Study, XlthermoError
from xlthermo.domain.declaration import InputSheet
from xlthermo.extraction.measured import can_design
from xlthermo.workbook.reading.tables import InputTable, Log, Row, own_fault
from xlthermo.workbook.reading.titles import open_book, read_tables
from xlthermo.workbook.sheets import BOUNDS, EXTRACTION, FITS, SCREENING
from xlthermo.workbook.study import unused
from xlthermo.workbook.study.jobs import accept
from xlthermo.workbook.study.records import record
from xlthermo.workbook.study.requests import requests
from xlthermo.workbook.study.screenings import read_screenings
from xlthermo.workbook.study.systems import add_warnings, build_system, system_of
from xlthermo.workbook.validating.duties import give_duties
from xlthermo.workbook.validating.measurements import check_basis, validate_data
from xlthermo.workbook.validating.systems import InputSystem


def load_study(path: Path | str, content: bytes | None = None) -> Study:
    """Read and validate a workbook. A bad file or cell raises nothing: it is one of the Study's problems.

    Given the file's `content`, the file is not read again.
    """
    path, log = Path(path), Log()
    try:
        book = open_book(path, content)
        tables = read_tables(book, log)
        unused.report_no_systems(tables)
        return replace(_study(path, tables, log), problems=log.problems(book.titles))
    except XlthermoError as error:
        return Study(path, problems=(Finding("error", str(error)),))
    except Exception as error:  # one bad workbook must not stop the others
        return Study(path, problems=(Finding("error", own_fault(error)),))


def _study(path: Path, tables: Mapping[InputSheet, InputTable], log: Log) -> Study:
    substances, sources = validate_data(tables)
    for source in sources:  # the checks judge what was typed, so they come before the look-ups
        build_system(source)
    liquids = [source for source in sources if source.may_be("lle") and not unused.is_ranked(source)]
    give_duties(tables[EXTRACTION].rows, sources, liquids)
    for source in sources:
        check_basis(source)
    add_warnings(sources, log)

    asked = requests(tables, sources)
    runs = accept(asked)
    designed = {source.name: rows for source in sources if (rows := _measured_duties(source))}
    # Where a row of Fits is at fault, the job that was meant is not known.
    if fits_known := not (tables[FITS].broken or any(row.faults for row in tables[FITS].rows)):
        used = {row for request in runs for row in (*request.bounds, *request.questions)}
        unused.report_unused_rows(used.union(*designed.values()), tables[BOUNDS].rows, sources)
    unused.report_idle_systems(sources, {request.source for request in asked}, fits_known)

    measured = {s.component for source in sources if source.built.tie_lines for s in source.substances}
    screenings = tuple(read_screenings(tables[SCREENING].rows, [s.component for s in substances], measured))
    # A screened solvent's CAS number stands in its result.
    looked_up = [substance.component for substance in substances if not substance.row["Mixture of"]]
    looked_up += (component for one in screenings for component in (one.carrier, one.solute))
    in_use = {substance for source in sources for substance in source.substances}
    return Study(
        path,
        # A line of text under the Components table reads as a name with no properties.
        tuple(s.component for s in substances if not s.faults and (s in in_use or len(s.row.entries) > 1)),
        tuple(system_of(source) for source in sources if not source.refused),
        tuple(request.job for request in runs if runs[request] and not tables[BOUNDS].broken),
        lookups=tuple(dict.fromkeys(Lookup(one.name, note) for one in looked_up for note in one.notes)),
        screenings=screenings,
        duties={name: tuple(map(record, rows)) for name, rows in designed.items()},
    )


def _measured_duties(source: InputSystem) -> list[Row]:
    """The rows of Extraction that ask for the tie lines, or that name no model and have enough of them."""
    rows = (row for row in source.sound(EXTRACTION) if row["Model"] in (TIE_LINE_MODEL, None))
    return [row for row in rows if row["Model"] or can_design(system_of(source), row["T"])]
