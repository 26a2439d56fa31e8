"""The Systems sheet."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from datetime import date
from difflib import SequenceMatcher

from xlthermo.domain import Basis, Kind, Pair, System, XlthermoError, suggest
from xlthermo.domain.columns import COMPONENT_NUMBERS
from xlthermo.domain.declaration import InputSheet
from xlthermo.domain.names import name_key, plain, quoted, word_key
from xlthermo.workbook.numbers import means_nothing
from xlthermo.workbook.reading.tables import Row
from xlthermo.workbook.reading.values import CellValue
from xlthermo.workbook.study.components import ComponentRow, Substances

_MISTYPED = 0.85  # difflib's ratio above which an unknown name is taken for a slip of a known one
_MOST_STRANGERS = 50  # the search for the nearest name is slow, so a sheet full of them gets it for some
_PAIR = re.compile(r"([1-9]) ?(?:-|\+|&|/|and|with)? ?([1-9])")


@dataclass(eq=False)
class InputSystem:
    """A `row` of Systems, with the validated `rows` that other sheets hold for it, sound or not.

    `basis` is None if nothing states it. With `lists_salt`, the salt follows the `substances` as a component.
    `stated_T`, and `tie_line_T` if those are one isotherm, are values for a blank T on another sheet.
    """

    row: Row
    name: str
    substances: list[ComponentRow]
    basis: Basis | None
    lists_salt: bool
    stated_T: CellValue | None
    tie_line_T: CellValue | None = None
    rows: dict[InputSheet, list[Row]] = field(default_factory=dict)
    built: System = field(init=False)

    @property
    def percent(self) -> bool:
        return "%" in (self.row["Basis"] or "")

    @property
    def refused(self) -> bool:
        """Whether an error touches it."""
        return bool(self.row.faults) or any("name" in substance.faults for substance in self.substances)

    def refuse(self) -> None:
        self.row.faults.add("data")

    @property
    def kinds(self) -> set[Kind]:
        kinds = {sheet.kind for sheet in self.rows if sheet.kind}
        return kinds or ({"lle"} if self.row["Boiling at"] else set())

    @property
    def measured(self) -> set[Kind]:
        """The kinds of model that can be fitted to its rows."""
        return {sheet.kind for sheet in self.rows if sheet.kind and sheet.measures}

    def may_be(self, kind: Kind | None) -> bool:
        """Whether it is of this kind, or of none so far."""
        return kind in self.kinds or not self.kinds

    def sound(self, sheet: InputSheet) -> list[Row]:
        return [row for row in self.rows.get(sheet, ()) if not row.faults]

    def pair_of(self, row: Row) -> tuple[int, ...]:
        """The numbers of the components that a row of a pair names; none for any other row."""
        keys = [substance.key for substance in self.substances]
        return tuple(keys.index(name_key(row.typed(column))) for column in row.sheet.pair)


class InputSystems:
    """The systems by name key. They are not `complete` if an error hides some, or whose some rows are."""

    def __init__(self, rows: list[Row], substances: Substances) -> None:
        self.listed = self.complete = bool(rows)
        self.by_key: dict[str, InputSystem] = {}
        for system in (_system(row, substances) for row in rows):
            if system.name and self.by_key.setdefault(name_key(system.name), system) is not system:
                self.by_key[name_key(system.name)].refuse()

    def __iter__(self) -> Iterator[InputSystem]:
        return iter(self.by_key.values())

    def owners(self, rows: Iterable[Row], hold_back: bool = False) -> dict[Row, InputSystem]:
        """The system that each row names. An unknown one is reported.

        With `hold_back`, a system whose name was only mistyped is refused, not fitted without the row.
        """
        found, remedies = {}, dict[str, str]()
        for row in rows:
            name = row.typed("System")
            if name_key(name) in self.by_key:
                found[row] = self.by_key[name_key(name)]
            elif name and self.listed:
                if name not in remedies and len(remedies) < _MOST_STRANGERS:
                    remedies[name] = f"{suggest(name[:200], (s.name for s in self))} Or add it there."
                    for system in self if hold_back else ():
                        if is_mistyped(name_key(name), name_key(system.name)):
                            system.refuse()
                message = f"The system {quoted(name)} is unknown: it is not on the Systems sheet."
                row.error("System", f"{message} {remedies.get(name, 'Add it there.')}", f"no {name}")
        return found


def is_mistyped(typed: str, known: str) -> bool:
    """Whether one name key may be a slip for another. Names with other numbers are other names."""
    numbers = re.findall(r"\d", typed) == re.findall(r"\d", known)
    return numbers and SequenceMatcher(None, typed[:200], known[:200]).ratio() >= _MISTYPED


def _system(row: Row, known: Substances) -> InputSystem:
    columns = [f"Component {number}" for number in COMPONENT_NUMBERS]
    given = [name for name in columns if not means_nothing(row.typed(name)) or name in row.faults]
    count = max(2, columns.index(given[-1]) + 1 if given else 0)
    lists_salt = count > 3 and name_key(row.typed(given[-1])) == name_key(row["Salt"] or "")
    substances: list[ComponentRow] = []
    for column in columns[: count - 1 if lists_salt else count]:
        substance, name = known.find(row, column), quoted(row.typed(column))
        if column not in given and column not in row.faults:
            row.error(
                column, f"{column} is blank, though a later one is not. Leave no gap between components."
            )
        elif substance in substances and column not in row.faults:
            row.error(column, f"{name} is in this system twice. Name each component once.")
        substances.append(substance)
    if row["Miscible pairs"]:
        with row.judging("Miscible pairs"):
            row["Miscible pairs"] = _pairs(row, "Miscible pairs", len(substances))
    basis: Basis | None = row["Basis"] and row["Basis"].removesuffix(" %")
    T = None if row["T"] is None else row.entries["T"].lend(row["T"])
    return InputSystem(row, row.typed("System"), substances, basis, lists_salt, T)


def _pairs(row: Row, column: str, count: int) -> tuple[Pair, ...]:
    text = plain(row[column])
    if word_key(text) in ("none", "unknown", "no", "?"):
        return ()
    if isinstance(day := row.entries[column].cell.value, date):
        # Whether Excel read day-month or month-day, the pair is the same. A year 2003 was a third number.
        turned, text = f"Excel turned this entry into a date ({text})", f"{day.day}-{day.month}"
        mend = "Format the cell as Text and type the pair again."
        if day.day == day.month or max(day.day, day.month) > count or 2000 < day.year < 2005:
            raise XlthermoError(f"{turned}. {mend}")
        row.warn(column, f"{turned}, which is read as the pair {text}. {mend}")
    found = [(int(i), int(j)) for i, j in _PAIR.findall(text)]
    if not found or re.search(r"\d{3}", text) or re.sub(r"and|[ ,;.()\[\]]", "", _PAIR.sub("", text)):
        remedy = "Type component numbers, such as: 1-2, 2-3."
        raise XlthermoError(f"{quoted(row[column])} is not a list of pairs. {remedy}")
    for i, j in found:
        if i == j or max(i, j) > count:
            remedy = f"Type two different numbers from 1 to {count}, such as 1-2."
            raise XlthermoError(f"There is no pair {i}-{j}. {remedy}")
    return tuple(sorted({(min(pair) - 1, max(pair) - 1) for pair in found}))
