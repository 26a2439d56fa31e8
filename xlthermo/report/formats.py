"""How numbers are shown, alike on every sheet."""

import math
import re
from collections.abc import Sequence
from operator import eq, ge, gt, le, lt

from xlthermo.domain import System
from xlthermo.report.document import Cell, Column, Tone

FOUR_DECIMALS = "0.0000"
FRACTION = "[=0]0;[<0.00005]0.0E+00;0.0000"  # traces would otherwise all read 0.0000
RMSD = "[=0]0;[<0.00001]0.0E+00;0.00000"

_BY_SIZE = ((1e6, "0.00E+00"), (1e3, "0"), (10, "0.00"), (0.1, "0.000"), (1e-3, "0.00000"))
# Enough to be copied: rounding a part then moves its coefficient by about 1e-5.
_DECIMALS = {"b": 3, "e": 6, "f": 7, "d": 7}
_USUAL_DECIMALS = 5
_COMPARISONS = {"<": lt, "<=": le, "=": eq, ">=": ge, ">": gt}
_SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def figure(value: float | None, tone: Tone = "plain") -> Cell:
    """A number of any size, shown to about four figures."""
    shown = next((code for least, code in _BY_SIZE if abs(value) >= least), "0.00E+00") if value else "0"
    return Cell(value, shown, tone)


def rounded(value: float) -> str:
    """To three digits, for a sentence."""
    return f"{float(f'{value:.3g}'):g}"


def reading(value: float | None) -> Cell:
    """A measured value, with all the digits that it is likely to have."""
    size = abs(value or 1)
    return Cell(value, "0.000E+00" if not 1e-3 <= size < 1e5 else "0.00" if size >= 100 else FOUR_DECIMALS)


def _exponent(value: float) -> int:
    return math.floor(math.log10(abs(value)))


def _decimals(uncertainty: float) -> int:
    """Those that show it to two digits, or to one if the second is 0. Negative for tens and above."""
    digits, exponent = f"{uncertainty:.1e}".split("e")
    return -int(exponent) + (not digits.endswith("0"))


def _typed_decimals(values: Sequence[float], usual: int) -> int:
    """The fewest that give all the values exactly. Values that were calculated get the `usual`."""
    exact = (d for d in range(7) if all(math.isclose(round(v, d), v, abs_tol=1e-12) for v in values))
    return next(exact, usual)


def _fixed(value: float, decimals: int) -> Cell:
    """A trace is never shown as zero."""
    lost = value and not round(value, max(decimals, 0))
    return Cell(value, "0.0E+00" if lost or decimals > 7 else f"{0:.{max(decimals, 0)}f}")


def measured(values: Sequence[float], uncertainties: Sequence[float]) -> list[Cell]:
    """A column of measurements, to the digits of their median uncertainty, or else as they were typed."""
    if not (known := sorted(filter(None, uncertainties))):
        decimals = _typed_decimals(values, 4)
    else:
        u = known[len(known) // 2]  # it keeps a second digit only after a 1 or a 2
        decimals = _decimals(u if f"{u:e}" < "3" else float(f"{u:.0e}"))
    return [_fixed(value, decimals) for value in values]


def derived(value: float | None, uncertainty: float | None) -> list[Cell | None]:
    """A result and its uncertainty, to two digits of that, or else to three of its own."""
    if not value:
        return [Cell(value, "0"), None]
    decimals = 1 - _exponent(uncertainty) if uncertainty else 2 - _exponent(value)
    return [_fixed(value, decimals), _fixed(uncertainty, decimals) if uncertainty else None]


def with_exponent(value: float, uncertainty: float | None) -> list[Cell]:
    """A solubility and its uncertainty, to the digits of that, or else as typed but to at least three."""
    if not uncertainty:
        typed = _typed_decimals([float(f"{value:.9e}".partition("e")[0])], 2)
        return [Cell(value, f"{0:.{max(typed, 2)}f}E+00")]
    last = _decimals(uncertainty)
    return [Cell(one, f"{0:.{max(last + _exponent(one), 0)}f}E+00") for one in (value, uncertainty)]


def constant(value: float | None) -> Cell | None:
    """A property, with the digits that it was given with."""
    return None if value is None else _fixed(value, min(_typed_decimals([value], 4), 4 if value < 30 else 2))


def shown(value: float, code: str) -> str:
    """What Excel shows under one of our number formats."""
    if not math.isfinite(value):
        return ""
    for section in code.split(";"):
        test = re.match(r"\[([<>=]+)([\d.]+)\]", section)
        if not test or _COMPARISONS[test[1]](value, float(test[2])):
            break
    if not (digits := re.search(r"0\.?(0*)(E\+00|%)?", section.rpartition("]")[2])):
        return f"{value:.6g}".replace("-", "−")
    sign, kind = "+" if section.startswith("+") else "", {"E+00": "e", "%": "%", None: "f"}[digits[2]]
    text, _, exponent = f"{value:{sign}z.{len(digits[1])}{kind}}".partition("e")
    power = f"×10{str(int(exponent)).translate(_SUPERSCRIPTS)}" if exponent else ""
    return text.replace("-", "−") + power


def share(value: float | None, tone: Tone = "plain") -> Cell:
    """A recovery or a purity in per cent, with more decimals as it nears 100."""
    return Cell(value, "0.0%" if value is None or value < 0.99 else "[>0.9999]0.0000%;0.00%", tone)


def symbol_of(parameter: str) -> str:
    """Without the numbers of its components, if it is of a pair or a triple."""
    return re.sub(r"(?<=[A-Za-z])\d{2,3}$", "", parameter)


def parameter_format(name: str, value: float | None = None) -> str:
    """Parameters of pairs, such as b12, have the decimals of their symbol; others go by their size."""
    if symbol_of(name) != name:
        return "0." + "0" * _DECIMALS.get(symbol_of(name), _USUAL_DECIMALS)
    size = abs(value or 1.0)
    return "0.00000E+00" if not 1e-2 <= size < 1e6 else "0.000" if size >= 100 else "0.00000"


def fraction_symbol(system: System) -> str:
    return "w" if system.basis == "mass" else "x"


def fraction_columns(system: System, group: str, number_format: str = FRACTION) -> list[Column]:
    numbers = range(1, len(system.components) + 1)
    return [Column(f"{fraction_symbol(system)}{i}", number_format, group=group) for i in numbers]
