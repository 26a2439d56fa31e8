"""Turn a laboratory's own table (.xlsx, .xls, .ods, .csv or text) or a ThermoML file (XML or JSON) into a
workbook. It prints the map by which it read each table. In doubt it writes no workbook, but saves that map
for you to check."""

from __future__ import annotations

import math
import os
import re
from argparse import ArgumentParser, ArgumentTypeError, Namespace
from collections.abc import Callable, Sequence
from functools import partial
from itertools import chain, count
from pathlib import Path
from typing import TYPE_CHECKING

from xlthermo.cli.console import say
from xlthermo.domain import XlthermoError
from xlthermo.domain.names import counted, name_key, tidy
from xlthermo.domain.units import FRACTION, PRESSURE, TEMPERATURE, Quantity
from xlthermo.files import check_free
from xlthermo.importing.hints import Hints
from xlthermo.workbook.numbers import read_number

if TYPE_CHECKING:
    from xlthermo.importing.pipeline import Imported

_MOST_SHOWN = 12  # doubts, or things left to type
_MOST_LINES = 60  # of a map, or of remarks on a file
_DENSEST = 14  # g/mL: mercury


def add_arguments(parser: ArgumentParser) -> None:
    add = parser.add_argument
    add("files", nargs="+", type=Path, metavar="FILE")
    add("--out", type=Path, metavar="BOOK.xlsx", help="the workbook to write")
    add("--propose", type=Path, metavar="MAP.xlsx", help="write the best reading as a map, sure or not")
    add("--map", type=Path, metavar="MAP.xlsx", help="read what this map says, and guess nothing")
    add("--force", action="store_true", help="replace BOOK.xlsx or the proposed map if it exists")
    add = parser.add_argument_group("what the file does not say").add_argument
    add("--T", type=_kelvin, metavar="KELVIN", help="the temperature, such as 298.15 or 25C")
    add("--P", type=_bar, metavar="PRESSURE", help="of bubble points, with its unit: 101.3kPa, 1atm")
    add("--basis", type=_basis, metavar="{mass,mole,volume}", help="per cent is told from the numbers")
    add("--components", type=_names, metavar="A,B,C", help="in the order of the file's columns")
    repeated = partial(add, action="append", metavar="NAME=VALUE")
    repeated("--M", type=_property, help="a molar mass in g/mol; may be repeated")
    repeated("--density", type=_density, help="a density in g/mL; may be repeated")
    add = parser.add_argument_group("to settle a doubt").add_argument
    add("--sheet", action="append", metavar="NAME", help="read only this sheet; may be repeated")
    add("--columns", type=_phases, metavar="B,C,D:E,F,G", help="each phase's; _ is by difference")
    add("--y-columns", type=_letters, metavar="C,D", help="the columns of solubilities")
    add("--rows", choices=("pairs", "halves", "points", "bubbles"), help="what rows of one composition are")
    add("--skip-rows", type=_rows, metavar="7,12-14", help="rows to pass over")
    add("--skip-columns", type=_letters, metavar="G,H", help="columns to pass over")
    add("--T-column", type=_letters, metavar="A", help="the column of temperatures")
    add("--system-column", type=_letters, metavar="A", help="the column that tells systems apart")
    add("--T-unit", type=str.upper, choices=("K", "C", "F"), help="of the file's temperatures")
    add("--P-unit", type=_pressure_unit, metavar="UNIT", help="of its pressures: bar, MPa, kPa, atm, psi")
    add("--energy-unit", choices=("J/mol", "kJ/mol", "cal/mol", "kcal/mol"), help="of heats of mixing")
    add("--scale", type=_scale, metavar="FACTOR", help="turns a solubility as typed into a fraction")
    add("--decimal", choices=("comma", "point"), help="the decimal mark, where 9,750 could be either")
    add("--encoding", type=_encoding, metavar="NAME", help="of a text file, such as cp1251")
    add("--trust-flags", action="store_true", help="--T and --basis win over what a table says")


def run(args: Namespace) -> int:
    from xlthermo.importing.maps.file import read_map, write_map
    from xlthermo.importing.pipeline import import_file

    if not args.out and not args.propose:
        raise ArgumentTypeError("Give --out BOOK.xlsx for a workbook, or --propose MAP.xlsx for a map.")
    if args.propose and (args.map or args.files[1:]):
        raise ArgumentTypeError("--propose takes one file, and no --map. Its map serves all like it.")
    hints, out, proposed = _hints(args), _target(args, "out"), _target(args, "propose")
    if out == proposed:
        raise ArgumentTypeError("--out and --propose name one file. Choose two names.")
    given = args.map and read_map(args.map)
    files = {path: import_file(path, hints, given) for path in args.files}
    if not proposed:
        return 0 if out and finish(files, out)[0] else 1
    ((path, imported),) = files.items()
    if imported.source is None:
        raise XlthermoError(f"{path}: {' '.join(imported.doubts) or 'It needs no map. Give --out.'}")
    write_map(proposed, imported.entries, imported.source)
    if out and not imported.doubts:
        finish(files, out)
    else:
        _account(path, imported, "check")
    marked = " See to its marked rows." if imported.doubts else ""
    say(f"Wrote {proposed}.{marked} To use it, give --map, or drop it on the shortcut.")
    return 1 if out and imported.doubts else 0


def _hints(args: Namespace) -> Hints:
    hints = Hints(**{name: value for name in Hints._fields if (value := getattr(args, name)) is not None})
    counts = {len(own) for own in (*hints.columns, hints.components) if own and hints.columns}
    if len(hints.columns) > 3 or len(counts) > 1 or not counts <= set(range(2, 10)):
        raise ArgumentTypeError("--columns takes up to three phases, each with all 2 to 9 components.")
    return hints


def _target(args: Namespace, flag: str) -> Path | None:
    if (typed := getattr(args, flag)) is None:
        return None
    if os.path.isdir(typed) or typed.suffix.lower() not in ("", ".xlsx"):
        raise ArgumentTypeError(f'--{flag} must name a file that ends in .xlsx, not "{typed}".')
    path = typed if typed.suffix else typed.with_name(f"{typed.name}.xlsx")
    inputs = [own for own in (*args.files, args.map) if own and os.path.exists(own)]
    if os.path.isfile(path) and any(map(path.samefile, inputs)):
        raise ArgumentTypeError(f'"{path}" is a file to import. Choose another name for --{flag}.')
    check_free(path, args.force)
    return path


def finish(files: dict[Path, Imported], out: Path) -> tuple[bool, list[Path]]:
    """Give the account and write the workbook, or else the maps that are in doubt. Says which it wrote."""
    from xlthermo.importing.book import contents, one_book
    from xlthermo.importing.maps.file import write_map
    from xlthermo.workbook.loader import load_study
    from xlthermo.workbook.templates import write_with_guide

    for path, imported in files.items():
        _account(path, imported, "error")
    if not any(imported.doubts for imported in files.values()):
        book, notes = one_book([(path.name, imported.tables) for path, imported in files.items()])
        write_with_guide(out, book)
        say(f"Wrote {out}, with {counted(len(book.get('Systems', ())), 'system')}.")
        _show([*contents(book), *notes], _MOST_LINES)
        if errors := [problem for problem in load_study(out).problems if problem.severity == "error"]:
            say("Before it can be fitted, open it and see to these, which `xlthermo check` lists too:")
            _show([f"{' '.join(filter(None, (e.sheet, e.cell)))}: {e.message}" for e in errors], _MOST_SHOWN)
        else:
            say(f'Compare it with your table, then run: xlthermo fit "{out}"')
        return True, []
    say("No workbook was written.", error=True)
    maps = []
    for path, imported in files.items():
        if imported.doubts and imported.source:
            maps.append(free_name(out.with_name(f"{path.stem}.map.xlsx")))
            write_map(maps[-1], imported.entries, imported.source)
            said = f'The best reading of {path.name} is in "{maps[-1]}". Open it, and see to its marked rows.'
            say(f'{said} Then drop it on the shortcut, or add: --map "{maps[-1]}"', error=True)
    return False, maps


def free_name(path: Path) -> Path:
    """The path, or else one like it at which there is no file: the user may have mended that one."""
    stem = path.name.removesuffix(".xlsx").removesuffix(".map")
    others = (path.with_name(f"{stem} ({k}){path.name.removeprefix(stem)}") for k in count(2))
    return next(own for own in chain([path], others) if not os.path.lexists(own))


def _account(path: Path, imported: Imported, word: str) -> None:
    say(str(path))
    _show(imported.account(), _MOST_LINES)
    _show(imported.remarks, _MOST_LINES)
    _show([f"{word}: {path}: {doubt}" for doubt in imported.doubts], _MOST_SHOWN, "", word == "error")


def _show(lines: Sequence[str], most: int, indent: str = "  ", error: bool = False) -> None:
    for line in lines[:most]:
        say(indent + line, error=error)
    if len(lines) > most:
        say(f"{indent}and {len(lines) - most} more", error=error)


def _measure(quantity: Quantity, unit: str, low: float, high: float, advice: str) -> Callable[[str], float]:
    """Reads a number other than 0, between `low` and `high` once converted. `unit` is the default."""

    def read(text: str) -> float:
        number = read_number(text)
        known = number and quantity.unit(number.unit or unit)
        if not (value := number and known and known.convert(number.value)) or not low <= value <= high:
            raise ArgumentTypeError(f'"{text}" is no {advice}')
        return value

    return read


_kelvin = _measure(TEMPERATURE, "K", 150, 2000, "temperature in K. Type 298.15, or 25C for °C.")
_bar = _measure(PRESSURE, "", 0, math.inf, "pressure with its unit. Type 101.3kPa, or 1atm.")
_scale = _measure(FRACTION, "", 0, 1, "factor of at most 1, such as 1e-6.")


def _property(text: str) -> tuple[str, float]:
    name, _, typed = text.rpartition("=")
    if not name.strip() or not (number := read_number(typed)) or number.unit or number.value <= 0:
        raise ArgumentTypeError('type a name and a number above 0, such as "olive oil=0.91"')
    if number.grouped and number.mark == ",":
        raise ArgumentTypeError(f"{typed} could be {number.value:g} or {number.grouped:g}; type one of these")
    return name.strip(), number.value


def _density(text: str) -> tuple[str, float]:
    name, value = _property(text)
    if value > _DENSEST:
        raise ArgumentTypeError(f"it is in g/mL, and no liquid has {value:g}. Divide kg/m³ by 1000.")
    return name, value


def _basis(text: str) -> str:
    from xlthermo.importing.proposer.titles import notation_in

    if not (basis := notation_in(text)[0].measure):
        raise ArgumentTypeError(f'"{text}" is no basis. Type mass, mole or volume.')
    return basis


def _names(text: str) -> tuple[str, ...]:
    """Parted by semicolons if there are any, or else by commas that are not those of 1,2-dichloroethane."""
    within = r"(?<![^\s,(\-]\d)(?<=[\dN]),(?=\d+'?[-,]|N-)"
    parts = text.split(";") if ";" in text else re.sub(within, "\0", text).split(",")
    names = tuple(tidy(part.replace("\0", ",")) for part in parts)
    if not all(names) or len(names) > 9 or len(set(map(name_key, names))) < len(names):
        raise ArgumentTypeError("type up to nine different names, parted by commas or by semicolons")
    return names


def _phases(text: str) -> tuple[tuple[int | None, ...], ...]:
    from openpyxl.utils import column_index_from_string

    phases = [[part.strip() for part in phase.split(",")] for phase in text.split(":")]
    letters = [part.upper() for phase in phases for part in phase if part != "_"]
    sound = all(re.fullmatch("[A-Z]{1,3}", part) for part in letters) and len(set(letters)) == len(letters)
    if not sound or any(phase.count("_") > 1 or phase == ["_"] for phase in phases):
        raise ArgumentTypeError("type different column letters, such as B,C,D:E,F,G or B,C,_:D,E,_")
    return tuple(tuple(None if p == "_" else column_index_from_string(p) for p in phase) for phase in phases)


def _letters(text: str) -> tuple[int, ...]:
    return tuple(column for phase in _phases(text) for column in phase if column)


def _rows(text: str) -> tuple[range, ...]:
    spans = [re.fullmatch(r"\s*(\d+)(?:-(\d+))?\s*", part) for part in text.split(",")]
    if not all(spans):
        raise ArgumentTypeError("type row numbers, such as 7,12-14")
    ends = (sorted(map(int, span.groups(span[1]))) for span in spans if span)
    return tuple(range(first, last + 1) for first, last in ends)


def _pressure_unit(text: str) -> str:
    if not PRESSURE.unit(text):
        raise ArgumentTypeError(f"type one of: {', '.join(PRESSURE.names)}")
    return text


def _encoding(text: str) -> str:
    try:
        "a".encode(text).decode(text)
    except (LookupError, UnicodeError):
        raise ArgumentTypeError(f'"{text}" is no known encoding. Try cp1252 or cp1251.') from None
    return text
