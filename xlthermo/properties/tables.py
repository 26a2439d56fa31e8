"""The data files of `chemicals` and `thermo`, searched as text.

Importing those libraries and letting them index their tables takes from half a second to two seconds and
200 MB. Finding one line takes a millisecond. The tests compare what is found with the libraries' answers.
"""

from collections.abc import Iterator
from functools import cache
from importlib.util import find_spec
from mmap import mmap
from pathlib import Path

from xlthermo.domain import XlthermoError


@cache
def table_path(library: str, name: str) -> Path:
    spec = find_spec(library)
    if spec and spec.origin and (path := Path(spec.origin).parent / name).is_file():
        return path
    raise XlthermoError(f'The table "{name}" of the library {library} is missing. Install xlthermo again.')


def line_spans(text: bytes | mmap, needle: bytes) -> Iterator[slice]:
    """Where the lines that hold the needle are, from the top."""
    at = text.find(needle)
    while at >= 0:
        end = text.find(b"\n", at)
        end = len(text) if end < 0 else end
        yield slice(text.rfind(b"\n", 0, at) + 1, end)
        at = text.find(needle, end)


def cells(line: bytes) -> list[str]:
    return line.decode(errors="replace").rstrip("\r").split("\t")


def rows_of(library: str, name: str, key: str) -> list[list[str]]:
    """The rows of a table whose first cell is the key."""
    text = _text(library, name) if key else b""
    rows = (cells(text[span]) for span in line_spans(text, f"{key}\t".encode()))
    return [row for row in rows if row[0] == key]


@cache
def _text(library: str, name: str) -> bytes:
    return table_path(library, name).read_bytes()


@cache
def chemsep_column(tag: str) -> dict[str | None, str]:
    """One entry of ChemSep's databank, by CAS number. `chemicals` has no function that reads it."""
    from lxml import etree

    databank = etree.fromstring(_text("chemicals", "Misc/ChemSep8.32.xml"))
    entries = databank.iterfind(f"compound[CAS]/{tag}")
    return {entry.getparent().find("CAS").get("value"): entry.get("value") for entry in entries}
