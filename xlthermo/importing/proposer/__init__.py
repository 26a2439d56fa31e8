"""Makes a map of a source from its headers, units and sums. What it is not sure of, it marks."""

import re

from xlthermo.domain import XlthermoError
from xlthermo.importing import words
from xlthermo.importing.hints import Hints
from xlthermo.importing.maps.entries import SOURCE
from xlthermo.importing.proposer.blocks import Block, blocks_of
from xlthermo.importing.proposer.draft import Draft, Fill
from xlthermo.importing.proposer.heads import Head
from xlthermo.importing.proposer.layout import Page
from xlthermo.importing.proposer.liquids import read_compositions
from xlthermo.importing.proposer.properties import read_heats, read_limits, read_solubilities
from xlthermo.importing.sources import Source

_BLANK_MAP = {
    "Systems": ("Component 1", "Component 2", "Component 3", "T [K]", "Basis"),
    "Tie lines": ("I 1", "I 2", "I 3", "II 1", "II 2", "II 3"),
}


def propose(source: Source, hints: Hints) -> Draft:
    draft = Draft(source, hints)
    pages = [Page(grid, source.mark, hints) for grid in list(map(source.grid, hints.sheet)) or source.grids]
    for page in pages:
        for block in (block for table in page.tables for block in blocks_of(draft, page, *table)):
            if _is_aside(block):
                draft.remarks[f"Left out {block.place}: it holds other quantities."] = None
            elif used := _read(block):
                block.account(used)
            else:
                block.ask("The map leaves these numbers out. Add rows for them, or give --skip-rows.")
    if not any(page.tables for page in pages):
        raise XlthermoError("It holds no columns of numbers.")
    if not draft.entries:
        draft.doubts["No measurements were found. Fill in the ranges, for these or any other columns."] = None
        for sheet, columns in _BLANK_MAP.items():
            draft.block(sheet, "", dict.fromkeys(columns, Fill()))
    for column, given in (("M", hints.M), ("Density", hints.density)):
        for name, value in given:
            draft.block("Components", "", {"Name": Fill(value=name), column: Fill(value=value)})
    for title, cell, M in {own[0].text: (p.title, *own) for p in pages for own in p.masses}.values():
        draft.block("Components", title, {"Name": Fill([cell]), "M": Fill([M])})
    for name, setting in (("Decimal", hints.decimal), ("Encoding", hints.encoding)):
        draft.block(SOURCE, "", {name: Fill(value=setting)} if setting else {})
    return draft


def _is_aside(block: Block) -> bool:
    """Whether it surely holds no measurements: it is a calibration, say, or a table of purities."""
    shares = block.having("share")
    if block.having("gamma", "hE") or block.context.solute or any(h.phase or h.symbol for h in shares):
        return False
    curve = len({h.key for h in shares}) == 1 and block.having("another quantity") and not block.having("T")
    stray = sum(len(block.values(head)) for head in block.heads) < 3  # as in "Group 4"
    return bool(curve or stray or not shares)


def _read(block: Block) -> list[Head]:
    """By the kind of its measurements. Returns the columns that it used."""
    hints, shares = block.draft.hints, block.having("share")
    # The columns of a grid are headed by their T or P alone, and its title says what they hold.
    bare = [head for head in shares if any(head.context[:2]) and not (head.key or head.symbol or head.phase)]
    soluble = [h for h in shares if h.symbol == "y" or words.SOLUBILITY.find(h.text) or h in bare]
    liquid = any(head.phase or (head.symbol in ("x", "w") and head not in soluble) for head in shares)
    gammas = [h for h in block.heads if h.role == "gamma" or re.fullmatch(r"(?i)(ln ?)?(gamma|γ)", h.text)]
    if told := [head for head in shares if head.place in hints.y_columns]:
        return [head for own in told for head in read_solubilities(block, [own])]
    if not liquid and (gammas := gammas or (bare if block.says(words.GAMMA) else [])):
        return read_limits(block, gammas)
    if heats := block.having("hE") or (bare if block.says(words.HEAT) else []):
        return read_heats(block, heats)
    alone = len(shares) == 1 and not shares[0].phase and block.says(words.SOLUBILITY)
    pressed = soluble and not liquid and (block.having("P") or block.context.P)
    if (alone or pressed) and not (hints.rows or hints.columns):
        return read_solubilities(block, soluble or shares)
    return read_compositions(block) if shares else []
