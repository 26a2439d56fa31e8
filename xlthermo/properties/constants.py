"""The critical constants, the acentric factor and the melting point, as handbooks list them."""

import re
from functools import cache
from statistics import median
from typing import NamedTuple

from xlthermo.properties.identity import Substance


class Constant(NamedTuple):
    """The values that can be right, the relative `spread` allowed among sources, and the unit in SI."""

    low: float
    high: float
    spread: float
    unit: str = ""
    in_SI: float = 1.0


CONSTANTS = {
    "Tc": Constant(2.0, 5000.0, 0.15, " K"),
    "Pc": Constant(1.0, 2000.0, 0.35, " bar", 1e5),
    "omega": Constant(-0.5, 2.5, 0.5),
    "Tm": Constant(1.0, 4000.0, 0.02, " K"),
    "Hfus": Constant(0.01, 500.0, 0.2, " kJ/mol", 1e3),
}
UNITS = {"M": " g/mol", "Vs": " cm³/mol", "Vl": " cm³/mol"} | {name: c.unit for name, c in CONSTANTS.items()}
_ESTIMATES = {"JOBACK", "WILSON_JASPERSON", "ACENTRIC_DEFINITION"}  # the library's own, made in bulk
_MOST_HEAT_OF_FUSION = 0.4  # kJ/g, of an organic solid; more is a misfiled heat of sublimation
_SMALLEST_SCALE = 0.1  # for the spread of an acentric factor near 0


@cache
def listed_constant(substance: Substance, field: str) -> tuple[float, str] | None:
    """The library's most trusted value that is possible and agrees with the others, and its source."""
    low, high, spread, _, in_SI = CONSTANTS[field]
    if field == "Tc" and (boiling := listed_values(substance.cas, "Tb")):
        low = max(low, median(boiling.values()))
    if field == "Hfus" and re.match(r"C(?![a-z])", substance.formula):
        high = _MOST_HEAT_OF_FUSION * substance.M
    listed = {source: value / in_SI for source, value in listed_values(substance.cas, field).items()}
    possible = {source: value for source, value in listed.items() if low < value < high}
    for source, value in possible.items():
        middle = median(possible.values())
        if abs(value - middle) <= spread * max(abs(middle), _SMALLEST_SCALE):
            return value, f"chemicals, {source}"
    return None


@cache
def listed_values(cas: str, field: str) -> dict[str, float]:
    """In SI units and by source, the most trusted first."""
    import chemicals

    sources = getattr(chemicals, f"{field}_methods")(cas) if cas else ()
    values = {source: getattr(chemicals, field)(cas, method=source) for source in sources}
    return {name: float(value) for name, value in values.items() if value and name not in _ESTIMATES}
