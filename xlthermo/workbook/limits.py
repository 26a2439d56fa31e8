"""How much a workbook may hold. Each limit is far above real use, and is checked before the work is done."""

from dataclasses import dataclass

from xlthermo.domain import XlthermoError

MB = 1_000_000


class LimitError(XlthermoError):
    """Input past a limit."""


@dataclass(frozen=True)
class Limit:
    what: str
    most: int
    remedy: str
    in_bytes: bool = False

    @property
    def stated(self) -> str:
        return f"{self.most // MB:,} MB" if self.in_bytes else f"{self.most:,}"

    def refusal(self, subject: str) -> str:
        return f"{subject} is past the limit on {self.what}, which is {self.stated}. {self.remedy}"

    def check(self, amount: int, subject: str = "This file") -> None:
        if amount > self.most:
            raise LimitError(self.refusal(subject))


_COPY = "Copy the tables into a new workbook."
_SPLIT = "Split the data over several workbooks."

FILE_SIZE = Limit("file size", 100 * MB, _COPY, in_bytes=True)
UNPACKED_SIZE = Limit("unpacked size", 600 * MB, _COPY, in_bytes=True)
PARTS = Limit("parts in the file", 20_000, _COPY)
XML_SIZE = Limit("XML to read, empty rows aside", 60 * MB, _COPY, in_bytes=True)
XML_MARKS = Limit("XML tags and attributes to read", 3_000_000, _COPY)
ROWS = Limit("filled rows on a sheet", 30_000, _SPLIT)
CELLS = Limit("filled cells on the sheets that are read", 300_000, _SPLIT)
ROWS_PER_SYSTEM = Limit(
    "tie lines, or rows of another sheet, per system or pair", 1_000, "Keep fewer, or split the system."
)
JOBS = Limit("fits in a workbook", 20_000, _SPLIT)
DUTIES = Limit("extractions in a workbook, counting each system of a row", 20_000, _SPLIT)
STAGES = Limit("stages of an extraction", 100, "Type fewer.")
SCREENINGS = Limit("rows of Screening", 100, "Split them over several workbooks.")
SOLVENTS = Limit("solvents in one cell", 300, "Split them over several rows.")
