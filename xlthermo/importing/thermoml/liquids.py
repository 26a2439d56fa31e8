"""Tie lines, tie triangles and cloud points, put together from the blocks of a paper's mixtures."""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from xlthermo.domain import Basis, CloudPoint, TieLine
from xlthermo.domain.composition import to_mass, to_mole
from xlthermo.importing.ordering import ROUNDING, mixtures_of, usual_order
from xlthermo.importing.thermoml.document import PRESSURE, Block, Paper, Point
from xlthermo.workbook.study.phases import agree_to_rounding

BASES: dict[str, Basis] = {"Mole fraction": "mole", "Mass fraction": "mass"}
_APART = 0.2  # no rounding parts two liquids by more, which spares most of them a slow test
_AMBIENT = 2  # bar; below it the pressure does not set data apart

Liquid = dict[str, tuple[float, float]]  # by compound: its fraction, and the uncertainty of that or 0
Rows = list[tuple[float, list[Liquid]]]  # T, and one, two or three liquids


class _Set(NamedTuple):
    compounds: tuple[str, ...]
    basis: Basis
    label: str
    rows: Rows

    def temperatures(self, *counts: int) -> set[float]:
        return {T for T, liquids in self.rows if len(liquids) in counts}

    def joins(self, other: "_Set") -> bool:
        """Isotherms of one mixture are one system, with their cloud points. Two sets at one T are two."""
        if (set(self.compounds), self.basis) != (set(other.compounds), other.basis):
            return False
        clouds = any(not own.temperatures(2, 3) and not own.label for own in (self, other))
        return (self.label == other.label or clouds) and not self.temperatures(2) & other.temperatures(2)


def read_liquids(paper: Paper, mixtures: Iterable[Sequence[Block]]) -> None:
    sets: list[_Set] = []
    for new in (own for blocks in mixtures for own in _sets(paper, blocks)):
        if old := next(filter(new.joins, sets), None):
            old.rows.extend(new.rows)
        else:
            sets.append(new)
    for compounds, basis, label, rows in sets:
        shown = [liquids for _, liquids in rows if liquids[1:]] or [rows[0][1]]
        names = [paper.components[key].name for key in compounds]
        order = usual_order(names, [_fractions(liquids, compounds) for liquids in shown])
        keys, lines, clouds = [compounds[k] for k in order], [], []
        for T, liquids in rows:
            liquids.insert(0, liquids.pop(liquids.index(max(liquids, key=lambda own: own[keys[0]][0]))))
            x, u = _fractions(liquids, keys), [tuple(own[key][1] for key in keys) for own in liquids]
            if liquids[1:]:
                stated = (u[0], u[1]) if any(u[0] + u[1]) else None
                lines.append(TieLine(T, (x[0], x[1]), uncertainty=stated, third=x[2] if x[2:] else None))
            else:
                clouds.append(CloudPoint(T, x[0], u[0] if any(u[0]) else None))
        paper.add(keys, label, basis=basis, tie_lines=tuple(lines), cloud_points=tuple(clouds))


def _fractions(liquids: Sequence[Liquid], keys: Sequence[str]) -> list[tuple[float, ...]]:
    return [tuple(liquid[key][0] for key in keys) for liquid in liquids]


def _sets(paper: Paper, blocks: Sequence[Block]) -> Iterator[_Set]:
    compounds = blocks[0].compounds
    records = [r for n in (2, 3) for r in joined(paper, [b for b in blocks if len(b.liquids) == n])]
    pressures = {record.conditions[1] for record in records}
    if max(pressures, default=0) > _AMBIENT:
        paper.say(blocks, f"warning: The models ignore its pressures, up to {max(pressures):g} bar.")
    sets: dict[tuple[Basis, str], Rows] = defaultdict(list)
    for record in records:
        T, P = record.conditions
        # A few pressures are conditions that the authors chose; many are vapour pressures that they met.
        label = f"{P:g} bar" if P > _AMBIENT and len(pressures) <= len(records) / 2 else ""
        phases = [own for own in sorted(phases_of(record, compounds).items()) if "Liquid" in own[0][1]]
        options = ((basis, [x for key, x in phases if key[0] == name]) for name, basis in BASES.items())
        basis, liquids = max(options, key=lambda option: len(option[1]))
        x = _fractions(liquids, compounds)
        if len(x) == 2 and math.dist(*x) < _APART and agree_to_rounding(*x):
            paper.say(blocks, "warning: Two phases that agree to rounding are taken as a cloud point.")
            del liquids[1]
        if T and liquids:
            sets[basis, label].append((T, liquids))
        else:
            paper.say(blocks, "Left out points that give no whole phase.")
    # Papers often give the binodal by mass and the tie lines by mole.
    bases = [basis for (basis, _), rows in sets.items() if any(liquids[1:] for _, liquids in rows)]
    M = [paper.components[key].M or 0 for key in compounds]
    for (basis, label), rows in sorted(sets.items(), key=lambda entry: entry[0][0] not in bases):
        if bases and basis not in bases and all(M):
            basis, convert = bases[0], to_mass if bases[0] == "mass" else to_mole
            for (liquid,) in (liquids for _, liquids in rows):
                converted = convert([x for x, _ in liquid.values()], M)
                liquid |= {key: (float(f"{x:.6g}"), 0.0) for key, x in zip(compounds, converted, strict=True)}
            paper.say(blocks, f"Cloud points are converted to {basis} fractions, without uncertainties.")
        mixtures = mixtures_of([_fractions(liquids, compounds) for _, liquids in rows])
        for kept in dict.fromkeys(mixtures):
            own = [row for row, mixture in zip(rows, mixtures, strict=True) if mixture == kept]
            yield _Set(tuple(compounds[k] for k in kept), basis, label, own)


def joined(paper: Paper, blocks: Sequence[Block]) -> list[Point]:
    """Each point with those of other blocks that share its variables' values and add to its properties.

    Where values repeat, the second point of one block goes with the second of the other.
    """
    records: list[Point] = []
    alike: dict[tuple[object, int], list[Point]] = defaultdict(list)
    for block in blocks:
        seen: Counter[object] = Counter()
        for point in block.points:
            # One block says 101 kPa where another says 101.325.
            free = block.measured if point.conditions[1] > _AMBIENT else [*block.measured, PRESSURE]
            given = frozenset(entry for entry in point.values.items() if entry[0] not in free)
            seen[given] += 1
            partners = alike[given, seen[given]]
            # Of two isobars with the same liquids, it belongs to the nearer.
            partners.sort(key=lambda record: abs(record.conditions[1] - point.conditions[1]))
            if (record := next((r for r in partners if _adds_to(point, r, block)), None)) is None:
                partners.append(record := Point({}, {}))
                records.append(record)
            elif seen[given] > 1:
                paper.say(blocks, "warning: A value repeats, so parts of rows are joined in order.")
            record.values.update(point.values)
            record.uncertainties.update((q, u) for q, u in point.uncertainties.items() if u)
    return records


def _adds_to(point: Point, record: Point, block: Block) -> bool:
    if any(q in point.values and q in record.values for q in block.measured if q != PRESSURE):
        return False
    # Two blocks may both call their liquid the first, though they mean different ones.
    phases = defaultdict(list)
    for quantity, value in (record.values | point.values).items():
        if quantity.name in BASES:
            phases[quantity.name, quantity.phase].append(value)
    return all(len(x) < len(block.compounds) or abs(sum(x) - 1) <= ROUNDING for x in phases.values())


def phases_of(record: Point, compounds: Sequence[str]) -> dict[tuple[str, str], Liquid]:
    """By kind of fraction and phase. One that is left out is the rest, with the others' uncertainty."""
    typed: dict[tuple[str, str], Liquid] = defaultdict(dict)
    for q, x in record.values.items():
        if q.name in BASES and q.compound in compounds:
            typed[q[:2]][q.compound] = x, record.uncertainties.get(q, 0)
    phases = {}
    for key, given in typed.items():
        rest, missing = round(1 - sum(x for x, _ in given.values()), 12), len(compounds) - len(given)
        if not missing or (missing == 1 and rest >= -ROUNDING):
            difference = max(rest, 0), math.hypot(*(u for _, u in given.values()))
            liquid = {own: given.get(own, difference) for own in compounds}
            phases[key] = {own: (x, u and float(f"{u:.3g}")) for own, (x, u) in liquid.items()}
    return phases
