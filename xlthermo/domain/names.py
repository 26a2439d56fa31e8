"""Text as people type it, and when two spellings are the same name."""

import re
import unicodedata
from collections.abc import Sequence
from functools import lru_cache
from itertools import count

# Zero-width and direction marks, which come with pasted text. The non-joiner stays: Persian spells with it.
_INVISIBLE = re.compile(
    "[\x00-\x08\x0e-\x1f\x7f\xad\u061c\u200b\u200e\u200f\u202a-\u202e\u2060-\u2069\ud800-\udfff\ufeff]"
)
_LOOKALIKES = str.maketrans(
    dict.fromkeys("‐‑‒–—―−﹣", "-")
    | dict.fromkeys("‘’′ʹ´`", "'")
    | dict.fromkeys("“”″", "''")
    | {"ي": "ی", "ك": "ک", "٫": ".", "،": ",", "؛": ";", "٪": "%", "∗": "*", "∆": "Δ", "º": "°", "˚": "°"}
)
_SUPERSCRIPT = re.compile("[⁺⁻]?[⁰¹²³⁴⁵⁶⁷⁸⁹]+")
_DIGIT = re.compile(r"(?![0-9])\d")
_PUNCTUATION = re.compile(r"[-_.,:;^()\[\]{}]")


def tidy(text: str) -> str:
    """The text as it should be shown: nothing invisible, and single plain spaces."""
    return " ".join(unicodedata.normalize("NFC", _INVISIBLE.sub("", text)).split())


def plain(text: str) -> str:
    """The text with ASCII digits, dashes and quotes, in whatever script they were typed."""
    text = tidy(text)
    if text.isascii():
        return text.replace("`", "'")
    text = unicodedata.normalize("NFKC", text.translate(_LOOKALIKES)).translate(_LOOKALIKES)
    return _DIGIT.sub(lambda digit: str(int(digit[0])), text)


def with_carets(text: str) -> str:
    """`plain` text in which 10⁻⁴ has become 10^-4, not 10-4."""
    return plain(_SUPERSCRIPT.sub(lambda power: "^" + power[0], text))


@lru_cache(maxsize=4096)
def name_key(name: str) -> str:
    """Equal for names of systems or components that differ only in case, spacing or typography."""
    return plain(name).casefold().replace(" ", "").replace("\u200c", "")


@lru_cache(maxsize=4096)
def word_key(word: str) -> str:
    """As `name_key`, for xlthermo's own words, in which punctuation does not count either."""
    return _PUNCTUATION.sub("", name_key(word))


def unused(name: str, taken: set[str]) -> str:
    """The name, numbered if its `name_key` is among the `taken`. The key of the answer is added to them."""
    names = (name if number == 1 else f"{name} ({number})" for number in count(1))
    free = next(one for one in names if name_key(one) not in taken)
    taken.add(name_key(free))
    return free


def some_of(names: Sequence[str], most: int = 5) -> str:
    """The first few, for a message."""
    shown = ", ".join(names[:most])
    return f"{shown} and {len(names) - most:,} more" if len(names) > most else shown


def quoted(text: object) -> str:
    """The user's text for a message, cut short if need be."""
    shown = str(text)
    return f'"{shown if len(shown) <= 80 else shown[:77] + "…"}"'


def counted(number: int, noun: str) -> str:
    return f"{number} {noun}" if number == 1 else f"{number} {noun}s"
