"""The substances of a workbook: the Components and Vapor pressure sheets, mixed solvents and look-ups."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field, replace
from datetime import date
from statistics import fmean
from typing import Any

from xlthermo import properties
from xlthermo.domain import Antoine, Component, Finding, Severity, XlthermoError, suggest
from xlthermo.domain.names import name_key, plain, quoted
from xlthermo.models.activity import ModifiedUnifac
from xlthermo.workbook.numbers import read_number
from xlthermo.workbook.reading.tables import InputTable, Row
from xlthermo.workbook.sheets import COMPONENTS
from xlthermo.workbook.study.records import record

_BASIS = re.compile(r"(.+?),? \(?by (mass|weight|mole|volume)s?\)?", re.IGNORECASE)
_PART = re.compile(r"([\d.,]+)(?: ?(%) ?| )(.+)")
_EXAMPLE = "Type it like this: 60 % hexane + 40 % toluene by mass."
_PER_MOLE = {"mass": "M", "volume": "Vl"}


@dataclass(eq=False)
class ComponentRow:
    """A component while it is read. `row` and `column` say where it is named.

    `faults` are the attributes that an error touched; "name" if nothing about it can be trusted.
    `not_found` says why the last look-up gave less than was asked.
    """

    component: Component
    row: Row
    column: str = "Name"
    faults: set[str] = field(default_factory=set)
    not_found: str = ""

    @property
    def key(self) -> str:
        return name_key(self.component.name)

    def report(self, severity: Severity, attribute: str, message: str) -> None:
        """Where the attribute is typed, or would be, unless an error has touched it already."""
        if not self.faults & {"name", attribute}:
            column = self.row.sheet is COMPONENTS and COMPONENTS.column_of(attribute)
            self.row.report(severity, column or self.column, message.strip())

    def look_up(self, attributes: Iterable[str]) -> None:
        """Fill in missing properties from the databases. The component's notes say what was found."""
        wanted = [name for name in attributes if name not in self.faults]
        if wanted and "name" not in self.faults and not self.row["Mixture of"]:
            self.component, self.not_found = properties.look_up(self.component, wanted)


class Substances:
    """The components by name. Without a Components sheet, any name is one, with no properties."""

    def __init__(self, table: InputTable, pressures: InputTable) -> None:
        self.table = table
        self.by_key: dict[str, ComponentRow] = {}
        for row in table.rows:
            if name := row.typed("Name"):
                substance = self.by_key.setdefault(name_key(name), _substance(row))
                substance.faults |= {"name"} if "Name" in row.faults else set()
        for substance in self:
            if substance.row["Mixture of"]:
                with substance.row.judging("Mixture of"):
                    self._mix(substance)
            substance.faults |= {"name"} if "Mixture of" in substance.row.faults else set()
            substance.faults |= {"antoine"} if pressures.broken else set()
        for row in pressures.rows:
            substance = self.find(row, "Component")
            if row.faults:
                substance.faults.add("antoine")  # the same models read both
            else:
                points = (*substance.component.vapor_pressures, record(row))
                substance.component = replace(substance.component, vapor_pressures=points)

    def __iter__(self) -> Iterator[ComponentRow]:
        return iter(self.by_key.values())

    def find(self, row: Row, column: str) -> ComponentRow:
        """The component that a cell names. An unknown one is reported, and comes back as at fault."""
        name = row.typed(column)
        if known := self.by_key.get(name_key(name)):
            return known
        stranger = ComponentRow(Component(name), row, column)
        if not self.table.rows and not self.table.broken:
            return self.by_key.setdefault(name_key(name), stranger)
        if name and not self.table.broken:
            row.error(column, self._unknown(name))
        stranger.faults.add("name")
        return stranger

    def _unknown(self, name: str) -> str:
        remedy = f"{suggest(name[:200], (known.component.name for known in self))} Or add it there."
        return f"The component {quoted(name)} is unknown: it is not on the Components sheet. {remedy}"

    def _mix(self, mixed: ComponentRow) -> None:
        (amounts, by), parts = _read_mixture(mixed.row["Mixture of"]), []
        for name, amount in amounts:
            if (part := self.by_key.get(name_key(name))) is None:
                raise XlthermoError(self._unknown(name))
            if part.row["Mixture of"]:
                raise XlthermoError(f"{quoted(name)} is a mixture itself. Name pure components only.")
            mixed.faults |= part.faults
            part.look_up(["M"])
            parts.append((part.component, amount))
        if not mixed.faults & {"name", "M"}:
            mixed.component = _averaged(mixed.component, mixed.row["Mixture of"], parts, by)


def _substance(row: Row) -> ComponentRow:
    cas = row["CAS"] and plain(row["CAS"])
    if cas and isinstance(row.entries["CAS"].cell.value, date):
        remedy, cas = "Format the cell as Text and type it again.", None
        row.warn("CAS", f"Excel turned this CAS number into a date, so it is not used. {remedy}")
    component = record(row, name=row.typed("Name"), antoine=_antoine(row), cas=cas)
    for objection in ModifiedUnifac.objections([component]) if component.modified_unifac_groups else ():
        consequence = "Until they are mended, a likelihood fit has only a generic prior for this component."
        row.log.add(Finding.at(component, objection.field, "warning", f"{objection.message} {consequence}"))
    return ComponentRow(component, row, faults={c.field for c in COMPONENTS.columns if c.name in row.faults})


def _antoine(row: Row) -> Antoine | None:
    constants = {name: row[name] for name in ("Antoine A", "Antoine B", "Antoine C")}
    form = row["Antoine form"] or Antoine.form
    if set(constants.values()) == {None} or row.faults & {*constants, "Antoine form"}:
        return None
    if not re.search(r"(?<![°º/\w])C\b", form):
        constants["Antoine C"] = constants["Antoine C"] or 0.0
    if blank := next((name for name, value in constants.items() if value is None), None):
        row.error(blank, f"{blank} is missing, though the form needs it. Type it, or clear the others.")
        return None
    A, B, C = constants.values()
    return Antoine(A, B, C, form)


def _read_mixture(text: str) -> tuple[list[tuple[str, float]], str]:
    """Each part's name and amount, and whether those are by "mass", "mole" or "volume"."""
    if (whole := _BASIS.fullmatch(plain(text[:1000]))) is None:
        bases = "by mass, by mole or by volume"
        raise XlthermoError(f"{quoted(text)} does not say whether it is {bases}. {_EXAMPLE}")
    parts, percent = [], False
    for piece in re.split(r" ?\+ ?(?=[\d.])", whole[1]):
        part = _PART.fullmatch(piece)
        if not (part and (amount := read_number(part[1])) and amount.value > 0):
            raise XlthermoError(f"{quoted(piece)} is not an amount and a name. {_EXAMPLE}")
        parts.append((part[3], amount.value))
        percent |= bool(part[2])
    if len(parts) < 2:
        raise XlthermoError(f"A mixture has two parts or more. {_EXAMPLE}")
    if percent and abs((total := sum(amount for _, amount in parts)) - 100) > 1:
        raise XlthermoError(f"The parts of this mixture sum to {total:g} %. Make them sum to 100 %.")
    return parts, whole[2].casefold().replace("weight", "mass")


def _averaged(typed: Component, text: str, parts: list[tuple[Component, float]], by: str) -> Component:
    """M, r, q, q′ and Vl averaged by mole fraction, where every part has them. A typed value stays."""
    size, moles, pure = _PER_MOLE.get(by), [], [part for part, _ in parts]
    for part, amount in parts:
        if size and getattr(part, size) is None:
            raise XlthermoError(f"Proportions by {by} need {size} of {quoted(part.name)}. Type it.")
        moles.append(amount / getattr(part, size) if size else amount)
    if any(part.q_prime for part in pure):
        pure = [replace(part, q_prime=part.q_prime or part.q) for part in pure]
    blank = (name for name in ("M", "r", "q", "q_prime", "Vl") if getattr(typed, name) is None)
    values = {name: [getattr(part, name) for part in pure] for name in blank}
    means: dict[str, Any] = {name: fmean(own, moles) for name, own in values.items() if None not in own}
    figures = ", ".join(f"{name.replace('_prime', '′')} = {value:.6g}" for name, value in means.items())
    note = (
        f"{quoted(typed.name)} is a mixed solvent ({text}), treated as one pseudo-component that keeps its "
        f"proportions in both liquids{f'; averaged by mole fraction, {figures}' if figures else ''}."
    )
    return replace(typed, **means, notes=(*typed.notes, note))
