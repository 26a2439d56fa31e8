"""A table, parted into blocks: rows of one mixture under one title, and the columns that go together."""

import re
from collections.abc import Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from itertools import chain
from statistics import median

from more_itertools import map_reduce
from openpyxl.utils import get_column_letter

from xlthermo.domain.names import quoted
from xlthermo.importing import words
from xlthermo.importing.proposer.draft import Draft, Fill
from xlthermo.importing.proposer.heads import Head, head_of, is_calculated, phase_in
from xlthermo.importing.proposer.layout import KELVINS, Headers, Page, Row
from xlthermo.importing.proposer.titles import Context, Text, names_in, notation_in
from xlthermo.importing.values import CONDITIONS, carried_down, named, stated_in
from xlthermo.properties.formulas import molar_mass_of_name

_NUMBERED = re.compile(r"(?:comp\w*|name|substance) ?\(?([1-9a-i])\)?(?: name)?")
_WARMEST = 150.0  # °C. Neither is a lone temperature this far from all others a true one.
_SUPERCRITICAL = {"bar": (40, 700), "MPa": (4, 60)}  # where solids are dissolved, which tells the unit


@dataclass(eq=False)
class Block:
    draft: Draft
    page: Page
    heads: Sequence[Head]
    rows: list[Row]
    context: Context
    label: str

    @property
    def place(self) -> str:
        corners = self.rows[0].at(self.heads[0].place), self.rows[-1].at(self.heads[-1].place)
        return f"{self.page.title}!{corners[0].address}:{corners[1].address}".removeprefix("!")

    def says(self, *kinds: words.Words) -> str:
        """The first of these words in the page's titles or in the headers."""
        texts = self.page.topics, *(head.text for head in self.heads)
        return next(filter(None, (kind.find(*texts) for kind in kinds)), "")

    def having(self, *roles: str) -> list[Head]:
        return [head for head in self.heads if head.role in roles]

    def values(self, head: Head) -> list[float]:
        return [row.numbers[head.place].value for row in self.rows if head.place in row.numbers]

    def tags(self, row: Row) -> list[str]:
        return [row.cells[head.place].text for head in self.having("label") if head.place in row.cells]

    def ask(self, doubt: str) -> None:
        self.draft.doubts[f"In {self.place}: {doubt}"] = None

    def write(self, sheet: str, fills: dict[str, Fill]) -> None:
        whose = (own.text for name, own in fills.items() if name.startswith(("System", "Comp", "Sol")))
        label = self.label or (self.context.label.text if self.context.label else "")
        if self.draft.labels.setdefault((sheet, *whose), label) != label:
            self.ask("The map pools it with a table of another title. If they differ, give --skip-rows.")
        self.draft.block(sheet, self.page.title, fills)

    def leave_out(self, what: Sequence[Row] | Head, why: str) -> None:
        said = called(what) if isinstance(what, Head) else what and named("row", (row.number for row in what))
        if said:
            self.draft.remarks[f"Left out {said} of {self.place}: {why}."] = None

    def fill(self, head: Head, unit: str = "", check: str = "", rows: Sequence[Row] = ()) -> Fill:
        if head.notation.odd and not self.draft.hints.trust_flags:
            check = f"{quoted(head.notation.odd)} heads {called(head)}. Is this the unit of its numbers?"
        cells = [row.at(head.place) for row in rows or self.rows]
        if sum(cell.text.startswith("(") for cell in cells) > 1:
            check = f"The numbers in brackets in {called(head)} may be calculated, or negative."
        return Fill(cells, "", unit, head.texts[-1].cell if head.texts else None, check)

    def condition(self, name: str, rows: Sequence[Row] = (), of_solid: bool = False) -> Fill:
        """T or P of these rows: from a column, a title or a flag."""
        hints, heads, said = self.draft.hints, self.having(name), getattr(self.context, name)
        flag, flagged = getattr(hints, name), getattr(hints, f"{name}_unit")
        heated = [head for head in self.heads if name == "T" and head.unit in ("K", "°C", "°F")]
        if heated and not (heads or said or flag):
            return self.fill(heated[0], heated[0].unit, "Is this the temperature of the rows?", rows)
        if (flag and hints.trust_flags) or not (heads or len(said) == 1):
            lacking = f"{self.place} states {'more than one' if said else 'no'} {name}."
            return Fill(value=flag) if flag else Fill(check=f"{lacking} Type it, or give --{name}.")
        if heads:
            fill, values = self.fill(heads[0], heads[0].unit, rows=rows), sorted(self.values(heads[0]))
            column = carried_down([row.at(heads[0].place) for row in self.rows])
            above = dict(zip(self.rows, column, strict=True))
            if carried_down(fill.cells) != (carried := [above[row] for row in rows or self.rows]):
                fill = fill._replace(cells=carried)
        else:
            (stated, cell), values = said[0], [said[0][0].value]
            whole = [own for own in stated_in(cell.text)[0] if own.name == name] == [stated]
            fill = Fill([cell]) if whole or self.page.number(cell) else Fill(value=stated.value, seen=cell)
            fill = fill._replace(unit=stated.unit)
        unit = flagged or fill.unit or next((own.unit for own in stated_in(fill.text)[0]), "")
        unit, check = unit or _unit_by_size(name, values, of_solid), fill.check
        if not unit or (unit == "°C" and not flagged and median(values or [0]) > KELVINS[0]):
            check = f"What is the unit of {name}? Write it after {name} in brackets, or give --{name}-unit."
        elif name == "T" and values[2:] and max(values[1] - values[0], values[-1] - values[-2]) > _WARMEST:
            check = "One temperature is far from all others. Mend it, or leave its row out."
        elif len({head.unit for head in heads}) < len(heads):
            check = f"{name} may be in any of {called(*heads)}. Choose, or give --skip-columns."
        return fill._replace(unit=unit, check=check)

    def account(self, used: Sequence[Head]) -> None:
        """Name the other columns. One that is held at a few values may tell systems apart, or be their T."""
        keys = {head.key for head in used}
        for head in (h for h in self.heads if h not in used and h.role not in ("T", "P", "names")):
            if head.role != "label":
                self.leave_out(head, "not needed" if head.role == "share" else head.role)
            texts = [row.cells[head.place].text for row in self.rows if head.place in row.cells]
            known = any(kind.find(head.text) for kind in (words.REMARK, words.SAMPLE, words.PHASE_COLUMN))
            few = 1 < len(set(texts)) <= len(texts) / 2 and not known and not all(map(_is_kind, texts))
            substance = words.names_a_substance(head.name) or molar_mass_of_name(head.name)
            added = substance and not head.phase and head.key not in keys and any(self.values(head))
            matters = few or added or words.FACTOR.find(head.text)
            if matters and (head.role in ("share", "label") or head.unit):
                flags = "--system-column, --T-column and --skip-columns"
                self.ask(f"Does {called(head)}, which the map passes over, matter? See {flags}.")


def _unit_by_size(name: str, values: Sequence[float], of_solid: bool) -> str:
    if name == "T" and values:
        return "K" if median(values) >= KELVINS[0] else "°C" if median(values) <= _WARMEST else ""
    fitting = [unit for unit, (low, high) in _SUPERCRITICAL.items() if all(low <= P <= high for P in values)]
    return fitting[0] if of_solid and len(fitting) == 1 else ""


def _is_kind(text: str) -> bool:
    return bool(words.TIE.find(text) or words.BINODAL.find(text) or phase_in(text)[0])


def called(*heads: Head) -> str:
    names = (f"{get_column_letter(h.place)} ({quoted(h.text)})".removesuffix(' ("")') for h in heads[:9])
    return f"{'columns' if heads[1:] else 'column'} {', '.join(names)}"


def blocks_of(draft: Draft, page: Page, headers: Headers, rows: list[Row]) -> Iterator[Block]:
    columns = [_head(draft, place, headers, rows) for place in sorted({c for row in rows for c in row.cells})]
    if stray := [row.number for row in rows if len(row.cells) == 1 < len(headers)]:
        draft.doubts[f"A number stands alone in {named('row', stray)}. Is it a T? See --skip-rows."] = None
    for heads in _panels(columns, rows):
        filled = [row for row in rows if any(h.place in row.numbers for h in heads if h.role != "label")]
        titled = len({row.context.label and row.context.label.text for row in filled}) > 1
        parts: dict[object, Block] = {}
        for row, context, label in _labelled(draft, heads, filled):
            label += context.label.text if titled and context.label else ""
            names = (own and own.text for own in (*context.names, context.solute, context.solvent))
            key = context.T, context.P, context.notation, label, *names
            if key not in parts:  # reading a block settles what its headers mean, so each has its own
                parts[key] = Block(draft, page, list(map(copy, heads)), [], context, label)
            parts[key].rows.append(row)
        yield from filter(None, map(_measured, parts.values()))


def _head(draft: Draft, place: int, headers: Headers, rows: Sequence[Row]) -> Head:
    """A column's header, set against what stands under it."""
    head, hints = head_of(place, headers.get(place, ())), draft.hints
    texts = [row.cells[place].text for row in rows if place in row.cells]
    numbers = [row.numbers[place].value for row in rows if place in row.numbers]
    stated = [stated_in(text) for text in texts[:20]]
    if place in hints.T_column or (hints.T_column and head.role == "T"):
        head.role = "T" if place in hints.T_column else "another quantity"
    elif place in hints.y_columns or any(place in phase for phase in hints.columns):
        head.role = "share"
    elif head.role == "share" and all(len(found) == 1 and len(rest.strip()) < 4 for found, rest in stated):
        head.role = stated[0][0][0].name
    elif place in hints.system_column or (len(numbers) < len(texts) / 2 and head.role not in CONDITIONS):
        head.role = "label" if not head.symbol else head.role
    elif not head.symbol and len(numbers) > 2 and numbers == [numbers[0] + k for k in range(len(numbers))]:
        head.role = "label" if numbers[0] < 2 and head.role == "share" and not head.key else head.role
    return head


def _panels(heads: list[Head], rows: Sequence[Row]) -> Iterator[list[Head]]:
    """Tables side by side: parted by an empty column, by a second T, or by what their headers state."""

    def extent(side: Sequence[Head]) -> set[Row]:
        return {row for row in rows if any(head.place in row.numbers for head in side)}

    sides: list[list[Head]] = []
    for k, head in enumerate(heads):
        run = (own for j, own in enumerate(heads[k:]) if own.place == head.place + j)
        beyond = k and head.place > heads[k - 1].place + 1 and extent(list(run))
        gap = beyond and extent(sides[-1]) not in (beyond, set())
        again = k and sides[-1][1:] and (head.role, head.unit) == (sides[-1][0].role, sides[-1][0].unit)
        if not k or gap or (again and head.role in CONDITIONS):
            sides.append([])
        sides[-1].append(head)
    for side in sides:
        for first, head in zip(sides[0], side, strict=False):
            head.name = first.name if head.name.rstrip("0123456789 ") == first.name else head.name
        # In a grid each T has its columns, and those with no T of their own serve them all.
        series = map_reduce(side, lambda head: tuple(own[0] for own in chain(*head.context[:3])))
        shared = series.pop((), [])
        for own in series.values() or [list[Head]()]:
            yield sorted([*shared, *own], key=lambda head: head.place)


def _labelled(draft: Draft, heads: list[Head], rows: list[Row]) -> Iterator[tuple[Row, Context, str]]:
    """Each row with what its headers and its columns of names say, and the label of its system."""
    stated = Context()
    for head in heads:
        stated = stated.over(head.context)
    said: list[dict[str, Text]] = [{} for _ in rows]
    for head in (head for head in heads if head.role in ("label", "names") and rows):
        cells, header = carried_down([row.at(head.place) for row in rows], True), words.fold(head.text)
        told = head.place in draft.hints.system_column
        if told or words.SYSTEM.find(header) or names_in(cells[0].text, True):
            part = f"system {head.place}"
        elif isinstance(cells[0].value, float) or _is_kind(cells[0].text) or words.REMARK.find(header):
            continue
        elif words.FACTOR.find(header) and any(notation_in(cells[0].text)[0]):
            part = "unit"
        elif match := _NUMBERED.fullmatch(header):
            part = match[1]
        elif words.SOLVENT.find(header) and not words.FACTOR.find(header):
            part = "solvent"
        elif words.SOLUTE.find(header) or (not header and words.names_a_substance(cells[0].text)):
            part = "solute"
        else:
            continue
        head.role = "names"
        for own, cell in zip(said, cells, strict=True):
            own.setdefault(part, Text(cell.text, cell))
    for row, own in zip(rows, said, strict=True):
        labels = [text for part, text in own.items() if part.startswith("system")]
        names = [own[part] for part in sorted(own) if len(part) == 1 and own[part].text]
        names = names or [Text(name, cell) for text, cell in labels for name in names_in(text)]
        notation = notation_in(own["unit"].text if "unit" in own else "")[0]
        context = Context((), (), tuple(names), own.get("solute"), own.get("solvent"), notation)
        yield row, context.over(stated).over(row.context), " ".join(text for text, _ in labels)


def _measured(block: Block) -> Block | None:
    """Without summaries and calculated rows."""
    has_model = bool(block.having("calculated"))  # then a model's name in the title is of those columns
    summaries = [row for row in block.rows if any(words.SUMMARY.are(c.text) for c in row.cells.values())]
    modelled = [row for row in block.rows if is_calculated(*block.tags(row), "" if has_model else row.topic)]
    if len(modelled) == len(block.rows) and not block.draft.entries:
        block.ask("Its title or labels speak of a model. Are these measurements?")
        modelled = []
    for row in block.rows:
        for tag in block.tags(row):
            if words.DISTRUST.find(tag) or (stated_in(tag)[0] and not words.ELSEWHERE.find(tag)):
                block.ask(f"Row {row.number} says {quoted(tag)}. Does it count? See --skip-rows, --T-column.")
    block.leave_out(summaries, "a summary")
    block.leave_out(modelled, "calculated")
    left_out = {*summaries, *modelled}
    return replace(block, rows=rows) if (rows := [row for row in block.rows if row not in left_out]) else None
