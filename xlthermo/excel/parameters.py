"""An activity model's parameters as two columns of a worksheet: a name such as b12, and its value."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from xlthermo.domain import Component, XlthermoError, suggest
from xlthermo.domain.names import word_key
from xlthermo.excel.worksheet import Cells
from xlthermo.models.activity import MODELS, ActivityModel, ParameterSet, Slot
from xlthermo.models.activity.parameter_set import PARTS

_SIZES = {"r": "r", "q": "q", "q_prime": "q'", "Vl": "V"}  # each field's symbol
_WHOLE = "whole"  # stands for a coefficient that is given as a whole, such as tau
_SURELY_KELVIN = 50.0  # no liquid has a τ or ln τ this large
SEVERITIES = ("error", "warning")
# Rows of XT_FIT's result that are not parameters. Values pasted from an earlier one may hold a "reason".
_REMARKS = ("verdict", "rmsd", "reason", *SEVERITIES)


def find_model(model: Cells) -> type[ActivityModel]:
    """The UNIFAC models are left out: they have groups for parameters."""
    known = {each.name: each for each in MODELS if each.terms}
    for each in known.values():
        if word_key(model.text()) in map(word_key, (each.name, *each.aliases)):
            return each
    raise XlthermoError(f'There is no model "{model.text()}". {suggest(model.text(), known)}')


def parameter_rows(parameter_set: ParameterSet) -> Iterator[tuple[str, float]]:
    """What `read_parameters` reads back. A part that is 0 throughout its term is left out."""
    slots = parameter_set.model.slots(len(parameter_set.components))
    values = dict(zip(PARTS, parameter_set.parts, strict=True))
    for k, slot in enumerate(slots):
        for part, name in slot.term.part_names.items():
            if name == _main_name(slot) or values[part][[other.term == slot.term for other in slots]].any():
                yield name + slot.digits, float(values[part][k])
    for field, symbol in _SIZES.items():
        for number, component in enumerate(parameter_set.components, 1):
            if (value := getattr(component, field)) is not None:
                yield f"{symbol}{number}", value


def read_parameters(model: type[ActivityModel], parameters: Cells, n: int) -> ParameterSet:
    """A name without digits stands for every pair. Each name must be used, so that none is misspelt."""
    given, slots, numbers = _named_values(parameters), model.slots(n), range(1, n + 1)
    names = {name for slot in slots for digits in ("", slot.digits) for name in _names(slot, digits)}
    names |= {f"{symbol.casefold()}{number}" for symbol in _SIZES.values() for number in numbers}
    if unknown := next((name for name in given if name not in names), None):
        remedy = suggest(unknown, sorted(names))
        raise XlthermoError(f'{model.name} with {n} components has no parameter "{unknown}". {remedy}')
    components = [_component(given, number) for number in numbers]
    if objections := model.objections(components):
        symbol = _SIZES.get(objections[0].field)
        lacking = f"{model.name} needs {symbol}1 to {symbol}{n}. Add them."
        raise XlthermoError(lacking if symbol else objections[0].message)
    return ParameterSet.from_parts(model, components, np.transpose([_parts(given, slot) for slot in slots]))


def _named_values(parameters: Cells) -> dict[str, float]:
    rows = parameters.filled().rows
    if len(rows[0]) != 2:
        raise XlthermoError(f"{parameters.name} must be two columns: a name such as b12, then its value.")
    given = {}
    for label, value in rows:
        name = Cells("A parameter's name", [[label]]).text().casefold()
        name = name.replace("α", "alpha").replace("τ", "tau").replace("′", "'").replace(" ", "")
        if name in given:
            raise XlthermoError(f"{parameters.name} gives {name} twice. Keep one.")
        if name not in _REMARKS:
            given[name] = Cells(name, [[value]]).number()
    return given


def _main_name(slot: Slot) -> str:
    return "b" if slot.term.thermal else slot.term.symbol


def _names(slot: Slot, digits: str) -> dict[str, str]:
    """The part that each name with these digits means. Aspen Plus calls alpha c."""
    stems = {name.casefold(): part for part, name in slot.term.part_names.items()}
    stems = {slot.term.symbol.casefold(): _WHOLE} | stems | ({"c": "a"} if "alpha" in stems else {})
    orders = (digits, digits[::-1]) if slot.term.over == "pairs" else (digits,)
    return {stem + order: part for stem, part in stems.items() for order in orders}


def _component(given: dict[str, float], number: int) -> Component:
    sizes: dict[str, Any] = {field: given.get(f"{sign.casefold()}{number}") for field, sign in _SIZES.items()}
    if any(size is not None and size <= 0 for size in sizes.values()):
        raise XlthermoError(f"The sizes of component {number} must be above zero.")
    return Component(f"component {number}", **sizes)


def _parts(given: dict[str, float], slot: Slot) -> list[float]:
    """The slot's values in the order of PARTS. Its own prevail over those for every pair."""
    term, typed = slot.term, dict[str, float]()
    for digits in ("", slot.digits):
        first_names: dict[str, str] = {}
        for name, part in _names(slot, digits).items():
            if name in given:
                typed[part] = given[name]
                if given[first := first_names.setdefault(part, name)] != given[name]:
                    raise XlthermoError(f"{first} and {name} are one parameter, but differ. Keep one.")
    if (whole := typed.pop(_WHOLE, None)) is not None:
        name = term.symbol + slot.digits
        if typed:
            raise XlthermoError(f"{name} is given beside its {' and '.join(typed)}. Keep one or the other.")
        if term.logarithmic and whole <= 0:
            raise XlthermoError(f"{name} must be above zero.")
        typed = {"a": math.log(whole) if term.logarithmic else whole}
    if not typed.keys() & {"a", "b"}:
        raise XlthermoError(f"{_main_name(slot)}{slot.digits} is missing. Add it.")
    if term.bounds_in_kelvin and not any(map(typed.get, "bef")) and abs(typed.get("a", 0)) > _SURELY_KELVIN:
        remedy = "its negative" if term.logarithmic else "it"
        raise XlthermoError(
            f"{slot.label} would be {typed['a']:g}, which looks like an energy. If that is in K, give "
            f"{remedy} as b{slot.digits}; divide one in J/mol or cal/mol by R first."
        )
    return [typed.get(part, 0.0) for part in PARTS]
