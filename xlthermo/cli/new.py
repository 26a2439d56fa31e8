"""The command that writes a template."""

import os
from argparse import ArgumentTypeError, Namespace
from pathlib import Path

from xlthermo.cli.console import say
from xlthermo.files import check_free
from xlthermo.workbook.templates import write_template


def new(args: Namespace) -> int:
    if os.path.isdir(args.file):
        raise ArgumentTypeError(
            f'"{args.file}" is a folder. Give a name such as "{args.file / "Book.xlsx"}".'
        )
    path: Path = args.file if args.file.suffix else args.file.with_suffix(".xlsx")
    if path.suffix.lower() not in (".xlsx", ".xlsm"):
        raise ArgumentTypeError(f'"{path}" must end in .xlsx, or in .xlsm for the Fit button.')
    check_free(path, args.force)
    if path.suffix.lower() == ".xlsx":
        write_template(path, args.template)
        say(f'Wrote {path}. Type your data over the example, then run: xlthermo fit "{path}"')
    else:
        from xlthermo.excel.buttons import write_with_buttons

        write_with_buttons(path, args.template)
        say(f"Wrote {path}. Run `xlthermo excel install` once, then type your data in and click Fit.")
    return 0
