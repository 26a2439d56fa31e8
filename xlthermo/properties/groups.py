"""A substance's UNIFAC groups, and the sizes that they add up to. Each comes with its source."""

from collections import Counter
from collections.abc import Mapping
from functools import cache

from xlthermo.domain import Component, XlthermoError
from xlthermo.properties.fragments import fragment
from xlthermo.properties.group_sets import DORTMUND_SET, LLE_SET, spelled, weigh
from xlthermo.properties.identity import Substance
from xlthermo.properties.tables import chemsep_column

_ASSIGNED = "thermo, DDBST assignments"
# The automatic assignments use the original UNIFAC's groups, which the LLE set numbers and names otherwise.
_LLE_NAMES = {26: "CH-O", 27: "FCH2O"}
_WHOLE_MOLECULES = {
    "71-23-8": "P1",
    "67-63-0": "P2",
    "111-46-6": "(HOCH2CH2)2O",
    "79-01-6": "CCl2=CHCl",
    "123-39-7": "HCONHCH3",
    "126-33-0": "(CH2)4SO2",
}

_OH_EXCESS = {"r": 0.47, "q": 0.616}  # of UNIFAC's OH, which was fitted, over Bondi's
_FITTED_OH = 14
_BONDI_OH = {15: 1, 62: 2, 100: 1, 101: 1}  # how many are in methanol, glycol and the glycol ethers' groups

# The LLE set's groups that modified UNIFAC has too, by how many bonds they make. That reveals rings.
_FREE_BONDS = {
    name: bonds
    for bonds, names in enumerate(
        (
            "H2O HCOOH FURFURAL CH2CL2 CHCL3 CCL4 CH3CN CH3NO2 DOH DMF DMSO HCONHCH3",
            "CH3 CH2=CH OH CH3CO CHO COOH CH3COO CH3O CH2CL CHCL2 CCL3 CH2CN CH2NO2",
            "CH2 CH=CH CH2=C CH2CO CH2COO CH2O CHCL CCL2 CHNO2 ACH ACCH3 ACOH ACCL ACNH2 ACNO2",
            "CH CH=C CH-O CCL AC ACCH2",
            "C ACCH",
        )
    )
    for name in names.split()
}
# The original UNIFAC's numbers for those groups of `fragment` that it numbers otherwise, or lacks.
_IN_THE_ORIGINAL = {
    "CY-CH2": [2],
    "CY-CH": [3],
    "CY-C": [4],
    "OH(S)": [14],
    "OH(T)": [14],
    "THF": [27, 2],
    "CNH2": [30],
}
_BRANCHES = {"CH", "C", "CH-O", "CHCL", "CCL", "ACCH"}  # an OH may sit on one, and then is not primary
_MOLECULES = {
    "P1": "CH3:1, CH2:2, OH(P):1",
    "P2": "CH3:2, CH:1, OH(S):1",
    "(HOCH2CH2)2O": "CH2:3, CH2O:1, OH(P):2",
    "C5H5N": "ACH:3, AC2H2N:1",
    "CCL2=CHCL": "CH=C:1, CL-(C=C):3",
    "(CH2)4SO2": "CY-CH2:2, (CH2)2SU:1",
}


@cache
def lle_groups(substance: Substance) -> tuple[str, str] | None:
    """The groups of UNIFAC's liquid-liquid set."""
    from thermo.unifac import UFSG

    if molecule := _WHOLE_MOLECULES.get(substance.cas):
        return f"{molecule}:1", "the LLE set's own group for it"
    entries = [f"{_LLE_NAMES.get(k, UFSG[k].group)}:{n}" for k, n in _assigned_counts(substance).items()]
    return (", ".join(entries), _ASSIGNED) if entries else None


@cache
def size(substance: Substance, field: str) -> tuple[float, str] | None:
    """UNIQUAC's r or q."""
    from thermo.unifac import UNIFAC_RQ

    if counts := _sized_counts(substance):
        return round(UNIFAC_RQ(counts)["rq".index(field)], 6), "thermo, sum over UNIFAC groups"
    if substance.cas and (listed := float(chemsep_column(f"Uniquac{field.upper()}").get(substance.cas, 0))):
        return listed, "chemicals, ChemSep"
    return None


@cache
def size_range(substance: Substance, field: str) -> tuple[float, float] | None:
    """The least and the most r or q in use, by either size of OH."""
    if not (found := size(substance, field)):
        return None
    counts = _sized_counts(substance)
    fitted, bondi = counts.get(_FITTED_OH, 0), sum(_BONDI_OH.get(k, 0) * n for k, n in counts.items())
    return found[0] - fitted * _OH_EXCESS[field], found[0] + bondi * _OH_EXCESS[field]


@cache
def modified_groups(substance: Substance) -> tuple[str, str] | None:
    """The groups of modified UNIFAC: those assigned, if they weigh what it does, or else its fragments."""
    assigned, groups = _assigned_counts(substance, "MODIFIED_UNIFAC"), DORTMUND_SET.named
    if all(str(number) in groups for number in assigned):
        counts = {groups[str(number)]: count for number, count in assigned.items()}
        if weigh(counts, substance.M):
            return spelled(counts), _ASSIGNED
    counts = {groups[name]: count for name, count in fragment(substance.smiles).items()}
    return (spelled(counts), "from its structure") if weigh(counts, substance.M) else None


def ring_count(counts: Mapping[str, float]) -> float | None:
    """The rings that these groups make when all their bonds are joined; None if a group's are not known."""
    if not counts.keys() <= _FREE_BONDS.keys():
        return None
    return 1 + sum((_FREE_BONDS[name] / 2 - 1) * count for name, count in counts.items())


def translated_groups(component: Component) -> str | None:
    """Typed groups of the LLE set as those of modified UNIFAC, where they leave no doubt.

    Modified UNIFAC tells ring carbons from others, and three kinds of alcohol apart.
    """
    try:
        counts = {group.name.upper(): count for group, count in LLE_SET.read(component).items()}
    except XlthermoError:
        return None
    if len(counts) == 1 and (molecule := _MOLECULES.get(*counts)) and set(counts.values()) == {1}:
        return molecule
    if (rings := ring_count(counts)) is None or ("OH" in counts and counts.keys() & _BRANCHES):
        return None
    if rings > sum(count for name, count in counts.items() if name.startswith("AC")) / 6:
        return None
    return spelled({DORTMUND_SET.named["OH(P)" if name == "OH" else name]: n for name, n in counts.items()})


def _assigned_counts(substance: Substance, model: str = "UNIFAC") -> dict[int, int]:
    from thermo.unifac import UNIFAC_group_assignment_DDBST

    return UNIFAC_group_assignment_DDBST(substance.cas, model) if substance.cas else {}


def _sized_counts(substance: Substance) -> dict[int, int]:
    """In the original UNIFAC's groups. Modified UNIFAC's own R and Q are fitted, and no use to UNIQUAC."""
    if assigned := _assigned_counts(substance):
        return assigned
    counts: Counter[int] = Counter()
    for name, count in fragment(substance.smiles).items():
        for number in _IN_THE_ORIGINAL.get(name, [DORTMUND_SET.named[name].number]):
            counts[number] += count
    return counts
