"""Whose a sheet or a column is that looks like ours, or bears a name which the user may have taken first.

It is ours if it can be read as ours: a sheet by its headers, and a column by most of its cells. Otherwise it
is the user's, with a warning if it comes near. The user's other columns get no word.
"""

import re
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from difflib import get_close_matches
from itertools import islice

from xlthermo.domain import XlthermoError
from xlthermo.domain.declaration import InputColumn, InputSheet
from xlthermo.domain.names import name_key, quoted, word_key
from xlthermo.domain.units import FRACTION
from xlthermo.workbook.reading.cells import InputCell
from xlthermo.workbook.reading.headers import Head, HeaderLayout, read_header
from xlthermo.workbook.reading.tables import Context, InputTable
from xlthermo.workbook.reading.values import read_entry
from xlthermo.workbook.sheets import SHEETS

_ROWS_JUDGED = 1000  # bounds the work on a sheet that repeats its header
_LONGEST = 80
_ALIKE = 0.82  # difflib's ratio: one or two slips in a name of seven letters or more
_NUMBER_PAST_NINE = re.compile(r"(?<![\d.^])1[0-2](?![\d.])")
_OTHER_PHASE = re.compile(r"(?:[xw]?(?:iv|[il|]{1,3})[1-9]|u(?:iii|iv)[1-9])")
_MEASURED = ("exp", "expt", "exptl", "experimental", "meas", "measured", "obs", "observed")
# Columns that change a fit, and that a user may expect every sheet to take.
_SETTINGS = ("Basis", "Miscible pairs", "Three liquids", "Weight", "Uncertainty", "Leave out", "Objective")


def is_our_sheet(table: InputTable) -> bool:
    layout = table.header
    if layout is None or not layout.missing:
        return layout is not None
    unexplained = [name for name in layout.missing if not most_like(name, layout.own, 0.8)]
    telling = sum(head.column.required or bool(head.column.shares) for head in layout.heads.values())
    if len(unexplained) < 2 <= telling:
        message = (
            f"This sheet has no column {' or '.join(map(quoted, layout.missing))}, so it is taken for one of "
            f"your own, and is not read. If it is meant for xlthermo, mend that. {table.needed_headers}"
        )
        table.report("warning", layout.bottom, min(layout.heads), message)
    return False


def without_own_columns(table: InputTable, layout: HeaderLayout) -> HeaderLayout:
    """In a workbook of the current format every name that we declare is ours: a slip there is an error."""
    remedies = {place: _lookalike(table, layout, place) for place in layout.own}
    remedies |= {} if table.context.current else dict(_taken_first(table, layout))
    own = {place: layout.own.get(place) or layout.heads[place].text for place in sorted(remedies)}
    for place in filter(remedies.get, own):
        message = f"{quoted(own[place])} is taken for a column of your own, and is not read."
        table.report("warning", layout.bottom, place, f"{message} {remedies[place]}")
    return replace(layout, heads={k: head for k, head in layout.heads.items() if k not in own}, own=own)


def _taken_first(table: InputTable, layout: HeaderLayout) -> Iterator[tuple[int, str]]:
    """The user's own columns under our newer names, each with a remedy if its values come near ours."""
    sizes = Counter(head.group for head in layout.heads.values() if head.column.shares)
    for place, head in layout.heads.items():
        if not (column := table.sheet.by_name.get(head.name, head.column)).maybe_own:
            continue
        below = islice(table.rows_below(layout), _ROWS_JUDGED)
        cells = [row[place] for row in below if place in row and row[place].text != head.text]
        verdicts = Counter(_verdict(cell, head, column, table.context) for cell in cells)
        # One column of several makes no composition.
        alone = column.shares and sizes[head.group] == 1 and max(sizes.values()) > 2
        if alone or verdicts["ours"] < verdicts["near"] + verdicts["other"]:
            remedy = "add the other fractions of its liquid" if alone else f"type {column.allowed}"
            yield place, f"If xlthermo's is meant, {remedy}." if verdicts["ours"] or verdicts["near"] else ""


def _verdict(cell: InputCell, head: Head, column: InputColumn, context: Context) -> str:
    """Whether a cell is "blank", "ours", "near" (of our type, but no value of ours) or "other"."""
    try:
        entry = read_entry(cell, head, context.marks)
    except XlthermoError:
        return "other"
    if entry is None:
        return "blank"
    if column.numeric:
        ours = column.low <= entry.value <= column.high * (context.whole if column.in_basis else 1)
    elif column.names and context.listed:
        ours = name_key(entry.value) in context.listed
    else:
        ours = not column.choices or entry.value in column.choices
    return "ours" if ours else "near"


def _lookalike(table: InputTable, layout: HeaderLayout, place: int) -> str | None:
    """The remedy for a header that is not ours, if it looks as if it were meant to be."""
    sheet, text, components = table.sheet, layout.own[place], table.context.components
    if len(text) > _LONGEST:
        return None
    if remedy := _out_of_place(text, sheet):
        return remedy
    head = read_header(text, sheet, components)
    meant = head.column if head and not head.column.shares else _nearly_named(_stem(text), sheet, components)
    if not meant or meant.maybe_own:
        return None
    ours = layout.places.get(meant.name)
    if ours and not any(place in row and ours not in row for row in table.rows_below(layout)):
        return None
    remedy = f"move its values to {quoted(layout.heads[ours].text)}" if ours else "rename it"
    if sheet.pair and meant.quantity is FRACTION:
        remedy += f". {meant.name} is the mole fraction of {sheet.pair[0]}"
    return f"If {meant.name} is meant, {remedy}."


def most_like(name: str, headers: Mapping[int, str], cutoff: float) -> int | None:
    """The number of the column whose header is nearest to a name, if any is near."""
    places = {_stem(text[:_LONGEST]): place for place, text in headers.items()}
    close = get_close_matches(word_key(name), places, 1, cutoff)
    return places[close[0]] if close else None


def _stem(text: str) -> str:
    return word_key(re.sub(r"[\[(].*", "", text))


def _out_of_place(text: str, sheet: InputSheet) -> str | None:
    """The remedy for a header that is well spelled, but is not one that this sheet takes."""
    key, as_first = word_key(text), _NUMBER_PAST_NINE.sub("1", text, 1)
    head = read_header(as_first, sheet) if as_first != text else None
    if head and head.rank < 2 and (not head.column.shares or head.group in sheet.groups):
        return "A system has at most nine components."
    if "I" in sheet.groups and (re.match(r"II?[ :_]", text) or _OTHER_PHASE.fullmatch(key)):
        return "Fractions are headed like I 2, II 2 and III 2, with all but one of a liquid's given."
    lettered = (c.name for c in sheet.columns if not c.shares and re.fullmatch(r"\w+ \w", c.name))
    family = [name for name in lettered if word_key(name[:-1]) == key[:-1]]  # such as Antoine A, B and C
    if family and key[-1].isalnum() and key[-1] != "s":
        return f"Of its kind, this sheet takes {', '.join(family)}."
    for name in _SETTINGS:
        if key == word_key(name) and name not in sheet.by_name:
            return f"{name} works on {' and '.join(s.name for s in SHEETS if name in s.by_name)} only."
    return None


def _nearly_named(typed: str, sheet: InputSheet, components: frozenset[str]) -> InputColumn | None:
    """The column whose name is misspelled, or has a word after it: "T exp", or for a pair "y2" or "y oil"."""
    digits = re.findall(r"\d", typed)
    others = [key for key in sheet.by_key if key != typed and re.findall(r"\d", key) == digits]
    close = get_close_matches(typed, (key for key in others if len(key) > 6), 1, _ALIKE)
    close += (key for key in others if len(key) > 3 and _one_slip(typed, key))
    for column in (column for column in sheet.by_key.values() if column.numeric):
        whose = ("2", "b", *components) if sheet.pair and column.quantity is FRACTION else ()
        key = word_key(column.name)
        close += (key for word in (*_MEASURED, *whose) if typed == key + word)
    return sheet.by_key[close[0]] if close else None


def _one_slip(typed: str, name: str) -> bool:
    """Whether a letter after the first is added, left out, changed, or swapped with the next."""
    at = next((k for k, letter in enumerate(name) if typed[k : k + 1] != letter), len(name))
    a, b = typed[at:], name[at:]
    return at > 0 and (a[1:] in (b, b[1:]) or a == b[1:] or a[1::-1] + a[2:] == b)
