"""What a line of text says: the unit that it states, and, as a title, what holds for the rows under it."""

import re
from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

from xlthermo.domain.names import with_carets
from xlthermo.domain.units import Quantity
from xlthermo.importing import words
from xlthermo.importing.maps.columns import amount_unit
from xlthermo.importing.values import Stated, stated_in
from xlthermo.workbook.reading.cells import InputCell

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
_LEAD = re.compile(
    r"(?i).*(?:[:;{]|\. |, |\b(?:of|for|in|para|del|systems?|sistemas?|mixtures?)\b)|^\((?!.*?\)\S)"
)
_TAIL = re.compile(
    r"(?i)(?:[;}:]|, |\.(?: |$)| (?:at|in|a|à|bei|with|systems?|mixtures?)\b| [(\[](?![^()]*\)-)| - ).*"
)
_LEGEND = re.compile(r"(?i)(?:comp\w*\.? ?|[xw])?\(?([1-9A-I])\)? ?[=:] ?([^\W_].*)")
_SUBJECT = re.compile(r"(?i)(?:(?:solubilit\w+|dilution) of |^)([^:]*?) ?\bin ([^:]+)")
_COMMON = words.Words("binary ternary isothermal supercritical sc curves? points? the at and")
_KINDS = (words.TIE, words.BINODAL, words.BOILING, words.TWO_LIQUIDS, words.GAMMA, words.HEAT)
_KNOWN = (*_KINDS, words.SOLUBILITY, words.MEASURED, _COMMON, words.SYSTEM, words.FILLER)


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


class Text(NamedTuple):
    """`text` is the cell's own or a part of it, or spells out what the cell and its label say together."""

    text: str
    cell: InputCell


class Context(NamedTuple):
    """What holds for a row. `label` is what its nearest title says beyond the known words."""

    T: tuple[tuple[Stated, InputCell], ...] = ()
    P: tuple[tuple[Stated, InputCell], ...] = ()
    names: tuple[Text, ...] = ()
    solute: Text | None = None
    solvent: Text | None = None
    notation: Notation = Notation()
    label: Text | None = None

    def over(self, other: "Context") -> "Context":
        """With what it does not say taken from the other."""
        merged = Context(*(mine or theirs for mine, theirs in zip(self, other, strict=True)))  # type: ignore[arg-type]
        return merged._replace(notation=self.notation.over(other.notation))


def context_of(titles: Sequence[Text]) -> Context:
    context, legend, stated = Context(), {}, dict[Stated, InputCell]()
    for text, cell in titles:
        found, rest = stated_in(text)
        if not words.ELSEWHERE.find(text) or names_in(rest):
            stated |= dict.fromkeys(found, cell)
        if match := _LEGEND.fullmatch(rest := words.trimmed(re.sub(r"\b[TPp] ?=", "", rest))):
            legend[match[1].upper()] = Text(match[2], cell)
        elif rest:
            context = _of_title(rest, cell).over(context)
    if len(legend) > 1 and f" {''.join(sorted(legend))}" in " 123456789 ABCDEFGHI":
        context = context._replace(names=tuple(legend[key] for key in sorted(legend)))
    T, P = (tuple(entry for entry in stated.items() if entry[0].name == name) for name in "TP")
    return context._replace(T=T, P=P)


def _of_title(text: str, cell: InputCell) -> Context:
    # "With 5 wt% NaCl" and "mass fraction purity" are of something else.
    bare = re.sub(r"(?i)(?<![\w(.^-])\d[\d.,]* ?(?:% ?\w+|(?:wt|mass|mole?)\.? ?%)|.*purit.*", "?", text)
    notation, rest = notation_in(re.sub(r"10\.\d{4}/\S+|\S*\d{4}-\d\S*", "", bare))
    rest = words.without(rest, *_KNOWN, words.PHASE, words.SAMPLE, words.CALCULATED).strip("0123456789. ")
    said = "%" in bare or words.SHARE.find(text) or POWER.search(text) or notation.amount or len(rest) < 3
    context = Context(notation=notation if said and not words.ELSEWHERE.find(text) else Notation())
    if names := names_in(text):
        label = Text(text, cell) if bare != text else None
        return context._replace(names=tuple(Text(name, cell) for name in names), label=label)
    if (match := re.fullmatch(r"(.+?): (.+)", text)) and words.SOLVENT.are(match[1]):
        return context._replace(solvent=Text(match[2], cell))
    match = _SUBJECT.search(text)
    if match and words.names_a_substance(solvent := _name(_TAIL.sub("", match[2]))):
        solute = "" if "coeffic" in match[1].lower() else _name(_LEAD.sub("", match[1]))
        return context._replace(solvent=Text(solvent, cell), solute=Text(solute, cell) if solute else None)
    return context._replace(label=Text(_name(text), cell)) if len(rest) > 1 else context


def _name(text: str) -> str:
    return words.without(text, *_KNOWN)


@lru_cache(maxsize=4096)
def names_in(text: str, plus_only: bool = False) -> tuple[str, ...]:
    """Those of "water (1) + acid (2)" or of "System: water/acid", in the order of their numbers."""
    text = re.sub(r"(?i)(?:liquid|vapou?r|solid) ?[-+/] ?(?:liquid|vapou?r)", " ", stated_in(text)[1])
    parts = re.split(r"(?<![(+]) ?\+ ?(?![)/])|(?<=\(\d\)) ?(?:[-/,]|and) ?(?=[^()]+\(\d\))", text)
    if not (listed := len(parts) > 1) and not plus_only:
        parts = re.split(r"(?<=[^\W\d_]{3}) ?[-/] ?(?=[^\W\d_]{3}|[\dn]-)(?!(?i:rich|free))", text)
    numbers = [match[1] for part in parts if (match := re.search(r"\((\d)\)", part))]
    parts[0], parts[-1] = _LEAD.sub("", parts[0]).strip(), _TAIL.sub("", parts[-1])
    names = [_name(re.sub(r"\(\d\).*|^\((?!.*\))|^([^(]*)\)$", r"\1", part)) for part in parts]
    known = sum(map(words.names_a_substance, names))
    if len(names) < 2 or not all(names) or not (known > len(names) / 2 or (listed and not plus_only)):
        return ()
    if sorted(numbers) == list("123456789"[: len(names)]):
        return tuple(name for _, name in sorted(zip(numbers, names, strict=True)))
    return tuple(names)
