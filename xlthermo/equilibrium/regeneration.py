"""Whether distillation can part an extract into solvent and solute, and the heat that it takes at least.

The heat is that of Underwood's minimum vapour flow for a sharp split of a boiling feed, with the relative
volatilities of the extract's own bubble point. It is an estimate for comparing solvents.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from xlthermo import properties
from xlthermo.domain import XlthermoError, embedded
from xlthermo.domain.composition import Array, Mask, normalise
from xlthermo.equilibrium.azeotropes import Azeotrope, azeotropes
from xlthermo.equilibrium.bubble import BoilingMixture, BubbleStates
from xlthermo.models.activity import ParameterSet
from xlthermo.models.vapor import VaporModel

CLOSE_VOLATILITY = 1.1  # below it, a sharp split takes about a hundred stages even at total reflux
SLIP = 0.01  # the share of the solute that may stay in the solvent, and the solvent's fraction in the solute
_NEGLIGIBLE = 1e-5  # a mole fraction, of a component other than the solute
_DISTINCT = 1e-3  # in ln α; a component that is closer to another goes with it

METHOD = (
    "The heat is an estimate for comparing solvents: that of Underwood's least vapour flow, for a sharp "
    "split of the boiling extract. A real column takes more reflux, and the extract must be warmed."
)


@dataclass(frozen=True)
class Regeneration:
    """`heat` is in MJ for each kg of solute, and is None where `obstacle` says why there is none.

    `recoverable` is also true where a decanter gets round the obstacle, and None where a vapour pressure or
    a molar mass is not known.
    """

    overhead: Literal["solvent", "solute"] | None
    heat: float | None
    obstacle: str | None
    recoverable: bool | None


def regenerate(
    parameters: ParameterSet, P: float, moles: ArrayLike, solute: int = 1, solvents: Sequence[int] = (2,)
) -> Regeneration:
    """For an extract of these `moles` of each component, boiled at P [bar]. It raises nothing.

    What is neither solute nor solvent, such as the carrier, goes where its volatility takes it.
    """
    z = normalise(np.asarray(moles, float))
    held = [i for i in range(len(z)) if z[i] > (0 if i == solute else _NEGLIGIBLE)]
    try:
        if solute not in held or not set(solvents) & set(held):
            raise XlthermoError("The extract does not hold both solute and solvent.")
        values, own = parameters.part(held), [held.index(i) for i in solvents if i in held]
        mixture = BoilingMixture(values, VaporModel.for_pressure(values.components, P))
        return _distil(mixture, P, normalise(z[held]), held.index(solute), own)
    except XlthermoError as error:
        return Regeneration(None, None, str(error), None)


@np.errstate(all="ignore")
def _distil(mixture: BoilingMixture, P: float, z: Array, solute: int, solvents: list[int]) -> Regeneration:
    components = mixture.parameter_set.components
    if not (M := properties.fill_in(components[solute], ["M"]).M):
        raise XlthermoError(f'The heat needs M of "{components[solute].name}". Type it, in g/mol.')
    if not np.isfinite((feed := mixture.at_pressure(P, z[:, None])).T[0]):
        words = f"The extract does not boil at {P:g} bar. Try a lower pressure."
        return Regeneration(None, None, words, False)
    alpha = np.exp(feed.ln_K[:, 0] - feed.ln_K[solute, 0])
    overhead: Literal["solvent", "solute"] = "solvent" if alpha[max(solvents, key=z.item)] > 1 else "solute"
    least_vapor = {}
    for solvent in solvents:
        pair = sorted((solute, solvent))
        names, binary = [embedded(components[i].name) for i in (solute, solvent)], mixture.part(pair)
        curve, side = binary.at_pressure(P, binary.grid.x), pair.index(solute)
        share = z[solute] / z[pair].sum()
        span = SLIP * share, max(1 - SLIP, share)
        if found := [one for one in azeotropes(binary, curve, P) if span[0] < one.x[side] < span[1]]:
            decanter = all(len(one.liquids) == 2 for one in found)
            return Regeneration(overhead, None, _azeotrope_words(found[0], side, names, decanter), decanter)
        passed = (span[0] < curve.x[side]) & (curve.x[side] < span[1]) & np.isfinite(curve.T)
        ln_alpha = np.r_[(curve.ln_K[1 - side] - curve.ln_K[side])[passed], np.log(alpha[solvent])]
        if (least := np.exp(max(ln_alpha.min(), -ln_alpha.max(), 0))) < CLOSE_VOLATILITY:
            words = (
                f"Close boiling: the relative volatility of {' and '.join(names)} falls to {least:.2f}, so a "
                "column would need very many stages. A decanter does not help."
            )
            return Regeneration(overhead, None, words, False)
        light = 1 - side if alpha[solvent] > 1 else side
        least_vapor[solvent] = z[pair].sum() * _pinch(curve, passed, light, z[pair[light]] / z[pair].sum())
    heats, heat, left = mixture.vapor_model.heats(P, feed.T[0]), 0.0, z
    # One column takes off the solvents that are lighter than the solute, and another leaves the heavier.
    ranked = sorted([solute, *solvents], key=alpha.item, reverse=True)
    for light, heavy in pairwise(ranked):
        if solute in (light, heavy):
            vapor, distillate = underwood(alpha, left, light, heavy)
            vapor = max(vapor, least_vapor[light + heavy - solute])
            heat, left = heat + vapor * float(heats @ normalise(distillate)), left - distillate
    return Regeneration(overhead, float(heat / (1e3 * M * z[solute])), None, True)


def underwood(alpha: Array, feed: Array, light: int, heavy: int) -> tuple[float, Array]:
    """The least vapour flow, and the distillate's flows, of a sharp split between two keys of a boiling feed.

    Components between the keys distribute, and each adds a root θ of Σ α feed / (α − θ) = 0.
    """
    from scipy.optimize import brentq  # slow to import

    top, bottom = alpha > alpha[light] * np.exp(-_DISTINCT), alpha <= alpha[heavy] * np.exp(_DISTINCT)
    between = np.flatnonzero(~top & ~bottom & (feed > 0))
    poles = np.sort([alpha[bottom].max(), *alpha[between], alpha[top].min()])

    def balance(ln_theta: float) -> float:
        return float((alpha * feed / (alpha - np.exp(ln_theta))).sum())

    ends = zip(np.log(poles[:-1]) + 1e-12, np.log(poles[1:]) - 1e-12, strict=True)
    # A root cannot be told from a pole that has next to no weight, such as a salt's.
    roots = np.exp([brentq(balance, a, b, xtol=1e-14) if balance(a) < 0 else a for a, b in ends])
    weights, distillate = alpha / (alpha - roots[:, None]), feed * top
    unknowns = np.column_stack([np.ones(len(roots)), -weights[:, between]])
    vapor, *distillate[between] = np.linalg.lstsq(unknowns, weights @ distillate)[0]
    return float(vapor), distillate


def _pinch(curve: BubbleStates, passed: Mask, light: int, z: float) -> float:
    """The least vapour for a mole of the two keys alone, wherever their curve pinches (McCabe and Thiele)."""
    x, y = curve.x[light, passed], curve.y[light, passed]
    return float((np.minimum(z * (1 - x), x * (1 - z)) / (y - x)).max(initial=0))


def _azeotrope_words(one: Azeotrope, side: int, names: list[str], decanter: bool) -> str:
    way = "It forms two liquids, so a decanter and a second column get round it."
    return (
        f"An azeotrope of {' and '.join(names)} boils at {one.T:.1f} K, with {100 * one.x[side]:.3g} mole % "
        f"of {names[0]}. {way if decanter else 'A decanter does not get round it.'}"
    )
