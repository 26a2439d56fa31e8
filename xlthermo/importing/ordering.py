"""Which components a set of liquids holds, and their order in a workbook."""

import math
from collections.abc import Sequence

from xlthermo.domain import Fractions
from xlthermo.domain.columns import COMPONENT_NUMBERS
from xlthermo.importing.words import WATER

MOST_COMPONENTS = len(COMPONENT_NUMBERS)
ROUNDING = 0.02  # by how much the sum of a liquid's fractions may miss 1
Liquids = Sequence[Fractions]  # those of one tie line or triangle, or one cloud point


def usual_order(names: Sequence[str], rows: Sequence[Liquids]) -> list[int]:
    """Carrier (water, if it is one), solute, solvents.

    The carrier and the main solvent differ most, in opposite directions, across the longest tie line.
    """
    order = sorted(range(len(names)), key=lambda k: not WATER.are(names[k]))
    if max(map(len, rows)) != 2:  # neither cloud points nor three liquids show a solute
        return order
    one, other = max((row for row in rows if len(row) == 2), key=lambda row: math.dist(*row))
    ends = {max(order, key=lambda k: one[k] - other[k]), min(order, key=lambda k: one[k] - other[k])}
    if len(ends) == 1:
        return order
    carrier, solvent = sorted(ends, key=order.index)
    rest = sorted((k for k in order if k not in ends), key=lambda k: one[k] + other[k])
    return [carrier, *rest[:1], solvent, *rest[1:]]


def mixtures_of(rows: Sequence[Liquids]) -> list[tuple[int, ...]]:
    """The components of each row's mixture. A wide table has zeros for those that a mixture lacks."""
    present = [frozenset(k for x in row for k, fraction in enumerate(x) if fraction) for row in rows]
    everywhere = frozenset().union(*present)
    distinct = list(dict.fromkeys(present))
    widest = [one for one in distinct if not any(one < other for other in distinct)]
    if len(everywhere) < 2:
        everywhere = frozenset(range(len(rows[0][0])))
    if len(everywhere) <= 3 or min(map(len, widest)) < 2 or len(widest) == 1:
        return [tuple(sorted(everywhere))] * len(rows)
    mixtures = []
    for k, own in enumerate(present):
        # A row on an edge, with no solute, goes with the mixture that it opens, or else closes.
        near = (present[j] for way in (range(k, len(rows)), range(k, -1, -1)) for j in way)
        mixtures.append(tuple(sorted(next(other for other in near if other in widest and own <= other))))
    return mixtures
