"""What a column holds, by its header."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from xlthermo.domain.units import MOLAR_ENTHALPY, PRESSURE, TEMPERATURE
from xlthermo.importing import words
from xlthermo.importing.proposer import titles
from xlthermo.importing.proposer.titles import POWER, Context, Notation, Text, names_in, notation_in, unit_in
from xlthermo.importing.values import CONDITIONS, stated_in

FEED, VAPOUR = "feed", "vapour"
_MARK = re.compile(r"(?:(?<![^\W_])|(?<=[\dxw]))(?:I{1,3}|[REαβ])(?![^\W_]|-\w)|'{1,3}(?!-)|^[RE](?=[xw]\d)")
_SYMBOL = re.compile(
    r"(?<![^\W_])(?:[xywzXYW](?=[\d\s_^(\[,]|$)|[xyw](?=[A-Z]|exp)|[xy](?=[a-z]{4})(?!yl|ie))"
)
_CONVERTED = re.compile(r"(?i)barg|psig|gauge|/ ?\(?(?:x|RT)|\b1 ?/|^-|^log(?!_?10)")
_PANDAS = re.compile(r"(?<=\D)\.\d$|^Unnamed.*")  # it numbers repeated headers, and names blank ones
_PHASE_WORD = words.Words("in the phases? fases? layers?")
_BESIDE_CONDITION = words.Words(
    r"deg degrees system operating eq~ total bath abs~ liq~ boiling bubble cloud point b bp \^[a-f*]$ ±.*"
)


@dataclass(eq=False)
class Head:
    """`texts` run from the top down. `role` is share, T, P, pA, pB, gamma, hE, label, or why it is of no use.

    `unit` is that of T, P or hE. `context` is what the header states for its column alone, as in a grid.
    A share's component is told by its `digits` or its `name`, which may be a letter.
    """

    place: int
    texts: Sequence[Text]
    role: str
    unit: str
    context: Context
    notation: Notation
    symbol: str = ""
    digits: str = ""
    name: str = ""
    phase: str = ""

    @property
    def text(self) -> str:
        return " ".join(dict.fromkeys(own.text for own in self.texts))

    @property
    def key(self) -> str:
        return self.digits or words.fold(self.name)


def head_of(place: int, texts: Sequence[Text]) -> Head:
    texts = [Text(bare, cell) for text, cell in texts if (bare := _PANDAS.sub("", text))]
    stating = [own for own in texts if names_in(own.text, True) or stated_in(own.text)[0]]
    rests = [re.sub(r"\b(?:at|[TP] ?=)\s*$", "", stated_in(t)[1]) for t, _ in texts if not names_in(t, True)]
    head = Head(place, texts, *_role(tuple(rests)), Context(*titles.context_of(stating)[:3]), Notation())
    for rest in reversed(rests):
        notation, bare = notation_in(rest)
        symbol, digits, name, phase = _share_in(bare)
        if head.key:  # then a word over it, which spans other columns too, is its phase
            kind = words.TIE.find(rest) or words.BINODAL.find(rest)
            digits, name, phase = head.digits, head.name, "" if kind else phase or words.fold(name)
        head.notation, head.symbol = head.notation.over(notation), head.symbol or symbol
        head.digits, head.name = digits, name
        head.phase = min({phase, head.phase} & {FEED, VAPOUR}, default=f"{phase} {head.phase}".strip())
    if head.role != "share":
        odd = POWER.search(" ".join(rests)) or _CONVERTED.search(" ".join(rests))
        head.notation = head.notation._replace(odd=odd[0] if odd else "")
    return head


@lru_cache(maxsize=4096)
def _role(texts: tuple[str, ...]) -> tuple[str, str]:
    joined = " ".join(texts)
    if is_calculated(*texts):
        return "calculated", ""
    if words.UNCERTAINTY.find(*texts) and not words.HEAT.find(joined):
        return "an uncertainty", ""
    for text in reversed(texts):
        if name := condition_of(text):
            return name, unit_in(text, CONDITIONS[name]) or unit_in(joined, CONDITIONS[name])
        if match := re.fullmatch(r"[pP][_ ]?([12AB])\W*(\w*)\W*", text):
            return "pA" if match[1] in "1A" else "pB", unit_in(match[2], PRESSURE)
    if words.GAMMA.find(joined) or words.HEAT.find(joined):
        return "gamma" if words.GAMMA.find(joined) else "hE", unit_in(joined, MOLAR_ENTHALPY)
    labels = (words.SAMPLE, words.SYSTEM, words.PHASE_COLUMN, words.REMARK)
    if texts and texts[-1].strip() and not words.without(texts[-1], *labels) and not words.FEED.are(joined):
        return "label", ""
    heated = unit_in(joined, TEMPERATURE) if re.search(r"°|[(\[/] ?K\b", joined) else ""
    if heated and any(kind.find(joined) for kind in (words.BOILING, words.BINODAL, words.TWO_LIQUIDS)):
        return "T", heated
    other = words.OTHER.find(*texts) or heated or unit_in(joined, PRESSURE)
    return "another quantity" if other else "share", heated


def is_calculated(*texts: str) -> bool:
    return any(words.CALCULATED.find(text) and not words.MEASURED.find(text) for text in texts)


@lru_cache(maxsize=4096)
def condition_of(text: str) -> str:
    """T or P, if the text is a label for one and says no more."""
    for name, kind in (("T", words.T), ("P", words.P)):
        if kind.find(text):
            bare = POWER.sub("", re.sub(r"\bx\b|×|(?<=[a-z]{4}) ?\d$", " ", _CONVERTED.sub("", text)))
            bare = words.without(bare, kind, words.MEASURED, words.FILLER, _BESIDE_CONDITION)
            if not bare.strip("°( )") or CONDITIONS[name].unit(bare):
                return name
    return ""


@lru_cache(maxsize=4096)
def _share_in(text: str) -> tuple[str, str, str, str]:
    """The symbol, digits, name and phase in a header without its unit."""
    phase, text = phase_in(text)
    symbol = "x" if words.LIQUID.find(text) and "ionic" not in text.lower() else ""
    if match := _SYMBOL.search(text := words.LIQUID.cut(text) if symbol else text):
        symbol, before, after = match[0].lower(), text[: match.start()], text[match.end() :]
        # In "acid x_A" the letter only repeats the name.
        text = before if words.names_a_substance(before) and len(after.strip()) == 1 else f"{before} {after}"
    text = words.without(text, words.MEASURED, words.FILLER, words.SOLUBILITY, words.COMPONENT)
    match = re.fullmatch(r"(?:[cmφ] ?(?=\d))?(?:\(?(\d\d?)\)?(?: |$))?(?:[cmv] )?(.*?)(?: \((\d)\))?", text)
    assert match
    return symbol, match[1] or match[3] or "", words.trimmed(match[2]), FEED if symbol == "z" else phase


@lru_cache(maxsize=4096)
def phase_in(text: str) -> tuple[str, str]:
    """The phase that a header or a label names, and the text without it."""
    for phase, kind in ((FEED, words.FEED), (VAPOUR, words.VAPOUR)):
        if kind.find(text.strip()):
            return phase, _PHASE_WORD.cut(kind.cut(text.strip()))
    text = re.sub(r"(?i)(?:in )?(?:the )?liquid[ _]phase(?! ?[\dI])|fase l[ií]quida", " liquid ", text)
    if found := words.PHASE.find(text):
        return words.without(found, _PHASE_WORD) or found, words.PHASE.cut(text)
    if match := _MARK.search(text):
        return match[0].lower(), f"{text[: match.start()]} {text[match.end() :]}"
    before, _, after = text.partition(" in ")
    dissolved = words.names_a_substance(after) and not words.CO2.find(text)
    return (words.fold(after), before) if dissolved else ("", text)
