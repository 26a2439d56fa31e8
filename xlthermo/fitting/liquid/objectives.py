"""What a fit minimises: which data sets count, and how.

A new objective is a subclass, and a line in OBJECTIVES.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from xlthermo.datasets import equal_activities
from xlthermo.datasets.base import DataSet
from xlthermo.datasets.bubble_points import BubblePoints
from xlthermo.datasets.cloud_points import CloudPoints
from xlthermo.datasets.equal_activities import Activities, KValues, LogActivities
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.datasets.literature import Literature, PublishedPoint
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.datasets.prior import Prior
from xlthermo.datasets.registry import kinds_of
from xlthermo.datasets.tie_lines import RELATIVE_UNCERTAINTY, TieLines, Traces
from xlthermo.domain import CloudPoint, Option, Pair, System
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.regression.residuals import Loss, add, log_of_squares, stack, sum_of_squares

_PERFECT = 1e-15  # a sum of squares below this is rounding, and must still have a logarithm
# A deviance over a typical number of observations changes as the logarithm of a sum of squares does.
DEVIANCE_SCALE = 20.0


def cloud_points_beside_lines(system: System) -> tuple[CloudPoint, ...]:
    levels = np.array(system.temperatures)
    return tuple(point for point in system.cloud_points if (abs(levels - point.T) <= SAME_TEMPERATURE).any())


class Objective:
    """For one system: its `data_sets`, and the `cheap` ones that stand in for them at first.

    The prior, where there is one, covers the `pairs` at T [K]. A model that cannot split is never flashed.
    The measurements have `shown` that some pairs split, and the tie lines hold `size` fractions.
    """

    name: ClassVar[str]
    meaning: ClassVar[str]
    options: ClassVar[tuple[Option, ...]] = ()
    of_lines: ClassVar[type[TieLines | Activities]] = TieLines
    has_prior: ClassVar[bool] = False
    poor_values = (np.inf, np.inf)  # above this `value` a model is strained: with many variables, with few

    def __init__(
        self, system: System, settings: Mapping[str, Any], T: float, pairs: Sequence[Pair], can_split: bool
    ) -> None:
        self.system, self.settings, self.T, self.pairs, self.can_split = system, settings, T, pairs, can_split
        self.lines = MeasuredTieLines(system, system.used_tie_lines) if system.used_tie_lines else None
        self.shown = self.lines.split_pairs if self.lines else set()
        self.size = self.lines.measured.size if self.lines else 0
        self.expects_unseen_split = self.has_groups = False
        self.data_sets, self.cheap = self.choose()

    @classmethod
    def measured_temperatures(cls, system: System) -> list[float]:
        """T [K] of each row that counts."""
        return [line.T for line in system.used_tie_lines for _ in range(2 if line.third else 1)]

    def choose(self) -> tuple[list[DataSet], list[DataSet]]:
        lines, settings = self.lines, self.settings
        assert lines is not None
        weights = lines.weights(settings["uncertainties"])
        data_sets: list[DataSet] = [self.of_lines(lines, weights)]
        if weight := settings["cloud_weight"]:
            beside = replace(self.system, cloud_points=cloud_points_beside_lines(self.system))
            data_sets.append(CloudPoints(beside, weight))
        return data_sets, [LogActivities(lines, weights)]

    @staticmethod
    def loss(data_sets: Sequence[DataSet], models: LiquidModels) -> Loss:
        return sum_of_squares(stack(own.residuals(models) for own in data_sets))

    @staticmethod
    def for_search(total: Loss) -> Loss:
        """The loss of all systems, on the scale of ln(sum of squares) for which the search is tuned."""
        return log_of_squares(total.residuals, _PERFECT)

    @staticmethod
    def value(loss: float, size: int) -> float:
        """The figure to report."""
        return loss


class Composition(Objective):
    name = "composition"
    meaning = "weighted RMSD of the flashed midpoints"
    poor_values = (0.0058, 0.01)  # reached by a tenth of published ternaries, most of them with a salt

    @staticmethod
    def value(loss: float, size: int) -> float:
        return float(np.sqrt(loss / size))


class Activity(Objective):
    name = "activity"
    meaning = "Σ (activity in I − activity in II)², at the measured compositions"
    of_lines = Activities


class KValue(Composition):
    name = "k-value"
    meaning = "RMSD of a one-step flash with K = γI/γII at the measured compositions; not an equilibrium"
    of_lines = KValues


class Sorensen(Objective):
    name = "sorensen"
    meaning = "Σ deviations² + penalty × Σ coefficients² + dilution_weight × ln²(D∞ calculated / D∞ measured)"
    options = (
        Option("penalty", 1e-6, "The cost of each squared interaction coefficient, such as τ².", 0, 1),
        Option("dilution_weight", 1e-4, "The weight of the solute's distribution when dilute.", 0, 1e3),
        Option("distribution", 0.0, "That distribution, II over I; 0 extrapolates the tie lines.", 0, 1e9),
    )

    def choose(self) -> tuple[list[DataSet], list[DataSet]]:
        (data_sets, cheap), lines, settings = super().choose(), self.lines, self.settings
        assert lines is not None
        data_sets.append(equal_activities.CoefficientPenalty(lines.T, settings["penalty"]))
        weight, measured = settings["dilution_weight"], settings["distribution"]
        data_sets += filter(None, [equal_activities.DiluteDistribution.of(lines, weight, measured)])
        return data_sets, cheap


class Likelihood(Objective):
    name = "likelihood"
    meaning = "−2 ln of the likelihood of all measurements times the prior, but for a constant"
    has_prior = True

    @classmethod
    def measured_temperatures(cls, system: System) -> list[float]:
        """Other papers count only without own data, as consistency at their T would bend the tie lines."""
        rows = [row for kind in kinds_of(system) for row in kind.rows(system)]
        own = [row.T for row in rows if not isinstance(row, PublishedPoint)]
        return super().measured_temperatures(system) + own or [row.T for row in rows]

    def choose(self) -> tuple[list[DataSet], list[DataSet]]:
        system = fitted = self.system
        if not self.can_split:  # such a model has no binodal
            gaps = {point for point in system.rows(PublishedPoint) if point.kind == "mutual solubilities"}
            kept = tuple(row for row in system.measurements if row not in gaps)
            fitted = replace(system, cloud_points=(), measurements=kept)
        others: list[DataSet] = [kind.data_set(fitted) for kind in kinds_of(fitted)]
        others = [own for own in others if own.count or isinstance(own, Literature)]
        self.shown |= {pair for own in others if isinstance(own, BubblePoints) for pair in own.plateaus}
        if system.cloud_points and len(system.components) == 2:
            self.shown.add((0, 1))
        priors = [Prior(system, self.T, self.pairs, self.shown)] if self.pairs else []
        self.has_groups = all(own.groups for prior in priors for own in prior.expected)
        unseen = (prior.clearly_splitting - {*self.shown, *system.miscible_pairs} for prior in priors)
        self.expects_unseen_split = any(unseen) and not system.cloud_points
        if (lines := self.lines) is None:
            return [*others, *priors], [*others, *priors]
        weights = np.sqrt(lines.weight) / lines.uncertainty
        cheap: list[DataSet] = [LogActivities(lines, weights, 0.5 / RELATIVE_UNCERTAINTY)]
        cheap += [own for own in others if not isinstance(own, CloudPoints | Literature)]
        cheap += [part for own in others if isinstance(own, Literature) for part in own.for_first_stage()]
        traces = [own for own in [Traces(lines)] if own.level.size]
        flashed = [TieLines(lines, weights), *traces] if self.can_split else [KValues(lines, weights)]
        return [*flashed, *others, *priors], [*cheap, *(prior.tempered() for prior in priors)]

    @staticmethod
    def loss(data_sets: Sequence[DataSet], models: LiquidModels) -> Loss:
        return add(own.deviance(models) for own in data_sets)

    @staticmethod
    def for_search(total: Loss) -> Loss:
        return Loss(total.value / DEVIANCE_SCALE, total.residuals.times(DEVIANCE_SCALE**-0.5))


# The first is the default.
OBJECTIVES = {own.name: own for own in (Likelihood, Composition, Activity, KValue, Sorensen)}
