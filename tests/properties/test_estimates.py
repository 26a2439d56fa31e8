import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from xlthermo.domain import Component
from xlthermo.properties import FIELDS, estimate_constants, fill_in, identify, look_up
from xlthermo.properties.estimates import ESTIMATED

REPAGLINIDE = (
    "CCOC1=C(C=CC(=C1)CC(=O)N[C@@H](CC(C)C)C2=CC=CC=C2N3CCCCC3)C(=O)O",
    "O=C(O)c1ccc(cc1OCC)CC(=O)N[C@H](c2ccccc2N3CCCCC3)CC(C)C",
)


@pytest.mark.parametrize(
    ("name", "measured"),
    [("naphthalene", (748.4, 40.5, 0.302, 109.1)), ("benzoic acid", (751, 44.7, 0.606, 96.5))],
)
def test_estimates_come_near_measured_constants(name, measured):
    estimates = estimate_constants(identify(Component(name)))
    for field, value, error in zip(ESTIMATED, measured, (0.02, 0.05, 0.15, 0.07), strict=True):
        assert estimates[field][0] == pytest.approx(value, rel=error)


def test_only_what_no_handbook_has_is_estimated_and_it_says_so():
    assert fill_in(Component("naphthalene"), ESTIMATED).estimated == ("Vs",)
    found = fill_in(Component("ketoprofen"), ESTIMATED)
    assert found.estimated == ESTIMATED and found.notes[0].count("estimated") == 4


@pytest.mark.parametrize("smiles", REPAGLINIDE)
def test_a_smiles_gives_the_constants_of_a_substance_that_the_databases_lack(smiles):
    found = fill_in(Component("repaglinide", smiles=smiles), ["M", *ESTIMATED])
    assert (found.M, found.Pc, found.Vs) == pytest.approx((452.6, 12.59, 377.2), rel=1e-3)


@settings(max_examples=300, derandomize=True, deadline=None)
@given(st.lists(st.sampled_from([*"CCCccNnOoSsF=#()12", "Cl", "[nH]", ".", "-"]), min_size=1).map("".join))
def test_any_smiles_gives_a_mass_or_a_reason(smiles):
    found, doubt = look_up(Component("x", smiles=smiles), FIELDS)
    assert found.M > 0 if found.M else "cannot be read" in doubt


@pytest.mark.parametrize("smiles", ["CCO CC", "CCOé", "CC[O-]", "CC.O", "C[CH2]", "*CC", "[2H]C", "C" * 301])
def test_a_smiles_that_is_not_one_plain_molecule_is_not_read_in_part(smiles):
    found, doubt = look_up(Component("x", smiles=smiles), ["M"])
    assert found.M is None and "cannot be read" in doubt
