"""The usual reasons for a button that does nothing, each with its remedy, and whole fits as self-tests."""

import os
import re
import shutil
import sys
import time
from collections.abc import Iterator, Sequence
from contextlib import closing, suppress
from importlib.metadata import version
from pathlib import Path
from typing import Literal

from xlthermo.domain import XlthermoError
from xlthermo.excel import settings
from xlthermo.excel.buttons import mended_drawings, sheet_with_buttons, write_with_buttons
from xlthermo.excel.exchange import ENDED, PROTOCOL, REPLY, REQUEST, Reply, post, scratch_folder
from xlthermo.excel.launch import backend_runs, start_as_the_button_does, stop_backend
from xlthermo.excel.project import modules_work, stale_modules
from xlthermo.excel.safe_xlwings import import_xlwings
from xlthermo.excel.settings import INSTALL_ADVICE, installed_interpreter
from xlthermo.workbook.graft import Book, readable
from xlthermo.workbook.templates import write_template

Findings = Iterator[tuple[Literal["ok", "note", "FAULT"], str]]

_PATIENCE_SECONDS = 300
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
    yield from (set_up := list(_guarded(_set_up())))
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
    if not (interpreter := installed_interpreter()).parent.samefile(Path(sys.executable).parent):
        raise XlthermoError(f'The buttons use "{interpreter}", not this Python. {INSTALL_ADVICE}')
    yield "ok", f"The buttons use this Python, as set in {settings.settings_file()}"


def _set_up() -> Findings:
    yield from _guarded(_interpreter())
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
    _fit_as_the_button_does()
    yield "ok", "Python fitted the template, started with the button's own command."
    if has_excel():
        fit_in_excel()
        yield "ok", "Excel ran the Fit macro on the template, and the result sheets arrived."
    else:
        yield "note", "Excel is not on this computer, so the self-test in Excel was not run."


def _fit_as_the_button_does() -> None:
    """A backend that runs already is left to answer. The new one then ends by itself, with an empty log."""
    ran_before = backend_runs()
    with scratch_folder() as folder:
        write_template(folder / "snapshot.xlsx")
        post(folder / REQUEST, f"{PROTOCOL} fit\n")
        log = folder.with_name(f"log-{folder.name}.txt")  # outside, as Windows cannot remove a file in use
        deadline = time.monotonic() + _PATIENCE_SECONDS
        shell = start_as_the_button_does(installed_interpreter(), log, folder / ENDED)
        try:
            while not (folder / REPLY).exists() and time.monotonic() < deadline:
                if shell.poll() is not None and not backend_runs():
                    break
                time.sleep(0.05)
        finally:
            if not ran_before:
                stop_backend()
            shell.wait(_PATIENCE_SECONDS)
        said = "".join(log.read_text(errors="replace").strip().splitlines()[-1:]) if log.exists() else ""
        if not (folder / REPLY).exists() or (ran_before and said):
            raise XlthermoError(
                f"Started with the button's command, Python gave no answer ({said or 'and no reason'}). "
                "Install xlthermo again."
            )
        reply = Reply.parse((folder / REPLY).read_text("ascii"))
    # Only a fit that gave parameters has a live sheet.
    if reply.message or not any(name.endswith(" live") for name in reply.fresh):
        raise XlthermoError(f"The template could not be fitted. {reply.message}")


def has_excel() -> bool:
    if sys.platform == "win32":
        import winreg

        with suppress(OSError):
            return bool(winreg.QueryValue(winreg.HKEY_CLASSES_ROOT, r"Excel.Application\CLSID"))
    return sys.platform == "darwin" and Path("/Applications/Microsoft Excel.app").exists()


def fit_in_excel() -> None:
    """In an Excel of its own, so that the user's open workbooks are safe."""
    xlwings = import_xlwings()
    with scratch_folder() as folder:  # Excel for macOS opens files in its own folder without asking
        write_with_buttons(path := folder / "xlthermo-self-test.xlsm")
        excel = xlwings.App(visible=True, add_book=False)
        with excel, closing(excel.books.open(str(path))) as book:
            if message := book.macro("XlthermoRun")("fit"):
                raise XlthermoError(f"The Fit macro failed in Excel. {message}")
            if not any(len(sheet.charts) for sheet in book.sheets):
                raise XlthermoError("The Fit macro ran in Excel, but no chart arrived. Please report it.")
            if sys.platform == "win32":
                cell = book.sheets.add().range("A1")
                cell.formula = "=INDEX(XT_MOLE({0.5,0.5},{1,3}),1,1)"
                if not isinstance(cell.value, float) or abs(cell.value - 0.75) > 1e-12:
                    raise XlthermoError(f"The buttons work, but a worksheet function gave: {cell.value}")
