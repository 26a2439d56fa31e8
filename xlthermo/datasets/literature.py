"""Other papers' measurements on pairs. Some published sets are wrong, so each paper is weighed as a whole.

The numbers here were chosen by predicting papers that were left out: see docs/literature.md.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from copy import copy
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from xlthermo.datasets.base import DataSet, Groups, Measurement
from xlthermo.datasets.bubble_points import BubblePoints
from xlthermo.datasets.cloud_points import CloudPoints
from xlthermo.datasets.heats_of_mixing import SHEET as HEATS
from xlthermo.datasets.heats_of_mixing import HeatOfMixing, HeatsOfMixing
from xlthermo.datasets.infinite_dilution import SHEET as DILUTE
from xlthermo.datasets.infinite_dilution import InfiniteDilution, InfiniteDilutions
from xlthermo.datasets.liquid_models import LiquidModels
from xlthermo.domain import BubblePoint, CloudPoint, Objection, Pair, Placed, System, columns
from xlthermo.domain.declaration import InputColumn
from xlthermo.domain.literature import Measured, Row
from xlthermo.regression.residuals import Loss, Residuals, add, stack

# The kinds that are fitted, and how far a sound paper lies from a model, in the kind's usual uncertainties.
SPREADS: dict[Measured, float] = {
    "bubble points": 2.0,
    "infinite dilution": 3.0,
    "heats of mixing": 3.0,
    "mutual solubilities": 3.0,
}
PAPER_VALUES = 4.0  # a paper's errors are largely systematic, so it counts as at most this many observations
PAPER_DOF = 2.0  # heavy tails: a paper that the rest contradict loses its weight
MOST_PAPERS = 3.0  # the model's own error is common to a pair's papers, so they count as at most this many
SHARE_OF_LINES = 1.0  # all papers together count as at most this share of the user's tie lines


@dataclass(frozen=True)
class PublishedPoint(Placed):
    """Of the components `pair` = (A, B) at T [K], where x is A's mole fraction.

    It has a bubble pressure P [bar], or A's `gamma` at x = 0, or hE [J/mol]. With none, x is A's solubility.
    """

    pair: Pair
    paper: str
    T: float
    x: float
    P: float | None = None
    gamma: float | None = None
    hE: float | None = None

    @classmethod
    def of(cls, kind: Measured, pair: Pair, paper: str, row: Row) -> "PublishedPoint":
        T, x, value = row
        values: dict[str, Any] = {"x": x, _FIELDS.get(kind, "x"): value}
        return cls(pair, paper, T, **values)

    @property
    def kind(self) -> Measured:
        given = (kind for kind, name in _FIELDS.items() if getattr(self, name) is not None)
        return next(given, "mutual solubilities")

    @property
    def row(self) -> Row:
        return self.T, self.x, getattr(self, _FIELDS.get(self.kind, "x"))


_FIELDS: dict[Measured, str] = {"bubble points": "P", "infinite dilution": "gamma", "heats of mixing": "hE"}
_DATA_SETS: dict[str, Any] = dict(zip(_FIELDS, (BubblePoints, InfiniteDilutions, HeatsOfMixing), strict=True))
SHEET = columns.pair_sheet(
    "Published",
    "Other papers' measurements on pairs. Each paper is weighed as a whole, and yields to your tie lines.",
    columns.A_AND_B,
    (
        InputColumn("Paper", "Its DOI, or any name.", "text", required=True, field="paper"),
        columns.ROW_T,
        columns.mole_fraction("x", "Mole fraction of A. With no P, gamma or hE, it is A's solubility in B."),
        replace(columns.P, help="Bubble pressure.", required=False),
        replace(DILUTE["gamma"], help="Activity coefficient of a trace of A, at x = 0.", required=False),
        replace(HEATS["hE"], required=False),
    ),
    PublishedPoint,
    aliases=(),
)


def pair_record(kind: Measured, pair: Pair, row: Row) -> Any:
    """A bubble point, a limiting activity coefficient or a heat of mixing, as its own sheet gives it."""
    T, x, value = row
    if kind == "infinite dilution":
        return InfiniteDilution(pair, T, value)
    return BubblePoint(pair, T, value, x) if kind == "bubble points" else HeatOfMixing(pair, T, x, value)


def _holding(system: System, kind: Measured, rows: Iterable[tuple[Pair, Row]]) -> System:
    return replace(system, measurements=tuple(pair_record(kind, *row) for row in rows))


def pair_data_set(system: System, kind: Measured, rows: Iterable[tuple[Pair, Row]]) -> DataSet:
    """Its residuals and its table are in the order of the rows."""
    return _DATA_SETS[kind](_holding(system, kind, rows))


def lacks_vapor_pressure(system: System, rows: Iterable[tuple[Pair, Row]]) -> list[Objection]:
    return BubblePoints.objections(_holding(system, "bubble points", rows))


class _Papers:
    """The points of one kind. Mutual solubilities are the cloud points of one `binary`."""

    def __init__(self, system: System, points: Sequence[PublishedPoint], binary: Pair | None) -> None:
        kind, self.binary = points[0].kind, binary
        if binary:
            own = tuple(system.components[i] for i in binary)
            clouds = (CloudPoint(p.T, (p.x, 1 - p.x) if p.pair == binary else (1 - p.x, p.x)) for p in points)
            self.data: DataSet = CloudPoints(System("", own, cloud_points=tuple(clouds)))
        else:
            self.data = pair_data_set(system, kind, ((point.pair, point.row) for point in points))
        series = [(frozenset(point.pair), point.paper) for point in points]
        papers = list(dict.fromkeys(series))
        paper = np.array([papers.index(one) for one in series])
        sizes, rivals = np.bincount(paper), Counter(pair for pair, _ in papers)
        counts = sizes / (1 + sizes / PAPER_VALUES)
        self.weights = np.sqrt(counts / sizes)[paper] / SPREADS[kind]
        shares = np.array([1 / (1 + (rivals[pair] - 1) / MOST_PAPERS) for pair, _ in papers])
        self.groups = Groups(paper, shares * (counts + PAPER_DOF), PAPER_DOF)

    def residuals(self, models: LiquidModels) -> Residuals:
        return self.data.residuals(models.part(self.binary) if self.binary else models).times(self.weights)


class Literature(DataSet):
    """Like the prior, it adds nothing to the count of observations, so χ² stays that of the user's own."""

    def __init__(self, system: System) -> None:
        points = system.rows(PublishedPoint)
        self.T = np.array([point.T for point in points])
        alike: dict[tuple[Measured, Pair | None], list[PublishedPoint]] = defaultdict(list)
        for point in points:
            binary = min(point.pair), max(point.pair)
            alike[point.kind, binary if point.kind == "mutual solubilities" else None].append(point)
        self.parts = [_Papers(system, own, binary) for (_, binary), own in alike.items()]
        own_observations = len(system.used_tie_lines) * len(system.components) or np.inf
        published = sum(part.groups.total.sum() for part in self.parts)
        self.share = min(SHARE_OF_LINES * own_observations / published, 1.0)

    @staticmethod
    def objections(system: System) -> list[Objection]:
        points = system.rows(PublishedPoint)
        if faults := [fault for point in points for fault in _faults(point)]:
            return faults
        found = lacks_vapor_pressure(system, ((p.pair, p.row) for p in points if p.P))
        highest = max(points, key=lambda point: point.P or 0)
        return [replace(one, subject=highest) if one.field == "P" else one for one in found]

    def for_first_stage(self) -> list["Literature"]:
        """Without the kinds that are slow to calculate and only refine a minimum, if any other is left."""
        quicker, quick = copy(self), BubblePoints | InfiniteDilutions
        quicker.parts = [part for part in self.parts if isinstance(part.data, quick)]
        return [quicker] if quicker.parts else []

    def residuals(self, models: LiquidModels) -> Residuals:
        return stack(part.residuals(models) for part in self.parts)

    def deviance(self, models: LiquidModels) -> Loss:
        return add(part.groups.deviance(part.residuals(models), self.share) for part in self.parts)


def _faults(point: PublishedPoint) -> Iterator[Objection]:
    given = [name for name in _FIELDS.values() if getattr(point, name) is not None]
    if len(given) > 1:
        yield Objection(point, given[1], f"This row has {' and '.join(given)}. Give each a row of its own.")
    elif point.gamma and point.x:
        yield Objection(point, "x", "gamma is that of a trace of A. Type 0 as its x.")
    elif not point.gamma and point.x in (0, 1):
        yield Objection(point, "x", "A pure liquid says nothing of the pair. Delete this row.")


KIND = Measurement(SHEET, Literature, Literature.objections)
