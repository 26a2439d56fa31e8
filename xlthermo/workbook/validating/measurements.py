"""Every sheet of data, validated and given to its systems. All follows from the sheets' declarations.

A bad measurement refuses its system; a bad question goes unanswered.
"""

from collections import defaultdict
from collections.abc import Mapping

from xlthermo.domain.declaration import InputSheet
from xlthermo.domain.names import name_key, quoted
from xlthermo.workbook.reading.tables import InputTable, Row
from xlthermo.workbook.sheets import COMPONENTS, EXTRACTION, SHEETS, SYSTEMS, TIE_LINES, VAPOR_PRESSURE
from xlthermo.workbook.study.components import Substances
from xlthermo.workbook.validating.fractions import has_mole_fractions, place_fractions
from xlthermo.workbook.validating.schemas import validate
from xlthermo.workbook.validating.systems import InputSystem, InputSystems, is_mistyped
from xlthermo.workbook.validating.temperatures import check_notes, check_temperatures, fill_temperatures
from xlthermo.workbook.validating.tie_lines import check_tie_lines


def validate_data(tables: Mapping[InputSheet, InputTable]) -> tuple[Substances, InputSystems]:
    check_temperatures(row for table in tables.values() for row in table.rows)
    check_notes(tables[VAPOR_PRESSURE].rows)
    for sheet in (COMPONENTS, VAPOR_PRESSURE, SYSTEMS):
        validate(tables[sheet].rows)
    substances = Substances(tables[COMPONENTS], tables[VAPOR_PRESSURE])
    systems = InputSystems(tables[SYSTEMS].rows, substances)
    for sheet in (sheet for sheet in SHEETS if sheet.carried == ("System",)):
        _give_to_owners(tables[sheet], systems)
    for sheet in (sheet for sheet in SHEETS if sheet.pair):  # by now each system's kind is known
        _give_to_holders(tables[sheet], systems, substances)
    hidden = [sheet for sheet in SHEETS if sheet.measures and tables[sheet].broken]
    systems.complete &= not hidden
    for system in systems:
        # A sheet that could not be read may hold data of any system that is not of another kind.
        if any(system.measured <= {sheet.kind} for sheet in hidden) or _has_bad_measurement(system):
            system.refuse()
    return substances, systems


def _give_to_owners(table: InputTable, systems: InputSystems) -> None:
    """Rows that name their system, which completes them."""
    sheet, owned = table.sheet, defaultdict(list)
    rows = table.rows if sheet.groups else list(filter(has_mole_fractions, table.rows))
    owners = systems.owners(rows, hold_back=sheet.measures)
    systems.complete &= len(owners) == len(rows)
    for row, system in owners.items():
        _agree_on_basis(row, system)
    for row, system in owners.items():
        if sheet.groups:
            place_fractions(row, system, sheet.groups if system.percent and not sheet.by_mole else ())
        if sheet.by_mole:
            has_mole_fractions(row)
        owned[system].append(row)
    for system, own in owned.items():
        fill_temperatures(own, system)
        system.rows[sheet] = own
    check_notes(owners)
    validate(rows)
    for system in owned if sheet is TIE_LINES else ():
        check_tie_lines(system)


def _agree_on_basis(row: Row, system: InputSystem) -> None:
    for entry in (entry for entry in row.shares if entry.basis and not row.sheet.by_mole):
        system.basis = system.basis or entry.basis
        if entry.basis != system.basis and "Basis" not in system.row.faults:
            given = f"the {row.title} sheet gives it {entry.basis} fractions ({quoted(entry.head.text)})"
            system.row.error(
                "Basis", f"This system is on a {system.basis} basis, but {given}. Make the two agree."
            )


def _give_to_holders(table: InputTable, systems: InputSystems, substances: Substances) -> None:
    """Rows of a pair of components, which go to every system that holds it."""
    sheet, typed, by_pair = table.sheet, list(filter(has_mole_fractions, table.rows)), defaultdict(list)
    check_notes(typed)
    validate(typed)
    for row in typed:
        by_pair[tuple(name_key(row.typed(column)) for column in sheet.pair)].append(row)
    keys = {s: {substance.key for substance in s.substances} for s in systems if s.may_be(sheet.kind)}
    for pair, rows in by_pair.items():
        if not _is_a_pair(rows[0], substances):
            systems.complete = False
            for system, names in keys.items():  # those that would hold it, were a name not blank or mistyped
                if all(not one or any(is_mistyped(one, name) for name in names) for one in pair):
                    system.refuse()
        elif holders := [system for system, names in keys.items() if names.issuperset(pair)]:
            for system in holders:
                system.rows[sheet] = sorted([*system.rows.get(sheet, ()), *rows], key=lambda row: row.number)
        elif systems.listed:
            both = " and ".join(quoted(rows[0].typed(column)) for column in sheet.pair)
            count = "this row is" if len(rows) == 1 else f"their {len(rows)} rows are"
            message = f"No system of liquids holds both {both}, so {count} not used."
            rows[0].warn(sheet.pair[0], f"{message} To fit them, give the pair a row on the Systems sheet.")


def _is_a_pair(row: Row, substances: Substances) -> bool:
    first, second = row.sheet.pair
    if not (row.typed(first) and row.typed(second)):
        return False  # the schema has said so
    if name_key(row.typed(first)) == name_key(row.typed(second)):
        row.error(second, f"{quoted(row.typed(second))} is named twice. Name two different components.")
        return False
    found = [substances.find(row, column) for column in (first, second) if substances.table.rows]
    return all(substance.row.sheet is COMPONENTS for substance in found)


def _has_bad_measurement(system: InputSystem) -> bool:
    """A liquid's row with a pressure also rests on the vapour pressures of its components."""
    unknown = {k for k, substance in enumerate(system.substances) if "antoine" in substance.faults}
    for sheet, rows in system.rows.items():
        boiling = unknown if sheet.kind == "lle" and "P" in sheet.by_name else set()
        for row in rows if sheet.measures else ():
            if row.faults or (boiling and boiling.intersection(system.pair_of(row) or boiling)):
                return True
    return False


def check_basis(system: InputSystem) -> None:
    """M is looked up for every system, since results are also given by mass. Only a mass basis needs it."""
    if system.basis == "mass" and system.kinds == {"solubility"}:
        message = "Solubilities are read as mole fractions, whatever Basis says. Clear it, or convert them."
        system.row.warn("Basis", message)
    in_basis = any(sheet.groups and not sheet.by_mole for sheet in system.rows)
    if system.basis is None and in_basis and not system.row.has("Basis"):
        message = "Basis is blank, so the compositions are taken as mole fractions. Type mole or mass."
        system.row.warn("Basis", message, cause="no basis")
    # A design from the tie lines needs no M. With one, it is left to each fit to say that it lacks it.
    needs_M = system.basis == "mass" and "lle" in system.kinds and not system.sound(EXTRACTION)
    for substance in system.substances if system.kinds else ():
        if substance.component.M is None:
            substance.look_up(["M"])
        if substance.component.M is None and needs_M:
            system.refuse()
            message = (
                f"M of {quoted(substance.component.name)} is missing, and a mass basis needs it. "
                f"Type its molar mass, in g/mol, on the Components sheet. {substance.not_found}"
            )
            substance.report("error", "M", message)
            substance.faults.add("M")
