"""Measurements from the journals' ThermoML archive."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from xlthermo.datasets.liquid_solubilities import LiquidSolubility
from xlthermo.domain import BubblePoint, Component, System, VaporPressure
from xlthermo.importing.ordering import MOST_COMPONENTS
from xlthermo.importing.thermoml.document import CONDITIONS, Block, Paper
from xlthermo.importing.thermoml.liquids import BASES, read_liquids
from xlthermo.importing.thermoml.pairs import GAMMA, HEAT, boils, read_bubbles, read_pair
from xlthermo.importing.thermoml.solids import read_solids

_MELTING = {"Normal melting temperature, K": "Tm", "Molar enthalpy of transition or fusion, kJ/mol": "Hfus"}


def read_paper(content: bytes, uncertainties: bool = True) -> Paper:
    """From the bytes of an XML or JSON file. Raises XlthermoError for any that is no sound ThermoML.

    Each system holds tie lines and cloud points, or a solid's solubilities, or one liquid's `measurements`.
    Leaving `uncertainties` aside saves time.
    """
    paper, solids = Paper(content, uncertainties), []
    split, mixed, pure = (defaultdict[object, list[Block]](list) for _ in range(3))
    for block in paper.blocks:
        compounds, liquids = frozenset(block.compounds), len(block.liquids)
        count = len(compounds) if len(compounds) == len(block.compounds) <= MOST_COMPONENTS else 0
        crystals = sum(phase.startswith("Crystal") for phase in block.phases)
        if count > 1 and liquids in (2, 3) and block.measures(*BASES, *CONDITIONS):
            split[compounds].append(block)
        elif count in (2, 3) and crystals == 1 < len(block.phases) and block.points:
            solids.append(block)
        elif count > 1 and liquids == 1 and (boils(block) or (count == 2 and block.measures(HEAT, GAMMA))):
            mixed[compounds].append(block)
        elif count == 1 and block.points:
            pure[paper.components[block.compounds[0]].name].append(block)
        else:
            names = dict.fromkeys(quantity.name.partition(",")[0].lower() for quantity in block.measured)
            paper.say([block], f"Left out {' and '.join(names) or 'no values'}.")
    read_solids(paper, solids)
    read_liquids(paper, split.values())
    for blocks in mixed.values():
        keys = blocks[0].compounds
        if found := read_bubbles(paper, blocks) if keys[2:] else read_pair(paper, blocks):
            paper.add(keys, measurements=tuple(found))
    for k, system in enumerate(paper.systems if pure else ()):
        components = (_completed(c, system, pure[c.name]) for c in system.components)
        paper.systems[k] = replace(system, components=tuple(components))
    return paper


def _completed(component: Component, system: System, blocks: Sequence[Block]) -> Component:
    """With what the paper says of it alone, if the system needs that: vapour pressures, or how it melts."""
    solid = component is system.components[1] and bool(system.solubilities or system.rows(LiquidSolubility))
    over = ["Crystal", "Gas"] if solid else ["Gas", "Liquid"] if system.rows(BubblePoint) else None
    points, melting = [], dict[str, float]()
    for block in blocks:
        phases = sorted(phase.split()[0] for phase in block.phases if phase)
        if phases == over and block.measures(*CONDITIONS):
            states = (point.conditions for point in block.points if min(point.conditions) > 0)
            points += [VaporPressure(T, P, "solid" if solid else "liquid") for T, P in states]
        for point in block.points if solid and {"Crystal", "Liquid"} <= set(phases) else ():
            melting |= {_MELTING[q.name]: value for q, value in point.values.items() if q.name in _MELTING}
    return replace(component, vapor_pressures=tuple(points), Tm=melting.get("Tm"), Hfus=melting.get("Hfus"))
