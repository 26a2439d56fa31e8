"""Tables of compositions: tie lines, cloud points and bubble points."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations, pairwise, permutations

import numpy as np
from more_itertools import map_reduce

from xlthermo.domain import Fractions
from xlthermo.importing import words
from xlthermo.importing.ordering import mixtures_of, usual_order
from xlthermo.importing.proposer.blocks import Block, called
from xlthermo.importing.proposer.compositions import Compositions, Group, groups_of
from xlthermo.importing.proposer.draft import Fill
from xlthermo.importing.proposer.heads import FEED, VAPOUR, Head, phase_in
from xlthermo.importing.proposer.layout import Row
from xlthermo.importing.values import carried_down
from xlthermo.workbook.study.phases import agree_to_rounding

_OFF_THE_LINE = 0.06  # how far a feed may lie from its tie line, whose ends were measured apart from it
_APART = 0.1  # the least distance of two phases that tells them from replicates
Liquids = Mapping[Row, Fractions]
_WHICH = "Mend the map, or give --rows pairs, halves or points."
_TRACE = 0.02  # below it, rounding spoils a ratio
_ONE_FACTOR = 0.05  # the spread in ln of a ratio that rounding explains
_MARKS = {"Tie lines": ("I", "II", "III"), "Binodal": ("",), "Bubble points": ("x", "y")}
_SPLITTING = (words.TIE, words.BINODAL, words.TWO_LIQUIDS, words.PHASE_COLUMN)
Line = list[tuple[Row, Group]]


def read_compositions(block: Block) -> list[Head]:
    """Returns the columns that it used."""
    hints, groups = block.draft.hints, groups_of(block, block.having("share"))
    groups = _in_one_basis(block, [group for group in groups if group.phase != FEED])
    if hints.rows == "bubbles" and len(groups) == 1 and not any(head.key for head in groups[0].heads):
        groups = [Group([head]) for head in groups[0].heads[:2]]
    binary = all(len(g.heads) + (not g.whole) == 2 for g in groups) and len(hints.components) < 3
    varies = any(len(set(block.values(head))) > len(block.rows) / 2 for head in block.having("T", "P"))
    told = hints.rows or hints.columns
    boils = hints.rows == "bubbles" or (not told and block.says(words.BOILING))
    splits = told or block.says(*_SPLITTING)
    y_is_vapour = len(groups) > 2 or boils or ((binary or varies or hints.P) and not splits)
    vapours = [g for g in groups if g.phase == VAPOUR or (g.symbol == "y" and not g.phase and y_is_vapour)]
    vapours = vapours or (groups[1:2] if hints.rows == "bubbles" else [])
    liquids = [group for group in groups if group not in vapours]
    if len(liquids) != 1 or not (vapours or (binary and (boils or not splits))):
        return _read_liquids(block, liquids) if liquids else []
    pressed = hints.P or any(len(set(block.values(head))) > 1 for head in block.having("P", "pA"))
    sure = boils or (binary and (vapours or pressed))
    if not sure or vapours[1:] or block.says(words.SOLUBILITY):
        block.ask("Are these bubble points, as the map has it? Give --rows bubbles or points, or --columns.")
    table = Compositions(block, [*liquids, *vapours[:1]], mole_by_default=True)
    partial = [head for head in block.having("pA", "pB") if head.unit and not block.having("P")]
    partial = partial if len(partial) == 2 and 0 in table.fills(liquids[0]) else []
    pressures = {head.role: block.fill(head, head.unit) for head in partial} or {"P": block.condition("P")}
    if len(table.names) == 2:
        block.write("VLE", table.of_pair() | {"T": block.condition("T")} | pressures)
    else:
        _write(table, [[(row, group) for group in table.groups] for row in block.rows], None)
    return [*partial, *(head for group in table.groups for head in group.heads)]


def _in_one_basis(block: Block, groups: list[Group]) -> list[Group]:
    """Of compositions that are there by mass and again by mole, those that --basis asks for."""
    twins = [pair for pair in combinations(groups[:12], 2) if _are_converted(block, *pair)]
    if twins and (not block.draft.hints.basis or twins[0][0].measure == twins[0][1].measure):
        block.ask("It is there by mass and by mole. See which the map takes; give --basis or --columns.")
    dropped = [a if (b.measure or "mole") == (block.draft.hints.basis or "mole") else b for a, b in twins]
    return [group for group in groups if group not in dropped]


def _are_converted(block: Block, one: Group, other: Group) -> bool:
    """Whether some molar masses turn the one into the other, so that ratios of fractions keep one factor."""
    if len(one.heads) != len(other.heads) or one.phase != other.phase or block.draft.hints.columns:
        return False
    rows = [[[x or 0 for x in group.fractions(row)] for group in (one, other)] for row in block.rows]
    rows = [[x if one.whole else [*x, 1 - sum(x)] for x in row] for row in rows]
    spreads = []
    for i, j in combinations(range(len(rows[0][0])), 2):
        clear = ((a, b) for a, b in rows if min(a[i], a[j], b[i], b[j]) > _TRACE)
        ratios = [math.log(a[i] * b[j] / a[j] / b[i]) for a, b in clear]
        spreads += [max(ratios) - min(ratios)] if ratios[2:] else []
    stated = one.measure != other.measure and (one.phase or (one.measure and other.measure))
    return "y" not in one.symbol + other.symbol and bool(stated or max(spreads, default=1) < _ONE_FACTOR)


def _read_liquids(block: Block, groups: list[Group]) -> list[Head]:
    hints, table = block.draft.hints, Compositions(block, groups)
    feeds = [_between([table.x(row, group) for group in groups]) for row in block.rows]
    if (feed := max(set(feeds), key=feeds.count)) is not None:
        groups = [group for group in groups if group is not groups[feed]]
    elif len(groups) > 3 or (len(groups) == 3 and not all(words.PHASE.find(g.heads[0].text) for g in groups)):
        block.ask(f"It has {len(groups)} compositions in a row, and the map takes two. Give --columns.")
        groups = groups[:2]
    first = groups[0]
    side_by_side = groups[1:] and first.heads[-1].place < groups[1].heads[0].place
    named = block.says(words.PHASE_COLUMN, words.BINODAL, words.PHASE) or (groups[1:] and first.phase)
    if (first.phase and not groups[1:]) or not (first.whole or hints.columns or side_by_side or named):
        block.ask(f"Is one liquid in {called(*first.heads)}, as the map has it? Give --columns.")
    if groups[1:]:
        lines = [_line(table, groups, row) for row in block.rows]
        lengths = (math.dist(table.x(row, first), table.x(row, groups[1])) for row in block.rows)
        if max(lengths) < _APART and not words.PHASE.find(first.heads[0].text):
            block.ask("Its two compositions hardly differ. Are they two liquids? Give --skip-columns.")
        elif not (hints.columns or block.says(*_SPLITTING) or all(map(_may_be_a_liquid, groups))):
            block.ask("Its headings name no phases. Is each row a tie line? If so, give --columns.")
    else:
        x = {row: table.x(row, first) for row in block.rows}
        lines = [[(row, first) for row in line] for line in _paired(block, x)]
    measures = {head.notation.measure for group in groups for head in group.heads} - {""}
    measures = measures or ({"mass"} if all(group.symbol == "w" for group in groups) else set())
    converted = "volume" in measures or len(measures) > 1 or any(h.notation.amount for h in groups[0].heads)
    flag = hints.basis if hints.basis != "volume" else ""
    basis = (flag or "mass") if converted else (hints.trust_flags and flag) or min(measures, default=flag)
    lacking = f"{block.place} does not say whether it is by mass or by mole. Type which, or give --basis."
    if lines := list(filter(None, lines)):
        _write(table, lines, Fill(value=basis, check="" if basis else lacking))
    return [head for group in groups for head in group.heads]


def _may_be_a_liquid(group: Group) -> bool:
    """Whether its heading, if it has one, is a phase's name or mark, or a substance. "Out" is none."""
    names = {head.name for head in group.heads}  # one word beside each number, as in "w1 out"
    shared = names.pop() if len(names) == 1 < len(group.heads) else ""
    phase = group.phase.removesuffix(" by digit") or shared
    return bool(len(phase) < 2 or phase_in(group.heads[0].text)[0] or words.names_a_substance(phase))


def _line(table: Compositions, groups: Sequence[Group], row: Row) -> Line:
    line = [(row, group) for group in groups if any(head.place in row.cells for head in group.heads)]
    block, x = table.block, [table.x(*own) for own in line]
    if len(x) == 2 and min(map(sum, x)) > 0 and agree_to_rounding(*x):
        block.leave_out([row], "the second phase, which agrees with the first, making it a cloud point")
        return line[:1]
    short = len(x) < 2 and bool(groups[-1].heads[-1].texts)  # with no headers, cloud points may follow
    if (len(x) > 1 and len(x[0]) > 2) if _is_cloud(block, row) else short:
        block.ask(f"Is row {row.number} a tie line, or does it hold cloud points? See to the map.")
    return line


def _order(table: Compositions, lines: Sequence[Line]) -> list[int]:
    """The components as a workbook has them. A column of zeros is none."""
    rows = [[table.x(*own) for own in line] for line in lines]
    present, *others = dict.fromkeys(mixtures_of(rows))
    if others:
        table.block.ask("Its rows hold different components. If they are several systems, give each a Table.")
        present = tuple(range(len(table.names)))
    rows = [[tuple(x[k] for k in present) for x in row] for row in rows]
    return [present[k] for k in usual_order([table.names[k].text for k in present], rows)]


def _write(table: Compositions, lines: Sequence[Line], basis: Fill | None) -> None:
    """With no basis, the lines are of a liquid and its vapour."""
    block, order = table.block, _order(table, lines) if basis else list(range(len(table.names)))
    names, T = [table.names[k] for k in order], block.condition("T")
    isotherms = ({cell.text for cell in T.cells} or {T.text}) if any(line[1:] for line in lines) else set()
    label = block.label or block.draft.rival(block.page.title, names, isotherms)
    system, places = block.draft.system(block.page.title, names, label, basis)
    order = [order[k] for k in places]
    for groups, own in map_reduce(lines, lambda line: tuple(group for _, group in line)).items():
        sheet = "Bubble points" if not basis else "Tie lines" if groups[1:] else "Binodal"
        sides = list(zip(*own, strict=True))
        if sheet == "Tie lines":  # the phase that is rich in the carrier comes first
            sides.sort(key=lambda side: -sum(table.x(*liquid)[order[0]] for liquid in side))
        rows = [line[0][0] for line in own]
        fills = {"System": system} | {name: block.condition(name, rows) for name in ("T" if basis else "TP")}
        for mark, side in zip(_MARKS[sheet], sides, strict=False):
            shares = table.fills(side[0][1], [row for row, _ in side])
            fills |= {f"{mark} {n}".strip(): shares[k] for n, k in enumerate(order, 1) if k in shares}
        block.write(sheet, fills)


def _between(liquids: Sequence[Fractions]) -> int | None:
    """Of three, the one that is a mixture of the others."""
    for order in permutations(range(3)) if len(liquids) == 3 else ():
        z, a, b = (np.array(liquids[k]) for k in order)
        share = (z - a) @ (b - a) / max((b - a) @ (b - a), 1e-12)
        if 0.02 < share < 0.98 and np.linalg.norm(a + share * (b - a) - z) < _OFF_THE_LINE:
            return order[0]
    return None


def _is_cloud(block: Block, row: Row) -> bool:
    texts = *block.tags(row), block.having("share")[0].text, row.topic
    said = (text for text in texts if words.TIE.find(text) or words.BINODAL.find(text))
    return not words.TIE.find(next(said, "tie"))


def _paired(block: Block, x: Liquids) -> list[list[Row]]:
    """The rows of each tie line, and each cloud point alone."""
    told, phase = block.draft.hints.rows, {row: _phase(block, row) for row in block.rows}
    block.leave_out([row for row in block.rows if phase[row] in (FEED, VAPOUR)], "a feed or a vapour")
    liquids = [row for row in block.rows if phase[row] not in (FEED, VAPOUR)]
    clouds = {row for row in liquids if told == "points" or (not told and _is_cloud(block, row))}
    rows = [row for row in liquids if row not in clouds]
    lines = _lines(block, rows, x, phase) if rows else []
    for line in lines:
        if (feed := _between([x[row] for row in line])) is not None:
            block.leave_out([line.pop(feed)], "a feed, which lies between two others")
        names, temperatures = [phase[row] for row in line if phase[row]], block.condition("T", line).cells
        odd = len(set(names)) < len(names) or len({cell.text for cell in temperatures} - {""}) > 1
        lone = len(line) == 1 and (names or told or words.TIE.find(*block.tags(line[0])))
        if odd or lone or len(line) > 2:
            block.ask(f"Does the map pair row {line[0].number} rightly? {_WHICH}")
    return [line[:3] for line in lines] + [[row] for row in liquids if row in clouds]


def _phase(block: Block, row: Row) -> str:
    own = [row.at(h.place).text.casefold() for h in block.having("label") if words.PHASE_COLUMN.find(h.text)]
    named = (phase_in(text)[0] for text in (*block.tags(row), row.topic if len(row.topic) < 30 else ""))
    return next(filter(None, (*named, *own)), "")


def _lines(block: Block, rows: list[Row], x: Liquids, phase: Mapping[Row, str]) -> list[list[Row]]:
    half, told = max(len(rows) // 2, 1), block.draft.hints.rows
    pairs, halves = [rows[k : k + 2] for k in range(0, len(rows), 2)], [rows[k::half] for k in range(half)]
    if told:
        return pairs if told == "pairs" else halves
    # The first label that gathers them in twos and threes, far apart; failing that, the empty rows.
    texts = {h: [c.text for c in carried_down([row.at(h.place) for row in rows], True)] for h in block.heads}
    columns = [[phase_in(text)[1].strip() for text in texts[head]] for head in block.having("label")]
    for labels in (*columns, [str(row.run) for row in rows]):
        keys = dict(zip(rows, zip(labels, *(texts[h] for h in block.having("T")), strict=True), strict=True))
        lines = map_reduce(rows, keys.get)
        apart = sum(math.dist(x[line[0]], x[line[-1]]) > _APART for line in lines.values())
        gathers = all(labels) and len(set(labels)) > 1 and max(map(len, lines.values())) <= 3
        if gathers and apart > len(lines) / 2:
            return list(lines.values())
    sides = map_reduce(rows, phase.get).values()
    if len(sides) > 1 and len(set(map(len, sides))) == 1 and all(map(phase.get, rows)):
        return [list(line) for line in zip(*sides, strict=True)]
    steps = [math.dist(x[a], x[b]) for a, b in pairwise(rows)]
    jumps = (math.dist(x[a], x[b]) for a, b in zip(rows, rows[2:], strict=False))
    swings = sum(map(float.__lt__, jumps, steps)) >= half
    breaks = half > 1 and len(rows) == 2 * half and steps[half - 1] > 1.5 * sorted(steps)[-2]
    other = block.says(words.SOLUBILITY, words.BOILING, words.CALIBRATION) or words.TIE.find(rows[0].topic)
    observed = any(words.ONE_OR_TWO_LIQUIDS.find(*block.tags(row)) for row in rows)
    if swings or breaks or other or observed or len(rows) < 3 or any(map(phase.get, rows)):
        block.ask(f"Are its rows cloud points, or the ends of tie lines, or something else? {_WHICH}")
    return halves if breaks else pairs if swings else [[row] for row in rows]
