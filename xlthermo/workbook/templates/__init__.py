"""The workbooks that `xlthermo new` writes."""

import re
from pathlib import Path
from typing import NamedTuple

from xlthermo.domain import XlthermoError, suggest
from xlthermo.workbook.sheets import BOUNDS, FEEDS, FITS, SHEETS, SYSTEMS
from xlthermo.workbook.templates import samples
from xlthermo.workbook.templates.writer import BUTTON_CELL, GUIDE_SHEET, Guide, Tables, write_tables

Columns = dict[str, tuple[str, ...]]

_FIT = {
    "Fit": "Click Fit, if there is a button above. If not, save the file and drop it on the xlthermo "
    "shortcut, or run xlthermo fit BOOK.xlsx, and open BOOK.fit.xlsx. The results are new sheets: read the "
    "Summary first. A mistake is pointed out with its cell."
}
_OUTPUTS = {
    "More results": "On Systems, yes under All sheets adds the analysis and the details of each fit. Yes "
    "under Word file gives the tables and figures for a paper in Word, when you drop the saved file on the "
    "shortcut."
}
_HINTS = {
    "Help": "Click a header to see what its column means. Dark headers are needed; pale ones are optional.",
    "Units": "To use another unit, change it in the header: T [°C], P [MPa].",
    "Your own notes": "Add any sheets, columns and formulas that you like. They are left as they are.",
}
_NAMES = "Type each substance's name. Properties that you leave blank are looked up."
_LIQUID_STEPS = {
    "Components": _NAMES,
    "Systems": "Name the mixture. Component 1 is the carrier (usually water), 2 the solute and 3 the "
    "solvent. Type the temperature in K, and choose the Basis: mass or mole fractions, or per cent. Miscible "
    "pairs are those that mix in all proportions, such as 1-2; leave it blank if you do not know.",
    "Tie lines": "Type a row for each pair of liquids in equilibrium, with the system's name. I 2 is the "
    "fraction of component 2 in the carrier-rich liquid, and II 2 in the other; row 2 shows the names. For "
    "several temperatures, type T on each row. Give replicates the same Sample, and they are averaged.",
}
_EXTRACTION_STEPS = _LIQUID_STEPS | {
    "Extraction": "Type the feed's flow and fractions (F), and the solvent's fractions (S). Type two of "
    "these, and get the third: Solvent or Times minimum; Stages; Recovery or Raffinate. Boiling at, on "
    "Systems, adds the heat of distilling the extract."
}
_BOUNDS_STEPS = _LIQUID_STEPS | {
    "Bounds": "Type every parameter, with Fixed set to yes, and name the model on Fits. Name NRTL energies "
    "dg12 and UNIQUAC energies du12, and choose their Unit. They are judged against Tie lines and used on "
    "Feeds; one of those two sheets may be empty."
}
_COMPLETE_STEPS = _LIQUID_STEPS | {
    "The rest": "Leave empty, or delete, the sheets and pale columns that you do not need. For solids, name "
    "a model such as PRSV on Fits. For up to nine components, add columns: Component 5, I 5, II 5."
}
_SCREENING_STEPS = {
    "Screening": "Type the carrier, the solute and its mass fraction. Nothing need be measured, but tie "
    "lines of any solvent for that solute improve every prediction."
}
_FLUID_STEPS = {
    "Components": f"{_NAMES} If a solid is not found, type its structure under SMILES.",
    "Systems": "Name each mixture. Component 1 is the fluid, 2 the solid, and 3 a co-solvent, if any.",
    "Solubility": "Type T, P and the mole fraction y of each point, with the system's name.",
}
_SOLID_STEPS = {
    "Components": f"{_NAMES} NRTL needs the solid's Tm and Hfus.",
    "Systems": "Name each mixture. Component 1 is the solvent, 2 the solid, and 3 a second solvent.",
    "Liquid solubility": "Type T and the mole fraction x of each point, with the system's name. In a mixed "
    "solvent, type the second one's mole fraction under Cosolvent.",
}

_EVERY = {s.name: tuple(name for name in s.by_name if not re.search("[5-9]", name)) for s in SHEETS}
del _EVERY["Published"]  # xlthermo itself writes that one
_FOR_PAPER = ("Supplier", "Purity")
# Beside what they usually show, the templates for liquids have every such sheet and a fourth component.
_LIQUIDS = {
    sheet.name: tuple(name for name in _EVERY[sheet.name] if re.fullmatch(r"(?!III)\w+ 4", name))
    for sheet in SHEETS
    if sheet.name in _EVERY and (sheet.kind == "lle" or sheet in (SYSTEMS, FITS, BOUNDS))
} | {"Components": _FOR_PAPER, "Screening": ()}
_LIQUIDS["Tie lines"] += ("Uncertainty",)
_SOLIDS = {"Components": ("Tm", "Hfus", "SMILES", *_FOR_PAPER), "Systems": ("Component 3",)}
_SOLIDS |= dict.fromkeys(("Equations", "Fits", "Bounds", "Predictions"), ())

_SCREENED = {"Components": (), "Systems": _LIQUIDS["Systems"], "Tie lines": ()}
_COMPLETE = dict.fromkeys(_EVERY, ()) | samples.TIE_LINES | {"Fits": samples.fits("NRTL", "UNIQUAC")}
_FROM_PAPER = f"Its five tie lines are from {samples.DODECANE_SOURCE}."
_ADAPTED = f"{_FROM_PAPER} The paper's dodecane in water, far more than dissolves there, is set to 0."


class Template(NamedTuple):
    """The sheets of the `example`, which comes from `source`, are shown. `more` adds columns and sheets."""

    description: str
    steps: dict[str, str]
    example: Tables
    source: str = _ADAPTED
    more: Columns = _LIQUIDS


TEMPLATES = {
    "tie-lines": Template("tie lines of liquids", _LIQUID_STEPS, samples.TIE_LINES),
    "extraction": Template("an extractor, from tie lines", _EXTRACTION_STEPS, samples.EXTRACTION),
    "screening": Template("which solvent to take", _SCREENING_STEPS, samples.SCREENING, "", _SCREENED),
    "solubility": Template(
        "solids in a supercritical fluid",
        _FLUID_STEPS,
        samples.IN_FLUID,
        f"It is from {samples.NAPHTHALENE_SOURCE}.",
        _SOLIDS | {"Vapor pressure": ()},
    ),
    "liquid-solubility": Template(
        "solids in a liquid, pure or mixed",
        _SOLID_STEPS,
        samples.IN_LIQUID,
        "Its numbers are made up.",
        _SOLIDS,
    ),
    "published": Template("judge or use published parameters", _BOUNDS_STEPS, samples.PUBLISHED, _FROM_PAPER),
    "complete": Template("every sheet and column", _COMPLETE_STEPS, _COMPLETE, more=_EVERY),
}


def write_template(path: Path | str, name: str = "tie-lines") -> None:
    if name not in TEMPLATES:
        raise XlthermoError(f'There is no template "{name}". {suggest(name, TEMPLATES)}')
    description, steps, example, source, more = TEMPLATES[name]
    lines = {"The example": f"It is ready to fit. Type over it, and delete the rows that are left. {source}"}
    lines |= {f"{number}. {label}": text for number, (label, text) in enumerate((steps | _FIT).items(), 1)}
    # Captions would push an example feed down, and a program that writes over row 2 would leave it in.
    captioned = tuple(s.name for s in SHEETS if s.groups and not (s is FEEDS and example.get(s.name)))
    _write(path, description, lines | (_OUTPUTS if "Systems" in example else {}), example, more, captioned)


def write_with_guide(path: Path | str, tables: Tables) -> None:
    """Data from elsewhere, with the guide and the hidden sheets that its template would have."""
    kinds = {sheet.kind for sheet in SHEETS if tables.get(sheet.name)}
    usual = (_SOLIDS if "solubility" in kinds else {}) | (_LIQUIDS if "lle" in kinds else {})
    more = {sheet: names for sheet, names in usual.items() if sheet not in tables or sheet == "Components"}
    _write(path, "imported data", _FIT | _OUTPUTS, tables, more, ())


def _write(
    path: Path | str, title: str, lines: dict, tables: Tables, more: Columns, captioned: tuple
) -> None:
    extended = dict(tables)
    for sheet, names in more.items():
        first, *rest = tables.get(sheet) or [{}]
        extended[sheet] = [{**dict.fromkeys(names), **first}, *rest]
    hidden = tuple(sheet for sheet in more if sheet not in tables)
    write_tables(path, extended, Guide(f"xlthermo: {title}", (*(lines | _HINTS).items(),), hidden, captioned))
