"""A molecule from its SMILES, and its division into groups. Groups are written as SMARTS, for RDKit."""

from collections import Counter
from collections.abc import Iterable
from functools import cache, lru_cache
from typing import Any, TypeVar

LONGEST_SMILES = 300  # characters; the estimates are worthless for larger molecules
Name = TypeVar("Name")


@lru_cache(maxsize=256)
def molecule(smiles: str) -> Any:
    """RDKit's molecule. None for a mistake, an ion, a salt, a radical, or a molecule with isotopes."""
    from rdkit import Chem, rdBase

    # RDKit would take what follows a space for a name, and stop at a letter that is not ASCII.
    if not (0 < len(smiles) <= LONGEST_SMILES and all("!" <= letter <= "~" for letter in smiles)):
        return None
    with rdBase.BlockLogs():
        found = Chem.MolFromSmiles(smiles)
    if found is None or "." in smiles or Chem.GetFormalCharge(found):
        return None
    if any(a.GetIsotope() or a.GetNumRadicalElectrons() or not a.GetAtomicNum() for a in found.GetAtoms()):
        return None
    # Methods of groups call benzene's ring aromatic, but not furan's.
    Chem.Kekulize(found, clearAromaticFlags=True)
    Chem.SetAromaticity(found, Chem.AromaticityModel.AROMATICITY_MDL)
    return found


def elements(smiles: str) -> Counter[str]:
    """The count of each element's atoms; empty if there is no molecule."""
    from rdkit import Chem

    found = molecule(smiles)
    return Counter(atom.GetSymbol() for atom in Chem.AddHs(found).GetAtoms()) if found else Counter()


def divide(smiles: str, groups: Iterable[tuple[Name, str]]) -> Counter[Name]:
    """The count of each group, where the earlier ones have first pick. Empty unless they take every atom."""
    counts: Counter[Name] = Counter()
    if not (found := molecule(smiles)):
        return counts
    free = set(range(found.GetNumAtoms()))
    for name, smarts in groups:
        for atoms in found.GetSubstructMatches(_pattern(smarts)):
            if free.issuperset(atoms):
                free.difference_update(atoms)
                counts[name] += 1
    return Counter() if free else counts


@cache
def _pattern(smarts: str) -> Any:
    from rdkit import Chem

    return Chem.MolFromSmarts(smarts)
