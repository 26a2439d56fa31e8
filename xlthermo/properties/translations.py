"""Names as a laboratory's table has them: in Spanish, Portuguese or French, or as a formula."""

import re
import unicodedata
from functools import lru_cache

from xlthermo.properties.formulas import molar_mass_of_name
from xlthermo.properties.identity import MASS_TOLERANCE, Substance, by_name

_TRANSLATIONS = (
    (r"^(?:agua|eau|wasser|acqua|woda|voda|вода|اب|水)$", "water"),
    (r"^acid[oe] (\w+)i(?:co|que)$", r"\1ic acid"),
    (r"^(\w+at)[oe] d[e'] ?(\w+)[iy]l[aeo]$", r"\2yl \1e"),
    (r"(?<=[ae]n)o$|(?<=on)a$", "e"),
    (r"\b(m?)et(?=an|yl|il)", r"\1eth"),
    (r"^ciclo", "cyclo"),
    (r"^butiric", "butyric"),
    (r"^(?:acoh|hac|hoac)$", "acetic acid"),
)


@lru_cache(maxsize=4096)
def substance(name: str) -> Substance | None:
    english = "".join(unicodedata.normalize("NFD", letter)[0] for letter in name.casefold())
    for pattern, replacement in _TRANSLATIONS:
        english = re.sub(pattern, replacement, english)
    found = map(by_name, dict.fromkeys((name, english)))
    return next((known for known in found if isinstance(known, Substance)), None)


def recognised(name: str, M: float | None) -> tuple[dict[str, str | float], str]:
    """The CAS number or the M that a look-up by this name alone would miss, and a note if so."""
    if isinstance(by_name(name), Substance):
        return {}, ""
    if (known := substance(name)) and abs((M or known.M) / known.M - 1) < MASS_TOLERANCE:
        return {"CAS": known.cas}, f"{name} is taken for {known.name}, CAS {known.cas}."
    if not M and (M := molar_mass_of_name(name)):
        return {"M": M}, f"{name} is taken for a formula, with M = {M:g} g/mol."
    return {}, ""
