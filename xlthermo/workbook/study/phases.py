"""Whether two phases differ, and which end of each tie line is phase I."""

from collections.abc import Sequence
from decimal import Decimal

import numpy as np

from xlthermo.domain import Fractions

_ALIKE = 0.5  # neighbours whose directions differ by more than 60° belong to different regions
# Component 1 tells the phases apart where one holds twice as much, and that is a fair part of the line.
_RICHER, _PART_OF_LINE = 2, 0.15
_COARSEST_ROUNDING = 0.01  # fractions typed with one decimal are round numbers, not rounded ones
_RELATIVE_ROUNDING = 0.002  # that of three significant digits, which a conversion hides in longer numbers
_LEAST_DIFFERENCE = 1e-7  # below it, only a calculation's noise is left


def agree_to_rounding(one: Sequence[float], other: Sequence[float]) -> bool:
    """Whether two phases differ by no more than one in the last decimal that they have."""
    decimals = max(-int(Decimal(f"{value:.12g}").as_tuple().exponent) for value in (*one, *other))
    step = min(10.0**-decimals, _COARSEST_ROUNDING)
    pairs = [(a / sum(one), b / sum(other)) for a, b in zip(one, other, strict=True)]
    return all(
        abs(a - b) <= max(1.5 * step, _RELATIVE_ROUNDING * max(a, b), _LEAST_DIFFERENCE) for a, b in pairs
    )


def swapped_phases(lines: Sequence[Sequence[Fractions]]) -> list[bool]:
    """For each line, whether its phases must trade places to put the carrier-rich side first.

    Component 1 cannot always tell: it may be absent from a line, or lean now to one liquid and now to the
    other. Such a line is turned to agree with its nearest neighbour.
    """
    ends = np.array(lines)
    spans, middles, carrier = ends[:, 0] - ends[:, 1], ends.mean(1), ends[:, :, 0]
    directions = spans / np.linalg.norm(spans, axis=1, keepdims=True)
    told = (np.abs(directions[:, 0]) > _PART_OF_LINE) & (carrier.max(1) > _RICHER * carrier.min(1))
    signs = np.sign(spans[:, 0]) * told
    _spread(signs, list(np.flatnonzero(told)), middles, directions)
    while not signs.all():  # a family in which no line is told is turned as a whole
        family = signs == 0
        signs[family.argmax()] = 1
        _spread(signs, [family.argmax()], middles, directions)
        family &= signs != 0
        lean = signs[family] @ spans[family]
        signs[family] *= np.sign(lean[np.argmax(np.abs(lean) > 1e-12)]) or 1
    return (signs < 0).tolist()


def _spread(signs: np.ndarray, settled: list, middles: np.ndarray, directions: np.ndarray) -> None:
    """Give each line with no sign, the nearest first, the one that suits its neighbour (Prim's algorithm)."""
    nearest, suited = np.full(len(signs), np.inf), np.zeros(len(signs))
    while settled and (waiting := np.flatnonzero(signs == 0)).size:
        line = settled.pop()
        cosines = directions[waiting] @ directions[line]
        distances = np.linalg.norm(middles[waiting] - middles[line], axis=1) + 1 - np.abs(cosines)
        closer = (np.abs(cosines) >= _ALIKE) & (distances < nearest[waiting])
        nearest[waiting[closer]], suited[waiting[closer]] = distances[closer], signs[line] * cosines[closer]
        if not settled and suited[line := waiting[nearest[waiting].argmin()]]:
            signs[line] = np.sign(suited[line])
            settled.append(line)
