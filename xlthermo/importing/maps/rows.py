"""The rows that a map gathered, made whole: with their system, and as fractions in its basis."""

import math
from collections import defaultdict
from collections.abc import Callable, Sequence
from typing import NamedTuple

from xlthermo.datasets.cloud_points import BINODAL
from xlthermo.domain import Component, XlthermoError, suggest
from xlthermo.domain.declaration import InputSheet
from xlthermo.domain.names import name_key, quoted
from xlthermo.domain.units import FRACTION
from xlthermo.importing.book import Cells, Tables, names_of
from xlthermo.importing.maps.columns import Amount, Value, amount_unit, extended
from xlthermo.importing.ordering import ROUNDING
from xlthermo.models.reference_fluid import reference_fluid
from xlthermo.models.vapor import HIGHEST_PRESSURE
from xlthermo.properties.densities import liquid_density
from xlthermo.properties.formulas import molar_mass_of_name
from xlthermo.properties.translations import substance
from xlthermo.workbook.sheets import COMPONENTS, SOLUBILITY, SYSTEMS, TIE_LINES

_WORST_MISS = 0.2  # fractions whose sum misses 1 by more are no composition
_COLDEST = 150.0  # K: a lower number is more likely in °C
_PROPERTIES = {"mole": ("M", "molar mass", "g/mol"), "volume": ("Density", "density", "g/mL")}
_LIQUIDS = (TIE_LINES, BINODAL)
_OR_UNIT = "Mend the cell, leave its row out, or correct the column's unit."


class Row(NamedTuple):
    """`lines` has the row of the map that fills each column."""

    sheet: InputSheet
    values: dict[str, Value]
    lines: dict[str, int]

    def line(self, name: str) -> int:
        return self.lines.get(name) or min(self.lines.values())


class Fault(XlthermoError):
    """Its arguments are the column at fault and the message."""


class Finisher:
    """Makes `tables` of rows, unless there are `errors`. A map may override `doubts`, but a proposal may not.

    Both come with their row of the map, or 0.
    """

    def __init__(self) -> None:
        self.tables: Tables = defaultdict(list)
        self.errors: list[tuple[int, str]] = []
        self.doubts: list[tuple[int, str]] = []
        self.remarks: list[str] = []
        self.components: dict[str, Cells] = defaultdict(dict)
        self.systems: dict[str, Cells] = {}
        self.percent: set[str] = set()

    def refuse(self, line: int, message: str) -> None:
        self.errors.append((line, message))

    def doubt(self, line: int, message: str) -> None:
        self.doubts.append((line, message))
        self.remarks.append(f"warning: {message}")

    def finish(self, rows: Sequence[Row]) -> None:
        liquids = (own for row in rows if row.sheet in _LIQUIDS for own in row.values.values())
        self.measures = {own.amount.measure for own in liquids if own.amount} - {""}
        for row in sorted(rows, key=lambda row: (row.sheet is not COMPONENTS, row.sheet is not SYSTEMS)):
            try:
                self.tables[row.sheet.name].append(self._cells(row))
            except Fault as fault:
                self.refuse(row.line(fault.args[0]), fault.args[1])
                if row.sheet is SYSTEMS:
                    return  # all that follows would be said of a system that is not there
        if self.systems:  # a long table names its system in every row
            self.tables[SYSTEMS.name] = list(self.systems.values())

    def _cells(self, row: Row) -> Cells:
        sheet = row.sheet
        cells = {name: own.value for name, own in row.values.items() if own.value is not None}
        system = self._add_system(cells) if sheet is SYSTEMS else self._system(row, cells)
        keys = {name_key(system["System"])} if system else set(self.systems)
        for name, own in row.values.items():
            percent = name in cells and not own.amount and keys and keys <= self.percent
            factor = 0.01 if percent and _is_in_basis(sheet, name) else 1
            if factor != 1:
                cells[name] = float(f"{own.value * factor:.14g}")
            if own.uncertainty and f"u({name})" in sheet.by_name:
                cells.setdefault(f"u({name})", float(f"{own.uncertainty * factor:.6g}"))
        if "pA" in cells and "pB" in cells:
            cells.setdefault("P", float(f"{cells['pA'] + cells['pB']:.12g}"))
            cells.setdefault("y", round(cells["pA"] / (cells["P"] or 1), 6))
        self._check(row, cells, system)
        self._convert(row, cells, system)
        if sheet is COMPONENTS:
            self.components[name_key(cells["Name"])] |= cells
        return {name: value for name, value in cells.items() if name not in ("pA", "pB", "Density")}

    def _convert(self, row: Row, cells: Cells, system: Cells) -> None:
        """Measured compositions. Those of feeds, and those with a salt, the loader makes whole."""
        names = names_of(system) if row.sheet.measures and "Salt" not in system else []
        for group, shares in row.sheet.groups.items() if names else ():
            columns = [column.name for column in shares[: len(names)]]
            if beyond := next((c.name for c in shares[len(names) :] if cells.get(c.name)), None):
                raise Fault(beyond, f"{quoted(system['System'])} has only {len(names)} components.")
            if group not in ("III", "y") or cells.keys() & columns:
                basis = system.get("Basis", "mole") if _is_in_basis(row.sheet, columns[0]) else "mole"
                cells |= zip(columns, self._fractions(row, cells, columns, names, basis, system), strict=True)
        for name in {"x", "y"} & row.values.keys() & cells.keys():
            amount, pair = row.values[name].amount, [cells[own] for own in row.sheet.pair] or names[::-1]
            if amount and (amount.measure not in ("", "mole") or amount.per != "whole"):
                if len(pair) != 2:
                    raise Fault(name, f"{name} can be converted to a mole fraction for two components only.")
                cells[name] = self._fractions(row, cells, [name, ""], pair, "mole", system)[0]

    def _add_system(self, cells: Cells) -> Cells:
        names = names_of(cells)
        if len(set(map(name_key, names))) < len(names) or f"Component {len(names)}" not in cells:
            raise Fault("Component 1", "Components need different names, and numbers from 1 with no gap.")
        key = name_key(cells.setdefault("System", " + ".join(names)))
        by_units = ("mole" if self.measures == {"mole"} else "mass") if self.measures else ""
        if typed := cells.get("Basis") or by_units:
            unit = amount_unit(typed.replace("fractions", "fraction"))
            if not unit or unit.measure not in ("mass", "mole") or unit.factor not in (1, 0.01):
                raise Fault("Basis", f"Basis cannot be {quoted(typed)}. Type {SYSTEMS['Basis'].allowed}.")
            cells["Basis"] = unit.measure
            self.percent |= {key} if unit.factor < 1 else set()
        if self.systems.setdefault(key, cells) != cells:
            raise Fault("System", f"Two different systems are called {quoted(cells['System'])}. Rename one.")
        return {}

    def _system(self, row: Row, cells: Cells) -> Cells:
        """The row of Systems that it names. With only one, it need not name it."""
        if "System" not in cells and "System" in row.sheet.carried and len(self.systems) == 1:
            cells["System"] = next(iter(self.systems.values()))["System"]
        if "System" in cells and name_key(cells["System"]) not in self.systems:
            known = suggest(cells["System"][:80], (own["System"] for own in self.systems.values()))
            raise Fault("System", f"The map gives Systems no row for {quoted(cells['System'])}. {known}")
        return self.systems.get(name_key(cells.get("System", "")), {})

    def _check(self, row: Row, cells: Cells, system: Cells) -> None:
        for column in extended(row.sheet).columns:
            name, own = column.name, row.values.get(column.name)
            needed = column.required or (name == "T" and row.sheet.measures and "T" not in system)
            if needed and name not in cells and not any(key.startswith(f"{name} [") for key in cells):
                cause = f"{own.at} is blank" if own else "The map does not give it"
                raise Fault(name, f"{row.sheet.name} needs {name}. {cause}.")
            if not own or name not in cells or not column.numeric:
                continue
            value, gives = cells[name], f"{own.at} gives {name} = {cells[name]:g}"
            # An amount is no fraction yet, and what a request's per cent mean, the loader knows.
            loose = (own.amount or Amount()).per != "whole" or (column.high == 1 and not row.sheet.measures)
            high = math.inf if loose else column.high * (1 + ROUNDING)
            if not column.low <= value <= high or (column.positive and value <= 0):
                raise Fault(name, f"{gives}, but it must be {column.allowed}. {_OR_UNIT}")
            if name == "T" and value < _COLDEST:
                self.doubt(row.line(name), f"{gives} K. Is it in °C? See --T-unit.")
            if name == "P" and row.sheet.measures and (value > HIGHEST_PRESSURE) != (row.sheet is SOLUBILITY):
                said = f"{gives} bar, but bubble points lie below {HIGHEST_PRESSURE:g}, solubilities above."
                self.doubt(row.line(name), said)

    def _fractions(
        self, row: Row, cells: Cells, columns: Sequence[str], names: Sequence[str], basis: str, system: Cells
    ) -> list[float]:
        amounts = [(cells[c], row.values[c].amount or Amount()) if c in cells else None for c in columns]
        places = ", ".join(row.values[name].at for name in columns if name in row.values) or row.sheet.name
        line, given = row.line(columns[0]), [own for own in amounts if own]
        if amounts.count(None) > 1:
            raise Fault(columns[0], f"{places}: Only one of {', '.join(columns)} can be taken by difference.")
        for name in (name for name in columns if name in row.values and name not in cells):
            self.remarks.append(f"warning: {row.values[name].at} is blank, and is taken by difference.")
        total, per = sum(value for value, _ in given), given[0][1].per
        if per == "whole" and (miss := total - 1 if None in amounts else abs(total - 1)) > ROUNDING:
            if miss > _WORST_MISS:
                raise Fault(columns[0], f"{places} sum to {total:.4g} of the whole. {_OR_UNIT}")
            self.doubt(line, f"{places} sum to {total:.4g} of the whole.")
        if per == "volume" and None in amounts and row.sheet is not SOLUBILITY:
            self.doubt(line, "The pure liquids' volumes are taken to add up.")
        if any(amount.per != "whole" or amount.measure not in ("", basis) for _, amount in given):
            for name in columns:
                cells.pop(f"u({name})", None)
        try:
            return _fractions_of(amounts, basis, lambda k, of: self._grams(row, names, k, of, system | cells))
        except XlthermoError as error:
            raise Fault(columns[0], f"{', '.join(filter(None, columns))}: {error}") from error

    def _grams(self, row: Row, names: Sequence[str], k: int, measure: str, cells: Cells) -> float:
        """What a g, a mol or a mL of the kth component weighs."""
        if measure == "mass":
            return 1.0
        name, (column, what, unit) = names[k], _PROPERTIES[measure]
        if measure == "volume" and row.sheet is SOLUBILITY:  # a dissolved trace takes no room
            density = reference_fluid(Component(name)).density(cells["T"], cells["P"]) if k else math.inf
            return float(density) / 1e3
        known = self.components[name_key(name)].get(column)
        if not known and (listed := substance(name)):
            known = listed.M if column == "M" else liquid_density(listed, cells["T"])
        elif not known and column == "M":
            known = molar_mass_of_name(name)
        if not known:
            flag = f"--{column.replace('D', 'd')} {quoted(f'{name}=…')}, in {unit}"
            raise XlthermoError(f"The {what} of {quoted(name)} would convert them by {measure}. Give {flag}.")
        self.remarks.append(f"Converted with the {what} of {name}, {known:.3g} {unit}.")
        return known


def _fractions_of(
    amounts: Sequence[tuple[float, Amount] | None], basis: str, grams: Callable[[int, str], float]
) -> list[float]:
    """A liquid's fractions. One amount may be None. `grams(k, measure)` weighs a mol or mL of the kth."""
    given = {k: (own[0], own[1].measure or basis) for k, own in enumerate(amounts) if own}
    pers = {own[1].per for own in amounts if own}
    per, measures = min(pers), {measure for _, measure in given.values()}
    if len(pers) > 1 or (per == "whole" and len(measures) > 1):
        raise XlthermoError("They are in units that make no one composition. Give them one kind of unit.")

    def converted(k: int, measure: str) -> float:
        amount, own = given[k]
        return amount if own == measure else amount * grams(k, own) / grams(k, measure)

    if None in amounts:
        if per == "sample":
            raise XlthermoError("An amount cannot be taken by difference. Give that of every component.")
        measure = min(measures) if per == "whole" else per
        rest = 1 - sum(converted(k, measure) for k in given) if per in ("whole", "volume") else 1.0
        given[amounts.index(None)] = max(round(rest, 12), 0.0), measure
    shares = [converted(k, basis) for k in range(len(amounts))]
    if per == "whole" and measures == {basis}:
        return [float(f"{share:.14g}") for share in shares]
    if not 0 < sum(shares) < float("inf"):
        raise XlthermoError("A row holds nothing. Leave it out of the range.")
    return [float(f"{share / sum(shares):.8g}") for share in shares]


def _is_in_basis(sheet: InputSheet, name: str) -> bool:
    """Whether the column holds fractions in its system's basis, and not mole fractions always."""
    if (column := sheet.by_name.get(name)) is None or column.quantity is not FRACTION:
        return False
    return bool((column.shares and not sheet.by_mole) or sheet in _LIQUIDS or name == "Raffinate")
