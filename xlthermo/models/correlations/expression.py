"""An equation as one line of text. It is read as arithmetic into a tree, and is never run as code.

A tree is a name, a number or array, or a tuple of a NumPy function and the trees of its operands.
"""

import re
import unicodedata
from collections import deque
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

import numpy as np

from xlthermo.domain import XlthermoError
from xlthermo.domain.names import quoted

Tree = Any
MOST_SYMBOLS, MOST_CONSTANTS = 200, 20  # twice those of the largest built-in equation
STATE = {"t": "T", "p": "P", "rho": "rho", "ρ": "rho", "cosolvent": "cosolvent", "y": "y", "x": "y"}
PROPERTIES = ("M", "Tc", "Pc", "Tm")  # as in M(2), the molar mass of component 2
_FUNCTIONS = {"ln": np.log, "log": np.log10, "log10": np.log10, "exp": np.exp, "sqrt": np.sqrt}
_OPERATORS = {"+": np.add, "-": np.subtract, "*": np.multiply, "/": np.divide, "^": np.power}
_PRECEDENCE = {"+": 1, "-": 1, "*": 2, "/": 2, "^": 3}
_TYPESET = str.maketrans({"²": "^2", "³": "^3"} | dict(zip("−–×·⋅÷[]{}", "--***/()()", strict=True)))
_NUMBER, _NAME = r"(?:[0-9]+[.,]?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?", r"[^\W\d]\w*"
_PROPERTY = rf"(?:{'|'.join(PROPERTIES)})\s*\(\s*[123]\s*\)"


@dataclass(frozen=True)
class Equation:
    """left = right. `known` are its names of the state and of properties, and `constants` the others."""

    left: Tree
    right: Tree
    known: tuple[str, ...]
    constants: tuple[str, ...]

    def given(self, values: Mapping[str, Any]) -> "Equation":
        """With these values in place of their names, and all worked out that then can be."""
        return Equation(_fold(self.left, values), _fold(self.right, values), self.known, self.constants)

    def linear(self, constants: Collection[str]) -> list[str]:
        """As many of these as can be solved for together by linear least squares."""
        chosen: list[str] = []
        most = [(side, 0 if _degree(side, ["y"]) else 1) for side in (self.left, self.right)]
        for name in constants:
            if all(_degree(side, [*chosen, name]) <= degree for side, degree in most):
                chosen.append(name)
        return chosen


def _fold(tree: Tree, values: Mapping[str, Any]) -> Tree:
    if type(tree) is not tuple:
        return values.get(tree, tree) if type(tree) is str else tree
    operands = [_fold(operand, values) for operand in tree[1:]]
    return tree[0](*operands) if {str, tuple}.isdisjoint(map(type, operands)) else (tree[0], *operands)


def _degree(tree: Tree, names: Collection[str]) -> int:
    """0 if it lacks these names, 1 if it is linear in them, and otherwise more."""
    if not isinstance(tree, tuple):
        return int(isinstance(tree, str) and tree in names)
    degrees = [_degree(operand, names) for operand in tree[1:]]
    if tree[0] in (np.add, np.subtract, np.negative):
        return max(degrees)
    is_product = tree[0] is np.multiply or (tree[0] is np.divide and not degrees[1])
    return sum(degrees) if is_product else 2 * any(degrees)


@lru_cache(256)
def parse(text: str) -> Equation:
    """Raises XlthermoError with the first mistake."""
    plain = unicodedata.normalize("NFKC", text.translate(_TYPESET)).replace("**", "^")
    symbols = ["".join(one.split()) for one in re.findall(rf"{_PROPERTY}|{_NUMBER}|{_NAME}|\S", plain)]
    if len(symbols) > MOST_SYMBOLS:
        raise XlthermoError(f"An equation may have {MOST_SYMBOLS} numbers, names and signs. Shorten it.")
    if symbols.count("=") != 1:
        raise XlthermoError("An equation needs one equals sign. Type it like ln(y) = a + b/T + c*ln(rho).")
    reader = _Reader(symbols)
    left, right = reader.until("="), reader.until("")
    if len({"x", "y"} & {symbol.casefold() for symbol in symbols}) != 1:
        raise XlthermoError("The equation must name the solubility, as y or as x but not as both.")
    known = [name for name in reader.names if name in STATE.values() or "(" in name]
    if len(constants := [name for name in reader.names if name not in known]) > MOST_CONSTANTS:
        raise XlthermoError(f"An equation may have {MOST_CONSTANTS} constants to fit. Type fewer.")
    return Equation(left, right, tuple(known), tuple(constants))


class _Reader:
    """By precedence climbing. As on paper, and unlike in Excel, -a^2 is -(a^2)."""

    def __init__(self, symbols: list[str]) -> None:
        self.read, self.ahead, self.names = list[str](), deque([*symbols, "", ""]), dict[str, None]()

    def until(self, end: str) -> Tree:
        tree = self._terms(1)
        if self._next() != end:
            raise self._mistake("an operator such as * or +" + (', or ")"' if end == ")" else ""))
        return tree

    def _next(self) -> str:
        self.read.append(self.ahead.popleft())
        return self.read[-1]

    def _mistake(self, expected: str) -> XlthermoError:
        *before, found = self.read[-7:]
        where = f"after {quoted(''.join(before))}" if before else "at its start"
        has = f"has {quoted(found)}" if found else "ends"
        return XlthermoError(f"The equation {has} {where}. There it needs {expected}.")

    def _terms(self, lowest: int) -> Tree:
        tree = self._operand()
        while (precedence := _PRECEDENCE.get(self.ahead[0], 0)) >= lowest:
            tree = _OPERATORS[self._next()], tree, self._terms(min(precedence + 1, _PRECEDENCE["^"]))
        return tree

    def _operand(self) -> Tree:
        symbol = self._next()
        key = symbol.casefold()
        if symbol in ("+", "-"):
            tree = self._terms(_PRECEDENCE["^"])
            return (np.negative, tree) if symbol == "-" else tree
        if symbol == "(":
            return self.until(")")
        if re.fullmatch(_NUMBER, symbol):
            return np.float64(symbol.replace(",", "."))
        if not re.match(_NAME, symbol):
            raise self._mistake('a number, a name or "("')
        if key in _FUNCTIONS:
            if self._next() != "(":
                raise self._mistake(f"brackets, as in {key}(T)")
            return _FUNCTIONS[key], self.until(")")
        if self.ahead[0] == "(":
            raise XlthermoError(
                f"{quoted(symbol)} is no function. To multiply, type * before the bracket. The functions are "
                f"{', '.join(_FUNCTIONS)}, and {', '.join(PROPERTIES)} of a component, as in M(2)."
            )
        if re.fullmatch(rf"(ln|log|log10|exp)_?({'|'.join(STATE)})", key):
            raise self._mistake("brackets, as in ln(T)")
        self.names[name := STATE.get(key, symbol)] = None
        return name
