"""Which components are carboxylic acids, and how strongly their vapours dimerise."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache
from math import log

import numpy as np

from xlthermo import properties
from xlthermo.domain import Component
from xlthermo.domain.composition import Array
from xlthermo.domain.units import ATMOSPHERE, R
from xlthermo.properties.identity import MASS_TOLERANCE


@dataclass(frozen=True)
class Dimerization:
    """K = p(dimer) / p(monomer)², with ln(K · bar) = A + B/T."""

    A: float
    B: float
    source: str

    def constant(self, T: Array) -> Array:
        """K in 1/bar."""
        return np.exp(self.A + self.B / T)


def _from_mmhg(A: float, B: float, source: str) -> Dimerization:
    """From log10(K · mmHg) = A + B/T."""
    return Dimerization(log(10) * A + log(760 / ATMOSPHERE), log(10) * B, source)


FORMIC = _from_mmhg(-10.743, 3083, "Coolidge, J. Am. Chem. Soc. 50, 2166, 1928")
ACETIC = _from_mmhg(-10.4205, 3166, "Marek and Standart, Collect. Czech. Chem. Commun. 19, 1074, 1954")
# One equation describes the vapours of acetic to valeric acid, so it stands in for any other acid too.
_GENERAL = "the general equation of Miyamoto and others, J. Chem. Eng. Data 44, 48, 1999"
OTHER_ACIDS = Dimerization(-136 / R - log(ATMOSPHERE), 58_500 / R, _GENERAL)

# Each acid with constants of its own: its CAS number, M, and the ways in which it is written.
_OWN_CONSTANTS = (
    (FORMIC, "64-18-6", 46.025, r"(formic|methanoic) ?acid|hcooh|hco2h"),
    (ACETIC, "64-19-7", 60.052, r"(glacial )?(acetic|ethanoic) ?acid|ch3cooh|ch3co2h|acoh|ho?ac"),
)
_ACID = re.compile(r".*(ic ?acid|cooh|co2h)")
_NOT_CARBOXYLIC = re.compile(
    r"(phosph\w*|sul(f|ph)\w*|nitr|chlor|brom|fluor|iod|bor|silic|carbol|cresyl|cyan\w*|picr|ascorb)ic ?acid"
)


@lru_cache(maxsize=512)
def dimerization(component: Component) -> Dimerization | None:
    """None unless the component's name, CAS number or groups show a carboxylic acid."""
    name = " ".join(component.name.casefold().replace("_", " ").split())
    name = re.sub(r"\s*\([^()]*\)$", "", name)  # a closing remark, such as "(2)" or "(99 %)"
    cas = (component.cas or "").strip()
    for constants, own_cas, _, spellings in _OWN_CONSTANTS:
        if cas == own_cas or (not cas and re.fullmatch(spellings, name)):
            return constants
    known = properties.fill_in(replace(component, name=name), ["M", "modified_unifac_groups"])
    named_acid = _ACID.fullmatch(name) and not _NOT_CARBOXYLIC.search(name)
    if not ("COOH" in groups.upper() if (groups := known.modified_unifac_groups) else named_acid):
        return None
    by_mass = (own for own, _, M, _ in _OWN_CONSTANTS if abs((known.M or 0) / M - 1) < MASS_TOLERANCE)
    return next(by_mass, OTHER_ACIDS)
