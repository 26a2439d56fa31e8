"""The rows of Bounds, read for a solid's parameters."""

import re
from collections.abc import Iterable, Sequence
from functools import reduce

from xlthermo.domain import Bound, Objection
from xlthermo.regression.limits import Limits, contradiction, no_such_parameter

_ALIASES = {"k12": "kij", "k21": "kij", "l12": "lij", "l21": "lij", "k31": "k13", "k32": "k23"}


def split_name(bound: Bound) -> tuple[str, float | None]:
    """In lower case. `kij@308` is kij on the isotherm at 308 K, and `A@0.2` is A with 0.2 of co-solvent."""
    typed = "".join(bound.parameter.casefold().split()).replace("κ", "kappa")
    found = re.fullmatch(r"(\w+)@(\d+(?:[.,]\d+)?)k?", typed)
    name, T = (found[1], float(found[2].replace(",", "."))) if found else (typed, None)
    return _ALIASES.get(name, name), T


def limits_of(name: str, bounds: Sequence[Bound], at: Iterable[float] = ()) -> Limits:
    """What the rows say of this parameter everywhere, and then `at` these numbers after an @."""
    name = _ALIASES.get(name.casefold(), name.casefold())
    rows = (bound for where in (None, *at) for bound in bounds if split_name(bound) == (name, where))
    return reduce(Limits.overridden, rows, Limits())


def bound_objections(bound: Bound, known: bool, model: str, names: Iterable[str]) -> list[Objection]:
    fault = contradiction(bound) if known else no_such_parameter(bound, model, names)
    return [fault] if fault else []
