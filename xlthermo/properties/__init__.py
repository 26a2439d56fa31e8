"""Properties that the user did not type, looked up in the tables of `chemicals` and `thermo`.

A wrong value is worse than none, so a name must identify its substance, a typed M must agree with it, and
a constant must agree with the other sources of it. The component's notes say what was found.
"""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from math import log
from typing import Any

from xlthermo.domain import Component, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.properties.constants import CONSTANTS, UNITS, listed_constant
from xlthermo.properties.estimates import ESTIMATED, estimate_constants
from xlthermo.properties.groups import lle_groups, modified_groups, size, translated_groups
from xlthermo.properties.identity import Substance, identify, is_salt_or_polymer
from xlthermo.properties.vapor_pressure import LookedUpCurve, published_curve

# Each gives a value and its source, or None.
_LOOK_UPS: dict[str, Callable[[Substance], tuple[Any, str] | None]] = {
    "M": lambda substance: (substance.M, "from its formula"),
    **{field: partial(size, field=field) for field in "rq"},
    **{field: partial(listed_constant, field=field) for field in CONSTANTS},
    "unifac_groups": lle_groups,
    "modified_unifac_groups": modified_groups,
}
FIELDS = (*_LOOK_UPS, "Vs")
_LONGEST_EXTRAPOLATION = 50.0  # K; a straight line in 1/T is then some 20 % off
_NEGLIGIBLE_PRESSURE = 0.01  # bar; below it, such an error hardly shows in a bubble point
_LABELS = {"unifac_groups": "UNIFAC groups", "modified_unifac_groups": "modified UNIFAC groups"}


def fill_in(component: Component, wanted_fields: Iterable[str]) -> Component:
    """The component with those of the wanted fields that it lacks and that can be looked up."""
    return look_up(component, wanted_fields)[0]


def look_up(component: Component, wanted_fields: Iterable[str]) -> tuple[Component, str]:
    """The same, and a sentence that says why any of them is still missing."""
    wanted = set(wanted_fields)
    missing = [name for name in FIELDS if name in wanted and getattr(component, name) is None]
    if not missing:
        return component, ""
    try:
        substance = identify(component)
    except XlthermoError as error:
        doubt = str(error)
    else:
        component = _filled(component, substance, missing)
        absent = " or ".join(_LABELS.get(name, name) for name in missing if getattr(component, name) is None)
        doubt = f"{_known_as(component, substance)}, but the databases have no reliable {absent} for it."
    untold = "modified_unifac_groups" in missing and not component.modified_unifac_groups
    if untold and component.unifac_groups and (groups := translated_groups(component)):
        note = f'The modified UNIFAC groups of "{component.name}" follow from its UNIFAC groups: {groups}.'
        component = replace(component, modified_unifac_groups=groups, notes=(*component.notes, note))
    return component, doubt if any(getattr(component, name) is None for name in missing) else ""


def liquid_vapor_pressure(component: Component, T: Array) -> LookedUpCurve:
    """The liquid's published curve for use at T [K]. Raises XlthermoError if it has none."""
    substance = identify(component)
    known_as = _known_as(component, substance)
    if (curve := published_curve(substance, T)) is None:
        raise XlthermoError(f"{known_as}, but the databases have no reliable vapour pressure for it.")
    span = f"{curve.low:.0f} to {curve.high:.0f} K"
    if curve.boiling:
        span += f", continued to its boiling point of {curve.boiling:.0f} K"
    far = curve.beyond(T) > _LONGEST_EXTRAPOLATION
    if (curve.ln_pressure(T[far]) > log(_NEGLIGIBLE_PRESSURE)).any():
        raise XlthermoError(f"{known_as}, but its published vapour pressure holds only for {span}.")
    return replace(curve, note=f"{known_as}: vapour pressure by {curve.source}, for {span}.")


def _filled(component: Component, substance: Substance, fields: list[str]) -> Component:
    found = {name: own for name, look in _LOOK_UPS.items() if name in fields and (own := look(substance))}
    lacking = [name for name in fields if name in ESTIMATED and name not in found]
    estimated = tuple(name for name in lacking if name in estimate_constants(substance))
    found |= {name: estimate_constants(substance)[name] for name in estimated}
    if not found:
        return component
    accounts = (f"{_stated(name, value)} ({source})" for name, (value, source) in found.items())
    note = f"{_known_as(component, substance)}: {'; '.join(accounts)}."
    values = {name: value for name, (value, _) in found.items()}
    return replace(
        component, **values, notes=(*component.notes, note), estimated=component.estimated + estimated
    )


def _stated(field: str, value: Any) -> str:
    return f"{_LABELS[field]} {value}" if field in _LABELS else f"{field} = {value:.6g}{UNITS.get(field, '')}"


def _known_as(component: Component, substance: Substance) -> str:
    return f'"{component.name}" was looked up as {substance}'
