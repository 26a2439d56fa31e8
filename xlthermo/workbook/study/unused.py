"""Nothing that the user typed is dropped in silence: the rows and systems that reach no job."""

from collections import defaultdict
from collections.abc import Collection, Mapping

from xlthermo.analysis.candidates import typed_S
from xlthermo.domain.declaration import InputSheet
from xlthermo.domain.names import quoted, some_of
from xlthermo.workbook.reading.tables import InputTable, Row
from xlthermo.workbook.sheets import FEEDS, PREDICTIONS, SCREENING, SYSTEMS
from xlthermo.workbook.study.requests import questions_of
from xlthermo.workbook.validating.systems import InputSystem, InputSystems


def is_ranked(source: InputSystem) -> bool:
    """Whether it only states its selectivity, and so needs no measurements."""
    return not source.kinds and bool(typed_S(source.built))


def report_unused_rows(used: Collection[Row], bounds: list[Row], systems: InputSystems) -> None:
    for row in (row for row in bounds if row not in used and not row.faults and systems.complete):
        whose = f"{quoted(row['System'])} has" if row["System"] else "there is"
        message = f"This row is not used: {whose} no {row['Model']} fit."
        row.warn("Model", f"{message} Ask for one on the Fits sheet, or delete the row.")
    # Each system has its own copy of a row that goes to several, so rows are told apart by their cells.
    for_some = {(row.title, row.number) for row in used}
    left: dict[tuple[str, int], dict[Row, str]] = defaultdict(dict)
    for source in (source for source in systems if not source.refused):
        for row in (row for row in questions_of(source) if row not in used):
            left[row.title, row.number][row] = quoted(source.name)
    for place, names in left.items():
        row = next(iter(names))
        lead = "This feed cannot be flashed" if row.sheet is FEEDS else "This extraction cannot be designed"
        whose = f"{some_of(list(names.values()))} {'has' if len(names) == 1 else 'have'}"
        message = (
            f"{'Not every system gets this row' if place in for_some else lead}: {whose} no "
            f"{row['Model'] or 'activity model'} fit. Give the model a row on the Fits sheet, with tie "
            "lines to fit or with all its parameters fixed on the Bounds sheet."
        )
        row.report("warning" if place in for_some else "error", "Model", message)


def report_idle_systems(systems: InputSystems, requested: set[InputSystem], fits_known: bool) -> None:
    useful = {source for source in systems if source.rows or is_ranked(source)} | requested
    for source in systems if systems.complete else ():
        name = quoted(source.name)
        if source not in useful:
            message = f"{name} has no data. Type its rows on Tie lines, Solubility or another sheet of data."
            source.row.report("warning" if useful else "error", "System", message)
        elif source.measured and source not in requested and fits_known:
            message = f"No row of the Fits sheet asks for {name}, so no model is fitted to it."
            source.row.warn("System", message)
        if "solubility" not in source.kinds and source not in requested:
            for row in source.sound(PREDICTIONS):
                message = f"{name} has no solubilities to predict from. For liquids, use the Feeds sheet."
                row.error("System", message, cause="no solubilities")


def report_no_systems(tables: Mapping[InputSheet, InputTable]) -> None:
    """Only a screening, with nothing measured, can do without systems."""
    filled = {sheet for sheet, table in tables.items() if table.rows or table.broken}
    if SYSTEMS not in filled and (any(sheet.measures for sheet in filled) or not tables[SCREENING].header):
        message = "The Systems sheet is missing or empty. Give each system a row there, with its components."
        tables[SYSTEMS].report("error", 1, 1, message)
    elif not filled & {SYSTEMS, SCREENING}:
        message = "The Screening sheet has no rows. Type a Carrier and a Solute under its header."
        tables[SCREENING].report("error", 1, 1, message)
