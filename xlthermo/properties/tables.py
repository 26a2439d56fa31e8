"""The data files of `chemicals` and `thermo`, searched as text.

Importing those libraries and letting them index their tables takes from half a second to two seconds and
200 MB. Finding one line takes a millisecond. The tests compare what is found with the libraries' answers.
"""

from functools import cache
from importlib.util import find_spec
from mmap import ACCESS_READ, mmap
from pathlib import Path

from xlthermo.domain import XlthermoError


@cache
def table_path(library: str, name: str) -> Path:
    spec = find_spec(library)
    if spec and spec.origin and (path := Path(spec.origin).parent / name).is_file():
        return path
    raise XlthermoError(f'The table "{name}" of the library {library} is missing. Install xlthermo again.')


def cells(line: bytes) -> list[str]:
    return line.decode(errors="replace").rstrip("\r\n").split("\t")


def rows_holding(name: str, text: str) -> list[list[str]]:
    """The rows of a table of `chemicals` in which the text stands, from the top."""
    path, rows = table_path("chemicals", name), []
    with path.open("rb") as file, mmap(file.fileno(), 0, access=ACCESS_READ) as table:
        while (at := table.find(text.encode(errors="replace"), table.tell())) >= 0:
            table.seek(table.rfind(b"\n", 0, at) + 1)
            rows.append(cells(table.readline()))
    return rows


def rows_of(name: str, key: str) -> list[list[str]]:
    """Those whose first cell is the key."""
    return [row for row in rows_holding(name, f"{key}\t") if row[0] == key] if key else []


@cache
def chemsep_column(tag: str) -> dict[str | None, str]:
    """One entry of ChemSep's databank, by CAS number. `chemicals` has no function that reads it."""
    from lxml import etree

    databank = etree.fromstring(table_path("chemicals", "Misc/ChemSep8.32.xml").read_bytes())
    entries = databank.iterfind(f"compound[CAS]/{tag}")
    return {entry.getparent().find("CAS").get("value"): entry.get("value") for entry in entries}
