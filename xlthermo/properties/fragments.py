"""Modified UNIFAC's groups of a molecule that the DDBST's table lacks, from its structure.

It knows hydrocarbons, alcohols, phenols, ethers, ketones, aldehydes, acids, esters, amines, nitriles and
simple halides. A molecule with anything else gets no groups. `thermo` has patterns for more, but they take
dioxane for trioxane and a lactone for a lactam.
"""

from xlthermo.properties.structure import divide

_PLAIN = "!R;!$(*[!#6]);!$(*C=O)"  # an O or N in a chain, between carbons that are no carbonyls

# Each row is a family. Its groups hold a carbon {C} with 3, 2, 1 and 0 hydrogens; "-" is one that it lacks.
_FAMILIES = (
    ("CHO", "[CX3H1;$(C[#6])]=O"),
    ("CH3CO CH2CO", "{C}[CX3;$(C([#6])[#6])]=O"),
    ("COOH", "[CX3;$(C[#6])](=O)[OH]"),
    ("HCOOH", "[CX3H1](=O)[OH]"),
    ("CH3COO CH2COO", "{C}C(=O)[OX2]"),
    ("COO", "[CX3;$(C[#6])](=O)[OX2]"),
    ("HCOO", "[CX3H1](=O)[OX2]"),
    ("CH3CN CH2CN", "{C}C#N"),
    ("THF", "[CX4;!H0][OX2;R;!r3][CX4;!H0]"),
    ("ACOH", "c[OH]"),
    ("ACNH2", "c[NX3H2]"),
    ("ACCL", "cCl"),
    ("- OH(P) OH(S) OH(T)", "[OH;$(O{C})]"),
    ("CH3O CH2O CH-O", f"{{C}}[OX2H0;{_PLAIN}]"),
    ("CH3NH2 CH2NH2 CHNH2 CNH2", "{C}[NX3H2]"),
    ("CH3NH CH2NH CHNH", f"{{C}}[NX3H1;{_PLAIN}]"),
    ("CH3N CH2N", f"{{C}}[NX3H0;{_PLAIN}]"),
    ("- CH2CL CHCL CCL", "{C}[ClX1]"),
    ("BR", "[BrX1;$(Br[#6])]"),
    ("I", "[IX1;$(I[#6])]"),
    ("ACCH3 ACCH2 ACCH", "c[$({C});!R]"),
    ("ACH", "[cH]"),
    ("AC", "c"),
    ("CH2=CH", "[CH2]=[CH]"),
    ("CH=CH", "[CH]=[CH]"),
    ("CH2=C", "[CH2]=[CH0]"),
    ("CH=C", "[CH]=[CH0]"),
    ("C=C", "[CH0]=[CH0]"),
    ("CH=-C", "[CH]#[CH0]"),
    ("C=-C", "[CH0]#[CH0]"),
    ("- CY-CH2 CY-CH CY-C", "[$({C});R]"),
    ("CH3 CH2 CH C", "{C}"),
)
_GROUPS = [
    (name, smarts.format(C=f"[CX4H{hydrogens}]"))
    for names, smarts in _FAMILIES
    for name, hydrogens in zip(names.split(), (3, 2, 1, 0), strict=False)
    if name != "-"
]


def fragment(smiles: str) -> dict[str, int]:
    """The count of each group by name; empty unless every atom has found one."""
    return divide(smiles, _GROUPS)
