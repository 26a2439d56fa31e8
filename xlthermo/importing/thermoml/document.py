"""A ThermoML file, XML or JSON, as components and blocks of values."""

import json
import math
import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from statistics import NormalDist
from typing import Any, NamedTuple

from lxml import etree

from xlthermo.domain import Component, System, XlthermoError
from xlthermo.importing.values import named
from xlthermo.properties.formulas import molar_mass

Texts = dict[str, str]


class Observable(NamedTuple):
    """`name` is ThermoML's, with its unit: "Pressure, kPa". T and P have no phase and no compound."""

    name: str
    phase: str = ""
    compound: str = ""


TEMPERATURE, PRESSURE = Observable("Temperature, K"), Observable("Pressure, kPa")
_TEMPERATURES = re.compile("(T|(Boiling|Azeotropic|.*equilibrium|.*consolute|Phase transition) t)emp.*, K")
_PRESSURES = (PRESSURE.name, "Vapor or sublimation pressure, kPa", "Azeotropic pressure, kPa")
CONDITIONS = (TEMPERATURE.name, PRESSURE.name)
COMPOSITIONS = ("Mole fraction", "Mass fraction", "Molality, mol/kg")
# Most of the archive is densities and the like, whose values are not worth parsing.
_WANTED = re.compile("Temperature|Pressure|M(ole|ass) frac|Molality|Activity co|.*(mixing|melting|fusion)")
_IDENTITIES = {"Constraint": "ConstraintID", "Variable": "VariableID", "Property": "Property-MethodID"}
_VALUES = ("VariableValue", "PropertyValue")
_NAMESPACE = b' xmlns="http://www.iupac.org/namespaces/ThermoML"'
_UNCERTAINTIES = ("CombinedUncertainty", "PropUncertainty", "VarUncertainty", "ConstrUncertainty")
_LEADING = b"\xef\xbb\xbf\xff\xfe\0 \t\r\n"  # byte-order marks and white space, in UTF-8 or UTF-16


class Point(NamedTuple):
    """Its constraints, variables and properties. Uncertainties are standard ones, or 0."""

    values: dict[Observable, float]
    uncertainties: dict[Observable, float]

    @property
    def conditions(self) -> tuple[float, float]:
        """T [K] and P [bar], or 0 for one that is not given."""
        return self.values.get(TEMPERATURE, 0), float(f"{self.values.get(PRESSURE, 0) / 100:.12g}")


class Block(NamedTuple):
    """`phases` gives each phase's compound, where it is a pure one. What is not `measured` was set."""

    number: int
    compounds: tuple[str, ...]
    phases: Texts
    measured: list[Observable]
    points: list[Point]

    @property
    def liquids(self) -> list[str]:
        return [phase for phase in self.phases if phase == "Liquid" or phase.startswith("Liquid mixture")]

    def measures(self, *names: str) -> bool:
        return any(quantity.name in names for quantity in self.measured)


class Paper:
    """`components`, whose names all differ, and what is `listed` of them go by the file's numbers."""

    def __init__(self, content: bytes, uncertainties: bool) -> None:
        self.systems: list[System] = []
        self._said: dict[str, set[int]] = defaultdict(set)
        try:
            is_json = content.lstrip(_LEADING)[:1] in (b"{", b"[")
            root = json.loads(content) if is_json else _xml(content, () if uncertainties else _UNCERTAINTIES)
            root = _first(root, "DataReport", root)
            self.listed = {_compound(node): _texts(node) for node in _parts(root, "Compound")}
            if not any(self.listed):
                raise XlthermoError("It is not ThermoML: it lists no Compound. Save a table as .xlsx.")
            self.doi, self.citation = _citation(_first(root, "Citation"))
            self.components = _components(self.listed)
            self.blocks = [_block(n, node) for n, node in enumerate(_parts(root, "PureOrMixtureData"), 1)]
            if unknown := {key for block in self.blocks for key in block.compounds} - self.listed.keys():
                raise LookupError(f"it does not list compound {min(unknown)}")
        except (etree.LxmlError, ValueError, LookupError, RecursionError) as error:
            raise XlthermoError(f"It is damaged, or is not ThermoML ({error}). Download it again.") from error

    def add(self, keys: Sequence[str], label: str = "", **fields: Any) -> None:
        components = tuple(self.components[key] for key in keys)
        name = " + ".join(component.name for component in components) + (label and f" ({label})")
        self.systems.append(System(name, components, source=self.citation, **fields))

    def say(self, blocks: Iterable[Block], remark: str) -> None:
        self._said[remark].update(block.number for block in blocks)

    @property
    def remarks(self) -> list[str]:
        """What was left out, or deserves a look."""
        return [f"{remark} ({named('block', numbers)})" for remark, numbers in self._said.items()]


def _xml(content: bytes, unread: Sequence[str]) -> Any:
    content = content.replace(_NAMESPACE, b"", 1)  # lxml spells it out anew for each tag, which is slow
    unwanted = dict.fromkeys(("remove_blank_text", "remove_comments", "remove_pis"), True)
    root = etree.fromstring(content, etree.XMLParser(resolve_entities=False, no_network=True, **unwanted))
    if root.getroottree().docinfo.doctype:
        raise ValueError("it declares a DTD or XML entities, which are never expanded")
    etree.strip_elements(root, "Sample", "nVarDigits", "nPropDigits", *unread)  # they are most of a file
    return root


def _parts(node: Any, name: str) -> list[Any]:
    """The children of this name, of an XML element or of a JSON object."""
    if etree.iselement(node):
        return list(node.iterchildren("{*}" + name))
    found = node.get(name) if isinstance(node, dict) else None
    return found if isinstance(found, list) else [] if found is None else [found]


def _first(node: Any, name: str, default: Any = None) -> Any:
    return next(iter(_parts(node, name)), default)


def _text(node: Any) -> str:
    return " ".join(((node.text or "") if etree.iselement(node) else str(node)).split())


def _texts(node: Any) -> Texts:
    """The first text of each name, at any depth. ThermoML's names tell by themselves what they are of."""
    found: Texts = {}
    if etree.iselement(node):
        for own in node.iterdescendants():
            found.setdefault(own.tag.rpartition("}")[2], (own.text or "").strip())
    for name in node.keys() - {"tml_elements"} if isinstance(node, dict) else ():
        part = _first(node, name, "")
        found |= {name: ""} | _texts(part) if isinstance(part, dict) else {name: _text(part)}
    return found


def _compound(node: Any) -> str:
    numbers = _texts(_first(node, "RegNum"))
    return numbers.get("nOrgNum") or numbers.get("nCASRNum") or _text(_first(node, "nCompIndex", ""))


def _components(listed: dict[str, Texts]) -> dict[str, Component]:
    names, components = {}, {}
    for key, texts in listed.items():
        spellings = map(texts.get, ("sCommonName", "sIUPACName", "sCASName", "sFormulaMolec"))
        names[key] = _text(next(filter(None, spellings), f"compound {key}"))
    counts = Counter(names.values())
    for key, name in names.items():
        digits = re.fullmatch(r"(\d{2,})(\d\d)(\d)", listed[key].get("nCASRNum", ""))
        cas, M = digits and "-".join(digits.groups()), molar_mass(listed[key].get("sFormulaMolec", ""))
        components[key] = Component(f"{name} #{key}" if counts[name] > 1 else name, cas, M)
    return components


def _citation(node: Any) -> tuple[str, str]:
    """The DOI, and the whole citation."""
    authors = "; ".join(_text(name).split("[")[0].strip() for name in _parts(node, "sAuthor"))
    keys = ("sTitle", "sPubName", "sVol", "sPage", "yrPubYr", "sDOI")
    *parts, doi = (_text(_first(node, key, "")) for key in keys)
    return doi, ", ".join(filter(None, (authors, *parts, doi and f"doi:{doi}")))


def _declared(block: Any, kind: str, short: str) -> Iterable[tuple[Observable, Texts]]:
    """Each Constraint, Variable or Property of a block, and all that its declaration says."""
    for node in _parts(block, kind):
        texts, identity = _texts(node), _parts(node, _IDENTITIES[kind])[0]
        name = texts.get("ePropName") or "".join(_texts(_first(identity, f"{kind}Type")).values())
        if not (presentation := texts.get("ePresentation") or "Direct").startswith("Direct"):
            name += f" ({presentation})"
        if "Prediction" in texts:
            name += " (predicted)"
        condition = TEMPERATURE if _TEMPERATURES.fullmatch(name) else PRESSURE if name in _PRESSURES else None
        yield condition or Observable(name, texts.get(f"e{short}Phase", ""), _compound(identity)), texts


def _block(number: int, node: Any) -> Block:
    properties = {own[1].get("nPropNumber"): own for own in _declared(node, "Property", "Prop")}
    measured, points = [quantity for quantity, _ in properties.values()], []
    if any(_WANTED.match(quantity.name) for quantity in measured):
        variables = {own[1].get("nVarNumber"): own for own in _declared(node, "Variable", "Var")}
        fixed = Point({}, {})
        for quantity, texts in _declared(node, "Constraint", "Constraint"):
            _enter(fixed, texts["nConstraintValue"], texts, quantity, texts)
        for row in _parts(node, "NumValues"):
            points.append(Point(fixed.values.copy(), fixed.uncertainties.copy()))
            values = row if etree.iselement(row) else [own for kind in _VALUES for own in _parts(row, kind)]
            for texts in map(_texts, values):
                if typed := texts.get("nVarValue"):
                    _enter(points[-1], typed, texts, *variables[texts.get("nVarNumber")])
                elif typed := texts.get("nPropValue"):  # a value that is only a limit is absent
                    _enter(points[-1], typed, texts, *properties[texts.get("nPropNumber")])
    phases = {_text(_first(phase, "ePhase", "")): _compound(phase) for phase in _parts(node, "PhaseID")}
    return Block(number, tuple(map(_compound, _parts(node, "Component"))), phases, measured, points)


def _enter(point: Point, typed: str, texts: Texts, quantity: Observable, declared: Texts) -> None:
    """With the combined uncertainty, or else the quantity's own."""
    if not math.isfinite(value := float(typed)):
        raise ValueError(f"{quantity.name} is {value}")
    u = 0.0
    for prefix in ("nComb", "n") if len(texts) > 2 else ():  # more than the value and its number
        if not u and (standard := texts.get(f"{prefix}StdUncertValue")):
            u = float(standard)
        elif not u and (expanded := texts.get(f"{prefix}ExpandUncertValue")):
            stated = declared.get(f"{prefix}CoverageFactor"), declared.get(f"{prefix}UncertLevOfConfid")
            u = float(expanded) / _coverage(*stated)
    point.values[quantity], point.uncertainties[quantity] = value, u if 0 < u < math.inf else 0.0


@lru_cache(maxsize=256)
def _coverage(factor: str | None, confidence: str | None) -> float:
    """By which an uncertainty was expanded. The archive's confidence of 95 % is taken as a factor of 2."""
    k, level = float(factor or 0), float(confidence or 95)
    usual = NormalDist().inv_cdf(0.5 + level / 200) if 50 <= level < 100 and level != 95 else 2.0
    return k if 0 < k < math.inf else usual
