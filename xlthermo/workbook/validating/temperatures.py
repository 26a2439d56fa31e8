"""Temperatures that are blank, typed in a note, or typed in the wrong unit."""

import re
from collections.abc import Iterable, Sequence
from itertools import pairwise

from xlthermo.domain import Finding
from xlthermo.domain.names import plain, quoted
from xlthermo.domain.temperature import SAME_TEMPERATURE, SURELY_CELSIUS
from xlthermo.domain.units import TEMPERATURE
from xlthermo.workbook.numbers import read_number
from xlthermo.workbook.reading.tables import Row
from xlthermo.workbook.sheets import TIE_LINES
from xlthermo.workbook.validating.systems import InputSystem

_MAYBE_CELSIUS = 200.0  # K: few liquids are measured below this, and many between 100 and 200 °C
_MAYBE_KELVIN = 250.0 + 273.15  # K: more than 250 under a header in °C is likelier to be in K
_IN_A_NOTE = re.compile(r"(?:^|\bat |(?<!\()\b[Tt](?:emp\w*)? ?[=:] ?)(\d+(?:[.,]\d+)?) ?(K|°C)\b")


def fill_temperatures(rows: Sequence[Row], system: InputSystem) -> None:
    """Give each of a system's rows on one sheet its T.

    A blank is the system's T, or that of the row above where T is typed once for each block. Where it may
    be either, that is an error.
    """
    own, typed = system.stated_T, [row["T"] for row in rows]
    repeated = {T for T, following in pairwise(typed) if following == T}  # so typed on each of its rows
    # Whoever types the system's own T does not leave a blank for it.
    in_blocks = own is None or any(_same(T, own.value) for T in typed)
    above, usual = None, own or (None if rows and rows[0].sheet["T"].required else system.tie_line_T)
    for row in rows:
        if row.has("T"):
            above = row
        elif "T" in system.row.faults or (above and "T" in above.faults):
            row.faults.add("T")
        elif above and own and row.sheet.measures and not _same(above["T"], own.value):
            if in_blocks == (above["T"] in repeated):
                doubt = f"This blank T may be the {above['T']:g} K above it, or the system's {own.value:g} K."
                remedy = "If T is typed once for each block, clear it on the Systems sheet."
                row.error("T", f"{doubt} Type T on each row. {remedy}", cause="blank T")
            row.entries["T"] = above.entries["T"] if in_blocks else own
        elif T := above.entries["T"] if above and not own else usual:
            row.entries["T"] = T
        else:
            message = f"The temperature T of {quoted(system.name)} is missing."
            remedy = f"Type it on the Systems sheet, or on each row of {row.title}."
            blamed = row if any(typed) or row.sheet is not TIE_LINES else system.row
            blamed.report("error", "T", f"{message} {remedy}", cause=f"no T of {system.name}")
            row.faults.add("T")


def _same(T: float | None, other: float) -> bool:
    return T is not None and abs(T - other) <= SAME_TEMPERATURE


def check_temperatures(rows: Iterable[Row]) -> None:
    """A unit typed in the cell itself ("90 K") is the user's word, and is never doubted."""
    for row in rows:
        if (T := row["T"]) is None or (entry := row.entries["T"]).unit is not entry.head.unit:
            continue
        unit = entry.unit.name if entry.unit else "K"
        mend = f'type {T + 273.15:g}, or change the header to "T [°C]"'
        if unit == "K" and T <= SURELY_CELSIUS:
            message = f"T = {T:g} is surely in °C, but the column is in K: {mend}."
            row.error("T", f'{message} If you do mean it, type "{T:g} K".', cause="in °C")
        elif unit == "K" and T < _MAYBE_CELSIUS:
            row.warn("T", f"T = {T:g} is taken as K, which is very cold. If it is in °C, {mend}.", "cold")
        elif unit == "°C" and T > _MAYBE_KELVIN:
            message = f"T = {row.typed('T')} is taken as °C, which is very hot."
            row.warn("T", f'{message} If it is in K, change the header to "T [K]".', "hot")


def check_notes(rows: Iterable[Row]) -> None:
    """A note between rows changes nothing in them, so it must not state another temperature than theirs."""
    for row, note in ((row, row.note) for row in rows if row.note):
        found = _IN_A_NOTE.search(plain(note.text))
        if not (found and (number := read_number(found[1])) and (unit := TEMPERATURE.unit(found[2]))):
            message = f"{quoted(note.text)} is taken for a note. It changes nothing in the rows below it."
            row.log.add(Finding("warning", message, row.title, note.address))
        elif row["T"] and not _same(row["T"], unit.convert(number.value)):
            message = f"This note says {quoted(note.text)}, but the row below it is at {row['T']:g} K."
            remedy = "Type each row's temperature in a column headed T, or delete the note."
            row.error_at(note, "T", f"{message} {remedy}")
