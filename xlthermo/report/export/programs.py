"""The formats of the programs that are exported to. A new one is a function or two, and an entry in PROGRAMS.

The text of each file holds `BLANK_SEAL` where the program passes over it.
"""

import csv
import io
import re
import textwrap
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from functools import partial
from itertools import combinations, permutations
from statistics import median_low

import numpy as np
from anyascii import anyascii
from lxml.builder import E
from lxml.etree import tostring

from xlthermo.domain import Component, Pair, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.domain.temperature import isotherms
from xlthermo.domain.units import CALORIE, R
from xlthermo.files import BLANK_SEAL
from xlthermo.properties import fill_in, identify
from xlthermo.properties.tables import chemsep_column
from xlthermo.report.document import Column, Parts, Table
from xlthermo.report.export.parameters import Exported
from xlthermo.report.findings import verdict
from xlthermo.report.text import printable

_DIGITS_IN_A_CELL = 7
_ASPEN_ID, _ASPEN_NAME, _ASPEN_LINE = 8, 32, 76  # the longest that it reads
_ASPEN_PARAMETERS = {"NRTL": "NRTL", "UNIQUAC": "UNIQ", "Wilson": "WILSON"}
_DWSIM_R = 1.98721  # cal/(mol K), as rounded in DWSIM's source, so that its τ comes out exactly
_DWSIM_ROWS = "DWSIM stores some pairs both ways, so overwrite every built-in row of these pairs."
_CHEMSEP_TABLES = 4  # with more isotherms than this, only the main one gets a table


@dataclass(frozen=True)
class Program:
    """`blocks` are its part of the Export sheet, and `files` the texts that it loads, by their endings."""

    name: str
    blocks: Callable[[Exported], Parts] | None
    files: Callable[[Exported], dict[str, str]] | None
    models: tuple[str, ...] = ("NRTL", "UNIQUAC")
    has_q_prime: bool = False

    def takes(self, p: Exported) -> bool:
        return p.model in self.models and (self.has_q_prime or not p.own_q_prime)


def _pair_table(p: Exported, pairs: Iterable[Pair], columns: Mapping[str, Array], note: str) -> Table:
    """A row for each pair (i, j). Excel copies what a cell shows, so it shows as many decimals as fit."""
    heads = [Column("Component i", span=2), Column("Component j", span=2)]
    for name, matrix in columns.items():
        decimals = max(_DIGITS_IN_A_CELL - len(f"{abs(matrix).max():.0f}"), 1) if matrix.any() else 0
        heads.append(Column(name, f"{0:.{decimals}f}"))
    rows = [[p.names[i], p.names[j], *(float(own[i, j]) + 0.0 for own in columns.values())] for i, j in pairs]
    return Table(heads, rows, [note, p.folded])


def _number(value: float) -> str:
    """For a file: with a decimal point in every locale, and never −0."""
    return f"{value:z.12G}"


def _cas(component: Component) -> str | None:
    """The typed one, or else the one that its name stands for without doubt."""
    try:
        return "".join(component.cas.split()) if component.cas else identify(component).cas
    except XlthermoError:
        return None


def _chemsep_name(component: Component) -> str | None:
    """Such as "N-butyric acid". It is DWSIM's too, and Aspen Plus names most substances alike."""
    return chemsep_column("CompoundID").get(_cas(component))


def _aspen_method(p: Exported) -> str:
    """The plain methods have an ideal vapour, and the others Hayden and O'Connell's, with its dimers."""
    return f"{p.model.upper()[:4]}-HOC" if p.acids else p.model.upper()


def _aspen_elements(p: Exported) -> tuple[Array, ...]:
    """Its A to F. Its UNIQUAC and Wilson call the terms in ln T and T c and d."""
    return (p.a, p.b, p.alpha, p.d, p.e, p.f) if p.model == "NRTL" else (p.a, p.b, p.e, p.f)


def _aspen_table(p: Exported) -> Table:
    elements, columns = _aspen_elements(p), dict[str, Array]()
    needed = max(k for k, matrix in enumerate(elements) if matrix.any() or k < 2 + (p.model == "NRTL"))
    for letter, matrix in zip("ABCDEF", elements[: needed + 1], strict=False):
        symmetric = p.model == "NRTL" and letter in "CD"
        columns |= {f"{letter}IJ": matrix} | ({} if symmetric else {f"{letter}JI": matrix.T})
    note = f"Choose the method {_aspen_method(p)}. Set the temperature unit to K, and other elements to 0."
    return _pair_table(p, combinations(range(len(p.names)), 2), columns, note)


def _aspen_files(p: Exported) -> dict[str, str]:
    def sentence(*words: str) -> str:
        return "    " + " &\n        ".join(wrap(" ".join(words), _ASPEN_LINE - 8))

    wrap = partial(textwrap.wrap, break_on_hyphens=False)
    check = "Check that Aspen Plus has found each component, and choose it by its CAS number if not:"
    remarks, ids, entries = [BLANK_SEAL, *p.remarks, check], list[str](), []
    for k, one in enumerate(p.components, 1):
        own = re.sub("[^A-Z0-9]", "", anyascii(one.name).upper()).lstrip("0123456789")[:_ASPEN_ID]
        while not own or own in ids:
            own, k = f"{own[: _ASPEN_ID - 2] or 'COMP'}{k}", k + 1
        ids.append(own)
        remarks.append(f"{own} is {one.name}, CAS {_cas(one) or 'unknown'}")
        words = re.findall("[A-Z0-9]+(?:,[0-9]+)*", anyascii(_chemsep_name(one) or one.name).upper())
        entries.append(f"    {own} {'-'.join(words)[:_ASPEN_NAME]}".rstrip())
    lines = [f"; {line}" for text in remarks for line in wrap(text.replace("&", "and"), _ASPEN_LINE)]
    parameter = _ASPEN_PARAMETERS[p.model]
    lines += ["", "IN-UNITS SI", "", "COMPONENTS", " /\n".join(entries), "", f"PROPERTIES {_aspen_method(p)}"]
    if p.model == "UNIQUAC":
        lines += ["", "PROP-DATA PURE-1", "    IN-UNITS SI", "    PROP-LIST GMUQR / GMUQQ / GMUQQ1"]
        lines += [sentence("PVAL", own, " / ".join(map(_number, p.sizes[:, i]))) for i, own in enumerate(ids)]
    lines += ["", f"PROP-DATA {parameter}-1", "    IN-UNITS SI", f"    PROP-LIST {parameter}"]
    for i, j in permutations(range(len(ids)), 2):
        lines.append(sentence("BPVAL", ids[i], ids[j], *(_number(own[i, j]) for own in _aspen_elements(p))))
    return {".inp": "\n".join(lines) + "\n"}


def _dwsim_columns(p: Exported) -> dict[str, Array]:
    """NRTL has τ12 = (A12 + B12 T + C12 T²)/RT, and UNIQUAC ln τ12 = (−A12 + B12 T + C12 T²)/RT."""
    A, B, C = p.energy_sign * _DWSIM_R * p.b, _DWSIM_R * p.a, _DWSIM_R * p.f
    columns = {"A12": A, "A21": A.T, "B12": B, "B21": B.T, "C12": C, "C21": C.T}
    return columns | ({"alpha12": p.alpha} if p.model == "NRTL" else {})


def _dwsim_table(p: Exported) -> Table:
    p, pairs = p.keeping("abf"), sorted(permutations(range(len(p.names)), 2), key=sorted)
    note = f"In cal/mol and K. Component i is DWSIM's compound 1. {_DWSIM_ROWS}"
    return _pair_table(p, pairs, _dwsim_columns(p), note)


def _dwsim_files(p: Exported) -> dict[str, str]:
    p, root = p.keeping("abf"), E.Interactions()
    names = [printable(_chemsep_name(one) or one.name) for one in p.components]
    advice = [*p.remarks, "DWSIM's built-in rows win over this file.", _DWSIM_ROWS]
    unlisted = (one.name for one in p.components if not _chemsep_name(one))
    advice += [f'ChemSep does not list "{name}": spell it here exactly as DWSIM does.' for name in unlisted]
    if p.model == "UNIQUAC":
        sizes = (f"{name} {r:g} and {q:g}" for name, (r, q, _) in zip(names, p.sizes.T, strict=True))
        advice.append(f"The compounds' r and q must be: {'; '.join(sizes)}.")
    for i, j in permutations(range(len(names)), 2):
        values = (E.Parameter(_number(matrix[i, j]), name=name) for name, matrix in _dwsim_columns(p).items())
        pair, about = (E.Comp1(names[i]), E.Comp2(names[j])), E.Description(printable(" ".join(advice)))
        root.append(E.Interaction(*pair, E.Model(p.model), about, E.Parameters(*values)))
    text = tostring(root, encoding=str, pretty_print=True)
    # DWSIM takes the document's second node for the root, so the declaration must be all that precedes it.
    return {".xml": f'<?xml version="1.0" encoding="utf-8"?>\n{text}<!-- {BLANK_SEAL} -->\n'}


def _chemsep_columns(p: Exported) -> dict[str, Array]:
    A = p.energy_sign * R / CALORIE * p.b
    return {"A12": A, "A21": A.T} | ({"alpha12": p.alpha} if p.model == "NRTL" else {})


def _chemsep_tables(p: Exported) -> Iterator[Table]:
    measured = [median_low(group) for group in isotherms(line.line.T for line in p.fit.lines)]
    for T in measured if p.keeping("b").folded and 1 < len(measured) <= _CHEMSEP_TABLES else [p.T]:
        own, pairs = replace(p, T=T).keeping("b"), combinations(range(len(p.names)), 2)
        yield _pair_table(own, pairs, _chemsep_columns(own), "Set the unit to cal/mol.")


def _chemsep_files(p: Exported) -> dict[str, str]:
    p = p.keeping("b")
    remarks, ids, columns = [BLANK_SEAL, *p.remarks], [], _chemsep_columns(p)
    for k, component in enumerate(p.components):
        ids.append(_cas(component) or f"CAS-OF-{k + 1}")
        if not _cas(component):
            remarks.append(f"Replace {ids[-1]} by the CAS number of {component.name}, which is not known.")
        if p.model == "UNIQUAC":
            remarks.append(f"Set r = {p.sizes[0, k]:g} and q = {p.sizes[1, k]:g} for {component.name}.")
    lines = ["[IPD]", f"Comment=xlthermo {p.model} at {p.T:g} K, {verdict(p.fit)}", "Units=cal/mol"]
    lines += [f"# {remark}" for remark in (*remarks, f"ID/CASN ID/CASN {' '.join(columns)} Name/Name")]
    for i, j in combinations(range(len(ids)), 2):
        values = " ".join(_number(matrix[i, j]) for matrix in columns.values())
        lines.append(f"{ids[i]} {ids[j]} {values} {p.names[i]}/{p.names[j]}")
    return {".ipd": "".join(" ".join(line.split()) + "\n" for line in lines)}


def _clapeyron_table(kind: str, columns: Mapping[str, Iterable[str]], remarks: list[str]) -> str:
    """Clapeyron tells the kind of table from the words of line 2, so the user's own words stay out of it."""
    writer = csv.writer(text := io.StringIO(), lineterminator="\n")
    writer.writerows([["Clapeyron Database File", BLANK_SEAL], [f"{kind} Parameters"], [*columns, "source"]])
    writer.writerows([*row, " ".join(remarks)] for row in zip(*columns.values(), strict=True))
    return text.getvalue()


def _clapeyron_files(p: Exported) -> dict[str, str]:
    # A space, which Clapeyron ignores, keeps a spreadsheet from taking a name for a formula.
    names = [re.sub("^(?=[=+@-])", " ", " ".join(name.split())) for name in p.names]
    i, j = np.transpose(list(permutations(range(len(names)), 2)))
    columns: dict[str, Iterable[str]] = {"species1": np.take(names, i), "species2": np.take(names, j)}
    if p.model == "NRTL":
        matrices = {"t0": p.a, "t1": p.b, "a0": p.alpha_at_zero, "a1": p.d, "t2": p.e, "t3": p.f}
        columns |= {name: map(_number, matrix[i, j]) for name, matrix in matrices.items()}
        return {".csv": _clapeyron_table("aspenNRTL Unlike", columns, p.remarks)}
    p = p.keeping("b")
    pairs = _clapeyron_table("UNIQUAC Unlike", columns | {"a": map(_number, -p.b[i, j])}, p.remarks)
    # The model does not load without every molar mass, though γ does not depend on them.
    masses = {name: fill_in(one, ["M"]).M for name, one in zip(names, p.components, strict=True)}
    missing = [f"Fill in Mw [g/mol] of {name}, which is not known." for name, M in masses.items() if not M]
    r, q, q_prime = (map(_number, own) for own in p.sizes)
    Mw = [_number(M) if M else "" for M in masses.values()]
    columns = {"species": names, "r": r, "q": q, "q_p": q_prime, "Mw": Mw}
    return {".csv": pairs, " sizes.csv": _clapeyron_table("UNIQUAC Like", columns, p.remarks + missing)}


def _python(p: Exported, first: str, values: Mapping[str, Array], form: str, last: str) -> list[str]:
    """Lines that run as they are. Each has its cell, as Excel puts quotes around several that are copied."""
    remarks = [f"# {remark}" for remark in ("" if p.fit.usable else p.verdict, p.vapor, p.folded) if remark]
    listed = (f"{name} = {form.format((own + 0.0).tolist())}" for name, own in values.items())  # not −0.0
    return [*remarks, first, *listed, last]


def _thermo(p: Exported) -> list[str]:
    if p.model == "Wilson":
        values, further = {"lambda_as": p.a, "lambda_bs": p.b}, {"lambda_cs": p.e, "lambda_ds": p.f}
    elif p.model == "NRTL":
        values = {"tau_as": p.a, "tau_bs": p.b, "alpha_cs": p.alpha_at_zero}
        further = {"tau_es": p.e, "tau_fs": p.f, "alpha_ds": p.d}
    else:
        values = {"tau_as": p.a, "tau_bs": p.b, "rs": p.sizes[0], "qs": p.sizes[1]}
        further = {"tau_cs": p.e, "tau_ds": p.f}
    values |= {name: own for name, own in further.items() if own.any()}
    n, keywords = len(p.names), ", ".join(f"{name}={name}" for name in values)
    call = f"model = {p.model}(T={float(p.T)!r}, xs=[1 / {n}] * {n}, {keywords})"
    return _python(p, f"from thermo import {p.model}", values, "{}", call)


def _phasepy(p: Exported) -> list[str]:
    p, model = p.keeping("ab"), p.model.lower()
    values = {"alpha": p.alpha, "g": p.b, "g1": p.a}
    if p.model == "UNIQUAC":
        values = {"ri": p.sizes[0], "qi": p.sizes[1], "a0": -p.b, "a1": -p.a}
    call = f"def ln_gamma(x, T): return {model}(np.array(x, float), T, {', '.join(values)})"
    imports = f"import numpy as np; from phasepy.actmodels import {model}"
    return _python(p, imports, values, "np.array({})", call)


PROGRAMS = (
    Program("Aspen Plus", _aspen_table, _aspen_files, tuple(_ASPEN_PARAMETERS), has_q_prime=True),
    Program("DWSIM", _dwsim_table, _dwsim_files),
    Program("ChemSep", _chemsep_tables, _chemsep_files),
    Program("Clapeyron", None, _clapeyron_files, has_q_prime=True),
    Program("thermo", _thermo, None, ("NRTL", "UNIQUAC", "Wilson")),
    Program("phasepy", _phasepy, None),
)


def refusal(p: Exported, programs: Iterable[Program]) -> str:
    """Which of these programs do not get the fit, and why."""
    names = ", ".join(program.name for program in programs if not program.takes(p))
    if p.own_q_prime:
        reason = "their UNIQUAC has no q′ and would give other γ. Clear q′ and fit again to use them"
    else:
        reason = f"xlthermo cannot state {p.model} in their terms. Fit NRTL or UNIQUAC to use them"
    return f"Not given for {names}: {reason}." if names else ""
