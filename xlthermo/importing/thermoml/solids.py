"""A solid's solubility in a compressed fluid or in a liquid, with or without a second solvent."""

from collections import defaultdict
from collections.abc import Sequence

from xlthermo.datasets.liquid_solubilities import LiquidSolubility
from xlthermo.domain import Solubility
from xlthermo.importing.thermoml.document import COMPOSITIONS, Block, Paper, Point
from xlthermo.importing.thermoml.pairs import mole_fraction

# The phase's name cannot be trusted, so the fluid is known by its formula or by the pressure.
_GASES = {"CO2", "C2H6", "C2H4", "CHF3", "CClF3", "N2O", "Xe", "F6S", "CH4", "C3H8", "C2H2F4"}
_COMPRESSED = 20  # bar
_FEWEST = 3  # points: the shortest equation has two constants
_SOLVENTS = ("Solvent: Mole fraction", "Solvent: Mass fraction")


def read_solids(paper: Paper, blocks: Sequence[Block]) -> None:
    sets: dict[tuple[bool, tuple[str, ...]], list[object]] = defaultdict(list)
    for block in blocks:
        gases = [key for key in block.compounds if paper.listed[key].get("sFormulaMolec") in _GASES]
        solid = next(key for phase, key in block.phases.items() if phase.startswith("Crystal"))
        if len(block.compounds) == 2 and len(gases) == 1:
            solid = next(key for key in block.compounds if key not in gases)
        solvents = sorted((key for key in block.compounds if key != solid), key=lambda k: (k not in gases, k))
        keys, states = (solvents[0], solid, *solvents[1:]), [point.conditions for point in block.points]
        liquid = not gases and all(phase.startswith(("Liquid", "Crystal")) for phase in block.phases)
        known = solid in block.compounds and liquid != any(P >= _COMPRESSED for _, P in states)
        for point, (T, P) in zip(block.points, states, strict=True):
            if known and T and (liquid or P) and (found := _fractions(paper, block, point, keys, liquid)):
                row = LiquidSolubility(T, *found) if liquid else Solubility(T, P, found[0], None, found[1])
                sets[liquid, keys].append(row)
            else:
                paper.say([block], "Left out points that give no solubility of a solid with its T and P.")
    for (liquid, keys), rows in sets.items():
        if liquid and len(rows) < _FEWEST:
            paper.say(blocks, f"Left out solids with fewer than {_FEWEST} points in a liquid.")
        else:
            paper.add(keys, "", **{"measurements" if liquid else "solubilities": tuple(rows)})


def _fractions(
    paper: Paper, block: Block, point: Point, keys: Sequence[str], liquid: bool
) -> tuple[float, float] | None:
    """The mole fractions of the solid, and of the second solvent in the two."""
    M = [paper.components[key].M for key in keys]
    shares = [(q, value) for q, value in point.values.items() if q.name in COMPOSITIONS]
    blends = [(q, v) for q, v in point.values.items() if q.name in _SOLVENTS and q.compound in keys[::2]]
    if len(shares) != 1 or len(blends) != len(keys) - 2:
        return None
    (quantity, value), added, solvent = shares[0], 0.0, M[0]
    for blend, share in blends:
        moles = mole_fraction(blend.name, share if blend.compound == keys[2] else 1 - share, M[2], M[0])
        if moles is None or not M[0] or not M[2]:
            return None
        added, solvent = moles, M[0] + moles * (M[2] - M[0])
    if quantity.compound != keys[1]:
        if blends or "fraction" not in quantity.name:
            return None
        if liquid or value > 0.5:
            value = round(1 - value, 12)
        else:
            said = "warning: The file tags the fractions with the wrong compound, the fluid."
            paper.say([block], f"{said} They were read as the solid's. Check the paper.")
    x = mole_fraction(quantity.name, value, M[1], solvent)
    return (x, round(added, 9)) if x and 0 < x < 1 else None
