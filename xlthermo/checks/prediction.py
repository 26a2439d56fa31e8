"""What is expected of a mixture before anything is measured."""

from collections.abc import Sequence

from xlthermo.domain import Component
from xlthermo.models.activity import ModifiedUnifac, ParameterSet
from xlthermo.models.activity.base import ActivityModel
from xlthermo.properties import fill_in


def predicted_liquid(components: Sequence[Component], T: float) -> ActivityModel | None:
    """Modified UNIFAC at T [K], if every component has groups."""
    known = tuple(fill_in(component, ModifiedUnifac.needs) for component in components)
    return None if ModifiedUnifac.objections(known) else ParameterSet(ModifiedUnifac, known).at(T)
