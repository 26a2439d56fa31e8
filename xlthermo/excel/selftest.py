"""Whole fits of the template, by the paths that a click takes. Each raises XlthermoError if it fails."""

import sys
import time
from contextlib import closing, suppress
from pathlib import Path

from xlthermo.domain import XlthermoError
from xlthermo.excel.buttons import write_with_buttons
from xlthermo.excel.exchange import ENDED, PROTOCOL, REPLY, REQUEST, Reply, post, scratch_folder
from xlthermo.excel.launch import backend_runs, start_as_the_button_does, stop_backend
from xlthermo.excel.safe_xlwings import import_xlwings
from xlthermo.excel.settings import installed_interpreter
from xlthermo.workbook.templates import write_template

_PATIENCE_SECONDS = 300


def fit_as_the_button_does() -> None:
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
