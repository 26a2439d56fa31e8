"""The user's own text, made fit for cells, tabs and file names."""

import re

_LONGEST_PART = 70  # bytes, so that three parts stay within the 255 that disks allow
_UNPRINTABLE = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with a space for each character that XML cannot hold."""
    return _UNPRINTABLE.sub(" ", text)


def shorten(text: str, limit: int) -> str:
    """One line of at most `limit` UTF-16 units, which is how Excel counts. The middle gives way."""
    text = " ".join(printable(text).split())
    keep = min(len(text), limit)
    short = text
    while len(short.encode("utf-16-le")) > 2 * limit:
        keep -= 1
        tail = keep // 3
        short = f"{text[: keep - tail].rstrip()}…{text[len(text) - tail :].lstrip()}"
    return short


def file_safe(text: str) -> str:
    """Part of a file's name: legal on every system, and not read as an option or a hidden file."""
    text = re.sub(r'[\\/:*?"<>|]', "_", shorten(text.replace(": ", ", "), _LONGEST_PART))
    while len(text.encode()) > _LONGEST_PART:
        text = shorten(text, len(text) - 1)
    return text.lstrip(".-~ ").rstrip(". ") or "_"
