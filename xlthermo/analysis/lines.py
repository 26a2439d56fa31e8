"""Tie lines as the analyses take them: numbered, by isotherm, and with mixed solvents as one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np
from more_itertools import map_reduce
from numpy.typing import ArrayLike

from xlthermo.domain import System
from xlthermo.domain.composition import Array
from xlthermo.domain.temperature import SAME_TEMPERATURE, isotherms

# With these counts of components, all after the second are solvents. With more, some may be solutes.
SOLVENT_SYSTEMS = (3, 4)


@dataclass(frozen=True)
class Missing:
    """Stands for a result that does not exist. `reason` is a sentence."""

    reason: str


def as_ternary(fractions: ArrayLike) -> Array:
    """Carrier, solute and all solvents together, along the last axis."""
    x = np.asarray(fractions, float)
    return np.concatenate([x[..., :2], x[..., 2:].sum(-1, keepdims=True)], -1)


def phases_of(system: System, numbers: Sequence[int]) -> Array:
    """The tie lines with these numbers (from 1), as [line, phase, carrier | solute | solvent]."""
    phases = [system.tie_lines[number - 1].phases for number in numbers]
    return as_ternary(np.reshape(phases, (len(numbers), 2, len(system.components))))


def progress(raffinate: Sequence[float]) -> float:
    """How far along the binodal a tie line lies: the solute's share of phase I, apart from the solvent.

    The solute's own fraction does not serve, as it can fall again where much solvent dissolves.
    """
    return raffinate[1] / (raffinate[0] + raffinate[1]) if raffinate[1] else 0.0


def nominal_temperatures(temperatures: Iterable[float]) -> dict[float, float]:
    """For each T [K], the middle one of those that count as the same."""
    return {T: group[len(group) // 2] for group in isotherms(temperatures) for T in group}


def isotherm_numbers(system: System) -> dict[float, tuple[int, ...]]:
    """The numbers of the tie lines in use at each temperature, rising."""
    nominal = nominal_temperatures(line.T for line in system.used_tie_lines)
    used = (number for number, line in enumerate(system.tie_lines, 1) if not line.left_out)
    numbers = map_reduce(used, lambda number: nominal[system.tie_lines[number - 1].T])
    return {T: tuple(numbers[T]) for T in sorted(numbers)}


def cloud_points_at(system: System, T: float) -> Array:
    """The cloud points of an isotherm, as [point, carrier | solute | solvent]."""
    points = [as_ternary(point.x) for point in system.cloud_points if abs(point.T - T) <= SAME_TEMPERATURE]
    return np.reshape(points, (len(points), 3))
