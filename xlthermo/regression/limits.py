"""What the rows of Bounds say of one parameter."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace

from xlthermo.domain import Bound, Objection, XlthermoError, suggest

Range = tuple[float, float]


@dataclass(frozen=True)
class Limits:
    """`start` starts the search, or is held where `fixed`. `source` is the last row that spoke."""

    min: float | None = None
    max: float | None = None
    start: float | None = None
    fixed: bool = False
    source: Bound | None = None

    @property
    def held(self) -> float | None:
        return self.start if self.fixed else self.min if self.min == self.max else None

    @property
    def limited(self) -> bool:
        return self.min is not None or self.max is not None

    def overridden(self, bound: Bound, read: Callable[[float], float] = float) -> "Limits":
        """With each number that this row gives in place of the earlier one."""
        typed = {"min": bound.min, "max": bound.max, "start": bound.value}
        numbers = {name: read(number) for name, number in typed.items() if number is not None}
        return replace(self, fixed=bound.fixed, source=bound, **numbers)

    def merged(self, other: "Limits", conflict: str) -> "Limits":
        """What keeps both. Where nothing can, it raises an XlthermoError that begins with `conflict`."""
        if self.source is None or other.source is None:
            return other if self.source is None else self
        sides = [(one.min, one.max) if one.held is None else (one.held, one.held) for one in (self, other)]
        low = max((side[0] for side in sides if side[0] is not None), default=None)
        high = min((side[1] for side in sides if side[1] is not None), default=None)
        if low is not None and high is not None and low >= high:
            if not math.isclose(low, high, rel_tol=1e-9):
                rows = f"{_in_words(self.source)}, but {_in_words(other.source)}"
                raise XlthermoError(f"{conflict} {rows}. Change one.")
            return Limits(low, low, low, True, other.source)
        return Limits(low, high, other.start if self.start is None else self.start, False, other.source)

    def scaled(self, factor: float, shift: float) -> "Limits":
        """Those of factor × the parameter + shift, for a positive factor."""
        low, high, start = (v if v is None else v * factor + shift for v in (self.min, self.max, self.start))
        return Limits(low, high, start, self.fixed, self.source)

    def range(self, default: Range) -> Range:
        """The typed limits; where a side has none, the default, moved out of the other side's way."""
        if self.held is not None:
            return self.held, self.held
        low, high = default[0] if self.min is None else self.min, default[1] if self.max is None else self.max
        width = default[1] - default[0]
        if low >= high and self.max is None:
            return low, low + width
        return (high - width, high) if low >= high and self.min is None else (low, high)


def _in_words(bound: Bound) -> str:
    if bound.fixed:
        return f"{bound.parameter} is fixed at {bound.value:g}"
    sides = (("at least", bound.min), ("at most", bound.max))
    limits = " and ".join(f"{word} {number:g}" for word, number in sides if number is not None)
    return f"{bound.parameter} is {limits or 'limited by another row'}"


def contradiction(bound: Bound) -> Objection | None:
    """What makes a row impossible, whatever its model."""
    name = bound.parameter
    if bound.fixed and bound.value is None:
        return Objection(bound, "value", f"{name} is fixed but has no Value. Type one, or clear Fixed.")
    if bound.min is not None and bound.max is not None and bound.min > bound.max:
        return Objection(bound, "min", f"Min of {name} is above its Max. Swap them.")
    return None


def no_such_parameter(bound: Bound, model: str, names: Iterable[str]) -> Objection:
    remedy = suggest(bound.parameter, known) if (known := list(names)) else "Delete this row."
    return Objection(bound, "parameter", f'{model} has no parameter "{bound.parameter}". {remedy}')
