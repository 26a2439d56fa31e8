"""What was typed of a component, against the substance that its name and CAS number stand for."""

import re
from collections.abc import Iterator
from dataclasses import replace
from typing import Any, NamedTuple

from xlthermo.checks.slips import Tolerance
from xlthermo.domain import Component, Finding, XlthermoError
from xlthermo.models.activity.parameter_set import ZERO_CELSIUS
from xlthermo.properties.constants import CONSTANTS, UNITS, listed_constant, listed_values
from xlthermo.properties.estimates import estimate_constants, solid_volume
from xlthermo.properties.group_sets import DORTMUND_SET, LLE_SET, spelled, weigh
from xlthermo.properties.groups import modified_groups, ring_count, size_range
from xlthermo.properties.identity import MASS_TOLERANCE, Substance, by_cas, by_name, by_smiles, resolve

# Each is a factor on the value, or on 1 + ω.
_MASS = Tolerance(1 + MASS_TOLERANCE, 1.03)  # a technical grade's mean M is within 3 % of the pure one's
_SALT_MASS = Tolerance(_MASS.sure)  # a salt may be weighed as its hydrate
_SIZE = Tolerance(1.12, 1.3)  # beyond the range of the ways to sum r and q
_MEASURED = {"Tc": Tolerance(1.025, 1.08), "Pc": Tolerance(1.12, 1.5), "omega": Tolerance(1.08, 1.3)}
# Each paper estimates a solid's constants by another method. Some 95 % of listed Tc and Pc are this close.
_ESTIMATED = {"Tc": Tolerance(1.2, 1.8), "Pc": Tolerance(1.35, 4), "omega": Tolerance(1.6)}
_MELTING = {"Tm": Tolerance(1.05), "Hfus": Tolerance(1.8, 50)}  # polymorphs and isomers melt differently
_VOLUME = Tolerance(1.22, 1.8)  # some papers take the liquid's volume for the solid's
_ROUGH, _BARE = Tolerance(1.5), Tolerance(1)
_MEASURED_SOURCES = {"HEOS", "IUPAC", "MATTHEWS", "CRC", "WEBBOOK"}  # the others hold estimates too
_HIGHEST_ESTIMATED_OMEGA = 1.5  # groups overshoot for sugars and other polyols

_R_PER_VOLUME = 0.68 / 15.17  # molecules fill 68 % of a crystal, and r counts 15.17 cm³/mol
_DENSITIES = (0.55, 3.5)  # g/cm³: from liquid butane to diiodomethane
_SOLID_DENSITIES = (0.75, 2.2)  # of molecular crystals with few heavy atoms
_AREA_OVER_VOLUME = (0.5, 1.6)  # q/r: from fused rings to water
_CRITICAL_PRESSURES = (5.0, 250.0)  # bar: from fats to water

# A molecule can be divided into groups in several ways, but each must show the same functions.
_FUNCTIONS = {
    "an alcohol": "OH OH(P) OH(S) OH(T) CH3OH DOH P1 P2 ACOH (HOCH2CH2)2O",
    "an ether": "CH3O CH2O CH-O FCH2O THF CY-CH2O TRIOXAN (HOCH2CH2)2O FURFURAL "
    "H2COCH HCOCH COCH H2COCH2 H2COC",
    "an aldehyde": "CHO FURFURAL",
    "a ketone": "CH3CO CH2CO",
    "an ester": "CH3COO CH2COO COO HCOO",
    "an acid": "COOH HCOOH",
}
_HYDROCARBONS = {1, 2, 3, 4, 42}  # modified UNIFAC's main groups


class Expected(NamedTuple):
    """The range that an attribute should lie in."""

    field: str
    low: float
    high: float
    tolerance: Tolerance

    def factor(self, component: Component) -> float:
        """By which the typed value lies outside the range; 1 or less inside it."""
        shift = 1.001 if self.field == "omega" else 0  # ω goes down to -1
        value = getattr(component, self.field) + shift
        return max((self.low + shift) / value, value / (self.high + shift))


def check_component(component: Component) -> list[Finding]:
    """At most one finding: a row that was left over from another substance is one fault."""
    if doubt := _identity_doubt(component):
        return [doubt]
    found = resolve(component)
    substance = found if isinstance(found, Substance) else None
    ranges = {one.field: one for one in _known(component, substance)} if substance else {}
    general = _possible(substance.M if substance else component.M, component.r)
    ranges |= {one.field: one for one in general if one.field not in ranges}
    typed = [one for one in ranges.values() if getattr(component, one.field) is not None]
    off = {one: severity for one in typed if (severity := one.tolerance.judge(one.factor(component)))}
    if not off:
        return _check_groups(component, substance)
    severity = "error" if "error" in off.values() else "warning"
    figures = "; ".join(_figures(component, one) for one in off)
    subject = substance or "any usual substance"
    remedy = "Correct that, or clear it to have it looked up." if substance else "Check the values and units."
    cause = _cause(component, list(off))
    message = f'What is typed for "{component.name}" does not suit {subject}: {figures}. {cause} {remedy}'
    return [Finding.at(component, next(iter(off)).field, severity, message, "property")]


def _identity_doubt(component: Component) -> Finding | None:
    if component.smiles and (message := _smiles_doubt(component, component.smiles)):
        return Finding.at(component, "smiles", "warning", message, "identity")
    if not component.cas:
        return None
    from chemicals.identifiers import check_CAS

    if re.fullmatch(r"[0-9]+-[0-9]{2}-[0-9]", component.cas.strip()) and not check_CAS(component.cas.strip()):
        message = f'The CAS number of "{component.name}" is mistyped: its last digit does not fit the others.'
        return Finding.at(component, "cas", "warning", f"{message} Correct it, or clear it.", "identity")
    numbered, named = by_cas(component.cas), by_name(component.name)
    if isinstance(numbered, str) or isinstance(named, str) or numbered.skeleton == named.skeleton:
        return None
    message = (
        f'CAS {numbered.cas} is {numbered.name}, but "{component.name}" is {named}. '
        "Correct the one that is wrong, or clear the CAS number."
    )
    # A name may be used loosely for an isomer, or for a salt's hydrate.
    sure = abs(numbered.M / named.M - 1) > MASS_TOLERANCE and not named.is_salt
    return Finding.at(component, "cas", "error" if sure else "warning", message, "identity")


def _smiles_doubt(component: Component, smiles: str) -> str:
    drawn, listed = by_smiles(smiles), resolve(replace(component, smiles=None))
    if isinstance(drawn, str):
        return drawn if isinstance(listed, str) else ""  # it is not needed
    if isinstance(listed, str) or abs(drawn.M / listed.M - 1) < MASS_TOLERANCE:
        return ""
    return (
        f'The SMILES of "{component.name}" has M = {drawn.M:.5g}, but {listed} has {listed.M:.5g}. '
        "Correct it, or clear it."
    )


def _possible(M: float | None, r: float | None) -> Iterator[Expected]:
    """What holds for any substance of this M and r."""
    if M:
        lightest, densest = _DENSITIES
        yield Expected("r", _R_PER_VOLUME * M / densest, _R_PER_VOLUME * M / lightest, _ROUGH)
        yield Expected("Vl", M / densest, M / lightest, _ROUGH)
        yield Expected("Vs", M / _SOLID_DENSITIES[1], M / _SOLID_DENSITIES[0], _BARE)
    if r:
        yield Expected("q", r * _AREA_OVER_VOLUME[0], r * _AREA_OVER_VOLUME[1], _ROUGH)
    yield Expected("Pc", *_CRITICAL_PRESSURES, _BARE)


def _known(component: Component, substance: Substance) -> Iterator[Expected]:
    """Only for what was typed, as the other look-ups would cost time."""
    yield Expected("M", substance.M, substance.M, _SALT_MASS if "." in substance.smiles else _MASS)
    for field in (field for field in "rq" if getattr(component, field)):
        if sums := size_range(substance, field):
            yield Expected(field, *sums, _SIZE)
        elif field == "r" and (volume := solid_volume(substance)):
            yield Expected(field, _R_PER_VOLUME * volume, _R_PER_VOLUME * volume, _ROUGH)
    for field in (field for field in CONSTANTS if getattr(component, field) is not None):
        yield from _constant(substance, field)
    if (component.Vs or component.Vl) and (volume := solid_volume(substance)):
        yield Expected("Vs", volume, volume, _VOLUME)
        yield Expected("Vl", volume, volume * _VOLUME.likely, _ROUGH)


def _constant(substance: Substance, field: str) -> Iterator[Expected]:
    listed = listed_constant(substance, field)
    if field in _MELTING:
        yield from [Expected(field, listed[0], listed[0], _MELTING[field])] if listed else ()
    elif listed and _MEASURED_SOURCES & listed_values(substance.cas, "Tc" if field == "Tc" else "Pc").keys():
        yield Expected(field, listed[0], listed[0], _MEASURED[field])
    elif values := [found[0] for found in (listed, estimate_constants(substance).get(field)) if found]:
        low = min(*values, _HIGHEST_ESTIMATED_OMEGA) if field == "omega" else min(values)
        yield Expected(field, low, max(values), _ESTIMATED[field])


def _figures(component: Component, expected: Expected) -> str:
    low, high, unit = f"{expected.low:.4g}", f"{expected.high:.4g}", UNITS.get(expected.field, "")
    right = low if low == high else f"{low} to {high}"
    return f"{expected.field} is {getattr(component, expected.field):.6g}{unit}, where {right} is expected"


def _cause(component: Component, off: list[Expected]) -> str:
    def mended_by(**values: Any) -> bool:
        other = replace(component, **values)
        return not any(one.tolerance.judge(one.factor(other)) for one in off)

    field, value = off[0].field, getattr(component, off[0].field)
    if component.r and component.q and mended_by(r=component.q, q=component.r):
        return "r and q seem to be swapped."
    if field in ("Tc", "Tm") and mended_by(**{field: value + ZERO_CELSIUS}):
        return f"{field} seems to be in °C."
    if any(mended_by(**{field: value * 10.0**power}) for power in range(-6, 7)):
        return "Its unit or its decimal point seems to be wrong."
    return "It may be mistyped, or left over from another substance."


def _check_groups(component: Component, substance: Substance | None) -> list[Finding]:
    """Typed UNIFAC groups, against the molecule that they should make."""
    for group_set in (LLE_SET, DORTMUND_SET):
        try:
            counts = group_set.read(component)
        except XlthermoError:
            continue  # none are typed, or the model that reads them says what is wrong
        names = {group.name.upper(): count for group, count in counts.items()}
        if substance and not weigh(counts, substance.M):
            fault = f"do not weigh the {substance.M:.5g} g/mol of {substance.name}"
        elif not (fault := _other_functions(set(names), substance) or _loose_bonds(names)):
            continue
        hint = " CHO is the aldehyde's group, and an ether's is CH-O." if "CHO" in names else ""
        message = (
            f'The {group_set.label} of "{component.name}", {spelled(counts)}, {fault}.{hint} '
            "Correct them, or clear them to have them looked up."
        )
        return [Finding.at(component, group_set.field, "error", message, "groups")]
    return []


def _other_functions(typed: set[str], substance: Substance | None) -> str:
    def functions(names: set[str]) -> list[str]:
        return [function for function, groups in _FUNCTIONS.items() if names.intersection(groups.split())]

    if substance is None or not (found := modified_groups(substance)):
        return ""
    counts = DORTMUND_SET.read(Component(substance.name, modified_unifac_groups=found[0]))
    own = {group.name for group in counts if group.main not in _HYDROCARBONS}
    # What the groups above do not cover, such as an amide, is rightly typed as the nearest that they do.
    if not own or not all(functions({name}) for name in own) or own & {"COO", "HCOO", "FURFURAL"}:
        return ""
    if functions(typed) == functions(own):
        return ""
    made = " and ".join(functions(typed)) or "another kind of substance"
    return f"make {made}, but {substance.name} is {' and '.join(functions(own))}"


def _loose_bonds(counts: dict[str, float]) -> str:
    rings = ring_count(counts)
    whole = all(count == int(count) for count in counts.values())  # a mixture's mean molecule is exempt
    return "cannot be joined into one molecule" if whole and rings is not None and rings < 0 else ""
