"""Wilson's equation, and the form of Tsuboka and Katayama, which can give two liquids."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from xlthermo.domain import Component, Objection
from xlthermo.domain.composition import Array, column
from xlthermo.models.activity.base import ActivityModel, Term, across, around


class Wilson(ActivityModel):
    """G^E/RT = −Σi xi ln(Σj xj Λij). Λ includes the ratio of the molar volumes, and has no unit."""

    name = "Wilson"
    source = "G. M. Wilson, J. Am. Chem. Soc. 86, 127 (1964). doi:10.1021/ja01056a002"
    equation = "G^E/RT = −Σ xi ln(Σ xj Λij);  ln Λij = aij + bij/T;  b in K"
    terms = (Term("Lambda", "ordered pairs", (-15, float(np.log(15))), usual=(-6, 1.5), logarithmic=True),)
    can_split = False

    def prepare(self) -> None:
        self.Lambda = np.exp(self.matrices()[0])

    def ln_gamma(self, x: Array) -> Array:
        S = across(self.Lambda, x)
        return 1 - np.log(S) - around(x / S, self.Lambda)


class TkWilson(Wilson):
    """Wilson's G^E/RT plus Σi xi ln(Σj xj Vj/Vi). V is Vl [cm³/mol], or r unless every component has Vl."""

    name = "TK-Wilson"
    source = "T. Tsuboka and T. Katayama, J. Chem. Eng. Japan 8, 181 (1975). doi:10.1252/jcej.8.181"
    equation = "G^E/RT = −Σ xi ln(Σ xj Λij) + Σ xi ln(Σ xj Vj/Vi);  ln Λij = aij + bij/T;  b in K"
    needs = ("r",)
    can_split = True

    @classmethod
    def objections(cls, components: Sequence[Component]) -> list[Objection]:
        return [] if all(c.Vl for c in components) else super().objections(components)

    @classmethod
    def components_among(cls, components: Sequence[Component], chosen: Sequence[int]) -> list[Component]:
        """A part keeps the sizes of the whole, though each of its own components may have Vl."""
        own = super().components_among(components, chosen)
        return own if all(c.Vl for c in components) else [replace(c, Vl=None) for c in own]

    def prepare(self) -> None:
        super().prepare()
        self.size_name = "Vl" if all(c.Vl for c in self.components) else "r"
        self.V = np.array([getattr(c, self.size_name) for c in self.components], float)

    def constants(self) -> dict[str, Any]:
        return {self.size_name: self.V.tolist()}

    def ln_gamma(self, x: Array) -> Array:
        V = column(self.V, x)
        volume = V / (V * x).sum(0)
        return super().ln_gamma(x) - (1 - volume + np.log(volume))
