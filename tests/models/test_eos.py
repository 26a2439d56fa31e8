import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.solids import CO2, NAPHTHALENE
from xlthermo.models.eos import EQUATIONS, Mixture

PAIR = (CO2, NAPHTHALENE)
EVERY = pytest.mark.parametrize("eos", EQUATIONS.values(), ids=EQUATIONS)


@EVERY
@pytest.mark.parametrize(
    "T, P", [(308.15, 150), (304.3, 74), (305, 75.5), (290, 50), (290, 56), (400, 1), (330, 900)]
)
@pytest.mark.parametrize("y", [1e-9, 1e-3, 0.05])
def test_fugacity_coefficients_agree_with_thermo(eos, T, P, y):
    theirs = getattr(pytest.importorskip("thermo.eos_mix"), f"{eos.name}MIX")(
        T=T, P=P * 1e5, zs=[1 - y, y], kijs=[[0, 0.095], [0.095, 0]],
        Tcs=[c.Tc for c in PAIR], Pcs=[c.Pc * 1e5 for c in PAIR], omegas=[c.omega for c in PAIR],
        **({"kappa1s": [c.kappa1 for c in PAIR]} if eos.has_kappa1 else {}),
    )  # fmt: skip
    expected = getattr(theirs, f"lnphis_{theirs.more_stable_phase}")[1]
    assert Mixture.of(eos, PAIR, np.array(T), np.array(P)).interacting(0.095).ln_phi(
        np.array(y)
    ) == pytest.approx(expected, abs=1e-7)


@EVERY
@given(
    T=st.floats(280, 400),
    P=st.floats(1, 600),
    y=st.floats(1e-3, 0.5),
    kij=st.floats(-0.3, 0.3),
    lij=st.floats(-0.3, 0.3),
)
def test_ln_phi_is_the_derivative_of_the_residual_helmholtz_energy(eos, T, P, y, kij, lij):
    mixture = Mixture.of(eos, PAIR, np.array(T), np.array(P)).interacting(kij, lij)
    d1, d2 = eos.deltas

    def mixed(terms, n2):
        return terms[0] * (1 - y) ** 2 + 2 * terms[1] * (1 - y) * n2 + terms[2] * n2**2

    def helmholtz(n2):
        n = 1 - y + n2
        A, B = mixed(mixture.A, n2), mixed(mixture.B, n2) / n
        return -n * np.log(1 - B / Z) - A / (B * (d1 - d2)) * np.log((Z + d1 * B) / (Z + d2 * B))

    Z = eos.stable_root(mixed(mixture.A, y), mixed(mixture.B, y))
    assert mixture.ln_phi(np.array(y)) == pytest.approx(
        helmholtz(y + 1e-20j).imag / 1e-20 - np.log(Z), abs=1e-7
    )


@EVERY
@pytest.mark.parametrize("Tr", [0.2, 0.35, 0.5, 0.7, 0.9, 0.998])
def test_vapor_pressure_agrees_with_thermo(eos, Tr):
    c, T = NAPHTHALENE, Tr * NAPHTHALENE.Tc
    extra = {"kappa1": c.kappa1} if eos.has_kappa1 else {}
    theirs = getattr(pytest.importorskip("thermo.eos"), eos.name)(
        c.Tc, c.Pc * 1e5, c.omega, T=T, P=1e5, **extra
    )
    assert eos.vapor_pressure(c, np.array([T]), c.kappa1)[0] == pytest.approx(theirs.Psat(T) / 1e5, 1e-6, 0)


@EVERY
def test_there_is_no_vapor_pressure_above_the_critical_point(eos):
    below, above = eos.vapor_pressure(CO2, np.array([304.19, 305.0]))
    assert below == pytest.approx(CO2.Pc, rel=1e-3) and np.isnan(above)
