"""What other papers have measured."""

from dataclasses import dataclass
from typing import Any, Literal

Measured = Literal[
    "tie lines",
    "mutual solubilities",
    "bubble points",
    "infinite dilution",
    "heats of mixing",
    "solubilities",
    "liquid solubilities",
]
Row = tuple[float, ...]


@dataclass(frozen=True)
class Published:
    """One paper's measurements of one kind, on these `components` of the system of that name.

    In the library it has no system yet, and its components are the keys of substances, not numbers.
    A tie line's row is T [K] and the mole fractions of both liquids. Any other is (T, condition, value):

    | kind                | components      | condition    | value       |
    | bubble points       | A, B            | x of A       | P [bar]     |
    | heats of mixing     | A, B            | x of A       | hE [J/mol]  |
    | infinite dilution   | solute, solvent | 0            | γ∞          |
    | mutual solubilities | solute, solvent | 0            | x of solute |
    | solubilities        | fluid, solid    | P [bar]      | y of solid  |
    | liquid solubilities | liquid, solid   | 0            | x of solid  |
    """

    system: str
    doi: str
    citation: str
    kind: Measured
    components: tuple[Any, ...]
    rows: tuple[Row, ...]

    @property
    def paper(self) -> str:
        """The shortest name that tells it from other papers."""
        return self.doi or self.citation
