"""The Bounds sheet, with published energies turned into b in K."""

import re

from xlthermo.domain import XlthermoError
from xlthermo.domain.names import name_key, plain, quoted
from xlthermo.domain.units import ENERGY, Unit
from xlthermo.fitting import MODEL_KINDS
from xlthermo.workbook.reading.tables import Row
from xlthermo.workbook.sheets.requests import PER_KELVIN
from xlthermo.workbook.validating.schemas import validate

_NUMBERS = ("Min", "Max", "Value")
_GREEK = {"α": "alpha", "τ": "tau", "κ": "kappa", "Λ": "Lambda", "λ": "lambda"}
_WITH_UNIT = re.compile(r"(.+?) ?[\[(]([^\d\[\]()][^\[\]()]*)[\])]")
_ENERGIES = {"NRTL": "dg", "UNIQUAC": "du"}  # as published: b = dg/R, but b = −du/R
_ENERGY_NAME = re.compile(r"(?:d|delta|δ)([gu])(\d*|ij)")
_PRINTED_ENERGY = re.compile(r"[gu](\d\d).*")  # as papers head their tables: g12 − g22, (u12 − u22)/R
# Aspen's terms in T. It lists them beside the unit of that T, so K may stand for 1/K.
_PER_KELVIN, _WITH_KELVIN = "df", "def"
_RECIPROCAL = re.compile(r" ?[\[(](?:1 ?/ ?K|K\^?-1)[\])]$")


def check_bounds(rows: list[Row]) -> None:
    for row in rows:
        row.given["parameter"], unit = _parameter(row)
        with row.judging("Parameter"):
            _to_kelvin(row, row.given["parameter"], ENERGY.unit(row["Unit"] or "") or unit)
    validate(rows)
    fixed: dict[tuple[str, str, str], Row] = {}
    for row in (row for row in rows if not row.faults):
        name, typed = _as_b(row, row.given["parameter"]), quoted(row["Parameter"])
        frees_a_term = MODEL_KINDS.get(row["Model"]) == "lle" and _is_family(_WITH_KELVIN, name)
        if row["Fixed"] and row["Value"] is None:
            row.error("Value", f"{typed} is Fixed, but its Value is missing. Type it, or clear Fixed.")
        elif not (any(map(row.has, _NUMBERS)) or frees_a_term):
            row.warn(
                "Value", "This row has no Min, Max or Value, so it limits nothing. Type one, or delete it."
            )
        elif row["Fixed"]:  # b12 typed twice is mostly a slip for b21
            name = name if _is_family("a", name) else name.casefold()  # Margules' A is not a
            first = fixed.setdefault((name_key(row.typed("System")), row["Model"], name), row)
            if first["Value"] != row["Value"]:
                message = f"{typed} is also fixed in row {first.number}, at another value."
                row.error("Parameter", f"{message} Correct its name or its System, or delete one of the two.")


def _parameter(row: Row) -> tuple[str, Unit | None]:
    """The parameter's name without its typography ("α₁,₂" is alpha12), and a unit typed after it."""
    text, unit = _RECIPROCAL.sub("", plain(row["Parameter"] or "")), None
    if (match := _WITH_UNIT.fullmatch(text[:200])) and (unit := ENERGY.unit(match[2])):
        text = match[1]
    name, at, isotherm = text.partition("@")
    if row["Model"] in MODEL_KINDS:  # the constants of the user's own equation are spelled as there
        name = re.sub(r"[-\s_,.()\[\]]", "", "".join(_GREEK.get(letter, letter) for letter in name))
    return name.strip() + at + isotherm.strip(), unit


def _is_family(letters: str, name: str) -> bool:
    return re.fullmatch(rf"[{letters}](\d*|ij)", name.casefold()) is not None


def _to_kelvin(row: Row, name: str, in_row: Unit | None) -> None:
    """Min, Max and Value in K. The cell's unit wins over the row's, and that over the header's."""
    model, energy = row["Model"], _ENERGY_NAME.fullmatch(name.casefold())
    of_liquids = MODEL_KINDS.get(model) == "lle"
    if row["Unit"] == PER_KELVIN or _RECIPROCAL.search(plain(row["Parameter"] or "")):
        if not _is_family(_PER_KELVIN, name):
            raise XlthermoError(f"{name} cannot be in 1/K, the unit of d and f. Take the unit away.")
        return
    if of_liquids and _is_family(_WITH_KELVIN, name) and in_row and in_row.name == "K":
        in_row = None
    if model in _ENERGIES and (printed := _PRINTED_ENERGY.fullmatch(name.casefold())):
        raise XlthermoError(
            f"{model} has no parameter {quoted(row['Parameter'])}. If it is the published difference of two "
            f"energies, name it {_ENERGIES[model]}{printed[1]} and give its Unit: K if it is divided by R."
        )
    right = _ENERGIES.get(model, "b") + "".join(re.findall(r"\d", name))  # its name as an energy
    for column in (column for column in _NUMBERS if row[column] is not None):
        entry = row.entries[column]
        own = entry.unit if entry.unit is not entry.head.unit else in_row
        unit = own or entry.unit
        typed = Unit("", 1 / entry.unit.factor).convert(entry.value) if entry.unit else entry.value
        row[column] = typed
        if not (typed or energy):
            continue  # zero is the same in every unit
        if energy or (of_liquids and _is_family("b", name)):
            row[column] = unit.convert(typed) if unit else typed
            _check_energy(model, name, right, unit)
        # A header's unit is for the energies in its column. But A12 is how some programs name one.
        elif of_liquids and unit and (own or (unit.name != "K" and _is_family("a", name))):
            remedy = f"If it is an energy, name it {right}; if not, take the unit away."
            raise XlthermoError(f"{name} cannot be in {unit.name}. {remedy}")
        elif own and own.name != "K":  # the constants of a solubility model may well be in K
            raise XlthermoError(f"{name} cannot be in {own.name}. Take the unit away.")


def _check_energy(model: str, name: str, right: str, unit: Unit | None) -> None:
    if energy := _ENERGY_NAME.fullmatch(name.casefold()):
        if model and not right.startswith(f"d{energy[1]}"):
            whose = "dg is NRTL's energy and du is UNIQUAC's"
            raise XlthermoError(f"{model} has no parameter {name}: {whose}. Type {right}.")
        if unit is None:
            remedy = f"Say which, in a Unit column: {', '.join(ENERGY.names)}."
            raise XlthermoError(f"{name} is published in several units. {remedy}")
    elif unit and unit.name != "K" and model == "UNIQUAC":
        raise XlthermoError(
            f"{name} in {unit.name} leaves its sign in doubt. For a published energy, with τij = "
            f"exp(−Δuij/RT), name it {right}. Otherwise type b in K, with ln τij = aij + bij/T."
        )
    elif unit and unit.name != "K" and model in ("Wilson", "TK-Wilson"):
        raise XlthermoError(
            f"Published {model} energies leave out the volume ratio and differ in sign. "
            "Type a and b in K, with ln Λij = aij + bij/T."
        )


def _as_b(row: Row, name: str) -> str:
    """Turn a published energy into b, and give the parameter's name."""
    if energy := _ENERGY_NAME.fullmatch(name.casefold()):
        row.given["parameter"] = "b" + energy[2].removeprefix("ij")
        if row["Model"] == "UNIQUAC":
            for column in filter(row.has, _NUMBERS):
                row[column] = 0.0 - row[column]
            row.entries = {{"Min": "Max", "Max": "Min"}.get(k, k): entry for k, entry in row.entries.items()}
    return row.given["parameter"]
