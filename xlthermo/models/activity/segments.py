"""A liquid that holds a polymer, counted in segments of about a solvent molecule's size.

In mole fractions, all that happens in a polymer solution happens below 0.001, and the polymer's share of a
lean phase underflows. In fractions of segments, as Flory and Huggins count, it looks like any other liquid,
so the lattices and tolerances that serve those serve it too. The equilibria are the same.
"""

from collections.abc import Sequence

import numpy as np

from xlthermo.domain import Component, System
from xlthermo.domain.composition import Array, basis_masses, column, normalise
from xlthermo.models.activity.base import ActivityModel, lift

# By M [g/mol], or by r where M is unknown: the size above which a component is a polymer, which ionic liquids
# and triglycerides do not reach, and that of a segment, which lies between water's and a solvent's.
_POLYMER_M, _SEGMENT_M = 1200.0, 40.0
_POLYMER_R, _SEGMENT_R = 45.0, 1.5
# Below this fraction a polymer behaves as its loose segments would. That keeps it from underflowing, and
# moves no fraction by more than the number of its segments times this.
UNRESOLVED = 1e-14
_TRACE = 1e-4  # a polymer's fraction that hardly changes any γ


def _segments(component: Component) -> float:
    if component.M:
        return component.M / _SEGMENT_M if component.M > _POLYMER_M else 1.0
    return component.r / _SEGMENT_R if component.r and component.r > _POLYMER_R else 1.0


def segment_numbers(components: Sequence[Component]) -> Array:
    """1 for every component but a polymer."""
    return np.array([_segments(component) for component in components])


def counts_whole_polymers(liquid: ActivityModel) -> bool:
    return max(map(_segments, liquid.components)) > 1 and not isinstance(liquid, SegmentedLiquid)


def in_segments(liquid: ActivityModel) -> ActivityModel:
    """The liquid as a function of segment fractions; itself, if it holds no polymer or already is that."""
    return SegmentedLiquid(liquid) if counts_whole_polymers(liquid) else liquid


def with_exact_traces(liquid: ActivityModel, phases: Array) -> Array:
    """Coexisting phases[i, phase, ...] of this liquid, in which a polymer's traces follow from its activity.

    They may underflow to 0, and then no longer tell that activity.
    """
    if not isinstance(liquid, SegmentedLiquid):
        return phases
    x = liquid.mole_fractions(phases)
    ln_gamma, richest = liquid.liquid.ln_gamma(x), x.argmax(1, keepdims=True)
    with np.errstate(all="ignore"):
        exact = x.max(1, keepdims=True) * np.exp(np.take_along_axis(ln_gamma, richest, 1) - ln_gamma)
    return liquid.fractions(np.where((column(liquid.segments, x) > 1) & (phases < _TRACE), exact, x))


def segment_masses(system: System) -> Array:
    """What `basis_masses` is to mole fractions, for the fractions of `in_segments`."""
    return basis_masses(system) / segment_numbers(system.components)


class SegmentedLiquid(ActivityModel):
    """Its fractions are φi = si xi / Σ sj xj, and its ln activities those of `liquid` divided by si."""

    def __init__(self, liquid: ActivityModel, unresolved: float = UNRESOLVED) -> None:
        super().__init__(liquid.components, liquid.coefficients, liquid.T)
        self.liquid, self.unresolved, self.segments = liquid, unresolved, segment_numbers(liquid.components)
        self.shares = 1 / self.segments

    def fractions(self, x: Array) -> Array:
        return normalise(x * column(self.segments, x))

    def mole_fractions(self, phi: Array) -> Array:
        return normalise(phi * column(self.shares, phi))

    def take(self, chosen: np.ndarray) -> ActivityModel:
        return SegmentedLiquid(self.liquid.take(chosen), self.unresolved)

    def part(self, chosen: Sequence[int]) -> ActivityModel:
        return in_segments(self.liquid.part(chosen))

    def fault(self) -> str:
        return self.liquid.fault()

    def _per_segment(self, ln_gamma: Array, phi: Array) -> Array:
        phi, shares = lift(phi, ln_gamma, 1), column(self.shares, ln_gamma)
        moles = (phi * shares).sum(0)
        return shares * (ln_gamma + np.log(shares / moles)) - (1 - shares) * np.log(phi + self.unresolved)

    def ln_gamma(self, x: Array) -> Array:
        return self._per_segment(self.liquid.ln_gamma(self.mole_fractions(x)), x)

    def slopes(self, x: Array) -> tuple[Array, Array]:
        ln_gamma, slopes = self.liquid.slopes(self.mole_fractions(x))
        phi, shares = lift(x, ln_gamma, 1), column(self.shares, ln_gamma)
        whole = shares[:, None] * (1 + (slopes - 1) * shares / (phi * shares).sum(0))
        loose = ((1 - shares) / (phi + self.unresolved))[:, None] * (lift(np.eye(self.n), phi) - phi[:, None])
        return self._per_segment(ln_gamma, x), whole - loose

    def sensitivities(self, x: Array) -> Array:
        sensitivities = self.liquid.sensitivities(self.mole_fractions(x))
        return sensitivities * column(self.shares, sensitivities)
