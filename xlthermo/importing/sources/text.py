"""A text file as cells, whatever its encoding and separator."""

import csv
import io
import locale
import re

from xlthermo.domain import XlthermoError
from xlthermo.domain.names import tidy
from xlthermo.importing.sources.typeset import typeset_rows, without_markup
from xlthermo.workbook import limits
from xlthermo.workbook.reading.cells import Grid, InputCell

# A table has too few letters to tell all code pages apart: left to itself, the library takes °C for Chinese.
_LIKELIEST = ("utf_8", locale.getencoding(), "cp1252")
_OTHERS = ("utf_16", "utf_16_le", "utf_16_be", "utf_32", "cp1251", "cp1256", "gb18030")
_SEPARATORS = {"\t": "tabs", ";": "semicolons", ",": "commas", "|": "bars", "&": "ampersands", " ": "spaces"}
_SAMPLE = 200  # lines that are enough to tell the separator
_COMMENT = re.compile(r"^(\s*)#+(?= ?[^\d\s])(?![A-Z/0]+[!?]|N/A)")
_SPACED = re.compile(r"\d[.,]\d+(?:[eE][-+]?\d+)? +\d*[.,]\d")  # two numbers with only spaces between
# A quoted text, or a word with its uncertainty, power or unit.
_TOKEN = re.compile(r'"[^"]*"|\S+(?: ?(?:±|\+/-) ?\S+| ?× ?10\S+| %(?!\S)| [(\[][^()\[\]]*[)\]](?!\S))*')
_PHRASE = re.compile(r"\S+(?: \S+)*")
_NUMERIC = re.compile(r'["~<(]?[-+]?[.,]?\d')


def decode(content: bytes, encoding: str) -> tuple[str, list[str]]:
    """The text, and a remark if its encoding is a code page that the user did not give."""
    from charset_normalizer import from_bytes

    if encoding:
        try:
            return content.decode(encoding).removeprefix("\ufeff"), []
        except (ValueError, LookupError) as error:
            raise XlthermoError(f"It is not {encoding} text, or is damaged.") from error
    matches = from_bytes(content.rstrip(b"\x1a"), cp_isolation=[*_LIKELIEST, *_OTHERS])
    likely = (match for name in _LIKELIEST for match in matches if name in match.could_be_from_charset)
    if (match := next(likely, matches.best())) is None or content.startswith(b"%PDF"):
        raise XlthermoError("It is not a table in a known format. Save it as .xlsx, or give --encoding.")
    remark = f"The text is not UTF-8, and was read as {match.encoding}. If names look wrong, give --encoding."
    return str(match).removeprefix("\ufeff"), [] if match.encoding.startswith(("utf", "ascii")) else [remark]


def text_grid(text: str) -> tuple[Grid, list[str]]:
    """The cells, and remarks on how they were parted."""
    limits.CELLS.check(text.count("\n") // 8)  # Excel may write every one of its million rows
    text = text.replace("\0", "")
    lines = [line if line.strip(' \t;,"') else "" for line in re.split(r"\r+\n|\r|\n", text)]
    limits.ROWS.check(sum(map(bool, lines)))
    limits.CELLS.check(sum(line.count(sign) for line in lines for sign in ",;\t|& ") // 20)
    if typeset := typeset_rows(lines):
        rows, parted = typeset
    else:
        lines = [_COMMENT.sub(r"\1 ", line) for line in lines]
        declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE)
        separator = declared[1] if declared else _separator([line[:500] for line in lines if line][:_SAMPLE])
        lines[0] = "" if declared else lines[0]
        rows = _split_at_spaces(lines) if separator == " " else _split(lines, separator)
        parted = f"Cells are parted by {_SEPARATORS.get(separator, repr(separator))}"
    limits.CELLS.check(sum(bool(typed) for row in rows for typed in row))
    cells: dict[int, dict[int, InputCell]] = {}
    for r, row in enumerate(rows, 1):
        cells[r] = {c: InputCell(r, c, text) for c, typed in enumerate(row, 1) if (text := _unwrapped(typed))}
    return Grid("", {r: row for r, row in cells.items() if row}), [f"{parted}; the first column is A."]


def _separator(sample: list[str]) -> str:
    from clevercsv import Detector

    if sum(bool(_SPACED.search(line)) for line in sample) > len(sample) / 2:
        return " "  # numbers in columns are no CSV dialect, least of all with decimal commas
    # Names and uncertainties hold spaces, so spaces part cells only where nothing else does.
    usual = [sign for sign in "\t;,|&" if sum(sign in line for line in sample) >= len(sample) / 3]
    dialect = Detector().detect("\n".join(sample), delimiters=usual) if usual else None
    return (dialect and dialect.delimiter) or " "


def _split(lines: list[str], separator: str) -> list[list[str]]:
    try:
        rows = list(csv.reader(io.StringIO("\n".join(lines)), delimiter=separator, skipinitialspace=True))
    except (csv.Error, ValueError) as error:
        raise XlthermoError(f"Its cells cannot be parted ({error}). Save it as .xlsx.") from error
    for r, row in enumerate(rows, 1):
        if any(cell.count("\n") > 3 or re.search(r"\n.*\d[,;\t]", cell) for cell in row):
            raise XlthermoError(f'Row {r} opens a quote (") that it does not close. Delete or close it.')
    return rows


def _unwrapped(typed: str) -> str:
    """A cell without what Excel or LaTeX put around it."""
    return typed and without_markup(re.sub(r'^=?"(.*)"$', r"\1", tidy(typed)))


def _split_at_spaces(lines: list[str]) -> list[list[str]]:
    """A line with fewer cells than the full row below it has them where they stand, or is a title."""
    lines = [line.replace("\t", " \t").expandtabs() for line in lines]
    tokens = [list(_TOKEN.finditer(line)) for line in lines]
    numeric = [1 < sum(bool(_NUMERIC.match(t[0])) for t in own) >= len(own) / 2 for own in tokens]
    rows: list[list[str]] = [[] for _ in lines]
    model: list[re.Match[str]] = []
    for r in reversed(range(len(lines))):
        own = tokens[r]
        if numeric[r] and "=" not in lines[r]:
            if r + 1 == len(lines) or not numeric[r + 1]:
                top = next((k for k in range(r, -1, -1) if not numeric[k]), -1)
                model = max(tokens[top + 1 : r + 1], key=len)
            aligned = len(own) < len(model) and "  " in lines[r].rstrip()
            rows[r] = (aligned and _placed(own, model)) or [token[0] for token in own]
            continue
        phrases = list(_PHRASE.finditer(lines[r]))
        sentence = len(phrases) == 1 and re.search(r" [+=] |: |\b(?:at|of|for|and)\b", lines[r])
        if len(phrases) == len(model) or (not sentence and (len(own) == len(model) or '" "' in lines[r])):
            rows[r] = [cell[0] for cell in (phrases if len(phrases) == len(model) else own)]
        else:
            rows[r] = (len(phrases) > 1 and _placed(phrases, model)) or [lines[r]]
    return rows


def _placed(cells: list[re.Match[str]], model: list[re.Match[str]]) -> list[str]:
    """Each cell in the column that it stands over, or nothing if two would share one."""
    row = [""] * len(model)
    for cell in cells if model else ():
        under = [k for k, own in enumerate(model) if own.start() < cell.end() and cell.start() < own.end()]
        k = under[0] if under else min(range(len(model)), key=lambda k: abs(model[k].start() - cell.start()))
        if row[k]:
            return []
        row[k] = cell[0]
    return row
