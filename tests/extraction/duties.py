"""Liquids to extract with, and checks of a design that share nothing with the solver."""

import numpy as np

from tests.equilibrium.liquids import nrtl
from tests.known import DODECANE
from xlthermo.domain import Duty
from xlthermo.domain.composition import basis_masses, to_mole
from xlthermo.equilibrium import flash, tangent_plane_minimum
from xlthermo.extraction import ModelEquilibrium, design_extraction
from xlthermo.models.activity import Nrtl, ParameterSet

# A consistent NRTL fit of water + butyric acid + n-dodecane.
BEST_NRTL = {"b12": 631.48, "b21": 620.12, "b13": 2202.91, "b31": 840.2, "b23": 127.34, "b32": -38.2}
BEST_NRTL |= {"alpha12": 0.4298, "alpha13": 0.2768, "alpha23": 0.47}
PARAMETERS = ParameterSet.from_matrices(
    Nrtl,
    DODECANE.components,
    b=[[BEST_NRTL.get(f"b{i}{j}", 0) for j in "123"] for i in "123"],
    alpha=[[BEST_NRTL.get(f"alpha{min(i, j)}{max(i, j)}", 0) for j in "123"] for i in "123"],
)
ACID = (PARAMETERS.at(298.2), basis_masses(DODECANE))

# For 100 kg/h of 20 % acid and 60 kg/h of dodecane: scheme, stages, recovery, and the raffinate.
KNOWN = [
    ("countercurrent", 1, 0.611819, 87.5823, (0.908666, 0.088644, 0.002691)),
    ("countercurrent", 3, 0.884652, 81.9435, (0.969949, 0.028153, 0.001898)),
    ("countercurrent", 5, 0.952743, 80.5375, (0.986549, 0.011736, 0.001715)),
    ("crosscurrent", 3, 0.726195, 85.2123, (0.933387, 0.064264, 0.002349)),
]


def by_mole(tau, alpha=0.2):
    return nrtl(np.array(tau, float), alpha), np.ones(len(tau))


TYPE_1 = by_mole([[0, 1.0, 4.5], [0.3, 0, 0.2], [2.0, -0.1, 0]])
TYPE_2 = by_mole([[0, 3.0, 5.0], [1.0, 0, 0.1], [2.5, 0.1, 0]])
# The solute prefers the carrier when it is dilute, and the solvent when it is not.
SOLUTROPE = by_mole([[0, 2.2, 5.0], [-0.3, 0, 0.8], [3.0, 1.1, 0]], 0.3)
QUATERNARY = by_mole([[0, 1.0, 4.5, 4.0], [0.3, 0, 0.2, -0.4], [2.0, -0.1, 0, 0.3], [1.0, -0.2, 0.1, 0]])


def duty(F=(0.8, 0.2, 0), S=(0, 0, 1), **two_of_three):
    return Duty(298.2, 100.0, F, S, **two_of_three)


def design(mixture=ACID, error=None, **given):
    equilibrium = ModelEquilibrium(*mixture)
    if error:
        equilibrium.distribution_error = error
    return design_extraction(equilibrium, duty(**given))


def amounts(stream):
    return stream.flow * np.array(stream.x)


def assert_sound(mixture, result):
    """Each stage's balances close, and its liquids are the stable equilibrium."""
    assert result.failure == ""
    (liquid, masses), given = mixture, result.duty
    feed, solvent = given.feed * np.array(given.feed_composition), np.array(given.solvent_composition)
    raffinates = np.array([amounts(stage.raffinate) for stage in result.profile])
    extracts = np.array([amounts(stage.extract) for stage in result.profile])
    if given.scheme == "crosscurrent":
        from_solvent = solvent * result.solvent / result.stages
    else:
        from_solvent = np.vstack([extracts[1:], solvent * result.solvent])
    entering = np.vstack([feed, raffinates[:-1]]) + from_solvent
    np.testing.assert_allclose(raffinates + extracts, entering, rtol=1e-8)
    products = amounts(result.raffinate) + amounts(result.extract)
    np.testing.assert_allclose(products, feed + solvent * result.solvent, rtol=1e-7)
    np.testing.assert_allclose(1 - result.recovery, raffinates[-1, 1] / feed[1], rtol=1e-8, atol=1e-15)

    x, y = (to_mole(flows.T, masses) for flows in (raffinates, extracts))
    np.testing.assert_allclose(x * np.exp(liquid.ln_gamma(x)), y * np.exp(liquid.ln_gamma(y)), rtol=1e-8)
    assert np.abs(x - y).max(0).min() > 1e-3
    assert tangent_plane_minimum(liquid, x[:, :8])[0].min() > -1e-7


def minimum_by_construction(mixture, F, recovery, near):
    """Hunter and Nash's minimum flow of pure solvent for 100 of feed, by mole, from flashed tie lines.

    It is the least flow at which no tie line between the ends passes through the difference point.
    """
    from scipy.interpolate import CubicSpline
    from scipy.optimize import brentq

    liquid, F, S = mixture[0], np.array(F), np.array([0, 0, 1.0])
    levels = np.linspace(0, 0.5, 26)
    splits = [flash(liquid, [0.6 * (1 - z), z, 0.4 * (1 - z)]).x for z in levels]
    lines = np.array([x for x in splits if x.shape[1] == 2])
    top = levels[len(lines) - 1]
    line = CubicSpline(levels[: len(lines)], lines)

    def crossing(flow):
        mixed = 100 * F + flow * S

        def raffinate(z):
            x = line(z)[:, 0]
            return x * 100 * F[1] * (1 - recovery) / x[1]

        def extract_level(lean):
            rest = mixed - raffinate(lean)
            return brentq(lambda z: line(z)[1, 1] - rest[1] / rest.sum(), 0, top), rest / rest.sum()

        def off_binodal(lean):
            rich, y = extract_level(lean)
            return y[0] - line(rich)[0, 1]

        guess = brentq(lambda z: line(z)[1, 0] / line(z)[0, 0] - F[1] * (1 - recovery) / F[0], 0, top)
        lean = brentq(off_binodal, guess, 1.1 * guess)
        between = line(np.linspace(lean, extract_level(lean)[0], 400))
        return (np.cross(between[..., 0], between[..., 1]) @ (flow * S - raffinate(lean))).min()

    return brentq(crossing, 0.9 * near, 1.1 * near)
