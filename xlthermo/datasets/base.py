"""What a fit asks of every kind of measurement, and the one form of its table of results."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from xlthermo.datasets.liquid_models import Feeds, LiquidModels
from xlthermo.domain import Objection, System
from xlthermo.domain.composition import Array, Indices
from xlthermo.domain.declaration import InputSheet
from xlthermo.models.activity import ParameterSet
from xlthermo.regression.residuals import Loss, Residuals, unknown_variance


class DataSet(ABC):
    """Measurements of one kind.

    `T` [K] has an entry for each row. `count` is the number of independent observations. `stated` says
    whether the user gave the uncertainties, or defaults stand in. `feeds` are mixtures that must be
    flashed before the residuals can be had. The uncertainties are trusted as much as `trust` observations.
    """

    T: Array
    count: int = 0
    stated: bool = False
    feeds: Feeds | None = None
    trust: float = 10.0  # so that a lone measurement outweighs the prior
    most_independent: float = 40.0  # a series' deviations are largely systematic, so it never counts as more

    @abstractmethod
    def residuals(self, models: LiquidModels) -> Residuals:
        """Calculated less measured, each over its standard uncertainty."""

    def table(self, model: ParameterSet) -> Any:
        """Measured beside calculated: mostly a `DataTable`, and None where another data set shows them."""
        return None

    def deviance(self, models: LiquidModels) -> Loss:
        """−2 ln likelihood. The set counts by its own scatter, but never as better than the user stated."""
        independence = 1 / (1 + self.count / self.most_independent)
        residuals = self.residuals(models).times(independence**0.5)
        return unknown_variance(residuals, self.count * independence, self.trust, float(self.stated))


class Groups:
    """Residuals in groups, each with an unknown variance: −2 ln of a multivariate Student's t for each.

    The rows are in the `group` of that number. A group's variance is estimated from `total` observations, of
    which `dof` are imagined to have shown exactly 1, and is not taken below `least`.
    """

    def __init__(self, group: Indices, total: Array, dof: Array | float, least: float = 0.0) -> None:
        self.group, self.total, self.dof, self.least = group, total, dof, least
        self.members = np.eye(len(total))[group]

    def deviance(self, residuals: Residuals, share: float) -> Loss:
        """Only this `share` of it counts."""
        squares = residuals.values**2 @ self.members + self.dof
        variance = np.maximum(squares / self.total, self.least)
        value = share * (squares / variance + self.total * np.log(variance)).sum(1)
        return Loss(value, residuals.times(np.sqrt(share / variance)[:, self.group]))


@dataclass(frozen=True)
class Condition:
    """What was set in each row, such as T. `key` is its name in the JSON, and `heading` on a sheet."""

    key: str
    heading: str
    values: tuple[Any, ...]


@dataclass(frozen=True)
class Quantity:
    """What was measured in each row, or None. Its deviations are read in per cent if `relative`."""

    key: str
    heading: str
    measured: tuple[Any, ...]
    calculated: tuple[Any, ...]
    relative: bool = False


@dataclass(frozen=True)
class DataTable:
    """`key` names the table in the JSON. `summary` gives the mean deviations, in a sentence.

    `misfits` say where the calculated values are far off, and `notes` what was assumed.
    """

    key: str
    title: str
    conditions: tuple[Condition, ...]
    quantities: tuple[Quantity, ...]
    summary: str = ""
    misfits: tuple[str, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Measurement:
    """A kind of measurement. `sheet` has its columns and record, and `data_set` its residuals and table.

    `objections` says what keeps a model from calculating a system's rows.
    """

    sheet: InputSheet
    data_set: Callable[[System], DataSet]
    objections: Callable[[System], list[Objection]] = lambda system: []

    def rows(self, system: System) -> tuple[Any, ...]:
        assert self.sheet.record
        return system.rows(self.sheet.record)
