from dataclasses import replace

import pytest

from xlthermo.domain import Component
from xlthermo.properties import fill_in, identify
from xlthermo.properties.fragments import fragment
from xlthermo.properties.group_sets import DORTMUND_SET
from xlthermo.properties.groups import modified_groups, size
from xlthermo.properties.identity import Substance
from xlthermo.properties.tables import table_path


def modified(component):
    found = fill_in(component, ["modified_unifac_groups"])
    return found.modified_unifac_groups and {g.name: n for g, n in DORTMUND_SET.read(found).items()}


def test_groups_from_structure_are_those_that_the_ddbst_assigns():
    table = table_path("chemicals", "Identifiers/chemical identifiers pubchem small.tsv")
    compared = 0
    for line in table.read_text(encoding="utf-8").splitlines()[::4]:
        _, cas, _, M, smiles, _, key, *_ = line.split("\t")
        found = modified_groups(Substance("", cas, float(M), smiles, key))
        assigned = found and "DDBST" in found[1] and modified(Component("", modified_unifac_groups=found[0]))
        if assigned and (own := fragment(smiles)) and smiles != "C(CO)O":  # glycol is one group
            assert own == assigned, smiles
            compared += 1
    assert compared > 150


@pytest.mark.parametrize("name", ["cyclohexanol", "tert-butanol", "1,4-dioxane", "benzyl acetate", "DIPE"])
def test_sizes_from_structure_are_those_of_the_ddbst_s_groups(name):
    substance = identify(Component(name))
    for field in "rq":
        assert size(replace(substance, cas=""), field) == size(substance, field) is not None


def test_a_substance_that_the_ddbst_lacks_gets_its_groups_from_its_structure():
    assert modified_groups(identify(Component("glycerol")))[1] == "from its structure"
    assert modified(Component("glycerol")) == {"CH2": 2, "CH": 1, "OH(P)": 2, "OH(S)": 1}


@pytest.mark.parametrize(
    "smiles", ["", "C=O", "CC(=O)N", "C1COC(=O)O1", "CC1CO1", "COOC", "C1=COC=C1", "[Na+].[Cl-]"]
)
def test_a_structure_with_an_unknown_group_gets_none(smiles):
    assert fragment(smiles) == {}


def test_a_ring_ether_may_have_side_chains():
    assert modified(Component("2-methyltetrahydrofuran", M=86.13)) == {"CH3": 1, "THF": 1, "CY-CH2": 2}


@pytest.mark.parametrize(
    "name",
    ["water", "1-butanol", "2-propanol", "toluene", "phenol", "MIBK", "butyl acetate", "pyridine",
     "diethylene glycol", "trichloroethylene", "furfural", "1-hexene", "sulfolane", "chloroform"],
)  # fmt: skip
def test_typed_groups_of_the_lle_set_translate_to_what_the_name_gives(name):
    typed = fill_in(Component(name), ["unifac_groups"]).unifac_groups
    assert modified(Component("X", unifac_groups=typed)) == modified(Component(name)) is not None


@pytest.mark.parametrize("typed", ["CH2:6", "CH3:2, CH2:1, CH:1, OH:1", "CH2:3, FCH2O:1", "nonsense"])
def test_rings_and_branched_alcohols_are_not_guessed(typed):
    assert modified(Component("X", unifac_groups=typed)) is None
