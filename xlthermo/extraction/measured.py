"""The equilibrium of a ternary from its measured tie lines, smoothed. It needs no model and no molar mass.

Let a be the solute's share of the raffinate's carrier and solute, and b its share of the extract's solvent
and solute. Their mean is a tie line's *level*, which rises steadily in every type of diagram. Three curves
over the level fix the tie line: ln(carrier in the extract / in the raffinate), ln(b / a), and ln(solvent in
the raffinate).
"""

import numpy as np

from xlthermo.domain import Duty, System, embedded
from xlthermo.domain.composition import Array, Mask, normalise
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.extraction.duties import SOLUTE, carrier_of
from xlthermo.extraction.equilibrium import EXTRACT, RAFFINATE, Equilibrium
from xlthermo.extraction.results import NoDesign
from xlthermo.extraction.smoothing import smoothed

_FEWEST_LINES = 3
_MOST_LINES = 60  # more are averaged with their neighbours, as the smoothing's cost is cubic
_INSOLUBLE = 1e-9  # stands for a solubility that is typed as 0 throughout
_COARSEST_ZERO = 5e-4  # a solubility that is typed as 0 is less than this
_SMALL = 5e-4  # a solubility below this was measured by a method that can see it
_DILUTE = 0.1  # where the solute stays below this, its analysis is finer in proportion
_STRETCH = 0.5  # D changes fastest at the lean end, so the abscissa is ln(1 + level / this share of the top)
_REACH = 1.3  # of the richest level: the curves go so far for the solver's sake, and are flat from there on
_MARGIN = 1.05  # a stream this much richer or leaner than the tie lines still counts as among them
_NODES, _TABULATED = 30, 400
_STEP = 1e-30  # a complex step has no cancellation error
# With these, the intervals held 95 of 100 flows between the tie lines, and 92 beyond the leanest.
_COVERAGE, _BIAS = 2.5, 0.02


def measured_lines(system: System, T: float, carrier: int = 0) -> tuple[Array, Array]:
    """The tie lines [i, liquid, k] at T [K], the liquid richer in the carrier first, and their weights."""
    near = [line for line in system.used_tie_lines if abs(line.T - T) <= SAME_TEMPERATURE]
    lines = normalise(np.reshape([line.phases for line in near], (-1, 2, len(system.components))).T)
    return raffinate_first(lines, carrier), np.array([line.weight for line in near])


def raffinate_first(lines: Array, carrier: int) -> Array:
    return np.where(lines[carrier, 0] >= lines[carrier, 1], lines, lines[:, ::-1])


def can_design(system: System, T: float) -> bool:
    """Whether it is a ternary of two liquids, with enough tie lines at T [K] that tell of the solute."""
    with_solute = measured_lines(system, T)[0][SOLUTE].all(0).sum()
    return len(system.components) == 3 and not system.allows_three_liquids and with_solute >= _FEWEST_LINES


def _shares(lines: Array) -> Array:
    """a and b of tie lines [carrier | solute | solvent, liquid, ...]."""
    solute = lines[SOLUTE]
    return solute / (solute + np.array([lines[0, RAFFINATE], lines[2, EXTRACT]]))


def _detected(fractions: Array) -> Array:
    """A 0 among other values lies below what the analysis could see."""
    least = min(fractions[fractions > 0].min() / 2, _COARSEST_ZERO) if fractions.any() else _INSOLUBLE
    return np.where(fractions > 0, fractions, least)


class MeasuredEquilibrium(Equilibrium):
    """Of a system's tie lines at a duty's T, in any basis. Inside, components run carrier, solute, solvent.

    `tie_lines`[i, liquid, k] are the smooth ones, up to the richest that was measured. It `covers_feed` if
    the duty's is no richer than the richest raffinate.
    """

    @np.errstate(all="ignore")  # a tie line without solute has no D
    def __init__(self, system: System, duty: Duty) -> None:
        from scipy.interpolate import CubicSpline  # SciPy is slow to import, and most fits design nothing

        if not can_design(system, duty.T):
            raise NoDesign(
                "beyond the tie lines",
                f"a design from them takes three components in two liquids, and {_FEWEST_LINES} or more tie "
                f"lines with solute at {duty.T:g} K. Measure those, or design with a model.",
            )
        carrier, self.solute = carrier_of(duty), embedded(system.components[SOLUTE].name)
        self.masses, self._order = np.ones(3), [carrier, SOLUTE, 2 - carrier]
        lines, weights = measured_lines(system, duty.T, carrier)
        lines = lines[self._order]
        usable = np.flatnonzero((lines[2, EXTRACT] > lines[2, RAFFINATE]) | lines[SOLUTE].all(0))
        rising = usable[np.argsort(_shares(lines[..., usable]).mean(0))]
        groups = np.array_split(rising, min(len(rising), _MOST_LINES))
        lines = np.stack([lines[..., group].mean(2) for group in groups], 2)
        weights = np.array([weights[group].mean() for group in groups])
        shares, with_solute = _shares(lines), lines[SOLUTE].all(0)
        levels = shares.mean(0)
        self._leanest, self._top = levels[with_solute][[0, -1]]

        kept, lost, wet = map(_detected, (lines[0, RAFFINATE], lines[2, RAFFINATE], lines[0, EXTRACT]))
        fineness = min(lines[SOLUTE].max() / _DILUTE, 1)
        measured = [
            (wet / kept, 1 / np.maximum(wet, _SMALL), lines[0, RAFFINATE] > 0),
            (shares[EXTRACT] / shares[RAFFINATE], np.hypot(*fineness / lines[SOLUTE]), with_solute),
            (lost, 1 / np.maximum(lost, _SMALL), np.isfinite(levels)),
        ]
        nodes = self._abscissa(self._levels(_NODES))
        curves = [
            smoothed(self._abscissa(levels[k]), np.log(values[k]), gains[k], weights[k], nodes)
            for values, gains, k in measured
        ]
        self._curves, self._errors = (CubicSpline(nodes, part, 1) for part in np.swapaxes(curves, 0, 1))
        self._table = self._tabulated()
        within = self._table[..., _shares(self._table).mean(0) <= self._top]
        self.tie_lines, feed = within[self._order], duty.feed_composition
        self.covers_feed = feed[SOLUTE] / (feed[carrier] + feed[SOLUTE]) <= _MARGIN * _shares(within)[0].max()

    def _levels(self, count: int) -> Array:
        return min(_REACH * self._top, 1) * np.linspace(0, 1, count) ** 2

    def _abscissa(self, level: Array) -> Array:
        level = np.where(level.real < _REACH * self._top, level, _REACH * self._top)
        return np.log(1 + level / (_STRETCH * self._top)) / np.log(1 + 1 / _STRETCH)

    def _tabulated(self) -> Array:
        """Close tie lines from no solute on, for as long as the curves give two distinct liquids."""
        levels = self._levels(_TABULATED)
        carried, ratio, lost = np.exp(self._curves(self._abscissa(levels)))
        a = 2 * levels / (1 + ratio)
        raffinate = np.array([(1 - a) * (1 - lost), a * (1 - lost), lost])
        wet = carried * raffinate[0]
        extract = np.array([wet, a * ratio * (1 - wet), (1 - a * ratio) * (1 - wet)])
        count = np.r_[(raffinate[0] > wet) & (wet > 0) & (extract[2] > lost), False].argmin()
        if count < 2:
            raise NoDesign(
                "beyond the tie lines",
                "they do not show component 2 shared between a carrier and a solvent. Check the order of "
                "the components, or design with a model.",
            )
        return np.stack([raffinate, extract], 1)[..., :count]

    def gaps(self, ln_x: Array) -> Array:
        ln_x = ln_x[self._order]
        x = np.exp(ln_x)
        at = self._abscissa(_shares(x).mean(0))
        curves = self._curves(at.real)
        if np.iscomplexobj(at):
            curves = curves + 1j * at.imag * self._curves(at.real, 1)
        ln_K = ln_x[:, EXTRACT] - ln_x[:, RAFFINATE]
        ln_ratio = ln_K[SOLUTE] + np.log(x[:2, RAFFINATE].sum(0) / x[1:, EXTRACT].sum(0))
        return np.array([ln_K[0], ln_ratio, ln_x[2, RAFFINATE]]) - curves

    def slopes(self, x: Array) -> Array:
        # [component, liquid] of the result by [i, liquid] of the flow that changes, and the stage.
        own = (np.eye(3)[:, None, :, None, None] - x) * np.eye(2)[:, None, :, None]
        ln_x = np.log(np.maximum(x, np.finfo(float).tiny))[:, :, None, None]
        return self.gaps(ln_x + 1j * _STEP * own).imag / _STEP

    def _through(self, z: Array) -> tuple[Array, Array]:
        """The tie lines [i, liquid, k] that point at the mixtures z[i, k], and the amounts [liquid, k]."""
        z, table = z[self._order], self._table
        side = np.cross(table[:, RAFFINATE], table[:, EXTRACT], axis=0).T @ z
        after, k = np.maximum((side > 0).argmax(0), 1), np.arange(z.shape[1])
        share = side[after - 1, k] / (side[after - 1, k] - side[after, k])
        lines = table[..., after - 1] * (1 - share) + table[..., after] * share
        (kept, wet), _, (lost, solvent) = lines
        amounts = np.array([(z[0] - wet) / (kept - wet), (z[2] - lost) / (solvent - lost)])
        return lines, amounts * (side > 0).any(0)

    def splits(self, x: Array) -> Mask:
        return self._through(x)[1].min(0) > 0

    def split(self, moles: Array, carrier: int) -> Array | None:
        lines, amounts = self._through(normalise(moles)[:, None])
        flows = (lines * amounts)[self._order, :, 0]
        return np.log(flows[:, EXTRACT] / flows[:, RAFFINATE]) if (amounts > 0).all() else None

    def _level(self, lines: Array) -> Array:
        return _shares(lines[self._order]).mean(0)

    def distribution_error(self, lines: Array) -> Array:
        return _COVERAGE * np.hypot(self._errors(self._abscissa(self._level(lines))), _BIAS)[self._order]

    def extrapolation(self, lines: Array) -> list[tuple[str, ...]]:
        remark = f"poorer in {self.solute} than the measured tie lines"
        return [(remark,) if _MARGIN * level < self._leanest else () for level in self._level(lines)]

    def too_rich(self, lines: Array) -> bool:
        return self._level(lines).max() > _MARGIN * self._level(self.tie_lines).max()
