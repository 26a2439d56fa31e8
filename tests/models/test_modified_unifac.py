import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from thermo import unifac as thermo

from xlthermo.domain import Component
from xlthermo.models.activity import ModifiedUnifac, ParameterSet
from xlthermo.properties import fill_in, identify
from xlthermo.properties.group_sets import DORTMUND_SET

NAMES = "water methanol 2-butanol triethylamine THF toluene cyclohexanone NMP DIPE sulfolane pyridine".split()  # noqa: SIM905


def looked_up(*names):
    return tuple(fill_in(Component(name), ["M", "modified_unifac_groups"]) for name in names)


@given(st.lists(st.sampled_from(NAMES), min_size=2, max_size=4, unique=True), st.integers(0, 1000))
def test_gamma_from_names_alone_equals_thermos_at_a_batch_of_temperatures(names, seed):
    rng = np.random.default_rng(seed)
    T, x = rng.uniform(270, 420, 2), rng.dirichlet(np.ones(len(names)), 2)
    components = looked_up(*names)
    groups = [thermo.UNIFAC_group_assignment_DDBST(identify(c).cas, "MODIFIED_UNIFAC") for c in components]
    gamma = np.exp(ParameterSet(ModifiedUnifac, components).at(T).ln_gamma(x.T))
    for k in range(2):
        known = thermo.UNIFAC.from_subgroups(T[k], x[k].tolist(), groups, thermo.DOUFSG, thermo.DOUF2IP, 1)
        assert gamma[:, k] == pytest.approx(known.gammas(), rel=1e-10)


@pytest.mark.parametrize("name", ["THF", "1,4-dioxane", "1,3-dioxolane", "N-methylacetamide"])
def test_groups_whose_formulas_thermo_has_wrong_weigh_as_their_molecules(name):
    (found,) = looked_up(name)
    counts = DORTMUND_SET.read(found)
    assert sum(group.mass * n for group, n in counts.items()) == pytest.approx(found.M, rel=1e-3)


def test_every_subgroup_can_be_typed_by_its_name():
    text = ", ".join(f"{group.name}:{k}" for k, group in DORTMUND_SET.groups().items())
    counts = DORTMUND_SET.read(Component("all", modified_unifac_groups=text))
    assert counts == {group: k for k, group in DORTMUND_SET.groups().items()}


def test_an_alcohol_must_say_which_kind_it_is():
    (objection,) = ModifiedUnifac.objections([Component("x", modified_unifac_groups="CH3, CH2, OH")])
    assert "OH(P), OH(S) or OH(T)" in objection.message
