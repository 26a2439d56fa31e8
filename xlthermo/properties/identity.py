"""Which substance a name or a CAS number stands for.

The databases' synonyms were deposited by anyone: they list polystyrene under styrene, and xylene under
o-xylene. So a record's own two names come first, and a synonym counts only if it can mean nothing else.
"""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from functools import cache
from itertools import product

from xlthermo.domain import Component, XlthermoError
from xlthermo.properties.formulas import molar_mass
from xlthermo.properties.structure import LONGEST_SMILES, elements
from xlthermo.properties.tables import cells, rows_holding, table_path

MASS_TOLERANCE = 0.01  # relative: wide enough for an M rounded to three digits

# Short or customary names with one meaning in this field. In the databases, LA is an antacid.
ABBREVIATIONS = {
    "co2": "carbon dioxide",
    "dcm": "dichloromethane",
    "dee": "diethyl ether",
    "dioxane": "1,4-dioxane",
    "dipe": "diisopropyl ether",
    "dmf": "n,n-dimethylformamide",
    "dmso": "dimethyl sulfoxide",
    "etbe": "ethyl tert-butyl ether",
    "etoac": "ethyl acetate",
    "etoh": "ethanol",
    "h2o": "water",
    "h3po4": "phosphoric acid",
    "mek": "2-butanone",
    "meoh": "methanol",
    "mibk": "4-methyl-2-pentanone",
    "mtbe": "methyl tert-butyl ether",
    "nmp": "1-methyl-2-pyrrolidinone",
    "propylene glycol": "1,2-propanediol",
    "tbp": "tributyl phosphate",
    "thf": "tetrahydrofuran",
}
# Synonyms include trade names and slang ("carrier" is carnitine), so one must read as a chemical name.
_CHEMICAL_NAME = re.compile(
    r"[a-z]{3}(?:-[\d,]+-(?:di|tri)?)?(?:yl|ic acid|(?:[aeiy]ne|ol|one|al|ate|ide|ile|in|an|ose|form)\b)"
)
# Synonyms are listed by how much they are used. A rare one must be built by the rules of nomenclature.
_OWN, _PROMINENT = 2, 8
_SYSTEMATIC_NAME = re.compile(
    r"[a-z]{2}(?:yl|ic acid|[aey]n(?:e\b|-\d|ol\b|one\b|al\b)|ate\b|ide\b|amine|aldehyde|nitrile)"
    r"|^\d.*-[a-z]{5}"
)
_CAS = re.compile(r"\d{2,7}-\d\d-\d")
# CAS keeps the numbers from 8000 to 9999 for polymers and natural mixtures. Their records show a fragment.
_UNDEFINED_CAS = re.compile(r"[89]\d{3}-")
_POLYMER = re.compile(r"poly|\boligo|resin\b|rubber|meth?icone|\bparaform|\b(?:peg|ppg|pvp|pva)(?![a-z])")
_SALT = re.compile(
    r"[a-z]ium\b|cholin|\bsalt|brine|ionic liquid|\[.+\] ?\[|mim\b|\b(?:na|k|li|ca|mg|nh4)\d?(?:cl|br|so4)"
)
_HEAVIEST_MOLECULE = 1500.0  # g/mol; the triglycerides of oils weigh up to about 1000
_LOCANTS = r"(?:\d[\d,']*|[omp])-"
_FAMILIES = {"alcohol", "alkane", "acetate", "glycol", "ketone", "paraffin", "gasoline", "kerosene", "petrol"}
# Other ways to write the same substance. Mirror images have the same properties.
_RESPELLINGS = (
    (r"[‐‑–−]", "-"),
    (r"\s*([-,])\s+|\s+([-,])", r"\1\2"),
    (r"α|\.alpha\.", "alpha"),
    (r"β|\.beta\.", "beta"),
    (r"γ|\.gamma\.", "gamma"),
    (r"ε|\.epsilon\.", "epsilon"),
    (r"^(?:(?:\((?:[rs+±-]|rs|\+/?-)\)|dl|[dl])-)+", ""),
    (r"\bn-(?=(?:prop|but|pent|hex|hept|oct|non|dec|[a-z]+dec)an)", ""),
    (r"an(-[\d,]+-(?:di|tri)(?:ol|one|amine))$", r"ane\1"),
    (r"ane(-\d+-(?:ol|one|amine))$", r"an\1"),
    (r"\b1-methylethyl ", "isopropyl "),
    (r"\bethano(?=ate|ic)", "acet"),
    (r"\bmethano(?=ate|ic)", "form"),
    (r"sulph", "sulf"),
)

# In the order in which `chemicals` trusts them. Within one, a later line overrides an earlier one.
_COMMON_TABLES = (
    "Inorganic db",
    "chemical identifiers example user db",
    "chemical identifiers pubchem small",
)
_LARGE_TABLE = "Identifiers/chemical identifiers pubchem large.tsv"
_SEVERAL = "such a name can stand for several substances"
_NO_MOLECULE = "a polymer or a natural mixture has no one formula"


@dataclass(frozen=True)
class Substance:
    """A database's record. M in g/mol. `names` start with the systematic and the common one."""

    name: str
    cas: str
    M: float
    smiles: str
    inchi_key: str
    formula: str = ""
    names: tuple[str, ...] = field(default=(), compare=False, repr=False)

    def __str__(self) -> str:
        return f"{self.name}, CAS {self.cas}" if self.cas else self.name

    @property
    def is_salt(self) -> bool:
        return "." in self.smiles and "+" in self.smiles

    @property
    def skeleton(self) -> str:
        """Equal for stereoisomers, and for nothing else."""
        return self.inchi_key[:14] or self.cas

    @property
    def is_molecule(self) -> bool:
        """False for an ion, and for the fragment that stands in for a polymer."""
        undefined = _UNDEFINED_CAS.match(self.cas) or _POLYMER.search(self.name)
        return not undefined and not re.search(r"[+-]\d*$", self.formula)


def identify(component: Component) -> Substance:
    """The substance that a component stands for, if its M agrees. Raises XlthermoError in doubt."""
    substance = resolve(component)
    if isinstance(substance, str):
        raise XlthermoError(substance)
    if component.M is not None and abs(component.M / substance.M - 1) > MASS_TOLERANCE:
        raise XlthermoError(
            f'Nothing was looked up for "{component.name}": it resolves to {substance}, '
            f"whose M is {substance.M:.5g}, not {component.M:.5g}. Check its M and its CAS."
        )
    return substance


def resolve(component: Component) -> Substance | str:
    """By the CAS number, or else the name; by the SMILES if they fail or it overrules the name."""
    listed = by_cas(component.cas) if component.cas else by_name(component.name)
    if not component.smiles:
        return listed
    drawn = by_smiles(component.smiles)
    if isinstance(listed, str):
        return drawn
    agrees = isinstance(drawn, str) or abs(drawn.M / listed.M - 1) < MASS_TOLERANCE
    return listed if agrees or component.cas else drawn


def is_salt_or_polymer(component: Component) -> bool:
    """Ionic liquids are salts. A substance that the databases lack is judged by its name."""
    if isinstance(found := resolve(component), Substance):
        return found.is_salt
    name = component.name.casefold()
    heavy = (component.M or 0) > _HEAVIEST_MOLECULE
    return heavy or _NO_MOLECULE in found or bool(_POLYMER.search(name) or _SALT.search(name))


@cache
def by_smiles(smiles: str) -> Substance | str:
    """The substance, or a sentence that says why there is none."""
    formula = "".join(f"{element}{count}" for element, count in elements(smiles.strip()).items())
    if not (M := molar_mass(formula)):
        return (
            f'The SMILES "{smiles[:40]}" cannot be read. Type that of one uncharged molecule, in up to '
            f"{LONGEST_SMILES} characters."
        )
    return Substance("the molecule of its SMILES", "", M, smiles.strip(), "", formula)


@cache
def by_cas(typed: str) -> Substance | str:
    """The substance, or a sentence that says why there is none."""
    cas, doubt = typed.strip().lstrip("0"), "the databases do not have it. Check it"
    if _CAS.fullmatch(cas):
        line = _common_lines_by_cas().get(cas.encode())
        records = [_record(cells(line))] if line else _rare_records(f"\t{cas}\t")
        if substance := next((record for record in records if record.cas == cas), None):
            if substance.is_molecule:
                return substance
            doubt = f"{_NO_MOLECULE}. Type its properties"
    return _element(cas) or f'Nothing was looked up for CAS "{typed}": {doubt}.'


@cache
def cas_of(inchi_key: str) -> str | None:
    records = (record for search in (_common_records, _rare_records) for record in search(inchi_key))
    return next((one.cas for one in records if one.inchi_key == inchi_key and one.is_molecule), None)


@cache
def by_name(typed: str) -> Substance | str:
    """The substance, or a sentence that says why there is none."""
    name = " ".join(typed.casefold().split())
    name = ABBREVIATIONS.get(name, name)
    if _POLYMER.search(name):
        return f'Nothing was looked up for "{typed}": {_NO_MOLECULE}. Type its properties.'
    found = _search(name) if len(name) > 3 else "so short a name can stand for several substances"
    if isinstance(found, str):
        return f'Nothing was looked up for "{typed}": {found}. Type its CAS number or full name.'
    return found


def _search(name: str) -> Substance | str:
    records = cache(lambda search, spelling: list(search(f"\t{spelling}")))
    for (search, rank), spell, spelling in product(_SUREST_FIRST, _SPELLS, _spellings(name)):
        holders = [
            one for one in records(search, spelling) if spell(spelling) in map(spell, one.names[:rank])
        ]
        if not holders:
            continue
        if not holders[0].is_molecule:
            return _NO_MOLECULE
        if rank == _OWN and (search is _common_records or not _has_isomers(name, holders[0])):
            return holders[0]
        shared = len({holder.skeleton for holder in holders}) > 1
        chemical = (_CHEMICAL_NAME if rank else _SYSTEMATIC_NAME).search(spelling)
        doubtful = shared or not chemical or name in _FAMILIES or _has_isomers(spelling, holders[0])
        return (_element(name) or _SEVERAL) if doubtful else holders[0]
    return _element(name) or "the databases do not have that name"


def _has_isomers(name: str, substance: Substance) -> bool:
    """Whether a number before the name makes it another substance. Butanol is n-butanol by custom."""
    if f"n-{name}" in substance.names or re.match(_LOCANTS, name):
        return False
    numbered = re.compile(_LOCANTS + re.escape(name))
    others = (record for record in _common_records(name) if record.skeleton != substance.skeleton)
    return any(numbered.fullmatch(known) for record in others for known in record.names)


def _spellings(name: str) -> Iterator[str]:
    """The name, and then what each rule that applies makes of it."""
    yield name
    for pattern, replacement in _RESPELLINGS:
        name, changes = re.subn(pattern, replacement, name)
        if changes:
            yield name


def _squeezed(name: str) -> str:
    return name.replace(" ", "").replace("-", "")


def _element(key: str) -> Substance | None:
    if not (_CAS.fullmatch(key) or key.isalpha()):
        return None
    from chemicals.elements import periodic_table

    for element in periodic_table:
        if key in (name := element.name.casefold(), element.CAS):
            return Substance(name, element.CAS, element.MW, element.smiles, element.InChI_key, element.symbol)
    return None


def _record(row: list[str]) -> Substance:
    _, cas, formula, mass, smiles, _, inchi_key, *names = row
    return Substance(names[1], cas, float(mass), smiles, inchi_key, formula, tuple(map(str.casefold, names)))


def _common_records(text: str) -> Iterable[Substance]:
    """The records of usual substances that hold the text, whatever its spaces and hyphens."""
    needle = _squeezed(text.lower()).encode(errors="replace")
    return (_record(cells(line)) for line, squeezed in _common_lines() if needle in squeezed)


@cache
def _common_lines() -> list[tuple[bytes, bytes]]:
    tables = (table_path("chemicals", f"Identifiers/{name}.tsv").read_bytes() for name in _COMMON_TABLES)
    lines = (line for table in tables for line in reversed(table.splitlines()))
    return [(line, line.lower().translate(None, b" -")) for line in lines]


@cache
def _common_lines_by_cas() -> dict[bytes, bytes]:
    return {line.split(b"\t", 2)[1]: line for line, _ in reversed(_common_lines()) if b"\t" in line}


def _rare_records(text: str) -> Iterable[Substance]:
    return map(_record, rows_holding(_LARGE_TABLE, text))


_SPELLS: tuple[Callable[[str], str], ...] = (str, _squeezed)
# Where a name is sought, and among how many of each record's names.
_SUREST_FIRST = (
    (_common_records, _OWN),
    (_common_records, _PROMINENT),
    (_rare_records, _OWN),
    (_common_records, None),
    (_rare_records, _PROMINENT),
    (_rare_records, None),
)
