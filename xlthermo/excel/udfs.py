"""The module that xlwings' UDF server imports: each worksheet function under its name in Excel."""

from typing import Any

from xlthermo.excel.registry import worksheet_functions
from xlthermo.excel.safe_xlwings import import_xlwings
from xlthermo.excel.worksheet import FAULT

xlwings = import_xlwings()
_FUNCTIONS = {function.name: function for function in worksheet_functions()}


def __getattr__(name: str) -> Any:
    if not name.startswith("XT_"):
        raise AttributeError(name)

    def call(*ranges: Any) -> Any:
        if name not in _FUNCTIONS:  # only the macros of another version know it
            return f"{FAULT}this xlthermo has no {name}. Update xlthermo, then run: xlthermo excel upgrade"
        return _FUNCTIONS[name](*ranges)

    call.__annotations__ = {}  # xlwings would take them for converters
    # Without these options, a row and a column look alike, and an error cell looks empty.
    return xlwings.arg("*ranges", ndim=2, err_to_str=True)(call)
