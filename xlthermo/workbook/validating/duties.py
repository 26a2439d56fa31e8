"""The Extraction sheet: each row as a duty of the system that it names, or of every system that it suits."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from xlthermo.domain import Basis
from xlthermo.domain.names import quoted
from xlthermo.domain.units import Unit, flow_on_basis
from xlthermo.workbook.limits import DUTIES
from xlthermo.workbook.reading.tables import Log, Row
from xlthermo.workbook.validating.fractions import place_fractions
from xlthermo.workbook.validating.schemas import SUM_TOLERANCE, validate
from xlthermo.workbook.validating.systems import InputSystem, InputSystems

_FLOWS = {"Feed": "F", "Solvent": "S"}  # with the group of each one's composition
_IN_PLACE_OF = {"Times minimum": "Solvent", "Raffinate": "Recovery"}


def give_duties(rows: list[Row], systems: InputSystems, liquids: list[InputSystem]) -> None:
    """A row that names no system is tried on the `liquids`. A bad row goes unanswered; the fits still run."""
    owners, general = systems.owners(rows), [system for system in liquids if len(system.substances) > 2]
    # What a row's fractions mean depends on the system, so each system reads a copy.
    copies: dict[Row, dict[InputSystem, Row]] = {}
    count = 0
    for number, row in enumerate(rows, 1):
        row.given = {"number": number, "named": bool(row["Model"])}
        _check_share(row, "Recovery")
        _check_share(row, "Efficiency")
        _check_question(row)
        candidates = _candidates(row, owners.get(row), general, systems.complete)
        DUTIES.check(count := count + len(candidates), "This workbook")
        in_percent = list(_in_percent(row, {system.percent for system in candidates} == {True}))
        copies[row] = {system: _copy_for(row, system, in_percent) for system in candidates}
    validate([copy for found in copies.values() for copy in found.values()])
    for row, found in copies.items():
        for system in _suited(row, found):
            system.rows.setdefault(row.sheet, []).append(replace(found[system], log=row.log))


def _candidates(
    row: Row, named: InputSystem | None, general: list[InputSystem], complete: bool
) -> list[InputSystem]:
    if named and len(named.substances) < 3:
        needs = "an extraction needs a carrier, a solute and a solvent"
        row.error("System", f"{quoted(named.name)} has two components, and {needs}. Name another system.")
    elif row.has("System"):
        return [named] if named else []
    elif general or not complete:
        return general
    else:
        row.error("System", "This row suits no system: an extraction needs three or more liquid components.")
    return []


def _check_share(row: Row, name: str) -> None:
    """A number above 1 can only be in per cent."""
    if row[name] is None:
        return
    entry, typed = row.entries[name], row.typed(name)
    entry = row.entries[name] = entry.from_percent() if entry.value > 1 else entry
    if name == "Recovery" and not 0 < entry.value < 1:
        why = "it lies above 0 and below 100 %, since no number of stages takes out all of the solute"
        row.error(name, f"Recovery cannot be {typed}: {why}. Type it like 95 %, or 0.95.")
    elif 1 < entry.value <= 100:
        row.error(name, f"{name} cannot be {typed}. Type at most 100 %.")
    elif 0 < entry.value < 0.01 and entry.unit and entry.unit is entry.head.unit:
        remedy = f'Type {1e4 * entry.value:g}, or "{typed} %" if you do mean that.'
        row.error(name, f"{name} is in per cent, by its header, but {typed} looks like a fraction. {remedy}")


def _check_question(row: Row) -> None:
    flow = "Times minimum" if row.has("Times minimum") else "Solvent"
    target = "Raffinate" if row.has("Raffinate") else "Recovery"
    blank = [name for name in (flow, "Stages", target) if not row.has(name)]
    if twice := next((one for one, other in _IN_PLACE_OF.items() if row.has(one) and row.has(other)), None):
        row.error(twice, f"{twice} stands in place of {_IN_PLACE_OF[twice]}, but both are typed. Clear one.")
    elif not blank:
        row.error(target, f"{flow}, Stages and {target} are all typed. Clear the one that you want to get.")
    elif target in blank and row.has("Times minimum"):
        row.error(target, "Times minimum needs a Recovery or a Raffinate, and gives the stages. Type one.")
    elif target in blank and len(blank) > 1:
        remedy = "Type two of Solvent, Stages and Recovery, to get the third."
        row.error(blank[0], f"{blank[0]} is missing. {remedy}")
    if 0 < (row["Times minimum"] or 0) <= 1:
        row.error(flow, "Even the minimum takes endless stages. Type a number above 1, such as 1.5.")


def _in_percent(row: Row, by_basis: bool) -> Iterator[str]:
    """The compositions that are in per cent. Each one's own numbers speak first, and then the Basis."""
    for group in row.sheet.groups:
        bare = [entry for entry in row.shares if entry.head.group == group and not entry.unit]
        total = sum(entry.value for entry in bare)
        # A feed has a carrier, so where that is blank the rest is never the whole.
        may_be_whole = group != "F" or any(entry.head.number != 2 and entry.value for entry in bare)
        is_whole = may_be_whole and math.isclose(total, 1, rel_tol=SUM_TOLERANCE)
        if any(entry.value > 1 + SUM_TOLERANCE for entry in bare) or (by_basis and not is_whole):
            yield group


def _copy_for(row: Row, system: InputSystem, in_percent: list[str]) -> Row:
    """The row as this system reads it, with a log of its own."""
    copy = replace(row, log=Log(), entries=dict(row.entries), faults=set(row.faults), given=dict(row.given))
    name = quoted(system.name)
    place_fractions(copy, system, in_percent, sparse=True)
    if copy["Raffinate"] is not None and ("F" in in_percent or copy["Raffinate"] > 1):
        copy.entries["Raffinate"] = copy.entries["Raffinate"].from_percent()
    if copy["F 2"] == 0:
        solute = f"{system.substances[1].component.name}, component 2 of {name}"
        copy.error("F 2", f"The feed holds no {solute}, so there is nothing to recover. Type its fraction.")
    elif (copy["Raffinate"] or 0) >= (copy["F 2"] or math.inf) and not copy.entries["Raffinate"].basis:
        copy.error("Raffinate", "The raffinate must be leaner than the feed. Type a fraction below F 2.")
    if T := copy.entries.get("T") or system.stated_T or system.tie_line_T:
        copy.entries["T"] = T
    elif not (system.refused or copy.has("T")):
        copy.error("T", f"{name} has no single temperature, so T is missing. Type it in this row.")
    else:
        copy.faults.add("T")
    return copy


def _suited(row: Row, copies: dict[InputSystem, Row]) -> list[InputSystem]:
    """Those whose copies are sound. Where there is none, the problems of the nearest are the row's."""
    for system, copy in copies.items():
        if not copy.faults:
            _convert(copy, system)
    sound = [system for system, copy in copies.items() if not copy.faults]
    if copies and not sound:
        row.log.extend(min(copies.values(), key=lambda copy: len(copy.faults)).log)
        return []
    # A mixed solvent would be ranked on its first part alone, if the row has no word of the last.
    sound = [system for system in sound if _names_all(copies[system], system)] or sound
    row.log.extend(problem for system in sound for problem in copies[system].log)
    for copy in copies.values():
        if copy.faults <= {"T", "M"}:  # a system of other components is plainly not meant; this may be
            for problem in (problem for problem in copy.log if problem.severity == "error"):
                row.warn("System", f"This row is skipped for one system. {problem.message}")
    if len({system.basis or "mole" for system in sound}) > 1 and not _flow_unit(row):
        message = "This row goes to systems on a mass and on a mole basis, and each reads it in its own."
        remedy = 'To compare them on one duty, give it a unit, in this cell or its header: "100 kg/h".'
        row.warn("Feed", f"{message} {remedy}")
    return sound


def _names_all(copy: Row, system: InputSystem) -> bool:
    last = len(system.substances)
    typed = any(entry.head.number == last for entry in copy.shares)
    return last == 3 or typed or any(copy[f"{group} {last}"] for group in copy.sheet.groups)


def _flow_unit(row: Row) -> Unit | None:
    """The unit of the feed's flow, or the only one that is stated."""
    return next(filter(None, (row.entries[name].unit for name in _FLOWS if row[name] is not None)), None)


def _convert(row: Row, system: InputSystem) -> None:
    """To the system's basis, with both flows in one unit. Bare fractions go by the flow's unit."""
    basis, unit = system.basis or "mole", _flow_unit(row)
    target = unit and flow_on_basis(unit, basis)
    row.given["unit"] = target and target.name
    for flow, group in _FLOWS.items():
        names, entry = row.names_in(group), row.entries.get(flow)
        own = (entry and entry.unit) or unit
        flow_by = (own and own.basis) or basis
        typed_by = next(filter(None, (row.entries[name].basis for name in names)), flow_by)
        if group == "F" and row["Raffinate"] is not None:
            # One fraction cannot be converted without the others, so the design is told how it is counted.
            counted_by = row.entries["Raffinate"].basis or typed_by
            row.given["raffinate_weights"] = _factors(row, system, basis, counted_by)
        typed = np.array([row[name] for name in names])
        amounts, flowing = (typed * (_factors(row, system, typed_by, by) or 1) for by in (basis, flow_by))
        for name, amount in zip(names, amounts, strict=True) if typed_by != basis else ():
            row[name] = float(amount / amounts.sum())
        if entry and own and target:
            hourly = entry.value if entry.unit else own.convert(entry.value)
            row[flow] = Unit("", float(amounts.sum() / flowing.sum()) / target.factor).convert(hourly)


def _factors(row: Row, system: InputSystem, source: Basis, target: Basis) -> tuple[float, ...]:
    """What turns each component's amount from one basis to another; nothing if they are the same."""
    factors = []
    for substance in system.substances if source != target else ():
        substance.look_up(["M"])
        if (M := substance.component.M) is None:
            message = (
                f"{quoted(system.name)} is on a {system.basis or 'mole'} basis, and this row cannot be "
                f"converted without M of {quoted(substance.component.name)}. Type it on the Components sheet."
            )
            row.report("error", "Feed", message)
            row.faults.add("M")
            return ()
        factors.append(M if target == "mass" else 1 / M)
    return tuple(factors)
