"""What can be wrong, in words for the user."""

import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from difflib import get_close_matches
from typing import Literal

Severity = Literal["error", "warning", "note"]


class XlthermoError(Exception):
    """A failure whose message is a plain sentence for the user: the cause, then what to do."""


@dataclass(frozen=True)
class Place:
    """Where a row was typed. `cells` has an address like "C7" for each attribute and each column's name."""

    sheet: str
    cells: Mapping[str, str]

    def cell(self, name: str) -> str:
        """That of an attribute or a column; the row's first if it has none."""
        return self.cells.get(name) or next(iter(self.cells.values()))


@dataclass(frozen=True)
class Placed:
    """A value that may have come from a row of a sheet."""

    place: Place | None = field(default=None, compare=False, repr=False, kw_only=True)


@dataclass(frozen=True)
class Finding:
    """Something that the user should know of a workbook or a fit. Every output shows the same ones.

    An error stops the input that it touches, or makes a fit unusable. A warning deserves a look. A note says
    what was assumed. `message` gives the cause and the remedy; `cell` is like "C7". `code` names its kind.
    """

    severity: Severity
    message: str
    sheet: str | None = None
    cell: str | None = None
    code: str = ""

    @classmethod
    def at(cls, subject: Placed, name: str, severity: Severity, message: str, code: str = "") -> "Finding":
        """A finding at the cell where this attribute or column of the subject was typed."""
        if subject.place is None:
            return cls(severity, message, code=code)
        return cls(severity, message, subject.place.sheet, subject.place.cell(name), code)


@dataclass(frozen=True)
class Lookup:
    """Where a property that the user did not type came from."""

    component: str
    message: str


@dataclass(frozen=True)
class Objection:
    """What a model has against a job, before anyone knows which cell is to blame.

    `subject` is the job itself or its system, or one of its components, bounds or measurements, and
    `field` is the attribute at fault. `lacking` marks a property that the model needs and nobody gave:
    the model does not suit this system, though nothing that was typed is wrong.
    """

    subject: object
    field: str
    message: str
    severity: Severity = "error"
    lacking: bool = False


class Refusal(XlthermoError):
    """An objection that ends the setting up of a model, which then serves both to vet a job and to fit it."""

    def __init__(self, subject: object, field: str, message: str, lacking: bool = False) -> None:
        super().__init__(message)
        self.objection = Objection(subject, field, message, lacking=lacking)


def findings(severity: Severity, code: str, messages: Iterable[str]) -> tuple[Finding, ...]:
    return tuple(Finding(severity, message, code=code) for message in messages)


def embedded(name: str) -> str:
    """A name for use in a sentence: a mark after Persian or Arabic keeps the next numbers in order."""
    return f"{name}\u200e" if {"R", "AL"} & set(map(unicodedata.bidirectional, name)) else name


def suggest(typed: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists them."""
    names = {name.casefold(): name for name in known}
    if nearest := get_close_matches(typed.casefold(), names, n=1):
        return f'Did you mean "{names[nearest[0]]}"?'
    listed = list(names.values())
    if not listed:
        return "There is none to choose from."
    return f"Type one of: {', '.join(listed[:24])}{', …' if len(listed) > 24 else '.'}"
