"""What a result sheet says, apart from how it is drawn.

A sheet is a stack of blocks on a grid of equal columns, each about ten characters wide. Text is always
written as text, and a number that is not finite as a blank. Row heights follow from the text.

What has nothing to show drops out by itself: a column without values, a table without rows, a chart without
points, a paragraph without words, and a section or a sheet with none of these.
"""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from xlthermo.report.chart import AnyChart
from xlthermo.report.scales import drawable

Value = str | float | None
Tone = Literal["plain", "strong", "muted", "good", "warning", "bad", "input"]


@dataclass(frozen=True)
class Link:
    """A jump to the result sheet whose key is `sheet` or, if `users`, to the user's sheet of that name."""

    sheet: str
    cell: str = "A1"
    users: bool = False


@dataclass(frozen=True)
class Cell:
    """A value with a look of its own. `format` is an Excel number format; the tone "input" invites typing.

    `name` lets formulas on the same sheet point here wherever the cell lands: in `=SUM({x1}:{x3})`, each
    `{name}` becomes an absolute address. A formula's `value` is what it shows until it is recalculated.
    `limits` restrict what can be typed.
    """

    value: Value = None
    format: str | None = None
    tone: Tone = "plain"
    link: Link | None = None
    name: str | None = None
    formula: str | None = None
    limits: tuple[float, float] | None = None


Entry = Value | Cell


def value_of(entry: Entry) -> Value:
    return entry.value if isinstance(entry, Cell) else entry


@dataclass(frozen=True)
class Heading:
    """A section's title (level 1), or a caption within it (level 2)."""

    text: str
    level: Literal[1, 2] = 1


@dataclass(frozen=True)
class Paragraph:
    """One that `leads` into the next block leaves no blank row before it."""

    text: str
    tone: Tone = "plain"
    leads: bool = False

    def __bool__(self) -> bool:
        return bool(self.text)


@dataclass(frozen=True)
class Column:
    """`span` counts grid columns; text wraps in them. Neighbours of one `group` share it as a header."""

    header: str
    format: str = "General"
    span: int = 1
    group: str = ""


@dataclass(init=False)
class Table:
    """A plain header stands for its Column. A row holds entries, and may be shorter than the columns.

    A Paragraph among the rows is a remark beneath the row before it. The `note` stands beneath the table in
    small print, and may be given as sentences.
    """

    columns: list[Column]
    rows: list[list[Entry]]
    note: str
    remarks: dict[int, list[Paragraph]]

    def __init__(self, columns: Iterable[Any], rows: Iterable[Any], note: str | Iterable[str] = "") -> None:
        declared = [Column(one) if isinstance(one, str) else one for one in columns]
        self.note = note if isinstance(note, str) else " ".join(filter(None, note))
        self.remarks = {}
        full: list[list[Entry]] = []
        for row in rows:
            if not isinstance(row, Paragraph):
                full.append([*row, *[None] * (len(declared) - len(row))])
            elif row:
                self.remarks.setdefault(len(full) - 1, []).append(row)
        kept = [k for k, entries in enumerate(zip(*full, strict=True)) if any(map(_is_filled, entries))]
        self.columns, self.rows = [declared[k] for k in kept], [[row[k] for k in kept] for row in full]

    @classmethod
    def down(cls, columns: Mapping[Any, Iterable[Any]], note: str | Iterable[str] = "") -> "Table":
        """From each column with its entries."""
        return cls(columns, zip(*columns.values(), strict=True), note)

    @classmethod
    def across(cls, rows: Iterable[Mapping[Any, Any]], note: str | Iterable[str] = "") -> "Table":
        """From rows that give their entries by column, and need not have the same ones."""
        rows, columns = list(rows), list[Any]()
        for own in dict.fromkeys(map(tuple, rows)):
            place = 0
            for column in own:  # a new one follows its neighbour
                if column not in columns:
                    columns.insert(place, column)
                place = columns.index(column) + 1
        return cls(columns, ([*map(row.get, columns)] for row in rows), note)

    def __bool__(self) -> bool:
        return bool(self.columns)

    @property
    def span(self) -> int:
        return sum(column.span for column in self.columns)


def _is_filled(entry: Entry) -> bool:
    value = value_of(entry)
    shown = math.isfinite(value) if isinstance(value, float) else value not in (None, "")
    return shown or (isinstance(entry, Cell) and bool(entry.formula or entry.name))


def stacked(tables: Mapping[str, Table], named: bool = False) -> Table:
    """Several systems' tables as one, under the columns of all. A lone one is `named` on request."""
    named = named or len(tables) > 1
    system, rows = Column("System", span=2), []
    for name, table in tables.items():
        for k, row in enumerate(table.rows):
            entries = dict(zip(table.columns, row, strict=True))
            rows.append({system: name if named and not k else None, **entries})
    lines = (line for table in tables.values() for line in table.note.splitlines())
    return Table.across(rows, "\n".join(dict.fromkeys(lines)))


@dataclass(frozen=True)
class Facts:
    """Labels, `span` grid columns wide, each with its value beside it."""

    rows: Sequence[tuple[str, Entry]]
    span: int = 3

    def __bool__(self) -> bool:
        return bool(self.rows)


class Answers(Facts):
    """Questions and their answers, which open a sheet. Each takes one row, and no blank row is added."""


@dataclass(init=False)
class Charts:
    """Charts side by side, `across` to a row or, with None, as many as fill the rows best.

    Their numbers go on the same sheet, outside the print area.
    """

    charts: list[AnyChart]
    across: int

    def __init__(self, charts: Iterable[AnyChart | None], across: int | None = 2) -> None:
        self.charts = [*filter(None, map(drawable, filter(None, charts)))]
        self.across = across or (2 if len(self.charts) in (1, 2, 4) else 3)

    def __bool__(self) -> bool:
        return bool(self.charts)


@dataclass(init=False)
class Beside:
    """Blocks at the left, and charts down the `span` grid columns at their right.

    The charts for which the blocks leave no room follow beneath.
    """

    blocks: list["Block"]
    charts: list[AnyChart]
    span: int

    def __init__(self, blocks: "Parts", charts: Iterable[AnyChart | None], span: int = 7) -> None:
        self.blocks, self.charts, self.span = flat(blocks), Charts(charts).charts, span

    def __bool__(self) -> bool:
        return bool(self.blocks or self.charts)


@dataclass(frozen=True)
class EndOfPrint:
    """The blocks after this one are drawn as usual, but lie outside the print area."""


Block = Heading | Paragraph | Table | Facts | Charts | Beside | EndOfPrint
Parts = Block | str | Iterable["Parts"] | None  # blocks in lists of any depth; text is a plain Paragraph


def flat(*parts: Parts) -> list[Block]:
    """The blocks that have something to show."""
    blocks: list[Block] = []
    for part in filter(None, parts):
        if isinstance(part, str):
            blocks.append(Paragraph(part))
        else:
            blocks += flat(*part) if isinstance(part, Iterable) else [part]
    return blocks


def section(title: str, *parts: Parts, level: Literal[1, 2] = 1) -> list[Block]:
    """The parts under a heading, or nothing."""
    return [Heading(title, level), *blocks] if (blocks := flat(parts)) else []


def unprinted(*parts: Parts) -> list[Block]:
    """The blocks that close a sheet, outside its print area and under a note that says so."""
    note = Paragraph("What follows is not printed. To print it, select it and print the selection.", "muted")
    return [EndOfPrint(), note, *blocks] if (blocks := flat(parts)) else []


@dataclass(frozen=True)
class Headline:
    """A sentence or two for the Summary's first screen: a result, a verdict on the data, or the next step."""

    text: str
    topic: Literal["result", "data", "next"] = "result"
    tone: Tone = "plain"


@dataclass(frozen=True)
class Exhibit:
    """A table or a figure for the manuscript, which numbers it."""

    caption: str
    content: Table | Charts


@dataclass
class Sheet:
    """A result sheet, which opens with `title` and `subtitle`.

    The tab reads `name` then `suffix`, made legal and unique; only `name` is shortened to fit, so put the
    user's text there: Sheet(system.name, …, suffix="live"). `about` is its line in the Summary's contents.
    The grid has `columns` columns, or more if a table needs them. It prints one page wide, and shrinks to
    `pages` pages tall while that stays legible. A `general` sheet is about the whole workbook: it chooses
    its name before the sheet of a system that happens to be called the same. Its `headlines` stand on the
    Summary, and its `exhibits` in the manuscript.
    """

    name: str
    title: str
    blocks: Iterable[Parts]
    subtitle: str = ""
    suffix: str = ""
    about: str = ""
    columns: int = 12
    general: bool = False
    pages: int | None = None
    headlines: Sequence[Headline] = ()
    exhibits: Sequence[Exhibit] = ()

    def __post_init__(self) -> None:
        self.blocks = flat(self.blocks)
        self.headlines = [one for one in self.headlines if one.text]
        self.exhibits = [one for one in self.exhibits if one.content]

    @property
    def charts(self) -> list[AnyChart]:
        return [chart for block in self.blocks for chart in getattr(block, "charts", ())]

    @property
    def key(self) -> str:
        return sheet_key(self.name, self.suffix, self.general)


def sheet_key(name: str, suffix: str = "", general: bool = False) -> str:
    """What a Link calls the result sheet of this name and suffix."""
    return repr((name, suffix, general))


def link_to(name: str, suffix: str = "", text: str | None = None) -> Cell:
    """A cell that leads to a system's sheet, and shows `text` or else the system's name."""
    return Cell(name if text is None else text, link=Link(sheet_key(name, suffix)))
