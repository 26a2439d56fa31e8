"""Adds cell formats to the user's. Theirs keep their numbers; ours are added once, so they do not pile up."""

from collections.abc import Hashable
from copy import deepcopy

from xlthermo.workbook.graft.package import Element, add_child, children, local_name, section

_ORDER = ("numFmts", "fonts", "fills", "borders", "cellStyleXfs", "cellXfs")
_FONT_ORDER = (
    *("b", "i", "strike", "condense", "extend", "outline", "shadow", "u", "vertAlign"),
    *("sz", "color", "name", "family", "charset", "scheme"),
)
_FIRST_CUSTOM_FORMAT = 164


def merge_styles(users: Element, ours: Element) -> list[int]:
    """The number in the user's style sheet of each of our cell formats."""
    # Some programs list a font's properties in an order that validators refuse. It has no meaning.
    rank = {tag: position for position, tag in enumerate(_FONT_ORDER)}
    for font in list(users.iter("{*}font")):
        font[:] = sorted(children(font), key=lambda entry: rank.get(local_name(entry), len(rank)))
    codes = {e.get("numFmtId"): _number_format(users, e.get("formatCode")) for e in ours.iter("{*}numFmt")}
    renumbered = {f"{name}Id": _merge(users, ours, f"{name}s") for name in ("font", "fill", "border")}
    for entry in ours.iterfind("{*}cellXfs/{*}xf"):
        for attribute, numbers in renumbered.items():
            entry.set(attribute, str(numbers[int(entry.get(attribute))]))
        entry.set("numFmtId", codes.get(entry.get("numFmtId"), entry.get("numFmtId")))
        if users.find("{*}cellStyleXfs/{*}xf") is None:
            del entry.attrib["xfId"]
    return _merge(users, ours, "cellXfs")


def _signature(entry: Element) -> Hashable:
    return entry.tag, frozenset(entry.items()), tuple(map(_signature, children(entry)))


def _merge(users: Element, ours: Element, tag: str) -> list[int]:
    """The numbers that the entries of one of our lists have in the user's, which gets those that it lacks."""
    theirs, entries = section(users, tag, _ORDER), children(section(ours, tag, _ORDER))
    known = {_signature(entry): number for number, entry in enumerate(children(theirs))}
    count = len(children(theirs))
    for entry in entries:
        if known.setdefault(_signature(entry), count) == count:
            theirs.append(deepcopy(entry))
            count += 1
    theirs.set("count", str(count))
    return [known[_signature(entry)] for entry in entries]


def _number_format(users: Element, code: str) -> str:
    theirs = section(users, "numFmts", _ORDER)
    known = {entry.get("formatCode"): entry.get("numFmtId") for entry in children(theirs)}
    if code not in known:
        # Conditional formats take their numbers from the same range.
        taken = [int(entry.get("numFmtId")) for entry in users.iter("{*}numFmt")]
        known[code] = str(max([_FIRST_CUSTOM_FORMAT - 1, *taken]) + 1)
        add_child(theirs, "numFmt", numFmtId=known[code], formatCode=code)
        theirs.set("count", str(len(children(theirs))))
    return known[code]
