"""Printing that works on any console, whatever its code page and whatever the user typed."""

import codecs
import io
import os
import re
import sys
import unicodedata
from collections.abc import Sequence

_HANDLER = "xlthermo.spell"
_SIGNS = {"−": "-", "–": "-", "—": "-", "×": "x", "·": "*", "≤": "<=", "≥": ">=", "±": "+/-", "°": "deg "}
_SYMBOLS = {"∞": "(inf)", "√": "sqrt ", "∂": "d", "⋅": "*", "≈": "~", "≠": "!=", "⁻": "^-"}
_QUOTES = {"′": "'", "‘": "'", "’": "'", "“": '"', "”": '"'}
_CONTROLS = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def prepare_streams() -> None:
    codecs.register_error(_HANDLER, _spell_out)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=_HANDLER)


def say(text: str = "", *, error: bool = False) -> None:
    stream = sys.stderr if error else sys.stdout
    try:
        print(_CONTROLS.sub(" ", text), file=stream, flush=True)
    except OSError:
        # The reader has gone, as under `| head`. The work is worth finishing all the same.
        os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def status_after(failures: Sequence[str]) -> int:
    """Print them, and return the exit status."""
    for failure in failures:
        say(f"error: {failure}", error=True)
    return int(bool(failures))


def _spell_out(error: UnicodeError) -> tuple[str, int]:
    assert isinstance(error, UnicodeEncodeError)
    character, after = error.object[error.start], error.start + 1
    if greek := re.fullmatch(r"GREEK (SMALL|CAPITAL) LETTER (\w+)", unicodedata.name(character, "")):
        return greek[2].lower() if greek[1] == "SMALL" else greek[2].title(), after
    plain = unicodedata.normalize("NFKD", character).encode("ascii", "ignore").decode()
    spelled = (_SIGNS | _SYMBOLS | _QUOTES).get(character) or plain
    return spelled or character.encode("ascii", "backslashreplace").decode(), after
