"""Each command's arguments, with its help as the docstring. Nothing slow is imported, so --help is quick."""

import os
from argparse import ArgumentParser, ArgumentTypeError
from pathlib import Path

from xlthermo.domain import XlthermoError
from xlthermo.files import check_name

_SPREADSHEETS = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
_EXCEL_ACTIONS = {
    "install": "point the buttons at this Python, keeping your other xlwings settings",
    "upgrade": "give a workbook the buttons, or refresh its macros",
    "doctor": "find the usual faults, say how to mend them, and run a fit as a self-test",
    "start": "serve the buttons from this window, where Excel may not start Python itself",
    "stop": "end the Python that stays after a click",
    "uninstall": "undo the set-up",
}
_LITERATURE_ACTIONS = {
    "download": "fetch NIST's ThermoML archive (190 MB), and index it",
    "add": "index ThermoML files, folders and tar archives",
    "find": "list what the library has on these substances",
    "rebuild": "index anew all that was ever added",
}


def check(parser: ArgumentParser) -> None:
    """Validate workbooks, or every workbook in folders. Each problem is named with its sheet, cell, cause and
    remedy. Nothing is fitted, and no workbook is changed."""
    parser.add_argument("paths", nargs="+", type=_path, metavar="PATH", help="a workbook or a folder of them")
    parser.add_argument("--json", type=_json_file, metavar="FILE", help="also write the report as JSON")


def fit(parser: ArgumentParser) -> None:
    """Fit workbooks, or every workbook in folders. Each is written again as NAME.fit.xlsx, with result sheets
    added. A folder also gets one summary workbook, and its unchanged workbooks are skipped next time."""
    check(parser)
    add = parser.add_mutually_exclusive_group().add_argument
    add("--out", type=_folder, metavar="DIR", help="write the results into this folder")
    add("--in-place", action="store_true", help="add the result sheets to the workbook itself")
    add = parser.add_argument
    add("--jobs", type=_cores, metavar="N", help="how many cores to use (default: all)")
    add("--word", action="store_true", help="also write the paper's tables and figures for Word")
    add("--all-sheets", action="store_true", help="write every result sheet of every system")
    add("--figures", type=_folder, metavar="DIR", help="also write each chart as a file")
    formats = ("svg", "pdf", "png")
    add("--figure-format", "--format", type=str.lower, choices=formats, help="of those files (default: svg)")
    add("--export", type=_folder, metavar="DIR", help="also write files that simulators load")
    add("--force", action="store_true", help="fit a folder's unchanged workbooks too")
    add("--watch", action="store_true", help="keep running, and fit each workbook that arrives or changes")
    add("--scheduler", metavar="ADDRESS", help="run the fits on this Dask cluster")


def new(parser: ArgumentParser) -> None:
    """Write a template with a guide and an example to overwrite. A name that ends in .xlsm gets the Fit and
    Check buttons."""
    from xlthermo.workbook.templates import TEMPLATES

    add, names = parser.add_argument, list(TEMPLATES)
    add("file", type=Path, metavar="FILE", help="such as Book.xlsx or Book.xlsm")
    add("--template", type=str.lower, choices=names, default=names[0], help="default: %(default)s")
    add("--force", action="store_true", help="replace FILE if it exists")


def literature(parser: ArgumentParser) -> None:
    """Keep a library of published measurements, in the folder that XLTHERMO_LITERATURE names or else in your
    own. Every fit is then compared with it."""
    actions = _actions(parser, _LITERATURE_ACTIONS)
    actions["download"].add_argument("--url", help="fetch a copy of that same file from here instead")
    actions["add"].add_argument("paths", type=Path, nargs="+", metavar="PATH")
    actions["rebuild"].set_defaults(paths=None)
    add = actions["find"].add_argument
    add("names", nargs="+", metavar="NAME", help="a name or a CAS number")
    add("--out", type=Path, metavar="BOOK.xlsx", help="start a workbook from their mixtures")


def excel(parser: ArgumentParser) -> None:
    """Set up, check and upgrade the Fit button, for Excel on Windows and macOS and for LibreOffice Calc."""
    actions = _actions(parser, _EXCEL_ACTIONS)
    add = actions["upgrade"].add_argument
    add("books", type=Path, nargs="+", metavar="BOOK", help="an .xlsm, or an .xlsx to copy as .xlsm")
    add("--out", type=Path, metavar="FILE", help="write this .xlsm instead")
    add("--force", action="store_true", help="replace the .xlsm if it exists")
    add = actions["doctor"].add_argument
    add("books", type=Path, nargs="*", metavar="BOOK", help="check these workbooks too")


def setup(parser: ArgumentParser) -> None:
    """Set up the Fit button, make the shortcuts, and open a first workbook. The install scripts end with
    this. It needs no administrator, and never replaces a workbook."""
    parser.add_argument("--remove", action="store_true", help="undo it, but keep your workbooks")


def drop(parser: ArgumentParser) -> None:
    """Fit workbooks or folders, and open the results. A table of your own, or its mended map, is imported
    first. The shortcut on which you drop a file runs this."""
    parser.add_argument("paths", nargs="*", type=Path, metavar="PATH", help="workbook, folder, table or map")


def _actions(parser: ArgumentParser, summaries: dict[str, str]) -> dict[str, ArgumentParser]:
    actions = parser.add_subparsers(title="actions", dest="action", metavar="ACTION", required=True)
    for name, summary in summaries.items():
        actions.add_parser(name, help=summary, description=f"{summary[0].upper()}{summary[1:]}.")
    return actions.choices


def _path(text: str) -> Path:
    if not text:  # an unset variable in a script must not come to mean the current folder
        raise ArgumentTypeError("the name is empty. Give one.")
    return Path(text)


def _output(text: str) -> Path:
    """Its name is judged first, since Windows says that a device such as CON exists."""
    try:
        check_name(path := _path(text))
    except XlthermoError as error:
        raise ArgumentTypeError(str(error)) from None
    return path


def _folder(text: str) -> Path:
    if os.path.exists(path := _output(text)) and not os.path.isdir(path):
        raise ArgumentTypeError(f'"{text}" is a file. Give a folder.')
    return path


def _json_file(text: str) -> Path:
    if os.path.isdir(path := _output(text)) or text.lower().endswith(_SPREADSHEETS):
        kind = "folder" if os.path.isdir(path) else "workbook"
        raise ArgumentTypeError(f'"{text}" names a {kind}. Give a name such as results.json.')
    return path


def _cores(text: str) -> int:
    if not (text.isdecimal() and int(text) > 0):
        raise ArgumentTypeError(f'"{text}" is no count of cores. Give a whole number, 1 or more.')
    return int(text)
