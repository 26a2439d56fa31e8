"""Molar masses from molecular formulas."""

import re
from functools import lru_cache

_FORMULA = re.compile(r"(?:\(|(?:[A-Z][a-z]?|\))(?:[1-9]\d{0,5})?){1,40}")
# Ac, Pr and Ar are elements too, but in a name they stand for acetate, propyl and aryl.
_USUAL_ATOMS = re.compile(r"(?:Al|B[ar]|C[alsu]|Fe|Li|M[gn]|Na|Rb|Zn|[BCFHIKNOPS()\d])+")
# C12 and C4OH give only a chain's length, and P123 is a trade name.
_SHORTHAND = re.compile(r"C\d+(?![\dHF]|Cl)|\d{3}|[A-Za-z]1(?!\d)|^[A-Z][a-z]?\d*$|^[A-Z]+$|^\d")


@lru_cache(maxsize=4096)
def molar_mass(formula: str) -> float | None:
    """M [g/mol] of a formula such as C5H10O2, or None if it is anything else."""
    from chemicals.elements import molecular_weight, nested_formula_parser

    if not _FORMULA.fullmatch(formula) or formula.count("(") != formula.count(")"):
        return None
    try:
        return round(molecular_weight(nested_formula_parser(formula)), 3) or None
    except (ValueError, IndexError):  # no such element, or brackets that close too soon
        return None


def molar_mass_of_name(name: str) -> float | None:
    """M [g/mol] of a name that is surely a formula, such as NaCl or (NH4)2SO4, and no abbreviation."""
    return molar_mass(name) if _USUAL_ATOMS.fullmatch(name) and not _SHORTHAND.search(name) else None
