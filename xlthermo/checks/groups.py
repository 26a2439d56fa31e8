"""Typed UNIFAC groups, against the molecule that they should make."""

from xlthermo.domain import Component, Finding, XlthermoError
from xlthermo.properties.group_sets import DORTMUND_SET, LLE_SET, spelled, weigh
from xlthermo.properties.groups import modified_groups, ring_count
from xlthermo.properties.identity import Substance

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


def check_groups(component: Component, substance: Substance | None) -> list[Finding]:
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
