"""What each result sheet is called in the user's workbook."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from itertools import count

from xlthermo.report.document import Sheet
from xlthermo.report.text import shorten
from xlthermo.workbook.graft import Book, digest

Vacated = Mapping[str, tuple[str, Collection[str]]]

_LONGEST = 31


@dataclass(frozen=True)
class Tabs:
    """`names` and `marks` follow the order of the sheets.

    `vacated` are the earlier result sheets that have no successor but that the user's formulas point at,
    each with its mark and the ranges in question.
    """

    names: Sequence[str]
    marks: Sequence[str]
    vacated: Vacated


def assign_tabs(sheets: Sequence[Sheet], users: Book | None, reserved: Collection[str] = ()) -> Tabs:
    """A sheet keeps the name that it has, even one that the user gave it. A new one takes a free name."""
    marks: list[str] = []
    for sheet in sheets:
        candidates = (digest(sheet.key + "\0" * repeat) for repeat in count())
        marks.append(next(mark for mark in candidates if mark not in marks))
    tabs = users.tabs if users else []
    earlier = {tab.mark: tab.name for tab in tabs if tab.mark is not None}
    stale = {name: mark for mark, name in earlier.items() if mark not in marks}
    taken = {_folded(tab.name) for tab in tabs if tab.name not in stale}
    taken |= {_folded(name) for name in ("History", *reserved)}  # Excel keeps History for itself

    # The product's own sheets choose first, so that a system called Problems does not displace them.
    names = dict(earlier)
    for sheet, mark in sorted(zip(sheets, marks, strict=True), key=lambda pair: not pair[0].general):
        if mark not in names:
            options = (_tab_name(sheet, number) for number in count(1))
            names[mark] = next(name for name in options if _folded(name) not in taken)
            taken.add(_folded(names[mark]))
    in_use = {names[mark].lower() for mark in marks}
    pointed_at = users.references_to(list(earlier.values())) if users and stale else {}
    kept = [name for name in stale if name in pointed_at and name.lower() not in in_use]
    vacated = {name: (stale[name], pointed_at[name]) for name in kept}
    return Tabs([names[mark] for mark in marks], marks, vacated)


def _folded(name: str) -> str:
    return "".join(name.upper().casefold().split())


def _tab_name(sheet: Sheet, number: int) -> str:
    ending = (f" {sheet.suffix}" if sheet.suffix else "") + (f" ({number})" if number > 1 else "")
    ending = _legal(ending)[-_LONGEST + 4 :]
    return shorten(_legal(sheet.name).strip() or "Result", _LONGEST - len(ending)) + ending


def _legal(text: str) -> str:
    """Excel forbids some signs. Others are legal, but break references in the programs that read them."""
    text = re.sub(r"[\\/:*?!]", "-", text).translate(str.maketrans("[]'\"", "()’”"))
    return re.sub(r"_(?=x[0-9A-Fa-f]{4}_)", "-", text) if shorten(text, 9) else ""
