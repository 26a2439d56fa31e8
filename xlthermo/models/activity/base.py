"""What an activity model is: one function, ln γ. All else is derived from it, here, once.

NRTL and UNIQUAC also give G^E and the two derivatives in closed form, because whole fits are quicker for it.

Arrays hold components along the first axis and any batch behind it: x[component, ...]. The coefficients
may carry a batch of their own, which broadcasts against that of x from the right.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import combinations, permutations
from typing import Any, ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain import Component, Objection
from xlthermo.domain.composition import Array

TINY = 1e-300  # stands in for an absent component under a logarithm
_STEP = 1e-30  # a complex step has no cancellation error, so it can be this small
_LETTERS = {"tau": "τ", "alpha": "α", "Lambda": "Λ"}


@dataclass(frozen=True)
class Term:
    """A family of dimensionless coefficients: one for each ordered pair, pair or triple of components.

    A `thermal` coefficient is a + b/T + e ln T + f T; where `logarithmic`, that is the logarithm of `symbol`.
    `bounds` limit the coefficient by default, or its b where `bounds_in_kelvin`. `usual` is the range
    of the coefficient in which searches mostly start.
    """

    symbol: str
    over: Literal["ordered pairs", "pairs", "triples"]
    bounds: tuple[float, float]
    usual: tuple[float, float]
    thermal: bool = True
    logarithmic: bool = False
    bounds_in_kelvin: bool = False

    @property
    def letter(self) -> str:
        return _LETTERS.get(self.symbol, self.symbol)

    @property
    def part_names(self) -> dict[str, str]:
        """The name by which users know each part of the coefficient."""
        if self.thermal:
            return {part: part for part in "abef"}
        return {"a": self.symbol} | ({"d": "d"} if self.over == "pairs" else {})


@dataclass(frozen=True)
class Slot:
    """One coefficient: a term and the components that it joins."""

    term: Term
    index: tuple[int, ...]

    @property
    def digits(self) -> str:
        return "".join(str(i + 1) for i in self.index)

    @property
    def label(self) -> str:
        """As equations print it, such as ln τ12."""
        name = self.term.letter + self.digits
        return f"ln {name}" if self.term.logarithmic else name


def _indices(over: str, n: int) -> list[tuple[int, ...]]:
    groups = combinations(range(n), 3 if over == "triples" else 2)
    return [way for group in groups for way in (permutations(group) if over == "ordered pairs" else [group])]


def lift(values: Array, x: Array, axes: int = 2) -> Array:
    """values[i, j, ...], or with other leading `axes`, their batch padded to broadcast against that of x."""
    missing = x.ndim - 1 + axes - values.ndim
    return values.reshape(values.shape[:axes] + (1,) * missing + values.shape[axes:]) if missing else values


def around(x: Array, matrix: Array) -> Array:
    """Σk x[k] matrix[k, j]: the sum over the neighbours of j."""
    return np.einsum("k...,kj...->j...", x, matrix)


def across(matrix: Array, x: Array) -> Array:
    """Σj matrix[i, j] x[j]."""
    return np.einsum("ij...,j...->i...", matrix, x)


@cache
def pairs(n: int) -> tuple[np.ndarray, ...]:
    """The rows k and the columns j of the coefficients of ordered pairs, and ∂²(nk nj)/∂n∂n [i, kj, m]."""
    (k, j), identity = np.transpose(_indices("ordered pairs", n)), np.eye(n)
    return k, j, identity[:, j, None] * identity[k] + identity[:, k, None] * identity[j]


def contact_slopes(x: Array, W: Array) -> Array:
    """Sj ∂(nk nj / Sj)/∂ni as [i, ordered pair kj, ...], where Sj = Σk nk Gkj and Wij = Gij/Sj."""
    k, j, second = pairs(len(x))
    first = (second @ x.reshape(len(x), -1)).reshape(*second.shape[:2], *x.shape[1:])
    return first - W.take(j, 1) * (x.take(k, 0) * x.take(j, 0))


class ActivityModel(ABC):
    """A liquid mixture under an activity model at T [K], with coefficients [slot, ...].

    `equation` is shown to the user, and `source` is its citation. `needs` are the attributes that every
    component must have.
    """

    name: ClassVar[str]
    aliases: ClassVar[tuple[str, ...]] = ()
    equation: ClassVar[str]
    source: ClassVar[str] = ""
    terms: ClassVar[tuple[Term, ...]] = ()
    needs: ClassVar[tuple[str, ...]] = ()
    can_split: ClassVar[bool] = True

    def __init__(self, components: Sequence[Component], coefficients: ArrayLike, T: float | Array) -> None:
        self.components, self.n, self.T = components, len(components), T
        self.coefficients: Array = np.asarray(coefficients)
        self.prepare()

    @classmethod
    @cache
    def slots(cls, n: int) -> tuple[Slot, ...]:
        return tuple(Slot(term, index) for term in cls.terms for index in _indices(term.over, n))

    @classmethod
    def slots_among(cls, n: int, chosen: Sequence[int]) -> list[int]:
        """The positions of the slots that join these components alone."""
        return [k for k, slot in enumerate(cls.slots(n)) if set(slot.index) <= set(chosen)]

    @classmethod
    def components_among(cls, components: Sequence[Component], chosen: Sequence[int]) -> list[Component]:
        return [components[i] for i in chosen]

    @classmethod
    @cache
    def places(cls, n: int, term: Term) -> np.ndarray:
        """The slot at each place of a term's matrix, with −1 on the diagonal; a plain list for triples."""
        own = {slot.index: k for k, slot in enumerate(cls.slots(n)) if slot.term == term}
        if term.over == "triples":
            return np.array(list(own.values()), int)
        return np.array([[own.get((i, j), own.get((j, i), -1)) for j in range(n)] for i in range(n)])

    @classmethod
    def objections(cls, components: Sequence[Component]) -> list[Objection]:
        """Why the model cannot describe these components."""
        message = '{} needs {} of "{}". Type it, or choose NRTL, which needs none.'
        return [
            Objection(component, name, message.format(cls.name, name, component.name), lacking=True)
            for component in components
            for name in cls.needs
            if getattr(component, name) is None
        ]

    def matrices(self) -> list[Array]:
        """Each term's coefficients at its `places`, with a zero diagonal."""
        # The zero is of the coefficients' own kind, which on the live sheet is a formula.
        padded = np.concatenate([self.coefficients, self.coefficients[:1] * 0 + 0])
        return [padded.take(self.places(self.n, term), 0) for term in self.terms]

    def take(self, chosen: np.ndarray) -> "ActivityModel":
        """The liquids at these positions on the last axis of the batch; itself, if it has no batch."""
        if self.coefficients.ndim == 1:
            return self
        T = self.T if np.ndim(self.T) == 0 else np.take(self.T, chosen, -1)
        return type(self)(self.components, self.coefficients.take(chosen, -1), T)

    def part(self, chosen: Sequence[int]) -> "ActivityModel":
        """The liquid of these components alone, whose positions must rise."""
        coefficients = self.coefficients[self.slots_among(self.n, chosen)]
        return type(self)(self.components_among(self.components, chosen), coefficients, self.T)

    def constants(self) -> dict[str, Any]:
        """The pure-component values in use, by name."""
        return {}

    def fault(self) -> str:
        """Why the model's equation cannot take these coefficients, if it cannot."""
        return ""

    def prepare(self) -> None:  # noqa: B027
        """Work out all that does not depend on composition."""

    @abstractmethod
    def ln_gamma(self, x: Array) -> Array:
        """ln γ[i, ...] at mole fractions x.

        It and `prepare` also run on complex numbers, for derivatives, and on the live sheet's formulas. So
        they keep to arithmetic, exp, log and sqrt, and never branch on x, T or a coefficient.
        """

    def slopes(self, x: Array) -> tuple[Array, Array]:
        """ln γ[i, ...] and ∂ln γi/∂nj [i, j, ...] for one mole."""
        stepped = self.ln_gamma(x[:, None] + 1j * _STEP * (lift(np.eye(self.n), x) - x[:, None]))
        return stepped[:, 0].real, stepped.imag / _STEP

    def sensitivities(self, x: Array) -> Array:
        """∂ln γi/∂coefficient, as [i, slot, ...]."""
        if not (count := len(self.coefficients)):
            return np.zeros((self.n, 0, *x.shape[1:]))
        step = 1j * _STEP * lift(np.eye(count), x)
        stepped = type(self)(self.components, lift(self.coefficients[:, None], x) + step, self.T)
        return stepped.ln_gamma(x[:, None]).imag / _STEP

    def excess_gibbs(self, x: Array) -> Array:
        """G^E/RT."""
        return (x * self.ln_gamma(x)).sum(0)

    def mixing_gibbs(self, x: Array) -> Array:
        """G^M/RT."""
        return (x * np.log(np.maximum(x, TINY))).sum(0) + self.excess_gibbs(x)

    def ln_activity(self, x: Array) -> Array:
        return np.log(np.maximum(x, TINY)) + self.ln_gamma(x)
