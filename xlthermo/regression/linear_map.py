"""Values that are linear in a fit's variables."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from xlthermo.domain.composition import Array


@dataclass(frozen=True)
class Linear:
    """offset + Σ gain × variable, with `gains` by the variables' positions."""

    offset: float = 0.0
    gains: Mapping[int, float] = field(default_factory=dict)

    @classmethod
    def combined(cls, factors: Iterable[float], terms: Iterable["Linear"]) -> "Linear":
        """Σ factor × term. It does not depend on a term whose factor is 0."""
        products = (term * float(factor) for factor, term in zip(factors, terms, strict=True) if factor)
        return sum(products, cls())

    def __add__(self, other: "Linear") -> "Linear":
        gains = {k: self.gains.get(k, 0.0) + other.gains.get(k, 0.0) for k in (*self.gains, *other.gains)}
        return Linear(self.offset + other.offset, gains)

    def __sub__(self, other: "Linear") -> "Linear":
        return self + other * -1.0

    def __mul__(self, factor: float) -> "Linear":
        return Linear(self.offset * factor, {k: gain * factor for k, gain in self.gains.items()})


@dataclass(frozen=True, eq=False)
class LinearMap:
    """values[...] = offset[...] + gains[..., variable] · theta."""

    offset: Array
    gains: Array

    def __call__(self, theta: Array) -> Array:
        return self.offset + self.gains @ theta
