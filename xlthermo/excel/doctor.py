"""The usual reasons for a button that does nothing, each with its remedy."""

import os
import re
import shutil
import sys
from collections.abc import Iterator, Sequence
from contextlib import suppress
from importlib.metadata import version
from pathlib import Path
from typing import Literal

from xlthermo.domain import XlthermoError
from xlthermo.excel import selftest, settings
from xlthermo.excel.buttons import sheet_with_buttons
from xlthermo.excel.drawing import mended_drawings
from xlthermo.excel.project import modules_work, stale_modules
from xlthermo.excel.settings import INSTALL_ADVICE
from xlthermo.workbook.graft import Book, readable

Findings = Iterator[tuple[Literal["ok", "note", "FAULT"], str]]

_NO_DLL = (
    "Worksheet functions will not work, because {} is not beside this Python. "
    "Install xlthermo in a virtual environment, without --user. The buttons do not need it."
)
_ODD_LETTERS = r'Excel may not find "{}", because of its letters. If so, install xlthermo in C:\xlthermo.'
_EXCEL_BLOCKS = (
    "Excel blocks unsigned macros without asking. In File, Options, Trust Center, choose to be "
    "notified, or keep your workbooks in a Trusted Location."
)
_CALC_BLOCKS = (
    "LibreOffice blocks macros until you allow them: Tools, Options, LibreOffice, Security, "
    "Macro Security, Medium."
)
_DOWNLOADED = (
    "It came by mail or download, so Windows blocks its macros. If you trust it, "
    "right-click it, choose Properties and tick Unblock."
)


def examine(books: Sequence[Path] = ()) -> Findings:
    """Findings as they are made. The self-tests run only on a sound set-up."""
    yield from (set_up := [*_guarded(_interpreter()), *_guarded(_system())])
    yield from _guarded(_libreoffice())
    for book in books:
        yield from ((verdict, f"{book}: {text}") for verdict, text in _guarded(_workbook(book)))
    if all(verdict != "FAULT" for verdict, _ in set_up):
        yield from _guarded(_self_tests())


def _guarded(findings: Findings) -> Findings:
    try:
        yield from findings
    except XlthermoError as error:
        yield "FAULT", str(error)
    except Exception as error:  # whatever a broken installation raises is the finding
        yield "FAULT", f"A check could not be finished ({type(error).__name__}: {error})."


def _interpreter() -> Findings:
    # By folder, since the Pythons of several environments may be links to one program.
    if not (interpreter := settings.installed_interpreter()).parent.samefile(Path(sys.executable).parent):
        raise XlthermoError(f'The buttons use "{interpreter}", not this Python. {INSTALL_ADVICE}')
    yield "ok", f"The buttons use this Python, as set in {settings.settings_file()}"


def _system() -> Findings:
    if sys.platform == "darwin" and not settings.applescript().exists():
        yield "FAULT", f"Excel lacks the script {settings.applescript()}. {INSTALL_ADVICE}"
    if sys.platform == "win32":
        import winreg

        interpreter = settings.configured_interpreter() or Path(sys.executable)
        library = f"xlwings64-{version('xlwings')}.dll"
        if not any((folder / library).exists() for folder in interpreter.parents[:2]):
            yield "note", _NO_DLL.format(library)
        if not str(interpreter).isascii():
            yield "note", _ODD_LETTERS.format(interpreter)
        for root in (r"Software\Policies", "Software"):  # a policy overrules the user's choice
            path = rf"{root}\Microsoft\Office\16.0\Excel\Security"
            with suppress(OSError), winreg.OpenKey(winreg.HKEY_CURRENT_USER, path) as key:
                if winreg.QueryValueEx(key, "VBAWarnings")[0] in (3, 4):
                    yield "note", _EXCEL_BLOCKS
                break


def _libreoffice() -> Findings:
    roots = (Path.home() / ".config", Path.home() / "Library/Application Support", os.getenv("APPDATA"))
    pattern = "[Ll]ibre[Oo]ffice/*/user/registrymodifications.xcu"
    profiles = [file for root in roots if root for file in Path(root).glob(pattern)]
    choices = "".join(profile.read_text("utf-8", "replace") for profile in profiles)
    if re.search(r'"MacroSecurityLevel"[^>]*><value>[01]<|"SecureURL"[^>]*><value><it>', choices):
        yield "ok", "LibreOffice may run macros."
    elif profiles or shutil.which("soffice"):
        yield "note", _CALC_BLOCKS


def _workbook(path: Path) -> Findings:
    upgrade = f'Run: xlthermo excel upgrade "{path}"'
    with readable(path) as package:
        book = Book(package)
        sheet, hidden = sheet_with_buttons(book), mended_drawings(book)
    if sys.platform == "win32" and os.path.exists(f"{path}:Zone.Identifier"):
        yield "FAULT", _DOWNLOADED
    if sheet is None or path.suffix.lower() != ".xlsm":
        yield "FAULT", f"It has no Fit button. {upgrade}"
    elif hidden:
        yield "FAULT", f"LibreOffice saved its buttons so that it cannot show them. {upgrade}"
    elif not modules_work(path):
        yield "FAULT", f"Its macros are for another version of xlthermo or xlwings. {upgrade}"
    elif stale_modules(path):
        yield "note", f"Its macros work, but this xlthermo has better ones. {upgrade}"
    else:
        yield "ok", f'It has current macros, and its buttons are on the sheet "{sheet}".'


def _self_tests() -> Findings:
    selftest.fit_as_the_button_does()
    yield "ok", "Python fitted the template, started with the button's own command."
    if selftest.has_excel():
        selftest.fit_in_excel()
        yield "ok", "Excel ran the Fit macro on the template, and the result sheets arrived."
    else:
        yield "note", "Excel is not on this computer, so the self-test in Excel was not run."
