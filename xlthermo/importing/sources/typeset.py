"""Tables as they come out of papers: in Markdown, LaTeX or HTML. A cell that spans others is in the first."""

import html
import re
from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import product

from lxml import etree
from lxml.html import HTMLParser, document_fromstring

from xlthermo.domain.names import tidy
from xlthermo.workbook import limits

_RULE = re.compile(r"(?=.*-)[-|+:= ]*\|[-|+:= ]*")
_HEADING = re.compile(r"^\s*(?:#+|[-*>]) +(?!.*\|)")
_COMMENT = re.compile(r"(?<![\\\w(])(?<!wt )(?<!mol )%.*")
_SPAN = re.compile(r"\\multi(column|row)(?:\[\w\])?\s?\{(\d{1,2})\}\s?(?:\*|\{(?:[^{}]|\{[^{}]*\})*\})")
_LONGEST = 2000  # characters; more is prose, of which only the start is looked at
_GREEK = ("alpha", "beta", "gamma", "delta", "theta", "mu", "rho", "sigma", "phi", "omega")
_SIGNS = {
    **dict(zip(_GREEK, "αβγδθμρσφω", strict=True)),
    **{"Delta": "Δ", "vartheta": "θ", "varphi": "φ", "Phi": "φ", "infty": "∞", "prime": "'", "dagger": "†"},
    **{"times": "×", "cdot": "·", "pm": "±", "sim": "∼", "approx": "≈", "le": "≤", "leq": "≤", "ast": "*"},
    **dict.fromkeys(("circ", "degree", "textdegree"), "°"),
    **dict.fromkeys(("celsius", "degreeCelsius", "textcelsius"), "°C"),
    **{"kelvin": "K", "percent": "%", "kilo": "k", "mega": "M", "pascal": "Pa", "per": "/", "lt": "<"},
    **{"gram": "g", "mole": "mol", "joule": "J", "ln": "ln ", "log": "log ", "lg": "lg "},
    **dict.fromkeys(("quad", "qquad", "newline", "space"), " "),
}
_BRACES = r"\{(?:[^{}]|\{[^{}]*\})*\}"
# Commands that only lay a table out, with their arguments.
_LAYOUT = re.compile(
    rf"\\begin\{{(?:tabular[x*]|tabulary)\}}(?:{_BRACES}){{1,2}}"
    rf"|\\begin\{{(?:tabular|array|longtable)\}}(?:\[\w\])?(?:{_BRACES})?"
    r"|\\(?:begin|end|label|[ch]midrule|cline|[hv]space|[hv]?phantom|rowcolor|cellcolor|noalign)\*?"
    rf"(?:\([lr]*\)|\[[^\]]*\])?{_BRACES}(?:\[[^\]]*\])?"
)
_TAG = re.compile(
    r"</?(?:su[bp]|[biup]|em|strong|span|div|font|center|small|h\d|html|body)(?:\s[^<>]*)?>", re.I
)
# An underscore beside a brace or after a prime is LaTeX's subscript.
_EMPHASIS = re.compile(
    r"(?<![\w*])(\*{1,3}|(?<![}'])_{1,2}(?!\{)|`)(?=[^\s*_`])(.{1,200}?)(?<=[^\s*_`])\1(?![^\W\d_]|\*)"
)
_MARKED = re.compile(r"[\\$<*`&]|[_^]\{|^_|\]\(")


def typeset_rows(lines: Sequence[str]) -> tuple[list[list[str]], str] | None:
    """The cells and how they were read, if the text is in one of these. Rows are the lines, but in HTML."""
    text = "\n".join(lines)
    if re.search(r"(?i)<t[dh][\s>]", text):
        return list(_html_rows(text)), "Read as HTML"
    if any(_RULE.fullmatch(line[:400]) for line in lines):
        bare = ("" if _RULE.fullmatch(line[:400]) else _HEADING.sub("", line) for line in lines)
        return [_cells(line, r"\|") for line in bare], "Read as Markdown, with a column before the first bar"
    if "&" in text and re.search(r"\\\\|\\begin\{", text):
        return [_cells(_COMMENT.sub("", line), "&") for line in lines], "Read as LaTeX"
    return None


def _cells(line: str, separator: str) -> list[str]:
    cells = []
    for typed in re.split(rf"(?<!\\){separator}", line):
        across = max((int(count) for way, count in _SPAN.findall(typed) if way == "column"), default=1)
        # The command stands in for the span, so that what is left is still known for LaTeX.
        cells += [_SPAN.sub(r"\\text", typed), *[""] * (across - 1)]
    return cells


def _html_rows(text: str) -> Iterator[list[str]]:
    root = document_fromstring(text.encode(), HTMLParser(encoding="utf-8", no_network=True))
    etree.strip_elements(root, "script", "style", with_tail=False)
    for element in root.iter("sup", "sub", "br"):
        element.text = {"sup": "^", "sub": "<sub>", "br": " "}[element.tag] + (element.text or "")
    covered: set[tuple[int, int]] = set()
    for r, element in enumerate(root.iter("tr", "caption", "p", "h1", "h2", "h3", "h4")):
        row = [] if element.tag == "tr" else [element.text_content()]
        for cell in element.iterchildren("td", "th"):
            while (r, len(row)) in covered:
                row.append("")
            spans = (re.fullmatch(r"[1-9]\d?", cell.get(name, "")) for name in ("rowspan", "colspan"))
            down, across = (int(span[0]) if span else 1 for span in spans)
            covered.update(product(range(r, r + down), range(len(row), len(row) + across)))
            limits.CELLS.check(len(covered))
            row.append(cell.text_content())
        if element.tag == "tr" or next(element.iterancestors("tr", "caption"), None) is None:
            yield row


@lru_cache(maxsize=4096)
def without_markup(text: str) -> str:
    """`$x_{1}^{\\mathrm{II}}$` becomes x_1^II, and `**10<sup>3</sup>**` 10^3. Other text stays as it is."""
    if not _MARKED.search(text):
        return text
    text = re.sub(r"(?i)<br\s*/?>", " ", text[:_LONGEST])
    text = _EMPHASIS.sub(r"\2", re.sub(r"(?i)<sub>", "_", re.sub(r"(?i)<sup>", "^", text)))
    text = re.sub(r"\[([^\[\]]+)\]\((?:https?:|#)[^()]*\)", r"\1", _TAG.sub("", text))
    text = re.sub(r"&#?\w{1,8};", lambda entity: html.unescape(entity[0]), text)
    if re.search(r"\\(?:[A-Za-z]{2}|[\\%(,_])|\$.*\$|[_^]\{", text):
        text = _without_latex(text)
    return tidy(text)


def _without_latex(text: str) -> str:
    text = re.sub(r"\\\\(?:\[[^\]]*\])?", " ", _LAYOUT.sub(" ", text))
    text = re.sub(r"\\(?:cite\w*|footnote|tnote|footnotemark)(?:\[\w*\]|\{[^{}]*\})", "^*", text)
    text = re.sub(r"\\(?:SI|qty)\{([^{}]*)\}", r"\1 ", text.replace(r"\textsuperscript", "^"))
    text = re.sub(r"\\[dt]?frac\{([^{}]*)\}", r"\1/", text.replace(r"\textsubscript", "_"))
    text = re.sub(r"(\\[A-Za-z]+)(?=\$|\\[!)\]])", r"\1{}", text)  # a command ends with its formula
    # LaTeX sets x^{I}_{1} as it does x_{1}^{I}.
    text = re.sub(rf"(\^(?:{_BRACES}|\\[A-Za-z]+|\w))(_(?:{_BRACES}|\w))", r"\2\1", text)
    text = re.sub(r"\\[,;: ]|~(?!\d*\.\d+\$?$)", " ", re.sub(r"\\[!()\[\]]|\$", "", text))
    text = re.sub(r"\\([A-Za-z]+)", lambda command: _SIGNS.get(command[1], ""), text)
    text = re.sub(r"\\([%&_#])", r"\1", re.sub(r"[_^] ?\{\s*\}", "", text))
    # A subscript within a formula or a name, as in H_{2}O, is part of the word.
    text = re.sub(r"(?<=[A-VZ)])(?<!\bT)(?<!\bP)_\{?(\d+)\}?", r"\1", text)
    text = re.sub(r"\^ ?\{? ?(?=[°'])", "", text)
    text = " ".join(re.sub(r"\\?[{}]", "", text).split())
    return re.sub(r"(?<=[_^(]) |(?<=[°']) (?=[CF'])| (?=[_^)])", "", text)
