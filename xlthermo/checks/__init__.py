"""The input, set against the databases and against itself, before anything is fitted.

What is surely wrong is an error, and what is only likely a warning. A check that would only repeat
another's finding is not made, so that each fault is said once.
"""

from collections.abc import Iterable
from dataclasses import replace

from xlthermo.checks.bubble_points import check_bubble_points
from xlthermo.checks.components import check_component
from xlthermo.checks.rows import check_rows
from xlthermo.checks.sizes import check_pairs, check_solubilities
from xlthermo.checks.tie_lines import check_columns, check_outliers
from xlthermo.checks.vapor_pressures import check_vapor_pressures
from xlthermo.domain import Finding, System


def check_system(system: System) -> list[Finding]:
    """The doubts about a system and its components, as they were typed. An error should stop the system."""
    of_components = []
    for component in system.components:
        if not component.checked:
            found = check_component(component) or check_vapor_pressures(component, system)
            of_components += _with_way_to_insist(found, f'the row of "{component.name}" on Components')
    if system.checked:
        return [*of_components, *check_outliers(system)]
    found = check_rows(system)
    if not any(finding.severity == "error" for finding in (*found, *of_components)):
        found += check_columns(system) or check_outliers(system)
        found += [*check_solubilities(system), *check_pairs(system)]
        if not any(finding.code == "vapor pressure" for finding in of_components):
            found += check_bubble_points(system)
    return [*of_components, *_with_way_to_insist(found, "the system's row on Systems")]


def _with_way_to_insist(found: Iterable[Finding], row: str) -> list[Finding]:
    way = f'If it is meant as typed, put yes in a column "Checked" in {row}.'
    return [replace(one, message=f"{one.message} {way}") if one.severity == "error" else one for one in found]
