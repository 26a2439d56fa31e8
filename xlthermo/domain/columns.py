"""How sheets and columns are declared, and the common columns. In `names`, aliases follow after "|"."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from xlthermo.domain.declaration import LLE, InputColumn, InputSheet
from xlthermo.domain.units import FRACTION, NUMBER, PRESSURE, TEMPERATURE, Quantity

COMPONENT_NUMBERS = range(1, 10)  # one digit, so that b12 and 1-2 name a pair
FIRST_NUMBERS = range(1, 5)  # those that every format has


def sheet(names: str, help: str, *columns: InputColumn, **more: Any) -> InputSheet:
    name, *aliases = names.split("|")
    return InputSheet(name, help, columns, tuple(aliases), **more)


def number(names: str, help: str, low: float = -math.inf, high: float = math.inf, **more: Any) -> InputColumn:
    name, *aliases = names.split("|")
    return InputColumn(name, help, low=low, high=high, aliases=tuple(aliases), **more)


def positive(
    names: str, help: str, high: float = math.inf, quantity: Quantity | None = None, **more: Any
) -> InputColumn:
    return number(names, help, high=high, quantity=quantity, positive=True, **more)


def text(names: str, help: str, /, **more: Any) -> InputColumn:
    return replace(number(names, help, type="text"), **more)


def switch(names: str, help: str, **more: Any) -> InputColumn:
    return number(names, help, type="switch", **more)


def share(name: str, help: str, *aliases: str, **more: Any) -> InputColumn:
    """A fraction in the system's basis."""
    column = InputColumn(
        name, help, quantity=FRACTION, low=0, high=1, aliases=aliases, shown=(), in_basis=True
    )
    return replace(column, **more)


def fractions(group: str, where: str, field: str) -> Iterator[InputColumn]:
    for k in COMPONENT_NUMBERS:
        help = f"Fraction of component {k} {where}, in the system's basis. One blank is taken by difference."
        column = share(f"{group} {k}".strip(), help, field=field, shares=(group, k))
        yield replace(column, shown=LLE if k < 4 else (), maybe_own=k not in FIRST_NUMBERS)


def fraction_uncertainties(group: str) -> Iterator[InputColumn]:
    for of in fractions(group, "", ""):
        yield share(f"u({of.name})", f"Standard uncertainty of fraction {of.name}.", maybe_own=of.maybe_own)


def uncertainty(of: InputColumn, field: str) -> InputColumn:
    """The column u(…) for the standard uncertainty of another."""
    unit = f", in the unit of {of.name}" if of.quantity else ""
    relative = "" if of.quantity is FRACTION else f", or in % of {of.name}"
    help = f"Standard uncertainty of {of.name}{unit}{relative}. Blank: a usual one."
    column = number(f"u({of.name})", help, 0, of.high, quantity=(of.quantity or NUMBER).differences)
    return replace(column, field=field, shown=(), uncertainty_of=of.name)


def mole_fraction(symbol: str, help: str, required: bool = True) -> InputColumn:
    """Of a pair's Component A."""
    names = f"{symbol}|{symbol}A|{symbol}1"
    return number(names, help, 0, 1, required=required, quantity=FRACTION, field=symbol)


def name_from(listing: str, names: str, role: str = "") -> InputColumn:
    help = f"{role} A name from the {listing} sheet. A blank repeats the row above."
    return text(names, help.strip(), required=True, names=listing)


SYSTEM = name_from("Systems", "System|System name")
T = positive(
    "T|Temperature|Temp", "Temperature of this row. Blank: the system's.", 2000, TEMPERATURE, field="T"
)
ROW_T = replace(T, help="Temperature. For another unit, change the header: T [°C].", required=True)
_PRESSURE = "Pressure. For another unit, change the header: P [MPa]."
P = positive("P|Pressure", _PRESSURE, 20_000, PRESSURE, usual=1000, required=True, field="P")
BOILING_P = replace(P, required=False, high=10, usual=10, shown=LLE, maybe_own=True)  # the vapour is ideal
_CHECKED = "yes if you have checked values that xlthermo takes for a slip, and want them used as typed."
CHECKED = switch("Checked", _CHECKED, shown=(), maybe_own=True)
LIQUID_X = mole_fraction(
    "x", "Mole fraction of A in the liquid. For per cent, change the header: x [mole %]."
)
A_AND_B = {"Component A": "The one whose fractions are typed.", "Component B": "The other one."}


def pair_sheet(
    name: str,
    help: str,
    pair: Mapping[str, str],
    columns: tuple[InputColumn, ...],
    record: type,
    aliases: tuple[str, ...],
) -> InputSheet:
    """Measurements on a pair, for every system that holds it. `pair` has each one's header and role."""
    names = (name_from("Components", header, role) for header, role in pair.items())
    plain = InputSheet(name, help, (*names, *columns), aliases, tuple(pair), record, "measurements")
    return replace(plain, pair=tuple(pair), kind="lle", maybe_own=True)
