"""The unit that a header or a title states."""

import re
from functools import lru_cache
from typing import NamedTuple

from xlthermo.domain.names import with_carets
from xlthermo.domain.units import Quantity
from xlthermo.importing import words
from xlthermo.importing.maps.columns import amount_unit

_AMOUNT = r"(?:[kmμu]?(?:g|mol|[lL])|[cd]?m\^?3)"
_INVERSE = re.compile(r"(?<=[a-zA-Z])[ ·.*⋅]+(k?mol|k?g|m?[lL]|[cd]?m) ?\^?\(?-(?:1|(3))\)?")  # mol·kg^-1
_UNIT = re.compile(
    rf"(?<![^\W_])(?P<quotient>{_AMOUNT} ?/ ?(?:10+ ?)?{_AMOUNT})(?![^\W_])(?P<per> [^()\[\]]+)?"
    r"|(?:[(\[_/]|^|, | in )(?P<plain>m?g|m[lL]|cm\^?3|grams|moles|(?<=[(\[])m?mol)(?:[)\]]|$)"
)
# 10^6, 1e-6 or 1000000; and 106 beside a sign or y, which is 10^6 with its raising lost.
POWER = re.compile(
    r"10\s?(?:\^|\*\*|(?=-))\s?[({]?[-+]?(\d{1,2})[)}]?"
    r"|(?<![\d.])(?:1(?:\.0)?|(?<![^\W_x]))[eE][-+]?(\d\d?)\b"
    r"|(?:(?<=[×*·⋅])|(?<=.x)|(?<=[×x*·⋅y] )|(?<=y\d )|(?<!\S)(?=\d+\s?[×x*·⋅yw]))"
    r"(?:10([2-9])|1(00+))(?![\d.])"
)
_PARTS = {"%|percent|per cent|pct|porcent|درصد": 1e-2, "‰": 1e-3, r"\bppm\b": 1e-6, r"\bppb\b": 1e-9}
_LOGARITHM = re.compile(r"(?<![a-zA-Z])(?:[lL]n|lg|[lL]og(?:_?10)?)(?![a-z]{2})")
_NO_FRACTION = re.compile(
    r"(?i)\b(?:area|ratio|free|mola[lr]it\w*|per)\b(?! cent)|\b[xwy]\d ?/ ?\(?[xwy1]|\bk?g .*/|^1 ?-"
)
_MEASURES = {"mass": words.MASS, "mole": words.MOLE, "volume": words.VOLUME}


class Notation(NamedTuple):
    """Fractions have a `measure` (mass, mole, volume) and a `scale`. Any other `amount` is a map's unit.

    `odd` is a word by which the numbers may be no fractions at all.
    """

    measure: str = ""
    scale: float | None = None
    amount: str = ""
    odd: str = ""

    def over(self, other: "Notation") -> "Notation":
        """With what it does not say taken from the other."""
        clash = self.measure and other.measure and self.measure != other.measure
        if clash or self.amount or (other.amount and self.scale):
            return self
        return Notation(*(mine or theirs for mine, theirs in zip(self, other, strict=True)))  # type: ignore[arg-type]

    def unit(self, scale: float) -> str:
        factor = {1.0: "", 0.01: "%"}.get(float(f"{scale:.9g}"), f"{scale:.9g}")
        return self.amount or (f"{self.measure} {factor or 'fraction'}" if self.measure else factor)


@lru_cache(maxsize=4096)
def notation_in(text: str) -> tuple[Notation, str]:
    """What the text says of a composition's unit, and the text without that."""
    text = _INVERSE.sub(r"/\1\2", with_carets(text[:400]))
    if (match := _UNIT.search(text)) and (amount := amount_unit(unit := match["quotient"] or match["plain"])):
        per = match["per"] if match["per"] and amount.per != "volume" else ""
        inner, rest = notation_in(text.replace(match[0], "" if per else f" {match['per'] or ''} "))
        if amount.per == "whole" and not per:
            return Notation(amount.measure, amount.factor * (inner.scale or 1), odd=inner.odd), rest
        said = match[0] if per or inner.scale or amount.per in ("mass", "mole") else inner.odd
        return Notation(amount.measure, None, f"{unit} solvent" if per else unit, said), rest
    measures = [name for name, kind in _MEASURES.items() if kind.find(text)]
    scale = next((part for signs, part in _PARTS.items() if re.search(signs, words.fold(text))), None)
    if match := POWER.search(text):
        # Tables head the same column "y × 10^6" and "y × 10^-6". A fraction allows one reading only.
        scale = (scale or 1) / 10 ** (len(match[4]) if match[4] else int(match[match.lastindex or 0]))
        text = re.sub(r"(?<=[^\W_x] )x ?\0|(?:(?<=[y\d(])|^)x ?\0|\0", " ", text.replace(match[0], "\0", 1))
    log, odd = _LOGARITHM.search(text), _NO_FRACTION.search(text.replace("_", " "))
    odd = odd or (log if scale or text.startswith("-") else None)
    amount_text = "" if not log else "ln" if log[0].lower() == "ln" else "log10"
    rest = re.sub(r"[%‰×*·⋅]", " ", words.without(_LOGARITHM.sub(" ", text), *_MEASURES.values()))
    measure = measures[0] if len(measures) == 1 else ""
    return Notation(measure, scale, amount_text, odd[0] if odd else ""), rest


def unit_in(text: str, quantity: Quantity) -> str:
    """The unit that a header states, however it is attached: T/K, T_degC, P (k Pa), hE / J mol^-1."""
    text = _INVERSE.sub(r"/\1\2", with_carets(text).replace("°С", "°C"))
    text = re.sub(r"(?i)(?<![^\W_])([kmh]|mm)[\s_]+(?=(?:pa|bar|hg)(?![^\W_]))", r"\1", text)
    pieces = re.findall(r"(?i)k?(?:J|cal) ?[/_] ?k?mol|°?[^\W\d_]+", text)
    return next((unit.name for piece in pieces if (unit := quantity.unit(piece.replace("_", "/")))), "")
