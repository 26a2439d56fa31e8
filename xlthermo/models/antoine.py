"""Antoine's equation, in whichever of its usual forms the user spelled it."""

import re
import unicodedata
from dataclasses import dataclass
from math import log

import numpy as np

from xlthermo.domain import Antoine, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.domain.units import PRESSURE

# A reading is scale · T/K + shift.
_SCALES = {"k": (1.0, 0.0), "c": (1.0, -273.15), "f": (1.8, -459.67), "r": (1.8, 0.0)}
_PLAIN = str.maketrans("−–—[]{}º", "---()()°", "_*·\"'")
_WORDS = {"kelvin": "k", "celsius": "°c", "fahrenheit": "°f", "degrees": "°", "deg": "°", "pascal": "pa"}

_P = r"p(?:sat|sub|vap|s|v|°|0)?"
_P_UNIT = "|".join(sorted(PRESSURE.units, key=len, reverse=True))
_RIGHT = r"a(?P<b>[-+])\(?b/(?:\(t(?P<c>[-+])c|\((?P<first>-?)c\+t|\(?t)\)*"
_FORMS = (
    rf"(?P<base>ln|loge|log10|log|lg)\(*{_P}\)*={_RIGHT}",
    rf"\(*{_P}\)*=(?P<base>exp|e\^|10\^)\({_RIGHT}",
)


@dataclass(frozen=True)
class AntoineCurve:
    """ln(P/bar) = A − B/(T/K + C)."""

    A: float
    B: float
    C: float = 0.0

    def ln_pressure(self, T: Array) -> Array:
        """NaN at and below the equation's pole."""
        return self.A - self.B / np.where(T + self.C > 0, T + self.C, np.nan)


def read_antoine(antoine: Antoine) -> AntoineCurve:
    """The constants in one form. `log` alone is log10, and T without a unit is in K; P needs its unit."""
    spelled = "".join(unicodedata.normalize("NFKC", antoine.form.translate(_PLAIN)).split())
    text = spelled.casefold()
    for word, short in _WORDS.items():
        text = text.replace(word, short)
    text = re.sub(rf"[(,;]({_P_UNIT})[,;](°*[kcfr])\)?$", r",pin\1,tin\2", text)  # a closing (mmHg, °C)
    text, pressure_unit = _take_unit(text, _P, _P_UNIT)
    text, temperature_unit = _take_unit(text, "t", "°*[kcfr]")
    text = re.sub(r"(?:[,;.]|with|where|and|\(|\))+$", "", text).replace("(t)", "t")
    form = next(filter(None, (re.fullmatch(form, text) for form in _FORMS)), None)
    if form is None:
        fault = "cannot be read"
    elif pressure_unit is None:
        fault = "does not give the unit of P"
    elif temperature_unit is None and "T" not in spelled:
        fault = "does not say whether t is in K or °C"
    elif "c" not in text and antoine.C:
        fault = f"has no C, but Antoine C is {antoine.C:g}"
    else:
        base = 1.0 if form["base"] in ("ln", "loge", "exp", "e^") else log(10)
        scale, shift = _SCALES[(temperature_unit or "k")[-1]]
        B = antoine.B if form["b"] == "-" else -antoine.B
        C = -antoine.C if "-" in (form["c"], form["first"]) else antoine.C
        A = base * antoine.A + log(PRESSURE.units[pressure_unit].factor)
        return AntoineCurve(A, base * B / scale, (C + shift) / scale)
    raise XlthermoError(
        f'The Antoine form "{antoine.form}" {fault}. Spell it like log10(P/bar) = A - B/(T/K + C) '
        "or ln(P/mmHg) = A - B/(T/°C + C)."
    )


def _take_unit(text: str, symbol: str, units: str) -> tuple[str, str | None]:
    """The text without a quantity's unit, and that unit: from `P/kPa`, `P(kPa)` or a closing `P in kPa`."""
    closing = re.compile(rf"(?<=[,;(hde)c]){symbol}(?:in|:)({units})(?=$|[,;.)]|and)")
    if found := closing.search(text, text.find("=") + 1):
        return text[: found.start()] + text[found.end() :], found[1]
    if found := re.search(rf"({symbol})(?:\(({units})\)|(?:/|,|in)({units})|(°[cf]))", text):
        return text[: found.end(1)] + text[found.end() :], found[2] or found[3] or found[4]
    return text, None
