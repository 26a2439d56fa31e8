"""Numbers as people type them: any digits, decimal commas, powers of ten, ± and <0.001."""

import math
import re
from dataclasses import dataclass
from typing import Literal

from xlthermo.domain.names import plain, with_carets

Mark = Literal[".", ","]

_DIGITS = r"(?:\d{1,3}(?:[ '٬]\d{3})+(?:[.,]\d+)?|\d[\d.,]*(?:(?<=[.,]\d{3})(?: \d{3})* \d{1,3})?|[.,]\d+)"
_TEN = r"10 ?(?:\^|\*\*|(?=-)) ?[({]?(?P<ten>[-+]? ?\d{1,3})[)}]?"
_POWER = rf"(?: ?[eE](?P<e>[-+]?\d{{1,3}})| ?[×xX*·⋅] ?{_TEN})"
_NUMBER = re.compile(rf"(?P<sign>[-+]?) ?(?P<digits>{_DIGITS})(?:\((?P<last>\d{{1,3}})\))?{_POWER}?")
_BARE_POWER = re.compile(r"(?<![\d.,×xX*·⋅])(?<![×xX*·⋅] )10\^")
_SHARED_POWER = re.compile(r"\((?P<value>[^()]+)±(?P<error>[^()]+)\)(?P<power>.*)")
_GROUPED = {mark: re.compile(rf"[1-9]\d{{0,2}}(?:\{mark}\d{{3}})+") for mark in ".,"}
_UNIT = re.compile(r"(?:[%°]|[^\W\d])[^±]*")
_NOT_DETECTED = re.compile(
    r"n[./ ]*d\.?|tr(?:aces?|\.)?|b\.?d\.?l?\.?|not detected"
    r"|(?:< ?|below )(?:lo[dq]|m?dl|detection(?: limit)?)"
)
_NOTHING = re.compile(r"-*|\.{3}|n[./ ]*a\.?|nan|null")
# Persian writes ۲۹۸/۲ for 298.2. With other digits a slash is a fraction or a date, but for 0/152.
_SLASH_AS_POINT = re.compile(r"(?<=[۰-۹])/(?=[۰-۹])|(?<=(?<![\d.,/])0)/(?=\d)")
_LONGEST = 80


@dataclass(frozen=True)
class Reading:
    """What a text says. `unit` is whatever followed the number, such as "%" or "°C", and is not applied.

    Where the only separator could also group thousands (`9,750`), `value` takes it for the decimal mark
    and `grouped` is the other reading. `mark` is the separator, sure or not. Below detection, `value` is 0.
    """

    value: float
    uncertainty: float | None = None
    unit: str = ""
    below_detection: bool = False
    mark: Mark | None = None
    grouped: float | None = None


def means_nothing(text: str) -> bool:
    """Whether the text stands for an empty cell: a dash, or n/a."""
    return _NOTHING.fullmatch(plain(text).casefold()) is not None


def read_number(text: str) -> Reading | None:
    """The number in a text, or None if it holds none, or anything more than one number and its unit."""
    if len(text) > _LONGEST:
        return None
    text = re.sub(r"\+/?-", "±", with_carets(_SLASH_AS_POINT.sub(".", text)).removeprefix("'"))
    if _NOT_DETECTED.fullmatch(text.casefold()):
        return Reading(0.0, below_detection=True)
    if text.startswith(("<", "≤")):
        limit = _read_one(text.lstrip("<≤= "))
        return limit and Reading(0.0, unit=limit.unit, below_detection=True)
    if text.startswith("%"):  # right-to-left scripts put the sign first
        text = text[1:] + "%"
    if shared := _SHARED_POWER.fullmatch(text):
        text = f"{shared['value'].strip()}{shared['power']}±{shared['error'].strip()}{shared['power']}"
    if "±" not in text:
        return _read_one(text)
    first, _, second = re.sub(r"\( ?±([^()]*)\)", r"±\1", text).partition("±")
    value, error = _read_one(first), _read_one(second)
    if value is None or error is None or error.value < 0 or len({value.unit, error.unit} - {""}) > 1:
        return None
    if (
        re.search(_POWER, second)
        and not re.search(_POWER, first)
        and error.value < 0.01 * abs(value.value) >= 0.01
    ):
        return None  # 1.2 ± 0.1e-4: the power may be meant for both
    if error.unit == "%" and not value.unit and abs(value.value) <= 1:
        return None  # 0.152 ± 2 %: the per cent may be of the value, or the unit of both
    grouped = None if error.grouped is None and error.mark == value.mark else value.grouped
    return Reading(value.value, error.value, value.unit or error.unit, mark=value.mark, grouped=grouped)


def _read_one(text: str) -> Reading | None:
    text = _BARE_POWER.sub("1×10^", text.strip())
    if (match := _NUMBER.match(text)) is None:
        return None
    unit, digits = text[match.end() :].strip(), re.sub("[ '٬]", "", match["digits"])
    if (unit and not _UNIT.fullmatch(unit)) or (split := _split_decimals(digits)) is None:
        return None
    whole, decimals, mark = split
    power = int((match["e"] or match["ten"] or "0").replace(" ", ""))
    value = float(f"{match['sign']}{whole or 0}.{decimals}e{power}")
    could_group = mark and not power and digits == match["digits"] and _GROUPED[mark].fullmatch(digits)
    grouped = float(match["sign"] + whole + decimals) if could_group else None
    uncertainty = float(f"{match['last']}e{power - len(decimals)}") if match["last"] else None
    return Reading(value, uncertainty, unit, mark=mark, grouped=grouped) if math.isfinite(value) else None


def _split_decimals(digits: str) -> tuple[str, str, Mark | None] | None:
    """The digits before and after the decimal mark, and the mark."""
    if digits.isdigit():
        return digits, "", None
    mark: Mark = "." if digits.rfind(".") > digits.rfind(",") else ","
    other = "," if mark == "." else "."
    if digits.count(mark) > 1:
        return (digits.replace(mark, ""), "", None) if _GROUPED[mark].fullmatch(digits) else None
    whole, decimals = digits.split(mark)
    if other in whole and not _GROUPED[other].fullmatch(whole):
        return None
    return whole.replace(other, ""), decimals, mark
