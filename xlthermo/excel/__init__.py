"""The front door inside the spreadsheet. Importing it makes a Python that Excel has started fit for work."""

import os
import sys
from pathlib import Path

from xlthermo.excel.safe_xlwings import disable_clean_up


def activate_conda() -> None:
    """Excel starts Python by its path, so on Windows NumPy and others would not find conda's DLLs."""
    prefix = Path(sys.base_prefix)  # a virtual environment may stand on conda's Python
    if sys.platform == "win32" and (prefix / "conda-meta").is_dir():
        names = ("", "Library/mingw-w64/bin", "Library/usr/bin", "Library/bin", "Scripts", "bin")
        folders = [*(str(prefix / name) for name in names), *os.environ.get("PATH", "").split(os.pathsep)]
        os.environ.update(PATH=os.pathsep.join(dict.fromkeys(folders)), CONDA_PREFIX=str(prefix))


# Macros may load xlwings before they load this package. Nothing that can fail may come before this line.
disable_clean_up()
activate_conda()
