from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.solids import CO2, NAPHTHALENE, PSUB
from xlthermo.equilibrium.solid import DILUTE_LIMIT, Saturation
from xlthermo.models.eos import PRSV, SRK, Mixture


def saturation(eos, T, P, Psub, kij=0.095, lij=0.0):
    mixture = Mixture.of(eos, (CO2, NAPHTHALENE), np.atleast_1d(T), np.atleast_1d(P)).interacting(kij, lij)
    return Saturation.of(mixture, np.log(Psub), NAPHTHALENE.Vs)


@pytest.mark.parametrize(
    "eos, T, P, y",
    [
        (PRSV, 308.15, 150, 0.016086),
        (PRSV, 318.15, 92.2, 0.0018035),
        (PRSV, 328.15, 250, np.nan),
        (SRK, 308.15, 150, 0.016314),
        (SRK, 318.15, 92.2, 0.0016707),
        (SRK, 328.15, 250, 0.06183),
    ],
)
def test_known_solubilities(eos, T, P, y):
    state = saturation(eos, T, P, PSUB[T])
    assert state.solubility() == pytest.approx([y], rel=3e-4, nan_ok=True)
    assert np.exp(state.follow(np.log([0.01]))) == pytest.approx(state.solubility(), rel=1e-8, nan_ok=True)


@given(T=st.floats(295, 330), P=st.floats(55, 130), kij=st.floats(0.03, 0.2), ln_psub=st.floats(-25, -7))
def test_the_solution_is_the_lowest_dilute_minimum_of_the_gibbs_energy(T, P, kij, ln_psub):
    state = saturation(PRSV, T, P, np.exp(ln_psub), kij)
    grid = np.geomspace(1e-16, DILUTE_LIMIT, 40_000)
    gibbs = (state.mixture.gibbs(grid) - grid * state.ln_ideal) / (1 - grid)
    [y] = state.solubility()
    if np.isnan(y):
        assert gibbs.argmin() == len(grid) - 1
        return
    assert state.excess(np.log([y])) == pytest.approx(0, abs=1e-8)
    if gibbs.argmin() < len(grid) - 1:
        assert (state.mixture.gibbs(np.array([y])) - y * state.ln_ideal) / (1 - y) <= gibbs.min() + 1e-12


def test_of_a_vapour_and_a_liquid_solution_the_stable_one_is_taken():
    P = np.linspace(55, 68, 131)
    state = saturation(PRSV, 298.15, P, PSUB[298.15])
    excess = state.excess(np.log(np.geomspace(1e-7, 0.1, 2000))[:, None])
    several = ((excess[:-1] < 0) & (excess[1:] >= 0)).sum(0) > 1
    y = state.solubility()
    jump = np.diff(np.log(y)).argmax()
    assert several[jump] and several[jump + 1] and y[jump + 1] > 10 * y[jump] and (np.diff(y) > 0).all()


def test_a_solid_that_would_melt_is_told():
    for T, P, melts in ((308.15, 150, False), (328.15, 250, True)):
        state = saturation(SRK, T, P, PSUB[T])
        assert (state.least_margin(state.solubility())[1] < 0).tolist() == [melts]


@given(share=st.floats(0, 0.2), k13=st.floats(-0.1, 0.2), k23=st.floats(-0.3, 0.2), y=st.floats(1e-6, 0.1))
def test_a_cosolvent_mixes_by_the_full_van_der_waals_rules(share, k13, k23, y):
    T, P, third = np.array([318.0]), np.array([150.0]), replace(CO2, Tc=513.9, Pc=61.4, omega=0.644)
    A, B = np.array([PRSV.pure(c, T, P, c.kappa1) for c in (CO2, NAPHTHALENE, third)])[..., 0].T
    k = np.array([[0, 0.1, k13], [0.1, 0, k23], [k13, k23, 0]])

    def gibbs(n):
        x = n / n.sum()
        a, b = np.array([x @ (np.sqrt(np.outer(A, A)) * (1 - k)) @ x]), np.array([x @ B])
        return n.sum() * PRSV.residual_gibbs(PRSV.stable_root(a, b), a, b)

    n, step = np.array([(1 - y) * (1 - share), y, (1 - y) * share]), np.array([0, 1e-7, 0])
    mixture = (
        Mixture.of(PRSV, (CO2, NAPHTHALENE), T, P).interacting(0.1).with_cosolvent(third, share, k13, k23)
    )
    assert mixture.ln_phi(np.array([y])) == pytest.approx(
        (gibbs(n + step) - gibbs(n - step)) / 2e-7, abs=1e-5
    )
