import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.solids import CO2, fitted, liquid_system, solid_system
from xlthermo.datasets.solubilities import Solubilities
from xlthermo.fitting.solid.diagnosis import crossovers, dissolutions, self_consistency
from xlthermo.models.reference_fluid import reference_fluid

T = np.repeat([308.0, 318.0, 328.0], 7)
P = np.tile(np.linspace(130, 280, 7), 3)
DENSITY = reference_fluid(CO2).density(T, P)


def measurements(y, T=T, P=P):
    return Solubilities(solid_system(zip(T, P, y, strict=True)))


@given(k=st.integers(0, 20), factor=st.sampled_from([1, 0.1, 0.5, 2, 10]))
def test_the_one_bad_point_is_named(k, factor):
    y = np.exp((-10_000 + 3 * DENSITY + 21 * T) / T + np.random.default_rng(0).normal(0, 0.03, 21)) / P
    y[k] *= factor
    test = self_consistency(solid_system(zip(T, P, y, strict=True)))
    assert np.flatnonzero(test.outliers).tolist() == [k] * (factor != 1)
    assert test.factor[k] == pytest.approx(factor, rel=0.15)


def test_too_few_points_are_not_tested():
    assert self_consistency(solid_system(zip(T[:5], P, [1e-3] * 5, strict=False))) is None


def outliers(system):
    return [finding for finding in fitted(system, "van't Hoff").findings if finding.code == "outlier"]


def test_a_bad_point_in_a_liquid_is_named_in_its_own_solvent():
    points = [(T, np.exp(2 + 3 * share - 3000 / T), share) for share in (0, 0.5) for T in range(280, 325, 5)]
    assert not outliers(liquid_system(points))
    points[12] = (points[12][0], 10 * points[12][1], 0.5)
    [finding] = outliers(liquid_system(points))
    assert finding.code == "outlier" and "Point 13" in finding.message and "10 times" in finding.message


def test_dissolution_is_that_of_the_line():
    points = [(T, np.exp(-(30_000 - 60 * T) / (8.314463 * T)), 0) for T in (290, 300, 310)]
    [found] = dissolutions(Solubilities(liquid_system(points)))
    assert pytest.approx(299.7776) == found.T
    assert [found.enthalpy, found.entropy, found.gibbs_energy] == pytest.approx([30, 60, 30 - 0.06 * found.T])


class Crossing:
    def __init__(self, at):
        self.at = at

    def solubility(self, T, P, cosolvent=0):
        return 1e-3 * (P / self.at) ** (T / 100)


@pytest.mark.parametrize("at, remark", [(150, ""), (50, "none above 130"), (400, "none below 280")])
def test_the_crossover_is_where_isotherms_meet(at, remark):
    data = measurements(Crossing(at).solubility(T, P))
    found = [*crossovers(data).values(), *crossovers(data, Crossing(at).solubility).values()]
    assert found == [remark or pytest.approx(at)] * 4


def test_a_steady_drift_in_T_is_not_one_isotherm():
    data = measurements([1e-3] * 21, 308 + 0.4 * np.arange(21))
    assert max(np.ptp(data.T[own]) for own in data.series()) <= 1
