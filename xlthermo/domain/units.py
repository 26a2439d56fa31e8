"""The units that a header or a cell may state, and their conversion to the project's own."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product

from xlthermo.domain.names import name_key, with_carets
from xlthermo.domain.systems import Basis

R = 8.31446261815324  # J/(mol K), exact in the SI
R_BAR = 10 * R  # cm³ bar/(mol K)
ATMOSPHERE = 1.01325  # bar
CALORIE = 4.184  # J, the thermochemical one

_SCALE = re.compile(r"[×x*·⋅/]?(?:(?:10\^\(?|1e)[-+]?(?P<power>\d{1,2})\)?|1(?P<zeros>0{2,12}))[×x*·⋅]?")


@dataclass(frozen=True)
class Unit:
    """A value in this unit, times `factor`, plus `offset`, is in the project's unit.

    A `relative` uncertainty is a share of the value that it belongs to.
    """

    name: str
    factor: float = 1.0
    offset: float = 0.0
    basis: Basis | None = None
    relative: bool = False

    def convert(self, value: float) -> float:
        if (self.factor, self.offset) == (1, 0):
            return value
        # Rounding drops the conversion's noise, so that 25.05 °C is the very number typed as 298.2 K.
        return float(f"{value * self.factor + self.offset:.14g}")


@dataclass(frozen=True, eq=False)
class Quantity:
    """What a column measures. `default` is the unit that applies where none is stated.

    Where it has too many units to list, `examples` stand for them.
    """

    default: str
    units: Mapping[str, Unit]
    scalable: bool = False
    examples: tuple[str, ...] = ()

    @property
    def names(self) -> list[str]:
        names = self.examples or dict.fromkeys(unit.name for unit in self.units.values())
        return [name for name in names if name]

    @cached_property
    def differences(self) -> "Quantity":
        """What an uncertainty of this quantity is stated in."""
        if self.scalable:
            return self
        units = {key: replace(unit, offset=0) for key, unit in self.units.items()}
        return Quantity("", units | {"%": Unit("%", 1e-2, relative=True)})

    def unit(self, typed: str) -> Unit | None:
        key = _unit_key(typed)
        if self.scalable and (scale := _SCALE.fullmatch(key)):
            # Tables head the same column "y × 10^6" and "y × 10^-6". A fraction allows one reading only.
            return Unit(typed, 10.0 ** -int(scale["power"] or len(scale["zeros"])))
        return self.units.get(key)


def miss_of_sum(total: float) -> float:
    """By what share a composition's sum misses 1 or 100, whichever is nearer."""
    return min(abs(total - 1), abs(total / 100 - 1))


def _unit_key(typed: str) -> str:
    key = name_key(with_carets(typed)).strip("()[]")
    key = re.sub(r"[·⋅*.]?(k?mol)\^?-1$", r"/\1", key)
    return key if _SCALE.fullmatch(key) else key.replace("^", "").replace(".", "")


def _units(factors: Mapping[str, float], offset: float = 0, basis: Basis | None = None) -> dict[str, Unit]:
    """Each factor stands under its unit's name and other spellings, parted by "|"."""
    units = {names: Unit(names.split("|")[0], factor, offset, basis) for names, factor in factors.items()}
    return {_unit_key(name): unit for names, unit in units.items() for name in names.split("|")}


TEMPERATURE = Quantity(
    "K",
    _units({"K|kelvin|°K": 1})
    | _units({"°C|C|oC|degC|deg. C|degrees C|celsius|°celsius": 1}, offset=273.15)
    | _units({"°F|F|oF|degF|fahrenheit": 5 / 9}, offset=459.67 * 5 / 9),
)
PRESSURE = Quantity(
    "bar",
    _units({"bar|bars|bara": 1, "MPa": 10, "kPa": 1e-2, "Pa": 1e-5, "atm": ATMOSPHERE, "mbar|hPa": 1e-3})
    | _units({"mmHg|torr": ATMOSPHERE / 760, "psi|psia": 0.0689475729317}),
)
MOLAR_MASS = Quantity("g/mol", _units({"g/mol|g/mole|kg/kmol|Da": 1, "kg/mol": 1e3}))
MOLAR_VOLUME = Quantity(
    "cm³/mol", _units({"cm³/mol|mL/mol|cc/mol|L/kmol": 1, "L/mol|dm³/mol|m³/kmol": 1e3, "m³/mol": 1e6})
)
FRACTION = Quantity(
    "",
    _units({"|-|fraction": 1, "%|percent|per cent": 1e-2})
    | _units({"mass fraction|weight fraction|w/w|g/g|kg/kg": 1}, basis="mass")
    | _units({"mass %|wt%|weight %|w%|%w/w|w/w%|%wt|%mass|% by mass|% by weight": 1e-2}, basis="mass")
    | _units({"mole fraction|mol fraction|mol/mol": 1, "mole %|mol%|%mol|%mole": 1e-2}, basis="mole")
    | _units({"ppm": 1e-6}),
    scalable=True,
)
# What a laboratory weighs or measures out, which an import turns into fractions.
MASS = Quantity("g", _units({"g|gram|grams": 1, "kg": 1e3, "mg": 1e-3, "µg|ug": 1e-6}))
MOLES = Quantity("mol", _units({"mol|mole|moles": 1, "kmol": 1e3, "mmol": 1e-3, "µmol|umol": 1e-6}))
VOLUME = Quantity("mL", _units({"mL|cm³|cc": 1, "L|dm³": 1e3, "m³": 1e6, "µL|uL": 1e-3}))
DENSITY = Quantity("g/mL", _units({"g/mL|g/cm³|kg/L": 1, "kg/m³|g/L": 1e-3}))
NUMBER = Quantity("", _units({"|-": 1}))
_JOULES = {"J/mol|kJ/kmol": 1, "kJ/mol": 1e3, "cal/mol|kcal/kmol": CALORIE, "kcal/mol": 1e3 * CALORIE}
MOLAR_ENTHALPY = Quantity("J/mol", _units(_JOULES))
FUSION_ENTHALPY = Quantity("kJ/mol", _units({names: J / 1e3 for names, J in _JOULES.items()}))
# An energy E stands for the temperature E/R.
ENERGY = Quantity("", _units({"K|kelvin": 1} | {names: J / R for names, J in _JOULES.items()}))

_POUND = 0.45359237  # kg
_AMOUNTS: dict[Basis, dict[str, float]] = {
    "mass": {"kg": 1, "g": 1e-3, "t": 1e3, "lb": _POUND},
    "mole": {"kmol": 1, "mol": 1e-3, "tmol": 1e3, "lbmol": _POUND},
}
_PER_HOUR = {"h": 1, "hr": 1, "min": 60, "s": 3600, "d": 1 / 24, "day": 1 / 24}


def _flows(basis: Basis) -> dict[str, Unit]:
    """In kg/h or kmol/h. The amount of a batch counts as that much in an hour."""
    factors = dict(_AMOUNTS[basis])
    for (amount, size), (time, count) in product(_AMOUNTS[basis].items(), _PER_HOUR.items()):
        factors[f"{amount}/{time}|{amount} {time}-1|{amount}·{time}-1"] = size * count
    return _units(factors, basis=basis)


_FLOWS = ("kg/h", "t/h", "g/min", "lb/h", "kg", "kmol/h", "mol/s", "mol")
FLOW = Quantity("", _flows("mass") | _flows("mole"), examples=_FLOWS)


def flow_on_basis(unit: Unit, basis: Basis) -> Unit:
    """The like unit on this basis, such as kmol/h for kg/h, so that flows in the two differ by M."""
    amount, slash, time = unit.name.partition("/")
    size = _AMOUNTS[unit.basis or basis][amount]
    like = next(name for name, other in _AMOUNTS[basis].items() if other == size)
    return replace(unit, name=like + slash + time, basis=basis)
