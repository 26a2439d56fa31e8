"""What a cascade needs to know of its liquids, and how an activity model answers that."""

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from xlthermo.domain.composition import Array, Mask, to_mass
from xlthermo.equilibrium import flash, lowest_curvature, tangent_plane_minimum
from xlthermo.models.activity import ActivityModel
from xlthermo.models.activity.segments import in_segments, segment_numbers

RAFFINATE, EXTRACT = 0, 1
NEGLIGIBLE = 1e-20  # a mole fraction that cannot change a flash
_UNSTABLE = -1e-7  # RT: a tangent-plane distance that is clear of the cascade's own tolerance


class Equilibrium(ABC):
    """Compositions are mole fractions, and `masses` is what a mole of each component counts in the basis."""

    masses: Array

    @abstractmethod
    def gaps(self, ln_x: Array) -> Array:
        """Logarithms [i, stage] that are 0 where the liquids ln_x[i, liquid, stage] coexist."""

    @abstractmethod
    def slopes(self, x: Array) -> Array:
        """Of the gaps by the logarithm of each flow, as [gap, i, liquid, stage]."""

    @abstractmethod
    def split(self, moles: Array, carrier: int) -> Array | None:
        """ln of each component's extraction factor, if a mixture forms just two liquids."""

    @abstractmethod
    def splits(self, x: Array) -> Mask:
        """Which of the mixtures x[i, k] form several liquids."""

    def unstable(self, x: Array) -> Mask:
        """Which of the coexisting liquids x[i, k] would split again."""
        return np.zeros(x.shape[1], bool)

    def curvature(self, x: Array) -> Array:
        """Of G, over an ideal mixture's. It is 0 at the plait point, and below that a liquid cannot exist."""
        return np.ones(x.shape[1:])

    def distribution_error(self, lines: Array) -> Array | None:
        """Half the 95 % interval [i, k] of the ln distribution ratios of lines[i, liquid, k] in the basis."""
        return None

    def extrapolation(self, lines: Array) -> Sequence[tuple[str, ...]]:
        """How each of such tie lines lies outside the measurements."""
        return [()] * lines.shape[2]


class ModelEquilibrium(Equilibrium):
    """Equal activities, in a `liquid` at the duty's temperature. A polymer counts in moles of segments."""

    def __init__(self, liquid: ActivityModel, masses: Array) -> None:
        self.liquid, self.masses = in_segments(liquid), masses / segment_numbers(liquid.components)

    def gaps(self, ln_x: Array) -> Array:
        ln_activity = ln_x + self.liquid.ln_gamma(np.exp(ln_x))
        return ln_activity[:, EXTRACT] - ln_activity[:, RAFFINATE]

    def slopes(self, x: Array) -> Array:
        return ((self.liquid.slopes(x)[1] - 1) * x + np.eye(len(x))[..., None, None]) * [[-1], [1]]

    def split(self, moles: Array, carrier: int) -> Array | None:
        split = flash(self.liquid, np.where(moles > NEGLIGIBLE * moles.sum(), moles, 0))
        order = np.argsort(-to_mass(split.x, self.masses)[carrier])[[0, -1]]
        raffinate, extract = (np.log(split.fractions) - self.liquid.ln_gamma(split.x))[:, order].T
        return extract - raffinate if len(split.fractions) == 2 else None

    def splits(self, x: Array) -> Mask:
        return tangent_plane_minimum(self.liquid, x)[0] < _UNSTABLE

    unstable = splits

    def curvature(self, x: Array) -> Array:
        return lowest_curvature(self.liquid, x)
