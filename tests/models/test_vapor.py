from dataclasses import replace

import numpy as np
import pytest

from tests.pair_data import ACID, HEAVY, LIGHT, vapor_pressure
from xlthermo.domain import Antoine, BubblePoint, Component, System, VaporPressure
from xlthermo.domain.findings import Refusal
from xlthermo.models.vapor import ACETIC, FORMIC, OTHER_ACIDS, VaporModel, dimerization
from xlthermo.models.vapor_pressure import saturation

T = np.array([330.0, 345.0, 360.0])


def pure_liquids(*components):
    system = System("s", components, measurements=tuple(BubblePoint((0, 1), t, 1.0, 0.5) for t in T))
    return VaporModel.of(system, (0, 1)).at(T)


def refused(component):
    with pytest.raises(Refusal) as caught:
        saturation(component, T)
    return caught.value.objection


def tabulated(*temperatures, component=LIGHT, antoine=None):
    rows = tuple(VaporPressure(t, vapor_pressure(LIGHT, t)) for t in temperatures)
    return replace(component, antoine=antoine, vapor_pressures=rows)


@pytest.mark.parametrize(
    ("component", "expected"),
    [
        (Component("Acetic  Acid (99 %)"), ACETIC),
        (Component("AcOH"), ACETIC),
        (Component("اسید", cas="64-18-6"), FORMIC),
        (Component("solute", M=60.05, unifac_groups="CH3:1, COOH:1"), ACETIC),
        (Component("solute", cas="107-92-6"), OTHER_ACIDS),
        (Component("trifluoroacetic acid"), OTHER_ACIDS),
        (Component("novelanoic acid"), OTHER_ACIDS),
        (Component("phosphoric acid"), None),
        (Component("methanesulfonic acid"), None),
        (Component("acetic acid ethyl ester"), None),
        (Component("ethyl acetate"), None),
        (Component("water"), None),
    ],
)
def test_carboxylic_acids_are_recognised(component, expected):
    assert dimerization(component) == expected


def test_the_sources_of_dimerization_agree_on_acetic_acid():
    assert ACETIC.constant(T) == pytest.approx(OTHER_ACIDS.constant(T), rel=0.3)


def test_a_pure_acid_boils_at_its_vapour_pressure():
    assert (
        pytest.approx(vapor_pressure(ACID, T)) == pure_liquids(ACID, HEAVY).vapor(np.array([[0.0], [-200]])).P
    )


def test_an_acid_mixed_with_its_twin_boils_like_the_pure_acid():
    vapor = pure_liquids(ACID, ACID).vapor(np.log([[0.3], [0.7]]))
    assert pytest.approx(vapor_pressure(ACID, T)) == vapor.P
    assert vapor.y == pytest.approx(0.3)


def test_monomers_and_dimers_balance():
    vapor = pure_liquids(ACID, HEAVY).vapor(np.log([[0.4], [0.7]]))
    monomer, other = vapor.p
    dimer = ACETIC.constant(T) * monomer**2
    assert other == pytest.approx(0.7 * vapor_pressure(HEAVY, T))
    assert pytest.approx(monomer + dimer + other) == vapor.P
    assert vapor.y == pytest.approx((monomer + 2 * dimer) / (monomer + 2 * dimer + other))


@pytest.mark.parametrize(
    ("component", "tolerance"),
    [
        (tabulated(300, 320, 340, 370, antoine=HEAVY.antoine), 1e-4),
        (tabulated(330, 360), 1e-3),
        (tabulated(300, 320, 340), 1e-3),
        (tabulated(300, component=HEAVY, antoine=LIGHT.antoine), 1e-12),
        (Component("ethanol"), 0.02),
    ],
)
def test_each_source_of_a_vapour_pressure_gives_the_curve(component, tolerance):
    found = np.exp(saturation(component, T).curve.ln_pressure(T))
    assert found == pytest.approx(vapor_pressure(LIGHT, T), rel=tolerance)


def test_one_row_serves_its_own_isotherm_only():
    near = np.array([345.2])
    found = np.exp(saturation(tabulated(345), near).curve.ln_pressure(near))
    assert found == pytest.approx(vapor_pressure(LIGHT, near), rel=0.003)
    assert refused(tabulated(345)).lacking


@pytest.mark.parametrize(
    "antoine", [Antoine(8.2, 1643, 230), Antoine(5.2, -160, -46), Antoine(5, 1600, -400)]
)
def test_constants_of_another_form_are_refused(antoine):
    objection = refused(replace(LIGHT, antoine=antoine))
    assert not objection.lacking
    assert "Antoine form" in objection.message


def test_a_mistyped_row_is_named():
    rows = list(tabulated(*range(320, 375, 5)).vapor_pressures)
    rows[4] = replace(rows[4], P=rows[4].P * 10)
    assert refused(replace(LIGHT, vapor_pressures=tuple(rows))).subject == rows[4]
