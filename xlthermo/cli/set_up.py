"""The commands that set up, check and upgrade the Fit button. Only some of them load the slow libraries."""

import os
from argparse import Namespace
from functools import partial
from pathlib import Path

from xlthermo.cli import desktop
from xlthermo.cli.console import say, status_of
from xlthermo.cli.errors import WrongCall
from xlthermo.domain import XlthermoError
from xlthermo.excel import launch, settings
from xlthermo.files import check_free


def setup(args: Namespace) -> int:
    """A managed computer may forbid one step, and the others are still of use."""
    shortcuts = desktop.shortcuts()
    if args.remove:
        steps = [
            _uninstall,
            *(partial(_remove_shortcut, each) for each in shortcuts if os.path.lexists(each)),
        ]
    else:
        steps = [_install, *(partial(_add_shortcut, *each) for each in shortcuts.items()), _open_workbook]
    return max(map(status_of, steps))


def excel(args: Namespace) -> int:
    match args.action:
        case "install":
            _install()
            say("For a workbook that has it, run: xlthermo new Book.xlsm")
        case "uninstall":
            _uninstall()
        case "start":
            python = settings.installed_interpreter()
            say("The Fit and Check buttons work while this window is open. You can minimise it.")
            launch.keep_backend_running(python)
        case "stop":
            say(f"The Fit button's Python {'has stopped' if launch.stop_backend() else 'was not running'}.")
        case "upgrade":
            if args.out and (len(args.books) > 1 or args.out.suffix.lower() != ".xlsm"):
                raise WrongCall("--out takes a name that ends in .xlsm, and one workbook.")
            return max(status_of(partial(_upgrade, book, args), f"{book}: ") for book in args.books)
        case "doctor":
            return _doctor(args.books)
    return 0


def _install() -> None:
    for path in settings.install():
        say(f"Wrote {path}")
    say("The Fit button is set up.")


def _uninstall() -> None:
    undone = settings.uninstall()
    say("The set-up is undone. Your workbooks are as they were." if undone else "Nothing was set up.")


def _add_shortcut(path: Path, write: desktop.Maker) -> None:
    write(path)
    say(f"Made the shortcut {path}")


def _remove_shortcut(path: Path) -> None:
    desktop.remove_shortcut(path)
    say(f"Removed the shortcut {path}")


def _open_workbook() -> None:
    from xlthermo.excel.buttons import write_with_buttons

    if not os.path.lexists(book := desktop.workbook_folder() / "Book.xlsm"):
        write_with_buttons(book)
    say(desktop.show(book))


def _upgrade(book: Path, args: Namespace) -> None:
    from xlthermo.excel.buttons import add_buttons

    if not book.is_file():
        raise XlthermoError("There is no such file. Give the path of a workbook (.xlsx or .xlsm).")
    target = args.out or (book if book.suffix.lower() == ".xlsm" else book.with_suffix(".xlsm"))
    check_free(target, args.force or target == book, "Upgrade that one")
    say(f'Wrote {target}. Its buttons are on the sheet "{add_buttons(book, target)}".')


def _doctor(books: list[Path]) -> int:
    from xlthermo.excel.doctor import examine

    faults = 0
    for verdict, text in examine(books):
        say(f"{verdict:>7}  {text}")
        faults += verdict == "FAULT"
    say("Mend each FAULT, then run this again." if faults else "No faults were found.")
    return int(faults > 0)
