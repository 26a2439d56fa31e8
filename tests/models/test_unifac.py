from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from thermo import unifac as thermo

from tests.known import DODECANE
from xlthermo import properties
from xlthermo.domain import Component, Job, XlthermoError
from xlthermo.fitting import run_jobs
from xlthermo.models.activity import ParameterSet
from xlthermo.models.activity.unifac import Unifac
from xlthermo.properties.group_sets import LLE_SET

MOLECULES = {
    "H2O": {17: 1},
    "CH3:1, CH2:2, COOH:1": {1: 1, 2: 2, 23: 1},
    "2 CH3 + 10 CH2": {1: 2, 2: 10},
    "ACH:5, ACCH3:1": {9: 5, 11: 1},
    "CH3:4, CH:1, CH-O:1": {1: 4, 3: 1, 29: 1},
    "CH3:3, C:1, OH:1": {1: 3, 4: 1, 14: 1},
}


def components(*typed):
    return tuple(Component(f"c{k}", unifac_groups=text) for k, text in enumerate(typed))


MIXTURE = ParameterSet(Unifac, components(*list(MOLECULES)[:3]))


@given(
    st.lists(st.sampled_from(list(MOLECULES)), min_size=2, max_size=4, unique=True),
    st.floats(270, 370),
    st.integers(0, 1000),
)
def test_gamma_equals_thermos(typed, T, seed):
    x = np.random.default_rng(seed).dirichlet(np.ones(len(typed)))
    known = thermo.UNIFAC.from_subgroups(
        T, x.tolist(), [MOLECULES[text] for text in typed], thermo.LLEUFSG, thermo.LLEUFIP, version=0
    )
    gamma = np.exp(ParameterSet(Unifac, components(*typed)).at(T).ln_gamma(x))
    assert gamma == pytest.approx(known.gammas(), rel=1e-10)


def test_batches_of_temperature_and_composition_broadcast():
    T, x = np.array([290.0, 320.0]), np.random.default_rng(0).dirichlet(np.ones(3), (4, 2)).transpose(2, 0, 1)
    ln_gamma, slopes = MIXTURE.at(T).slopes(x)
    for k in range(2):
        alone = MIXTURE.at(T[k]).slopes(x[:, 3, k])
        assert ln_gamma[:, 3, k] == pytest.approx(alone[0]) and slopes[..., 3, k] == pytest.approx(alone[1])
    assert np.einsum("i...,ij...->j...", x, slopes) == pytest.approx(0, abs=1e-10)


@pytest.mark.parametrize(
    "text",
    [
        "CH3:2, CH2:10",
        "ch3=2; ch2=10",
        "2 CH3 10 CH2",
        "2CH3+10CH2",
        "2×CH3, 10*CH2",
        "CH3(2) CH2(10)",
        "CH3 2, CH2 10",
        "CH₃*2, CH₂*10",
        "CH3, CH2:10, CH3",
        "{1: 2, 2: 10}",
        "{'CH3': 2, 'CH2': 10}",
    ],
)
def test_the_ways_to_type_groups(text):
    counts = LLE_SET.read(Component("dodecane", M=170.3, unifac_groups=text))
    assert {group.name: count for group, count in counts.items()} == {"CH3": 2, "CH2": 10}


@pytest.mark.parametrize(
    ("text", "M", "message"),
    [
        ("CH3:1, CH2NH2:1", None, "CH2NH2, which UNIFAC's LLE set lacks. UNIFAC cannot"),
        ("CH3:1, COH:1", None, "Did you mean"),
        ("CH3:-1", None, "cannot be read"),
        ("CH3:0", None, "no molecule"),
        ("16:1", 18.015, "read as P2:1"),  # water, by the original UNIFAC's number
        ("CH3:1, COOH:1", 88.1, "weigh 60.05"),
        ("DMSO", None, "no interaction between DMSO"),
        (None, None, "needs the groups"),
    ],
)
def test_what_is_missing_is_named(text, M, message):
    mixture = (*components("H2O"), Component("other", M=M, unifac_groups=text))
    (objection,) = Unifac.objections(mixture)
    assert message in objection.message and objection.lacking == (text is None)
    with pytest.raises(XlthermoError):
        ParameterSet(Unifac, mixture).at(300.0)


def test_no_group_has_an_impossible_size():
    assert all(0.2 < group.R < 5 and 0 <= group.Q < 5 for group in LLE_SET.groups().values())


def test_it_predicts_tie_lines_from_looked_up_groups_with_nothing_fitted():
    found = tuple(properties.fill_in(component, ["unifac_groups"]) for component in DODECANE.components)
    (fit,) = run_jobs([Job(replace(DODECANE, components=found, miscible_pairs=()), "UNIFAC")])
    assert fit.free_parameters == 0 and 0 < fit.rmsd < 0.1
