"""The commands that set up, check and upgrade the Fit button. Only some of them load the slow libraries."""

import os
from argparse import ArgumentTypeError, Namespace
from pathlib import Path

from xlthermo.cli import desktop
from xlthermo.cli.console import say, status_after
from xlthermo.domain import XlthermoError
from xlthermo.excel import launch, settings
from xlthermo.files import check_free
from xlthermo.run.runner import noting


def setup(args: Namespace) -> int:
    """A managed computer may forbid one step, and the others are still of use."""
    failures: list[str] = []
    with noting(failures):
        _install(undo=args.remove)
    deed, remedy = ("removed", "Delete it") if args.remove else ("made", "Allow writing to its folder")
    for path, write in desktop.shortcuts().items():
        try:
            if not args.remove:
                write(path)
                say(f"Made the shortcut {path}")
            elif os.path.lexists(path):
                desktop.remove_shortcut(path)
                say(f"Removed the shortcut {path}")
        except Exception as error:  # of the file system, of Windows' shell or of osacompile
            cause = str(getattr(error, "stderr", None) or getattr(error, "strerror", error)).strip()
            failures.append(f'The shortcut "{path}" could not be {deed} ({cause}). {remedy}.')
    if not args.remove:
        with noting(failures):
            from xlthermo.excel.buttons import write_with_buttons

            if not os.path.lexists(book := desktop.workbook_folder() / "Book.xlsm"):
                write_with_buttons(book)
            say(desktop.show(book))
    return status_after(failures)


def excel(args: Namespace) -> int:
    match args.action:
        case "install" | "uninstall":
            _install(undo=args.action == "uninstall")
        case "start":
            python = settings.installed_interpreter()
            say("The Fit and Check buttons work while this window is open. You can minimise it.")
            launch.keep_backend_running(python)
        case "stop":
            say(f"The Fit button's Python {'has stopped' if launch.stop_backend() else 'was not running'}.")
        case "upgrade":
            return _upgrade(args.books, args.out, args.force)
        case "doctor":
            return _doctor(args.books)
    return 0


def _install(undo: bool) -> None:
    if undo:
        undone = settings.uninstall()
        say("The set-up is undone. Your workbooks are as they were." if undone else "Nothing was set up.")
    else:
        say("\n".join(f"Wrote {path}" for path in settings.install()))
        say("The Fit button is set up. For a new workbook that has it, run: xlthermo new Book.xlsm")


def _upgrade(books: list[Path], out: Path | None, force: bool) -> int:
    from xlthermo.excel.buttons import add_buttons

    if out and (len(books) > 1 or out.suffix.lower() != ".xlsm"):
        raise ArgumentTypeError("--out takes a name that ends in .xlsm, and one workbook.")
    failures: list[str] = []
    for book in books:
        with noting(failures, f"{book}: "):
            if not book.is_file():
                raise XlthermoError("There is no such file. Give the path of a workbook (.xlsx or .xlsm).")
            target = out or (book if book.suffix.lower() == ".xlsm" else book.with_suffix(".xlsm"))
            check_free(target, force or target == book, "Upgrade that one")
            say(f'Wrote {target}. Its buttons are on the sheet "{add_buttons(book, target)}".')
    return status_after(failures)


def _doctor(books: list[Path]) -> int:
    from xlthermo.excel.doctor import examine

    faults = 0
    for verdict, text in examine(books):
        say(f"{verdict:>7}  {text}")
        faults += verdict == "FAULT"
    say("Mend each FAULT, then run this again." if faults else "No faults were found.")
    return int(faults > 0)
