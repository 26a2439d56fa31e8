"""The user's bounds, read for one model: which coefficient each names, and what it says of it.

Published parameters that were typed in another convention than ours are recognised by their size.
"""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import islice
from unicodedata import normalize

from xlthermo.domain import Bound, Job, Objection
from xlthermo.models.activity import ActivityModel, Slot
from xlthermo.models.activity.parameter_set import FURTHER_PARTS, PARTS, ZERO_CELSIUS
from xlthermo.regression.limits import Limits, contradiction, no_such_parameter

VALUE = "value"  # the coefficient itself, at the system's T
SlotLimits = dict[str, Limits]  # by part, or VALUE
ModelLimits = dict[Slot, SlotLimits]
_GREEK = str.maketrans({"τ": "tau", "α": "alpha", "Λ": "Lambda", "λ": "Lambda"})
_ASPEN_LOGARITHMIC = {"c": "e", "d": "f"}  # its letters for the terms in ln T and T of UNIQUAC and Wilson
_LN_ZERO = -30.0  # what a Min of 0 means for an exponential
_IMPOSSIBLE = 30.0  # no liquid has a coefficient, such as τ, of this size: it would mean γ∞ near e^30
_IMPOSSIBLE_LIMIT = 300.0  # a Min or Max on a may be generous, but one of this size is meant for b
_BEYOND_BOUNDS = 1.15  # times the default bound on b; energies in J/mol are 8.3 times their b
_LIKE_TAU = 15.0  # K; a whole set of b below this is a set of dimensionless coefficients
_WARMEST = 1000.0  # K
_LARGEST_ALPHA = 2.0  # published α lie within ±1, with room for sets that were regressed freely
_IF_ENERGY = "If it is an energy, name it b and give its unit, J/mol or cal/mol."
_FURTHER_TERMS = "Here the coefficient is a + b/T + e ln T + f T, with T in K; other programs differ."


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


def read_bounds(job: Job, model: type[ActivityModel], T: float) -> tuple[ModelLimits, list[Objection]]:
    """Each coefficient's limits, with values at T [K]. A name with digits overrides one without."""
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
    doubts = list(_of_all_b({slot: said for slot, said in limits.items() if slot.term.thermal}))
    for slot, said in limits.items():
        doubts += islice((_of_thermal if slot.term.thermal else _of_alpha)(slot, said, T), 1)
    # A row without digits is doubted once.
    return limits, [*objections, *{id(doubt.subject): doubt for doubt in doubts}.values()]


def _if_kelvin(slot: Slot, number: float) -> str:
    """What to type, if the number is an energy over R."""
    b = -number if slot.term.logarithmic else number
    form = f"exp({b:g}/T)" if slot.term.logarithmic else f"{b:g}/T"
    return f"If it is in K, so that {slot.term.letter}{slot.digits} = {form}, type b{slot.digits} = {b:g}."


def _of_thermal(slot: Slot, said: SlotLimits, T: float) -> Iterator[Objection]:
    """Doubts about a coefficient such as τ, the likeliest cause first."""
    a, b, value, term = said["a"], said["b"], said[VALUE], slot.term
    # Tables from simulators list the zeros too.
    further = [said[part] for part in "ef" if said[part].source and said[part].held != 0]
    numbers = [number for number in (a.start, a.min, a.max) if number is not None]
    if a.source and numbers and b.start is None and not (b.limited or further) and value.held is None:
        # Many papers call the energy in K a or A.
        number = max(numbers, key=abs) if a.start is None else a.start
        reading = f"{a.source.parameter} is read as the dimensionless a of a + b/T"
        if abs(number) > (_IMPOSSIBLE_LIMIT if a.start is None else _IMPOSSIBLE):
            message = f"{reading}, which cannot be {number:g}. {_if_kelvin(slot, number)} {_IF_ENERGY}"
            yield Objection(a.source, "parameter", message, "warning" if a.start is None else "error")
        elif a.held:
            whole = f"ln {term.letter}" if term.logarithmic else term.letter
            message = f"{reading}, and b{slot.digits} is still fitted. If {number:g} is the whole of {whole},"
            remedy = f"fix b{slot.digits} at 0. {_if_kelvin(slot, number)}"
            yield Objection(a.source, "parameter", f"{message} {remedy}", "warning")
    size = math.exp(value.held or 0) if term.logarithmic else value.held or 0
    if value.source and abs(size) > _IMPOSSIBLE:
        message = f"{value.source.parameter} is dimensionless, and {size:g} is far too large."
        yield Objection(value.source, "value", f"{message} {_if_kelvin(slot, size)} {_IF_ENERGY}", "warning")
    factors = {"a": 1.0, "b": 1 / T, "e": math.log(T), "f": T}
    terms = {part: (said[part].held or 0) * factor for part, factor in factors.items()}
    fixed = b.held is not None and all(said[part].held is not None for part in "aef" if said[part].source)
    largest = max(map(abs, term.bounds)) / (min(T, _WARMEST) if term.bounds_in_kelvin else 1)
    if fixed and abs(total := sum(terms.values())) > _BEYOND_BOUNDS * largest:
        blamed = max(terms, key=lambda part: abs(terms[part]))
        remedy = f"{_if_kelvin(slot, terms['a'])} {_IF_ENERGY}" if blamed == "a" else _IF_ENERGY
        message = f"{slot.label} comes to {total:.3g} at {T:g} K, which is implausibly large."
        remedy = _FURTHER_TERMS if further else remedy
        yield Objection(said[blamed].source, "value", f"{message} {remedy}", "warning")


def _of_alpha(slot: Slot, said: SlotLimits, T: float) -> Iterator[Objection]:
    alpha, slope = said[VALUE].held or 0, (said["d"].held or 0) * (T - ZERO_CELSIUS)
    if slot.term.symbol == "alpha" and abs(alpha + slope) > _LARGEST_ALPHA:
        message = (
            f"The fixed values make {slot.label} about {alpha + slope:.3g} at {T:g} K, though it is usually "
            "0.2 to 0.47. Here α = c + d (T − 273.15), as in Aspen, and c is another name for alpha."
        )
        yield Objection(said["d" if abs(slope) > abs(alpha) else VALUE].source, "value", message, "warning")


def _of_all_b(thermal: ModelLimits) -> Iterator[Objection]:
    """A whole set of b that has the size of dimensionless coefficients."""
    held = [said["b"] for said in thermal.values() if said["b"].held]
    others = any(said[part].held for said in thermal.values() for part in ("a", "e", "f", VALUE))
    if len(held) > 1 and not others and all(abs(b.held or 0) < _LIKE_TAU for b in held):
        message = (
            f"Every fixed b is below {_LIKE_TAU:g} K, which makes the liquid all but ideal. If these numbers "
            f"are dimensionless, name them {next(iter(thermal)).term.symbol}; if in kJ/mol, give that unit."
        )
        yield Objection(held[0].source, "value", message, "warning")
