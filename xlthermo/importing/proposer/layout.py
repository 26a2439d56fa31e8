"""A sheet as tables: their headers, their rows of numbers, and the titles between them."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import count, groupby, takewhile

from more_itertools import collapse

from xlthermo.importing import words
from xlthermo.importing.hints import Hints
from xlthermo.importing.maps.columns import amount_unit
from xlthermo.importing.maps.entries import cell_at
from xlthermo.importing.proposer.heads import condition_of
from xlthermo.importing.proposer.titles import Context, Text, context_of, names_in, unit_in
from xlthermo.importing.values import CONDITIONS, Number, is_blank, number_in, stated_in
from xlthermo.workbook.reading.cells import Grid, InputCell

KELVINS = (230.0, 700.0)  # a bare number in this range is no temperature in °C that a liquid is measured at
Cells = dict[int, InputCell]
Line = dict[int, Text]
Headers = dict[int, list[Text]]


@dataclass(eq=False)
class Row:
    """`topic` is the nearest title that says more than T and P. `run` changes after each gap."""

    number: int
    cells: Mapping[int, InputCell]
    numbers: Mapping[int, Number]
    context: Context
    topic: str
    run: int

    def at(self, place: int) -> InputCell:
        return self.cells.get(place) or InputCell(self.number, place, "")


class Page:
    """One sheet. `masses` has the cells of a legend's names and their M, and `topics` all its titles."""

    def __init__(self, grid: Grid, mark: str, hints: Hints) -> None:
        self.title, self.mark, skipped = grid.title, mark, hints.skip_columns
        rows = ((r, row) for r, row in grid.rows.items() if not any(r in span for span in hints.skip_rows))
        self.cells = {r: {c: cell_at(grid, r, c) for c in row if c not in skipped} for r, row in rows}
        self.tables: list[tuple[Headers, list[Row]]] = []
        self.masses: list[tuple[InputCell, InputCell]] = []
        self._titles: dict[int, list[Text]] = {r: [] for r in self.cells}
        for r, row in self.cells.items():
            for c, cell in list(row.items()):
                self._take_legend(r, c, cell.text)
                self._take_fact(r, c, cell.text)
        self.topics = self._find_tables([Text(self.title, InputCell(0, 0, ""))])

    def _at(self, row: int, column: int) -> InputCell:
        return self.cells.get(row, {}).get(column) or InputCell(row, column, "")

    def number(self, cell: InputCell) -> Number | None:
        """As `number_in`, but "1 water" and "2nd" are words."""
        if (number := number_in(cell, self.mark)) is None or not number.unit or amount_unit(number.unit):
            return number
        known = "/mol" in number.unit or any(quantity.unit(number.unit) for quantity in CONDITIONS.values())
        return number if known else None

    def _take_legend(self, r: int, c: int, text: str) -> None:
        """Components that are numbered down a column, perhaps with their M."""
        if not (first := re.fullmatch(r"(?i)(comp\w* ?)?1", text)):
            return
        rows = list(takewhile(lambda k: self._at(k, c).text == f"{first[1] or ''}{k - r + 1}", count(r)))
        names = [self._at(k, c + 1) for k in rows]
        weighed = words.MOLAR_MASS.find(self._at(r - 1, c + 2).text)
        alone = not any(self._at(k, c + (3 if weighed else 2)).text for k in rows)
        if alone and 1 < len(rows) < 10 and all(name.text and not self.number(name) for name in names):
            self._titles[r] += [Text(f"{k} = {name.text}", name) for k, name in enumerate(names, 1)]
            self.masses += [(own, self._at(own.row, c + 2)) for own in names if weighed]
            for k in [r - 1, *rows] if weighed else rows:
                for column in range(c, c + 3):
                    self.cells[k].pop(column, None)

    def _take_fact(self, r: int, c: int, text: str) -> None:
        """A lone number beside or under a label of T or P."""
        name = condition_of(text) if len(text) < 40 and not text[:1].isdigit() else ""
        beside = (r, c + 1), [(r, c + 2), (r, c + 3), (r, c - 1)]
        under = (r + 1, c), [(r + k, c + j) for k in (0, 1, 2) for j in (-1, 1)] + [(r + 2, c)]
        for (row, column), around in (beside, under) if name else ():
            number = self.number(cell := self._at(row, column))
            if number and not number.other and not any(self.number(self._at(*place)) for place in around):
                after = self.cells[row].pop(column + 1, cell).text[:12] if row == r else ""
                unit = number.unit or unit_in(f"{text} {after}", CONDITIONS[name])
                self._titles[r].append(Text(f"{name} = {number.value:.10g} {unit}", cell))
                del self.cells[r][c], self.cells[row][column]
                return

    def _find_tables(self, titles: list[Text]) -> str:
        lines: dict[int, Line] = {}
        everything: list[Text] = []
        headings: list[Context] = []
        context, topic, run, header = Context(), "", 0, dict[int, list[str]]()
        for r, row in self.cells.items():
            titles += self._titles[r]
            cells = {c: cell for c, cell in row.items() if not is_blank(cell)}
            numbers = {c: number for c, cell in cells.items() if (number := self.number(cell))}
            if not cells or (len(cells) > 2 and all(cell.text == "0" for cell in cells.values())):
                continue  # a row of zeros parts tables, as an empty one does
            if line := self._as_words(r, cells, numbers, lines):
                lines[r] = line
                continue
            headers, own = _headers(lines, set(numbers))
            titles += own
            spelt = {c: [own.text for own in texts] for c, texts in headers.items()}
            if opens := not self.tables or bool(headers and spelt != header):
                self.tables.append((headers, []))
                header = spelt
            said = [text for text, _ in titles if len(stated_in(text)[1].strip(" TP=")) > 1]
            if said or opens:
                context, topic = context._replace(label=None), " | ".join(said)
            if titles:
                headings.append(context_of(titles))
                context = headings[-1].over(context)
            rows = self.tables[-1][1]
            run += not rows or rows[-1].number != r - 1
            rows.append(Row(r, cells, numbers, context, topic, run))
            everything += titles
            lines, titles = {}, []
        everything += [*titles, *(text for line in lines.values() for text in _as_titles(line))]
        whole = context_of(everything)._replace(label=None)  # a footnote may say what no title does
        completed = cache(lambda context: _without_borrowed(context.over(whole), headings))
        for one in (one for _, rows in self.tables for one in rows):
            one.context = completed(one.context)
        return " | ".join(text for text, _ in everything)[:4000]

    def _as_words(self, r: int, cells: Cells, numbers: dict[int, Number], above: dict[int, Line]) -> Line:
        """The row as a title or a header, if its numbers are no data."""
        line = {c: Text(cell.text, cell) for c, cell in cells.items()}
        values = [number.value for number in numbers.values()]
        if all(stated_in(cells[c].text)[0] or not re.search(r"\d", cells[c].text) for c in numbers):
            return line
        if len(values) < 2 or (self.tables and self.tables[-1][1][-1].number == r - 1):
            return {}
        period = len(set(values))
        if len(values) > 2 and values == [1 + k % period for k in range(len(values))] and period > 1:
            return line
        # The temperatures over the columns of a grid.
        over = list(above.values())[-1] if above else {}
        corner = " ".join(own.text for c, own in line.items() if c not in numbers)
        labels = (text for c, (text, _) in over.items() if c in numbers and condition_of(text) == "T")
        label = next(labels, corner)
        unit = unit_in(label, CONDITIONS["T"]) if words.T.find(label) else ""
        named = words.P.find(corner) or words.SOLUTE.are(corner) or (corner[:1] == "x" and len(corner) < 3)
        headed = len(over.keys() & numbers) > 1
        if headed or values != sorted(set(values)) or not (named or (not corner and min(line) > 1)):
            return {}
        if not unit and not KELVINS[0] <= values[0] <= values[-1] <= KELVINS[1]:
            return {}
        over.pop(min(numbers), None)
        line = {c: Text(text.split("\\")[0], cell) for c, (text, cell) in line.items()}
        return line | {c: Text(f"T = {own.value:.10g} {unit}", cells[c]) for c, own in numbers.items()}


def _without_borrowed(context: Context, headings: Sequence[Context]) -> Context:
    """A T or P that stands in a table's title, or under it, does not hold for a table of something else."""
    stated, borrowed = {*context.T, *context.P}, set()
    for heading in (own for own in headings if not stated.isdisjoint((*own.T, *own.P))):
        # A table is told from another by its names, or failing those by the next of these.
        for kind in [kind for kind in ("names", "solute", "solvent", "label") if getattr(heading, kind)][:1]:
            subject, mine = (list(collapse(getattr(own, kind) or (), Text)) for own in (heading, context))
            first = subject[0].cell.row
            if mine and first and {own.text for own in mine} != {own.text for own in subject}:
                borrowed |= {own for own in (*heading.T, *heading.P) if own[1].row >= first}
    T, P = (tuple(own for own in said if own not in borrowed) for said in (context.T, context.P))
    return context._replace(T=T, P=P)


def _headers(lines: Mapping[int, Line], numeric: set[int]) -> tuple[Headers, list[Text]]:
    """The texts over each column, from the top down, and the titles."""
    headers: Headers = {}
    titles: list[Text] = []
    below = 0
    for r, line in reversed(list(lines.items())):
        # Markdown has a rule under the first row of a header.
        gap = 2 if len(line) > 2 or 1 not in line else 1
        if not line or (headers and below - r > gap) or not _is_header(line, numeric, bool(headers)):
            titles[:0] = _as_titles(line)
            continue
        below, lower = r, set(headers)
        for c, own in line.items():
            span = takewhile(lambda k: k in lower and k not in line, count(c + 1))  # noqa: B023
            for k in (c, *(span if c in lower and not condition_of(own.text) else ())):
                headers.setdefault(k, []).insert(0, own)
    return headers, titles


def _is_header(line: Line, numeric: set[int], has_lower: bool) -> bool:
    texts = [own.text for own in line.values()]
    stating = [text for text in texts if stated_in(text)[0] or names_in(text, True)]
    if len(set(texts)) == 1:  # a title, unless it spans only some columns or stands over each
        spans = has_lower and (min(line) > min(numeric) or 1 < len(line) < len(numeric))
        return not stating and (spans or (len(line) == len(numeric) > 1 and len(texts[0]) < 12))
    kinds = [own.name for text in stating for own in stated_in(text)[0][:1]]
    if len(kinds) > len(set(kinds)) or len(stating) - len(kinds) > 1:
        return True
    return len(texts) - len(stating) >= len(numeric) if stating else has_lower or bool(numeric & line.keys())


def _as_titles(line: Line) -> list[Text]:
    """Each text once. A comma may have cut a name such as 1,4-dioxane in two."""
    titles: list[Text] = []
    for text, copies in groupby(line.values(), lambda own: own.text):
        cut = titles and titles[-1].text[-1].isdigit() and re.match(r"\d\W?[-,]", text)
        titles.append(Text(f"{titles.pop().text},{text}" if cut else text, next(copies).cell))
    return titles
