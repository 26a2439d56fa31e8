"""An activity model with its parameters, for any temperature."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain import Component, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.models.activity.base import ActivityModel

PARTS = ("a", "b", "e", "f", "d")
FURTHER_PARTS = PARTS[2:]
_FURTHER_TERMS = {"e": " + eij ln T", "f": " + fij T"}
ZERO_CELSIUS = 273.15  # K


def temperature_functions(T: float | Array) -> Array:
    """What multiplies each of PARTS at T [K], as [part, ...]."""
    return np.array([0 * T + 1.0, 1 / T, np.log(T), T, T - ZERO_CELSIUS])


@dataclass(frozen=True)
class ParameterSet:
    """Each of the model's slots has the coefficient a + b/T + e ln T + f T + d (T − 273.15), with T in K.

    A thermal coefficient has no d. Any other has its value in a, and may have a d. `e`, `f` and `d` are
    empty where they are all 0.
    """

    model: type[ActivityModel]
    components: tuple[Component, ...]
    a: tuple[float, ...] = ()
    b: tuple[float, ...] = ()
    e: tuple[float, ...] = ()
    f: tuple[float, ...] = ()
    d: tuple[float, ...] = ()

    @classmethod
    def from_parts(
        cls, model: type[ActivityModel], components: Sequence[Component], parts: Array
    ) -> "ParameterSet":
        """From the values [part, slot], in the order of PARTS."""
        rows = (tuple(row.tolist()) if k < 2 or row.any() else () for k, row in enumerate(parts))
        return cls(model, tuple(components), *rows)

    @cached_property
    def parts(self) -> Array:
        """The values [part, slot], in the order of PARTS."""
        return np.array([getattr(self, part) or np.zeros(len(self.a)) for part in PARTS], float)

    @property
    def parts_in_use(self) -> tuple[str, ...]:
        """a, b, and those of the further parts that are not all 0."""
        return tuple(part for part in PARTS if part not in FURTHER_PARTS or any(getattr(self, part)))

    @property
    def equation(self) -> str:
        """The model's equation, with the further parts that are in use."""
        equation, used = self.model.equation, self.parts_in_use
        if further := "".join(term for part, term in _FURTHER_TERMS.items() if part in used):
            stated = equation if "bij/T" in equation else f"{equation};  each coefficient is aij + bij/T"
            equation = stated.replace("bij/T", f"bij/T{further}").replace("b in K", "b and T in K")
        for term in self.model.terms:
            if "d" in used and "d" in term.part_names:
                equation += f";  {term.letter}ij = {term.symbol}ij + dij (T − {ZERO_CELSIUS} K)"
        return equation

    @classmethod
    def from_matrices(
        cls, model: type[ActivityModel], components: Sequence[Component], **matrices: ArrayLike
    ) -> "ParameterSet":
        """The inverse of `matrices`: from `a`, `b` and so on. One number stands for every pair."""
        if objections := model.objections(components):
            raise XlthermoError(objections[0].message)
        n, given = len(components), dict(matrices)
        parts = np.zeros((len(PARTS), len(model.slots(n))))
        for term in model.terms:
            places = model.places(n, term)
            if places.size and not term.thermal and term.symbol not in given:
                raise XlthermoError(f"{model.name} needs {term.symbol}. Give it.")
            slots, first = np.unique(places, return_index=True)
            for part, name in term.part_names.items():
                if (values := np.asarray(given.pop(name, 0.0), float)).shape not in ((), places.shape):
                    shape = " by ".join(map(str, places.shape))
                    raise XlthermoError(f"{name} must be one number, or {shape} of them.")
                parts[PARTS.index(part), slots[slots >= 0]] = (values + 0 * places).flat[first[slots >= 0]]
        if given:
            raise XlthermoError(f"{model.name} has no parameter {min(given)}. Leave it out.")
        return cls.from_parts(model, components, parts)

    def part(self, chosen: Sequence[int]) -> "ParameterSet":
        """The parameters of these components alone, whose positions must rise."""
        parts = self.parts[:, self.model.slots_among(len(self.components), chosen)]
        return self.from_parts(self.model, self.model.components_among(self.components, chosen), parts)

    def at(self, T: float | Array) -> ActivityModel:
        """The liquid at T [K], or at a batch of temperatures."""
        return _liquid(self, T) if isinstance(T, np.ndarray) else _remembered_liquid(self, T)

    def matrices(self) -> dict[str, Any]:
        """Plain lists by name: full matrices with zero diagonals, then the pure-component constants."""
        n, named = len(self.components), {}
        for term in self.model.terms:
            for part, name in term.part_names.items():
                values = np.append(self.parts[PARTS.index(part)], 0)[self.model.places(n, term)]
                if part not in FURTHER_PARTS or values.any():
                    named[name] = values.tolist()
        return named | self.at(298.15).constants()


def _liquid(values: ParameterSet, T: float | Array) -> ActivityModel:
    return values.model(values.components, np.tensordot(values.parts.T, temperature_functions(T), 1), T)


# Flashes keep their lattice of G for each liquid, so the next feed at this T must get the same one.
_remembered_liquid = lru_cache(maxsize=16)(_liquid)
