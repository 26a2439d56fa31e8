"""Tables of one measured value to a row: solubilities, limiting activity coefficients, heats of mixing."""

import re
from collections.abc import Sequence
from dataclasses import replace
from statistics import median

from xlthermo.domain.units import MOLAR_ENTHALPY
from xlthermo.importing import words
from xlthermo.importing.proposer.blocks import Block, called
from xlthermo.importing.proposer.compositions import UNNAMED, Compositions, groups_of, listed_names
from xlthermo.importing.proposer.draft import Fill
from xlthermo.importing.proposer.heads import Head
from xlthermo.importing.proposer.titles import Text, unit_in

_FACTOR = re.compile("(?i)multipl|factor")
_MOST_SOLUBLE = 0.1  # a larger mole fraction is more likely one whose factor went unseen


def _one_of(block: Block, heads: Sequence[Head], flag: str, holes: bool = False) -> tuple[Block, Head]:
    """The plainest of the columns, and its rows: in a grid it may have holes."""
    heads = [head for head in heads if not head.notation.odd and not head.notation.amount] or heads
    if heads[1:]:
        block.ask(f"Its values may be in any of {called(*heads)}. The map takes the first; see {flag}.")
    holes = holes or any(heads[0].context[:2])
    rows = [row for row in block.rows if heads[0].place in row.cells or not holes]
    return replace(block, rows=rows or block.rows), heads[0]


def read_solubilities(block: Block, heads: Sequence[Head]) -> list[Head]:
    hints, context = block.draft.hints, block.context
    plain = [head for head in heads if head.symbol == "y" or head.notation.measure == "mole"]
    block, head = _one_of(block, plain or heads, "--y-columns")
    notation, check = head.notation.over(context.notation), ""
    measure = notation.measure or hints.basis or ("mass" if head.symbol == "w" else "")
    notation = notation._replace(measure=measure)
    scale = hints.scale or notation.scale
    lettered = (head.symbol and "%" not in head.text) or any(head.context[:2]) or hints.y_columns
    large = median(block.values(head) or [0]) > _MOST_SOLUBLE or _FACTOR.search(block.page.topics)
    if not (hints.scale or notation.measure or lettered) or (large and not scale and not notation.amount):
        check = "What is the unit of y? Write it as y [1e-6] or y [mass %], or give --scale or --basis."
    listed = sorted(listed_names(block), key=lambda name: not words.CO2.are(name.text))
    headed = words.names_a_substance(head.name) and not words.CO2.find(head.name)
    own = Text(head.name, head.texts[-1].cell) if headed else None
    solid = context.solute or own or (None if listed else context.label)
    fluid = Fill.of(context.solvent) if context.solvent else listed[0] if listed[1:] else Fill(value="CO2")
    names = [fluid, Fill.of(solid) if solid else listed[-1] if listed else UNNAMED]
    if listed[2:] or (solid and solid is context.label and not words.names_a_substance(solid.text)):
        block.ask("Are these the names of the fluid and of the solid? Mend them, or give --components.")
    system = block.draft.system(block.page.title, names, "" if solid else block.label, None)[0]
    fills = {"System": system, "T": block.condition("T")}
    y = block.fill(head, notation.unit(scale or 1), check)
    if words.CO2.find(fluid.text) or (head.symbol == "y" and (block.having("P") or context.P)):
        block.write("Solubility", fills | {"P": block.condition("P", of_solid=True), "y": y})
    else:
        block.ask("Is this a solid in a liquid, as the map has it?")
        block.write("Liquid solubility", fills | {"x": y})
    return [head]


def read_limits(block: Block, heads: Sequence[Head]) -> list[Head]:
    """γ∞, with the solute and the solvent from columns of names, a header, a title or the flag."""
    matches = {head: re.search(r"(?:γ|amma)\D{0,5}([12])(?![\d.])", head.text) for head in heads}
    numbers = {head: match[1] for head, match in matches.items() if match}
    sets = [[head] for head in numbers] if len(set(numbers.values())) == len(heads) else [list(heads)]
    for own, head in (_one_of(block, one, "--skip-columns", len(numbers) > 1) for one in sets):
        context, listed = block.context, listed_names(block)[:: -1 if numbers.get(head) == "2" else 1]
        solute = Fill.of(context.solute) if context.solute else listed[0] if listed[1:] else UNNAMED
        solvent = Fill.of(context.solvent) if context.solvent else listed[-1] if listed else UNNAMED
        if context.names and not (numbers or block.draft.hints.components):
            block.ask("Which of its two components is the solute? Give --components SOLUTE,SOLVENT.")
        gamma = own.fill(head, head.notation.over(context.notation).amount)
        fills = {"Solute": solute, "Solvent": solvent, "T": own.condition("T"), "gamma": gamma}
        block.write("Infinite dilution", fills)
    return list(heads)


def read_heats(block: Block, heads: Sequence[Head]) -> list[Head]:
    block, head = _one_of(block, heads, "--skip-columns")
    groups = groups_of(block, [own for own in block.having("share") if own not in heads])
    if len(groups) != 1 or len(groups[0].heads) > 2:
        return []
    unit = block.draft.hints.energy_unit or head.unit or unit_in(block.page.topics, MOLAR_ENTHALPY)
    hE = block.fill(head, unit, "" if unit else "hE has no unit. Write hE [J/mol], or give --energy-unit.")
    pair = Compositions(block, groups, mole_by_default=True).of_pair()
    block.write("Heat of mixing", pair | {"T": block.condition("T"), "hE": hE})
    return [head, *groups[0].heads]
