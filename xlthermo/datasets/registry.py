"""The kinds of measurement other than tie lines and solubilities in a fluid. A new one is a line in KINDS."""

from xlthermo.datasets import (
    bubble_points,
    cloud_points,
    heats_of_mixing,
    infinite_dilution,
    liquid_solubilities,
    literature,
)
from xlthermo.datasets.base import Measurement
from xlthermo.domain import System

KINDS = (
    cloud_points.KIND,
    bubble_points.KIND,
    infinite_dilution.KIND,
    heats_of_mixing.KIND,
    literature.KIND,
    liquid_solubilities.KIND,
)


def kinds_of(system: System) -> list[Measurement]:
    return [kind for kind in KINDS if kind.rows(system)]
