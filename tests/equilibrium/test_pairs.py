"""Critical solution points."""

import pytest

from xlthermo.domain import Component
from xlthermo.equilibrium.pairs import critical_solutions
from xlthermo.models.activity import ParameterSet
from xlthermo.models.activity.margules import Margules2
from xlthermo.models.activity.nrtl import Nrtl

PAIR = Component("a"), Component("b")


def test_margules_liquids_become_one_where_a_is_two():
    (found,) = critical_solutions(ParameterSet.from_matrices(Margules2, PAIR, b=701), 150, 700)
    assert found.upper
    assert (found.T, *found.x) == pytest.approx((350.5, 0.5, 0.5), abs=1e-3)


def test_the_temperature_at_which_a_model_overflows_is_no_critical_point():
    values = ParameterSet.from_matrices(Nrtl, PAIR, a=[[0, -6000], [5, 0]], b=[[0, 2e6], [0, 0]], alpha=0.3)
    assert critical_solutions(values, 500, 600) == []
