"""A table's header: where it is, among titles and notes, and which declared column each cell of it names."""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from functools import cached_property, partial

from xlthermo.domain import Basis
from xlthermo.domain.columns import COMPONENT_NUMBERS
from xlthermo.domain.declaration import InputColumn, InputSheet
from xlthermo.domain.names import with_carets, word_key
from xlthermo.domain.units import Unit
from xlthermo.workbook.reading.cells import Cells, Grid
from xlthermo.workbook.sheets.liquids import PHASES

_BRACKETED = re.compile(r"(.+?) ?[\[(]([^\[\]()]*)[\])]")
_SEPARATED = re.compile(r"(.+?)(?: ?/ ?|, ?| in )(.+)")
_LEADING_SCALE = re.compile(r"(10\^-?\d+|1e-?\d+|100+) ?[×*·⋅]? ?(.+)")
_SYMBOLS = ("", "x", "w", "z")
# "Weight [g]", "t (min)" and "gamma (ln)" are the user's own columns, while "r (UNIQUAC)" is ours.
_OWN_REMARKS = ("g", "mg", "kg", "ml", "s", "min", "h", "ln", "lg", "log", "log10")
_LONGEST = 300  # characters of a header
_LOWEST, _DEEPEST, _WIDEST = 200, 3, 500  # the filled rows above a header, its own rows, and its columns


@dataclass(frozen=True)
class Head:
    """A header that was understood, as `text`. Of two for one column, the lower `rank` is the closer.

    A fraction's header gives its `group` (a phase, or "" for none), and a `number`, the word key of a
    `component`, or both; `column` then only stands for its kind. `unknown_unit` could not be understood.
    """

    text: str
    column: InputColumn
    unit: Unit | None = None
    unknown_unit: str = ""
    rank: int = 0
    group: str = ""
    number: int = 0
    component: str = ""
    basis: Basis | None = None

    @cached_property
    def name(self) -> str:
        """The declared column's name, or for a fraction headed by a component, "I water"."""
        fraction = f"{self.group} {self.number or self.component}".strip()
        return fraction if self.column.shares else self.column.name


@dataclass(frozen=True)
class HeaderLayout:
    """A header that ends in row `bottom`: our columns and the user's `own`, by column number."""

    bottom: int
    heads: Mapping[int, Head]
    own: Mapping[int, str]
    missing: tuple[str, ...]

    @cached_property
    def places(self) -> dict[str, int]:
        """The column number of each of our columns, by name."""
        return {head.name: place for place, head in reversed(list(self.heads.items()))}

    @property
    def score(self) -> tuple[bool, int, int]:
        """Higher for the better reading of the same rows."""
        understood = [head for head in self.heads.values() if not head.unknown_unit]
        return not self.missing, len(understood), sum(head.unit is not None for head in understood)


def read_header(text: str, sheet: InputSheet, components: frozenset[str] = frozenset()) -> Head | None:
    """What a header means, or None for one of the user's own. `components` are word keys of names."""
    if len(text) > _LONGEST:
        return None
    doubtful = None
    for stem, unit, marked in _splits(with_carets(text)):
        head = _named(text, word_key(stem), sheet, components)
        if head is None:
            continue
        if not unit:
            return head
        if head.column.shares and word_key(unit) in components:
            return replace(head, component=word_key(unit))
        if head.column.quantity and (known := head.column.quantity.unit(unit)):
            return replace(head, unit=known, basis=known.basis or head.basis)
        if marked and not (doubtful or head.column.maybe_own or word_key(unit) in _OWN_REMARKS):
            unknown = unit if head.column.quantity else ""
            doubtful = replace(head, unknown_unit=unknown, rank=3 if unknown else 2)
    return doubtful


def _splits(text: str) -> Iterator[tuple[str, str, bool]]:
    """The ways to part a header into a name and a unit, and whether the unit is marked as one."""
    yield text, "", False
    for pattern in (_BRACKETED, _SEPARATED):
        if match := pattern.fullmatch(text):
            yield match[1], match[2], pattern is _BRACKETED or "/" in text[match.end(1) :][:2]
    if match := _LEADING_SCALE.fullmatch(text):
        yield match[2], match[1], True
    for gap in re.finditer(r" |(?<=\w)(?=[×*·⋅°%])", text):
        yield text[: gap.start()], text[gap.end() :], False


def _named(text: str, key: str, sheet: InputSheet, components: frozenset[str]) -> Head | None:
    if column := sheet.by_key.get(key) or sheet.by_key.get(key.removesuffix("*")):
        return Head(text, column, rank=0 if word_key(column.name) in (key, key.removesuffix("*")) else 1)
    if not sheet.groups:
        return None
    (only, first), *others = sheet.groups.items()
    for group, rest in _without_mark(key, sheet.marks) if others else [(only, key)]:
        for symbol in _SYMBOLS:
            name = rest.removeprefix(symbol)
            basis: Basis | None = "mass" if symbol == "w" else None
            head = partial(Head, text, sheet.groups.get(group, first)[0], group=group, basis=basis)
            if name in map(str, COMPONENT_NUMBERS):
                return head(rank=0 if symbol in ("", only) else 1, number=int(name))
            if name in components:
                return head(rank=2, component=name)
    return None


def _without_mark(key: str, marks: Mapping[str, str]) -> Iterator[tuple[str, str]]:
    """Each way to take the mark of a composition from a key: "ii2", "x2ii", "xii2", "waterphasei"."""
    if "x" not in marks:
        yield "", key
    for mark, group in marks.items():
        if key.endswith(mark):
            yield group, key.removesuffix(mark)
        for symbol in _SYMBOLS:
            if key.startswith(symbol + mark):
                yield group, symbol + key.removeprefix(symbol + mark)


def could_head(cells: Cells, sheet: InputSheet) -> bool:
    """A header row holds no numbers, but for those of components."""
    allowed = COMPONENT_NUMBERS if sheet.groups else ()
    return not any(isinstance(cell.value, float) and cell.value not in allowed for cell in cells.values())


def find_header(grid: Grid, sheet: InputSheet, components: frozenset[str]) -> HeaderLayout | None:
    """The first complete header, or else the row that comes nearest to being one."""
    nearest = None
    for top in list(grid.rows)[:_LOWEST]:
        layout = header_at(grid, top, sheet, components)
        if not layout.missing:
            # A title just above the header can pass for its first row, or for a header by itself.
            for lower in range(top + 1, top + _DEEPEST + 1):
                rival = header_at(grid, lower, sheet, components) if lower in grid.rows else layout
                if rival.score > layout.score or (rival.score == layout.score and lower <= layout.bottom):
                    layout = rival
            return layout
        if layout.heads and (nearest is None or layout.score > nearest.score):
            nearest = layout
    return nearest


def header_at(grid: Grid, top: int, sheet: InputSheet, components: frozenset[str]) -> HeaderLayout:
    """The best header that starts in this row. It takes in the next row only if that says more."""
    layouts = []
    for bottom in range(top, top + _DEEPEST):
        if bottom > top and not (bottom in grid.rows and could_head(grid.rows[bottom], sheet)):
            break
        texts = dict(_texts([grid.rows[number] for number in range(top, bottom + 1)], sheet, components))
        heads = {k: head for k, text in texts.items() if (head := read_header(text, sheet, components))}
        heads = _closest(_with_phases(heads, sheet) if len(sheet.groups) > 1 else heads, sheet)
        named = {head.group if head.column.shares else head.name for head in heads.values()}
        missing = [column.name for column in sheet.columns if column.required and column.name not in named]
        missing += [sheet.groups[group][0].name for group in sheet.needed_groups if group not in named]
        own = {place: text for place, text in texts.items() if place not in heads}
        layouts.append(HeaderLayout(bottom, heads, own, tuple(missing)))
    return max(layouts, key=lambda layout: layout.score)


def _texts(rows: list[Cells], sheet: InputSheet, components: frozenset[str]) -> Iterator[tuple[int, str]]:
    """Each column's number, and what these rows say above it."""
    phase = ""
    for place in sorted({place for row in rows for place in row})[:_WIDEST]:
        if place in rows[-1] and rows[-1][place].column != place:
            continue  # a header merged across columns names the first of them
        lines = [cell.text for cell in dict.fromkeys(row[place] for row in rows if place in row)]
        if place in rows[0]:
            marked = len(lines) > 1 and word_key(_BRACKETED.sub(r"\1", lines[0][:_LONGEST])) in sheet.marks
            phase = lines.pop(0) if marked else ""
        # "Phase I [%]" stands over the columns to its right too, and over "2" it means "Phase I 2 [%]".
        name, bracket, unit = phase.replace("(", "[").replace(")", "]").partition("[")
        phased = f"{name.strip()} {' '.join(lines)} {bracket}{unit}".strip()
        yield place, phased if phase and read_header(phased, sheet, components) else " ".join(lines)


def _with_phases(heads: dict[int, Head], sheet: InputSheet) -> dict[int, Head]:
    """Fractions that name no phase count only as the same list twice: phase I, then phase II."""
    bare = {place: head for place, head in heads.items() if head.column.shares and not head.group}
    kept = {place: head for place, head in heads.items() if place not in bare}
    targets = [head.name for head in bare.values()]
    half = len(targets) // 2
    twice = len(set(targets)) == half and sorted(targets[:half]) == sorted(targets[half:])
    if twice and sheet.needed_groups == PHASES and not any(head.group for head in kept.values()):
        for position, (place, head) in enumerate(bare.items()):
            kept[place] = replace(head, group=PHASES[position >= half])
    return dict(sorted(kept.items()))


def _closest(heads: dict[int, Head], sheet: InputSheet) -> dict[int, Head]:
    """Of headers for one thing, the closest. Beside "I 1" and "I 2", "water I" is the user's own working."""
    ranks = {head.name: head.rank for head in sorted(heads.values(), key=lambda head: -head.rank)}
    heads = {place: head for place, head in heads.items() if head.rank == ranks[head.name]}
    shares = {place: head for place, head in heads.items() if head.column.shares}
    best = min((head.rank for head in shares.values() if not head.column.maybe_own), default=0)
    ours = Counter(head.group for head in shares.values() if head.rank == best)
    if sum(ours[group] for group in sheet.needed_groups) < 2 * len(sheet.needed_groups):
        return heads
    working = {place for place, head in shares.items() if head.rank not in (best, 3) and ours[head.group] > 1}
    return {place: head for place, head in heads.items() if place not in working}
