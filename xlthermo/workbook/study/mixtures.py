"""A mixed solvent of stated proportions, as one pseudo-component."""

import re
from dataclasses import replace
from statistics import fmean
from typing import Any

from xlthermo.domain import Component, XlthermoError
from xlthermo.domain.names import plain, quoted
from xlthermo.workbook.numbers import read_number

_BASIS = re.compile(r"(.+?),? \(?by (mass|weight|mole|volume)s?\)?", re.IGNORECASE)
_PART = re.compile(r"([\d.,]+)(?: ?(%) ?| )(.+)")
_EXAMPLE = "Type it like this: 60 % hexane + 40 % toluene by mass."
_PER_MOLE = {"mass": "M", "volume": "Vl"}


def read_mixture(text: str) -> tuple[list[tuple[str, float]], str]:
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


def pseudo_component(typed: Component, text: str, parts: list[tuple[Component, float]], by: str) -> Component:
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
