"""Numbers that remember how they were worked out, so that a model's own code writes a sheet's formulas.

NumPy applies its arithmetic, `exp`, `log`, `sqrt` and `einsum` to arrays of these as it does to floats.
"""

from __future__ import annotations

import ast
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlthermo.report.document import Cell

_LONGEST_FORMULA = 40  # cells named in one formula: Excel allows 8192 characters, and a reader far fewer
# Excel's name of each operation, and its arithmetic.
_OPERATIONS: dict[str, Any] = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide}
_OPERATIONS |= {"POWER": np.power, "EXP": np.exp, "LN": np.log, "SQRT": np.sqrt}
_SIGNS = {"+": ast.Add(), "-": ast.Sub(), "*": ast.Mult(), "/": ast.Div()}


def _method(operation: str, reflected: bool = False) -> Callable[..., Any]:
    def apply(*operands: Any) -> Any:
        if any(isinstance(operand, np.ndarray) for operand in operands):
            return NotImplemented  # the array applies it to each of its elements
        formulas = [each if isinstance(each, Formula) else Formula(float(each)) for each in operands]
        return _combine(operation, *(formulas[::-1] if reflected else formulas))

    return apply


@dataclass(frozen=True, eq=False)
class Formula:
    """A constant, the cell of this `name`, or an `operation` on `operands`. It has no order, so code that
    branches on a value raises TypeError, where it would give formulas that hold only for that value."""

    value: float
    name: str = ""
    operation: str = ""
    operands: tuple[Formula, ...] = ()

    __add__, __radd__ = _method("+"), _method("+", reflected=True)
    __sub__, __rsub__ = _method("-"), _method("-", reflected=True)
    __mul__, __rmul__ = _method("*"), _method("*", reflected=True)
    __truediv__, __rtruediv__ = _method("/"), _method("/", reflected=True)
    __pow__, __rpow__ = _method("POWER"), _method("POWER", reflected=True)
    exp, log, sqrt = map(_method, ("EXP", "LN", "SQRT"))

    def __neg__(self) -> Formula:
        return 0 - self

    def __eq__(self, other: object) -> bool:
        raise TypeError("A formula cannot be compared.")

    def __bool__(self) -> bool:
        raise TypeError("A formula is neither true nor false.")

    @property
    def constant(self) -> float | None:
        return None if self.name or self.operation else self.value


def _combine(operation: str, *operands: Formula) -> Formula:
    """The operation, unless a 0 or a 1 makes it needless."""
    value = float(_OPERATIONS[operation](*(operand.value for operand in operands)))
    constants = [operand.constant for operand in operands]
    match operation, *constants:
        case _ if None not in constants:
            return Formula(value)
        case ("*", 0, _) | ("*", _, 0) | ("/", 0, _):
            return Formula(0.0)
        case ("+" | "-", _, 0) | ("*" | "/" | "POWER", _, 1):
            return operands[0]
        case ("+", 0, _) | ("*", 1, _):
            return operands[1]
    return Formula(value, operation=operation, operands=operands)


def placed(name: str, content: Formula | float, format: str = "General") -> tuple[Cell, Formula]:
    """A cell that holds a number or a formula, and what other formulas call it."""
    if isinstance(content, Formula):
        text = ast.unparse(_tree(content)).replace(" ", "")
        return Cell(content.value, format, name=name, formula=f"={text}"), Formula(content.value, name)
    return Cell(content, format, name=name), Formula(float(content), name)


def in_steps(results: Sequence[Formula], prefix: str, format: str) -> tuple[list[Cell], list[Formula]]:
    """Cells for the parts that the results use more than once or that are long, and the results from them."""
    uses: Counter[int] = Counter()
    waiting = list(results)
    while waiting:
        uses[id(formula := waiting.pop())] += 1
        waiting += formula.operands if uses[id(formula)] == 1 else ()
    cells: list[Cell] = []
    done: dict[int, tuple[Formula, int]] = {}

    def shortened(formula: Formula) -> tuple[Formula, int]:
        """The formula over the cells made so far, and how many cells or numbers it names."""
        if formula.operands and id(formula) not in done:
            operands, lengths = zip(*map(shortened, formula.operands), strict=True)
            short, length = Formula(formula.value, "", formula.operation, operands), sum(lengths)
            if uses[id(formula)] > 1 or length > _LONGEST_FORMULA / 2:
                cell, short = placed(f"{prefix}{len(cells)}", short, format)
                cells.append(cell)
                length = 1
            done[id(formula)] = short, length
        return done.get(id(formula), (formula, 1))

    return cells, [shortened(result)[0] for result in results]


def _tree(formula: Formula) -> ast.expr:
    """Excel binds these signs as Python does, so Python can set the brackets."""
    operands = [_tree(operand) for operand in formula.operands]
    if formula.operation in _SIGNS:
        return ast.BinOp(operands[0], _SIGNS[formula.operation], operands[1])
    if formula.operation:
        return ast.Call(ast.Name(formula.operation), operands, [])
    return ast.Name(f"{{{formula.name}}}" if formula.name else f"{formula.value:.15G}")
