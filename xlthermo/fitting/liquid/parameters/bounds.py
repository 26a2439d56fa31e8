"""The user's bounds, read for one model: which coefficient each names, and what it says of it."""

import math
import re
from collections.abc import Sequence
from dataclasses import replace
from unicodedata import normalize

from xlthermo.domain import Bound, Job, Objection
from xlthermo.models.activity import ActivityModel, Slot
from xlthermo.models.activity.parameter_set import FURTHER_PARTS, PARTS
from xlthermo.regression.limits import Limits, contradiction, no_such_parameter

VALUE = "value"  # the coefficient itself, at the system's T
SlotLimits = dict[str, Limits]  # by part, or VALUE
_GREEK = str.maketrans({"τ": "tau", "α": "alpha", "Λ": "Lambda", "λ": "Lambda"})
_ASPEN_LOGARITHMIC = {"c": "e", "d": "f"}  # its letters for the terms in ln T and T of UNIQUAC and Wilson
_LN_ZERO = -30.0  # what a Min of 0 means for an exponential


def _names(slot: Slot) -> dict[str, str]:
    """The part that each of a coefficient's names stands for."""
    names = {name: part for part, name in slot.term.part_names.items()} | {slot.term.symbol: VALUE}
    return names | {"c": VALUE} if slot.term.symbol == "alpha" else names  # as in Aspen


def _named(typed: str, slots: Sequence[Slot]) -> tuple[list[tuple[Slot, str]], str]:
    """The coefficients and parts that a name stands for, and its digits."""
    plain = re.sub(r"[\s_,.()\[\]-]", "", normalize("NFKC", typed).translate(_GREEK))  # with no subscripts
    if not (match := re.fullmatch(r"([A-Za-z]+?)(?:ij|ijk|(\d*))", plain)):
        return [], ""
    symbol, digits, found = match[1], match[2] or "", []
    for slot in slots:
        names = _names(slot)
        # Letter case matters only where it tells two names apart: Margules' A from a.
        part = names.get(symbol) or next((p for s, p in names.items() if s.lower() == symbol.lower()), None)
        ordered = slot.term.over == "ordered pairs"
        if part and (not digits or slot.digits == (digits if ordered else "".join(sorted(digits)))):
            found.append((slot, part))
    return found, digits


def _unknown(bound: Bound, model: type[ActivityModel], n: int) -> Objection:
    slots = model.slots(n)
    names = [name + s.digits for s in slots for name, part in _names(s).items() if part not in FURTHER_PARTS]
    objection = no_such_parameter(bound, f"{model.name} with {n} components", names)
    aspen = re.fullmatch(r"([cd])(\d\d|ij)?", bound.parameter.casefold())
    if aspen and any(slot.term.logarithmic for slot in slots):
        message = (
            f'{model.name} has no parameter "{bound.parameter}". If it is from Aspen, name it '
            f"{_ASPEN_LOGARITHMIC[aspen[1]]}{aspen[2] or ''}: the terms here are a + b/T + e ln T + f T. "
            "Aspen's own e, a term in 1/T², cannot be given."
        )
        return replace(objection, message=message)
    return objection


def _fault(bound: Bound, logarithmic: bool, twin: Bound | None) -> Objection | None:
    """`twin` is an earlier row that names the same coefficient: alpha21 or c12, beside alpha12."""
    name = bound.parameter
    for side in ("value", "max"):
        if logarithmic and (number := getattr(bound, side)) is not None and number <= 0:
            return Objection(bound, side, f"{name} is an exponential, so it is above 0. Type that, or use b.")
    rival = twin and twin.fixed and bound.fixed and twin.parameter.casefold() != name.casefold()
    if twin and rival and len({twin.value, bound.value} - {None}) == 2:
        cause = f"{name} and {twin.parameter} are one parameter, but are fixed at {bound.value:g} and"
        return Objection(bound, "value", f"{cause} {twin.value:g}. Keep one of the two rows.")
    return contradiction(bound)


def _logarithm(number: float) -> float:
    return math.log(number) if number > 0 else _LN_ZERO


def read_bounds(job: Job, model: type[ActivityModel]) -> tuple[dict[Slot, SlotLimits], list[Objection]]:
    """The limits of each coefficient. A name with digits overrides one without."""
    slots = model.slots(n := len(job.system.components))
    limits = {slot: dict.fromkeys((*PARTS, VALUE), Limits()) for slot in slots}
    objections: list[Objection] = []
    rows: dict[tuple[Slot, str], Bound] = {}
    named = [(bound, *_named(bound.parameter, slots)) for bound in job.bounds]
    for bound, targets, digits in sorted(named, key=lambda entry: bool(entry[2])):
        if not targets:
            objections.append(_unknown(bound, model, n))
            continue
        logarithmic = targets[0][0].term.logarithmic and targets[0][1] == VALUE
        if fault := _fault(bound, logarithmic, rows.get(targets[0])):
            objections.append(fault)
            continue
        if digits:
            rows[targets[0]] = bound
        for slot, part in targets:
            limits[slot][part] = limits[slot][part].overridden(bound, _logarithm if logarithmic else float)
    return limits, objections
