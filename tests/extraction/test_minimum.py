import pickle
from unittest.mock import Mock

import numpy as np
import pytest

from tests.extraction.duties import (
    ACID,
    QUATERNARY,
    SOLUTROPE,
    TYPE_1,
    TYPE_2,
    by_mole,
    design,
    minimum_by_construction,
)


@pytest.mark.parametrize(
    ("mixture", "solute", "place"),
    [(TYPE_2, 0.01, "inside"), (TYPE_1, 0.1, "feed end"), (SOLUTROPE, 0.12, "feed end")],
)
def test_the_minimum_is_that_of_the_construction_on_the_triangle(mixture, solute, place):
    F = (1 - solute, solute, 0)
    result = design(mixture, F=F, stages=5, recovery=0.9)
    found = result.minimum_solvent
    assert found == pytest.approx(minimum_by_construction(mixture, F, 0.9, near=found), rel=5e-4)
    assert result.pinch.place == place
    long = design(mixture, F=F, stages=100, recovery=0.9)
    solutes = np.array([stage.raffinate.x[1] for stage in long.profile])
    assert solutes[np.abs(np.diff(solutes)).argmin()] == pytest.approx(result.pinch.raffinate[1], rel=0.02)


@pytest.mark.parametrize(
    ("mixture", "inlets"),
    [
        (ACID, {}),
        (ACID, {"S": (0, 0.005, 0.995)}),
        (ACID, {"F": (0.6, 0.2, 0.2)}),
        (ACID, {"F": (0, 0.2, 0.8), "S": (1, 0, 0)}),
        (QUATERNARY, {"F": (0.9, 0.1, 0, 0), "S": (0, 0, 0.5, 0.5)}),
    ],
)
def test_many_stages_reach_the_recovery_just_above_the_minimum_and_not_just_below(mixture, inlets):
    least = design(mixture, stages=5, recovery=0.9, **inlets).minimum_solvent
    below, above = (design(mixture, stages=100, solvent=f * least, **inlets).recovery for f in (0.998, 1.015))
    assert below < 0.9 < above


def test_the_minima_of_a_trace_are_kremser_s():
    immiscible = by_mole([[0, 1.0, 14], [0.3, 0, 0.2], [14, -0.1, 0]], 0.05)
    ln_gamma = immiscible[0].ln_gamma(np.array([[1.0, 0], [0, 0], [0, 1.0]]))[1]
    unit = 100 / np.exp(ln_gamma[0] - ln_gamma[1])
    for scheme, factor in (("countercurrent", 0.99), ("crosscurrent", np.log(100))):
        result = design(immiscible, F=(1 - 1e-9, 1e-9, 0), stages=4, recovery=0.99, scheme=scheme)
        assert result.minimum_solvent == pytest.approx(factor * unit, rel=1e-3)


def test_the_curve_falls_through_the_design_towards_the_minimum():
    result = design(stages=4, recovery=0.95)
    flows = dict(result.solvent_by_stages)
    assert flows[4] == pytest.approx(result.solvent)
    assert (np.diff([*flows.values(), result.minimum_solvent]) < 0).all()


def test_a_recovery_of_all_but_nothing_still_has_a_minimum():
    result = design(solvent=60, stages=100)
    assert 1 - result.recovery < 1e-12
    assert result.minimum_for == pytest.approx(0.999999, abs=1e-12)
    assert design(stages=50, recovery=0.999).minimum_solvent < result.minimum_solvent < 60


def test_the_minimum_is_found_only_when_it_is_read_or_sent_to_another_process(monkeypatch):
    expected, result = design(solvent=60, stages=3).minimum_solvent, design(solvent=60, stages=3)
    sent = pickle.dumps(result)
    monkeypatch.setattr("xlthermo.extraction.design.minimum_solvent", None)
    assert design(solvent=60, stages=3).recovery == result.recovery
    assert pickle.loads(sent).minimum_solvent == result.minimum_solvent == expected < 60


@pytest.mark.parametrize("fault", [OverflowError, ZeroDivisionError, np.linalg.LinAlgError])
def test_a_numerical_fault_in_the_minimum_costs_neither_the_design_nor_its_fit(monkeypatch, fault):
    monkeypatch.setattr("xlthermo.extraction.minimum._limit", Mock(side_effect=fault))
    received = pickle.loads(pickle.dumps(design(solvent=60, stages=3)))
    assert received.minimum_solvent is None and 0.5 < received.recovery < 1
