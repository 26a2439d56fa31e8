"""The manual's tables. `python -m xlthermo.workbook.templates.reference PAGE` renews them."""

import math
import re
import sys
from collections.abc import Iterable
from itertools import groupby
from pathlib import Path

from xlthermo.domain import units
from xlthermo.domain.columns import P, T
from xlthermo.domain.declaration import InputColumn, InputSheet
from xlthermo.regression.optimizers import MOST_EVALUATIONS
from xlthermo.regression.optimizers.search import MOST_ITERATIONS, MOST_MEMBERS
from xlthermo.workbook import limits
from xlthermo.workbook.sheets import SHEETS
from xlthermo.workbook.templates import TEMPLATES

_BLOCK = re.compile(r"(<!-- generated: (\w+) -->\n).*?(<!-- end -->)", re.DOTALL)
# What the page says of all sheets, above the columns.
_SAID_ONCE = re.compile(
    r"A name from the \w+ sheet\. A blank repeats the row above\.|One blank is taken by difference\."
    r"|For [^.]*, change the header: [^.]*\.|, in the system's basis|^(Temperature|Pressure|The model)\."
    r"|^Temperature of this row.*|^Standard uncertainty of (fraction |\w+[,.]).*|, if you have any"
)


def renewed(page: str) -> str:
    """The page with each block between `<!-- generated: NAME -->` and `<!-- end -->` written anew."""
    quantities = {
        "Temperature": units.TEMPERATURE,
        "Pressure": units.PRESSURE,
        "Molar mass": units.MOLAR_MASS,
        "Molar volume": units.MOLAR_VOLUME,
        "Fraction": units.FRACTION,
        "Energy": units.ENERGY,
        "Heat of mixing": units.MOLAR_ENTHALPY,
        "Flow, for example": units.FLOW,
    }
    budget = {"members": MOST_MEMBERS, "iterations": MOST_ITERATIONS, "evaluations": MOST_EVALUATIONS}
    stated = [(one.what, one.stated) for one in vars(limits).values() if isinstance(one, limits.Limit)]
    stated += [(f"an optimizer's {what}", f"{most:,}") for what, most in budget.items()]
    blocks = {
        "templates": _list((f"`{name}`", template.description) for name, template in TEMPLATES.items()),
        "columns": "\n".join(map(_sheet, SHEETS)),
        "units": _list((name, ", ".join(quantity.names)) for name, quantity in quantities.items()),
        "limits": _list(stated),
    }
    return _BLOCK.sub(lambda block: block[1] + blocks[block[2]] + block[3], page)


def _list(entries: Iterable[tuple[str, str]]) -> str:
    return "".join(f"- {name}: {text}\n" for name, text in entries)


def _sheet(sheet: InputSheet) -> str:
    plain, lines = [], []
    # Columns that differ only in a component's number share a line.
    for _, run in groupby(sheet.columns, lambda column: re.sub(r"\d", "", column.name + column.help)):
        first, *others = run
        name = _name(first) + (f" … {_name(others[-1])}" if others else "")
        help = _SAID_ONCE.sub("", re.sub(r"\b1\b", "k", first.help) if others else first.help)
        if meaning := f"{help.strip()} {_takes(first)}".strip().replace("*", r"\*"):
            lines.append(f"- {name}: {meaning}\n")
        else:
            plain.append(name)
    usual = f"- Common: {', '.join(plain)}\n" if plain else ""
    return f"### {sheet.name}\n\n{_SAID_ONCE.sub('', sheet.help)}\n\n{usual}{''.join(lines)}"


def _takes(column: InputColumn) -> str:
    if column.choices and column.name != "Model":
        return f"({', '.join(column.choices)})"
    said = column.name in ("T", "P") and column.high in (T.high, P.high)
    said |= column.name.startswith("u(") or (column.quantity is units.FRACTION and column.high >= 1)
    if said or column.high == math.inf:
        return ""
    return f"({max(column.low, 0) if column.positive else column.low:,.10g} to {column.high:,.10g})"


def _name(column: InputColumn) -> str:
    header = column.header.replace("*", r"\*")
    return f"**{header}**" if column.required else header


if __name__ == "__main__":
    path = Path(sys.argv[1])
    path.write_text(renewed(path.read_text(encoding="utf-8")), encoding="utf-8")
