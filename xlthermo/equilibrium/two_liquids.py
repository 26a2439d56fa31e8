"""The local two-liquid flash of many feeds at once, each from a guess and with its own coefficients.

The unknowns are u = ln(moles in phase II / moles in phase I) of each component. They keep the mass
balance by construction and treat a trace like any other component. The result may be metastable.
"""

from dataclasses import dataclass

import numpy as np

from xlthermo.domain.composition import Array, Mask
from xlthermo.equilibrium.linear import downhill
from xlthermo.models.activity import ActivityModel

ABSENT = 1e-30  # a feed's fraction of a component that it lacks
_LONGEST_STEP = 2.5  # in u; Newton's method overshoots beyond it
_DISTINCT, _LEAST_SHARE = 2e-4, 1e-4  # two liquids that differ less, or of which one is scarcer, are one
_WORTH_DROPPING = 60  # finished feeds; carrying fewer along costs less than leaving them out
_USUAL_CURVATURE = 0.3  # of G^M over an ideal mixture's; it sets how much of a new liquid to start with
_MOST_DRAWN = 0.9  # of any component, into that liquid
_SIDES = np.array([[1.0], [-1.0]])


@dataclass(frozen=True)
class TwoLiquids:
    """For N feeds: u[i, N], amounts and x[i, phase, N], and where two distinct liquids were `found`.

    Where `unfinished`, the steps ran out first, and u is a better guess than the last.
    """

    u: Array
    amounts: Array
    x: Array
    found: Mask
    unfinished: Mask

    def take(self, chosen: Mask) -> "TwoLiquids":
        return TwoLiquids(**{name: values[..., chosen] for name, values in vars(self).items()})


def _amounts(z: Array, u: Array) -> Array:
    return z[:, None] / (1 + np.exp(u[:, None] * _SIDES))


def _coupling(z: Array, amounts: Array, totals: Array, slopes: Array) -> tuple[Array, Array]:
    """The parts of ∂(ln a II − ln a I)/∂u = 1 + coupling · diag(weights)."""
    each = (slopes - 1) / totals
    return each[:, :, 0] + each[:, :, 1], amounts[:, 0] * amounts[:, 1] / z


def first_shares(liquid: ActivityModel, z: Array, y: Array) -> Array:
    """A guess of u for feeds z[i, N] that the trial liquids y upset."""
    ln_amounts = liquid.ln_activity(z) - liquid.ln_gamma(y)
    ln_total = np.logaddexp.reduce(ln_amounts, 0)
    K = np.exp(ln_amounts - ln_total) / z
    # G falls by ln_total for each mole of the new liquid, until the curvature of the old one makes up for it.
    moles = ln_total / (_USUAL_CURVATURE * (z * (K - 1) ** 2).sum(0))
    taken = K * np.minimum(np.abs(moles), _MOST_DRAWN / K.max(0))
    return np.log(taken / (1 - taken))


def solve_two_liquids(
    liquid: ActivityModel,
    z: Array,
    u: Array,
    tolerance: float = 1e-7,
    most_steps: int = 30,
    least_share: float = _LEAST_SHARE,
) -> TwoLiquids:
    """Newton's method on G for feeds z[i, N], none below ABSENT.

    It stops after a step in u shorter than `tolerance`, which leaves an error of about its square.
    """
    result, (found, unfinished) = u.clip(-200, 200), np.zeros((2, z.shape[1]), bool)
    open_feeds, going = np.arange(z.shape[1]), np.ones(z.shape[1], bool)
    feeds, trial, best = z, result, result
    lowest, step, done = np.full(z.shape[1], np.inf), np.zeros_like(result), ~going
    for remaining in range(most_steps - 1, -1, -1):
        amounts = _amounts(feeds, trial)
        totals = amounts.sum(0)
        x = amounts / totals
        ln_gamma, slopes = liquid.slopes(x)
        potential = np.log(x) + ln_gamma
        gibbs = np.einsum("ipn,ipn->n", amounts, potential)
        gaps = potential[:, :1] - potential[:, 1:]
        solution, convex = downhill(*_coupling(feeds, amounts, totals, slopes), gaps)
        length, better = np.abs(solution).max((0, 1)), (gibbs <= lowest + 1e-12) & going
        newton = solution[:, 0] / np.maximum(length / _LONGEST_STEP, 1)
        if better.all():
            best, lowest, step = trial, gibbs, newton
        else:
            best, lowest = np.where(better, trial, best), np.where(better, gibbs, lowest)
            step = np.where(better, newton, step / 3)
        trial = np.where(going, best + step, trial)
        spread = np.abs(x[:, 0] - x[:, 1]).max(0)
        two = (spread > _DISTINCT) & (totals[0] * totals[1] > least_share)
        # Near a plait point all of u is small, and only a step that is smaller still shows convergence.
        done = done | (two & better & convex & (length < tolerance * np.minimum(4 * spread, 1)))
        going = going & two & ~done
        left = np.count_nonzero(going)
        if left and remaining and len(going) - left < _WORTH_DROPPING:
            continue
        result[:, open_feeds], found[open_feeds], unfinished[open_feeds] = trial, done, going
        if not (left and remaining):
            break
        (kept,) = going.nonzero()
        liquid = liquid.take(kept)
        open_feeds, lowest, going, done, feeds, trial, best, step = (
            values.take(kept, -1) for values in (open_feeds, lowest, going, done, feeds, trial, best, step)
        )
    amounts = _amounts(z, result)
    return TwoLiquids(result, amounts, amounts / amounts.sum(0), found, unfinished)


def split_unstable(liquid: ActivityModel, z: Array, u: Array) -> TwoLiquids:
    """Feeds that are known to split: patient beside a plait point, and a mere trace of a liquid counts."""
    return solve_two_liquids(liquid, z, u, tolerance=1e-6, most_steps=40, least_share=1e-12)


@dataclass(frozen=True)
class FlashSensitivities:
    """Slopes by each coefficient: of u and ln activity [i, slot, N], and ln amounts [i, slot, phase, N]."""

    u: Array
    ln_amounts: Array
    potential: Array


def flash_sensitivities(
    liquid: ActivityModel, liquids: TwoLiquids, direct: Array | None = None
) -> FlashSensitivities:
    """Of the equilibria, by each coefficient or by whatever changes ln γ by `direct`[i, slot, phase, N]."""
    x, amounts = liquids.x, liquids.amounts
    direct = liquid.sensitivities(x) if direct is None else direct
    if not direct.shape[1]:
        return FlashSensitivities(x[:, :0], x[:, None][:, :0], x[:, :0])
    z, slopes = amounts[:, 0] + amounts[:, 1], liquid.slopes(x)[1]
    u = downhill(*_coupling(z, amounts, amounts.sum(0), slopes), direct[:, :, 0] - direct[:, :, 1])[0]
    ln_amounts = u[:, :, None] * (amounts[:, ::-1] / z[:, None] * -_SIDES)[:, None]
    first = ln_amounts[:, :, 0]
    indirect = first + np.einsum("ijn,jsn->isn", (slopes[:, :, 0] - 1) * x[:, 0], first)
    return FlashSensitivities(u, ln_amounts, direct[:, :, 0] + indirect)
