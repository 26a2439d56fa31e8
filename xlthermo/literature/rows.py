"""A system's measurements in the one form in which papers are stored and compared."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any, NamedTuple

from more_itertools import map_reduce

from xlthermo.datasets.heats_of_mixing import HeatOfMixing
from xlthermo.datasets.infinite_dilution import InfiniteDilution
from xlthermo.datasets.liquid_solubilities import LiquidSolubility
from xlthermo.domain import BubblePoint, CloudPoint, Component, Placed, Solubility, System, TieLine
from xlthermo.domain.literature import Measured, Row
from xlthermo.properties import fill_in

Topic = tuple[Measured, tuple[Any, ...]]  # a kind, and the numbers or the keys of its components
OF_SOLIDS = ("solubilities", "liquid solubilities")
ACROSS_X = ("bubble points", "heats of mixing")
_PLAINLY_SOLUTE = 0.25  # a mass ratio above which a cloud point may lie on either side of its gap
# The record of a kind, and its fields that hold a row's condition and value.
_RECORDS: dict[Measured, tuple[Any, str, str]] = {
    "bubble points": (BubblePoint, "x", "P"),
    "heats of mixing": (HeatOfMixing, "x", "hE"),
    "infinite dilution": (InfiniteDilution, "", "gamma"),
    "solubilities": (Solubility, "P", "y"),
    "liquid solubilities": (LiquidSolubility, "", "x"),
}
_SUBJECTS: dict[Measured, str] = {
    "tie lines": "tie lines of {all}",
    "mutual solubilities": "solubility of {0} in {1}",
    "bubble points": "bubble pressure of {all}",
    "infinite dilution": "γ∞ of {0} in {1}",
    "heats of mixing": "heat of mixing of {all}",
    "solubilities": "solubility of {1} in {0}",
    "liquid solubilities": "solubility of {1} in {0}",
}


class Reading(NamedTuple):
    """A row as `Published` defines it. Its value was typed in the `column` of the `record`.

    A value whose meaning is in doubt names no column, and is not checked.
    """

    kind: Measured
    components: tuple[int, ...]
    row: Row
    record: Placed
    column: str


def subject(kind: Measured, names: Sequence[str]) -> str:
    return _SUBJECTS[kind].format(*names, all=" + ".join(names))


def has_masses(system: System) -> bool:
    """Whether its fractions can be turned into mole fractions."""
    return system.basis == "mole" or all(component.M for component in system.components)


def readings(system: System) -> Iterator[Reading]:
    if (system.tie_lines or system.cloud_points) and has_masses(system):
        yield from _of_two_liquids(system)
    for kind, (record, condition, column) in _RECORDS.items():
        for one in system.rows(record):
            pair, given = getattr(one, "pair", (0, 1)), getattr(one, condition, 0)
            row, of_two = (one.T, given, getattr(one, column)), pair and not getattr(one, "cosolvent", 0)
            if of_two and (0 < given < 1 if kind in ACROSS_X else row[2] > 0):
                yield Reading(kind, pair, row, one, column)


def _of_two_liquids(system: System) -> Iterator[Reading]:
    """A tie line or a cloud point that holds only two components gives their mutual solubility."""
    M = [c.M or fill_in(c, ["M"]).M or 1.0 for c in system.components]

    def moles(w: Sequence[float]) -> list[float]:
        amounts = [share / mass for share, mass in zip(w, M, strict=True)] if system.basis == "mass" else w
        total = sum(amounts) or 1.0
        return [amount / total for amount in amounts]

    for line in system.used_tie_lines:
        one, other = map(moles, line.phases)
        present = tuple(i for i in range(len(M)) if one[i] or other[i])
        if len(present) > 2 and not line.third:
            yield Reading("tie lines", tuple(range(len(M))), (line.T, *one, *other), line, "phases")
        elif len(present) == 2:
            i, j = present if one[present[0]] < other[present[0]] else present[::-1]
            for pair, x, phase in (((i, j), one, "I"), ((j, i), other, "II")):
                if 0 < x[pair[0]] < 1:
                    column = f"{phase} {pair[0] + 1}"
                    yield Reading("mutual solubilities", pair, (line.T, 0, x[pair[0]]), line, column)
    for cloud in system.cloud_points:
        x = moles(cloud.x)
        # The solute is the lesser part by mass, which parts the two branches better than moles do.
        by_mass = tuple(sorted((i for i in range(len(M)) if x[i] > 0), key=lambda i: x[i] * M[i]))
        if len(by_mass) == 2:
            i, j = by_mass
            column = f"{i + 1}" if x[i] * M[i] < _PLAINLY_SOLUTE * x[j] * M[j] else ""
            yield Reading("mutual solubilities", by_mass, (cloud.T, 0, x[i]), cloud, column)


def oriented(kind: Measured, components: Sequence[Any], rows: Sequence[Row]) -> tuple[Topic, list[Row]]:
    """With the components rising, where their order has no meaning, and a tie line's carrier first."""
    n, rising = len(components), tuple(sorted(components))
    if kind == "tie lines":
        order = [1 + components.index(i) for i in rising]
        ends = (sorted(([row[k + shift] for k in order] for shift in (0, n)), reverse=True) for row in rows)
        return (kind, rising), [(row[0], *one, *other) for row, (one, other) in zip(rows, ends, strict=True)]
    if kind in ACROSS_X and tuple(components) != rising:
        return (kind, rising), [(T, round(1 - x, 12), value) for T, x, value in rows]
    return (kind, tuple(components)), list(rows)


def by_topic(system: System) -> dict[Topic, list[Reading]]:
    """Its readings, each with its row `oriented`."""
    turned = ((one, *oriented(one.kind, one.components, [one.row])) for one in readings(system))
    return map_reduce(turned, lambda own: own[1], lambda own: own[0]._replace(row=own[2][0]))


def as_system(kind: Measured, components: tuple[Component, ...], rows: Sequence[Row], source: str) -> System:
    """The rows as a user would have typed them, in mole fractions."""
    system, n = System(" + ".join(c.name for c in components), components, source=source), len(components)
    if kind == "tie lines":
        return replace(system, tie_lines=tuple(TieLine(r[0], (r[1 : n + 1], r[n + 1 :])) for r in rows))
    if kind == "mutual solubilities":
        return replace(system, cloud_points=tuple(CloudPoint(T, (x, 1 - x)) for T, _, x in rows))
    (record, condition, column), pair = _RECORDS[kind], {} if kind in OF_SOLIDS else {"pair": (0, 1)}
    fields = ({"T": T, column: value} | ({condition: given} if condition else {}) for T, given, value in rows)
    return replace(system, measurements=tuple(record(**pair, **own) for own in fields))
