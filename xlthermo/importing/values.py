"""What one cell says: a number, or a temperature or pressure among words."""

import math
import re
from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import NamedTuple

from more_itertools import consecutive_groups

from xlthermo.domain.names import with_carets
from xlthermo.domain.units import PRESSURE, TEMPERATURE
from xlthermo.workbook.numbers import means_nothing, read_number
from xlthermo.workbook.reading.cells import InputCell

CONDITIONS = {"T": TEMPERATURE, "P": PRESSURE}
_ANY = r"\d[\d.,]{0,20}(?:[eE][-+]?\d{1,3})?(?: ?%)?"
# Whole numbers in brackets or before a letter are labels, as in [12] and 1a, so those marks need decimals.
_DECIMAL = r"\d{0,6}[.,]\d{1,20}(?:[eE][-+]?\d{1,3})?(?: ?%)?"
_MARKED = re.compile(
    rf"(?:[~∼≈≅*]|(?i:ca?\.|ca|approx\.?|about)) ?(-?(?:{_ANY}|{_DECIMAL}))"
    rf"|(-?{_ANY}) ?(?:\^?[*†‡§#?!]{{1,3}}|\^\(?[a-z](?:,[a-z])*\)?|\[\d{{1,3}}\]|[ᵃᵇᶜᵈᵉᶠ])"
    rf"|[(\[]({_DECIMAL})[)\]]"
    rf"|({_DECIMAL}) ?(?:[(\[]{_DECIMAL}[)\]]|[abd]\)?)"  # with a calculated value, or a footnote's letter
    rf"|({_DECIMAL}|\d{{2,4}}) ?\((?![KCF]\))[^\W\d_][^()]{{0,30}}\)"
)
_DITTO = ('"', "''", "〃", "ditto", "idem")
_FIGURE = r"\d{1,7}(?:[.,]\d{1,6})?"
_UNIT = r"(?:°|deg\.?|degrees )? ?(?:mm ?Hg|[A-Za-z]{1,10})"
_WITH_UNIT = re.compile(
    rf"(?:(?<![^\W_])(?P<other>{_FIGURE}) ?(?:-|to|and|,|/|&) ?)?(?<![\d.,])(?<![^\W_TtPp])"
    rf"(?P<figure>(?:(?<![\w)])-)?{_FIGURE})\)? ?(?P<unit>{_UNIT})(?![^\W_]|/(?:[a-z]|k?mol))"
)
_WITH_LABEL = re.compile(
    r"(?i)(?<![^\W_])(?:(?P<T>t|temp\w*|θ|температура|دما|温度)|p|press\w*|presi[oó]n)"
    rf"(?: ?[/(\[,] ?(?P<unit>{_UNIT})[)\]]? ?[=:]?| ?[=:]|(?<=\w\w)(?= \d\d))"
    rf" ?(?P<figure>-?{_FIGURE})(?![\d.]*[^\W\d])"
)
_UNCERTAINTY = re.compile(rf"(?:\b[uU][cr]? ?\(\w+\) ?= ?{_FIGURE} ?\S*|(?:±|\+/-) ?{_FIGURE})")


class Number(NamedTuple):
    """`unit` is the cell's own. `other` is its other reading, where the decimal mark is not known."""

    value: float
    unit: str = ""
    uncertainty: float | None = None
    remark: str = ""
    other: float | None = None


class Stated(NamedTuple):
    """A T or a P in a text. `unit` is "" where it has none."""

    name: str
    value: float
    unit: str


def is_blank(cell: InputCell) -> bool:
    return isinstance(cell.value, str) and not cell.fault and means_nothing(cell.value)


def number_in(cell: InputCell, mark: str) -> Number | None:
    """`mark` is the file's decimal mark, or ""."""
    if isinstance(cell.value, float) and math.isfinite(cell.value):
        return Number(float(f"{100 * cell.value:.14g}"), "%") if cell.percent else Number(cell.value)
    return _typed_number(cell.value, mark) if isinstance(cell.value, str) and not cell.fault else None


@lru_cache(maxsize=1 << 16)
def _typed_number(text: str, mark: str) -> Number | None:
    marked = len(text) < 80 and _MARKED.fullmatch(with_carets(text))
    reading = read_number(next(filter(None, marked.groups())) if marked else text)
    if reading is None:
        return None
    remark = "is marked" if marked else "is below detection" if reading.below_detection else ""
    number = Number(reading.value, reading.unit, reading.uncertainty, remark)
    if reading.grouped is None or reading.mark == (mark or "."):
        return number
    return number._replace(value=reading.grouped) if mark else number._replace(other=reading.grouped)


@lru_cache(maxsize=4096)
def stated_in(text: str) -> tuple[tuple[Stated, ...], str]:
    """The temperatures and pressures that a text states, and the text without them."""
    found: list[Stated] = []

    def take(match: re.Match[str]) -> str:
        unit, labelled = (match["unit"] or "").strip(), "T" in match.re.groupindex
        name = next((name for name, quantity in CONDITIONS.items() if quantity.unit(unit)), "")
        name = name or (("T" if match["T"] else "P") if labelled and not unit else "")
        if not name or unit in ("c", "f"):
            return match[0]
        for figure in (match["figure"], None if labelled else match["other"]):
            reading = read_number(figure or "")
            # 101,325 may be either, so it counts as two statements.
            values = [reading.value, reading.grouped if reading.mark == "," else None] if reading else []
            found.extend(Stated(name, value, unit) for value in values if value is not None)
        return " "

    plain = _UNCERTAINTY.sub("", with_carets(text[:1000]).replace("°С", "°C"))
    rest = _WITH_LABEL.sub(take, _WITH_UNIT.sub(take, plain))
    return tuple(dict.fromkeys(found)), rest


def carried_down(cells: Sequence[InputCell], always: bool = False) -> list[InputCell]:
    """A ditto mark stands for the cell above. So does a blank, where a column is typed once to each block.

    It is typed so if no value follows itself and a third of the cells are blank. One lost value is no sign.
    """
    filled = [cell.text for cell in cells if cell.text and cell.text not in _DITTO]
    blanks = sum(not cell.text for cell in cells)
    once = always or (blanks >= max(2, len(cells) / 3) and all(map(str.__ne__, filled, filled[1:])))
    carried = list(cells[:1])
    for cell in cells[1:]:
        repeats = cell.text in _DITTO or (once and not cell.text)
        carried.append(carried[-1] if repeats and carried[-1].text else cell)
    return carried


def named(noun: str, numbers: Iterable[int]) -> str:
    """As "rows 7, 12-14"."""
    runs = list(map(list, consecutive_groups(ranked := sorted(set(numbers)))))
    spans = ", ".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs[:12])
    return f"{noun}{'s' if ranked[1:] else ''} {spans}{' and more' if runs[12:] else ''}"
