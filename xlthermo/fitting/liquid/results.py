"""What a fit of tie lines reports. Compositions are fractions in the system's basis."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Literal

from xlthermo.datasets.base import DataTable
from xlthermo.datasets.tie_lines import FittedLine
from xlthermo.domain import Feed, Fit, Fractions, Pair
from xlthermo.extraction import ExtractionDesign
from xlthermo.fitting.liquid.boiling import Boiling
from xlthermo.fitting.liquid.pair_results import PairResults
from xlthermo.fitting.liquid.prediction.predictor import Predictor
from xlthermo.models.activity import ParameterSet


class _OnFirstUse:
    """A field that may be given as a function, which is called when the field is first read."""

    def __set_name__(self, owner: type, name: str) -> None:
        self.name = name

    def __set__(self, instance: object, value: Callable[[], Fractions | None] | Fractions | None) -> None:
        vars(instance)[self.name] = value

    def __get__(self, instance: object, owner: type) -> Fractions | None:
        if instance is not None and callable(given := vars(instance)[self.name]):
            self.__set__(instance, given())
        return None if instance is None else vars(instance)[self.name]


@dataclass(frozen=True)
class Phase:
    """One liquid or the vapour, and its share of the feed.

    `low` and `high` hold, fraction by fraction, 95 of 100 new measurements of it; None where nothing was
    fitted. For one liquid that may in truth split, they hold the liquids that it would split into.
    `extrapolated` is its flash's.
    """

    fraction: float
    x: Fractions
    low: _OnFirstUse = _OnFirstUse()
    high: _OnFirstUse = _OnFirstUse()
    extrapolated: tuple[str, ...] = ()
    state: Literal["liquid", "vapor"] = "liquid"


@dataclass(frozen=True)
class FlashedFeed:
    """A feed's liquids, richest in component 1 first, and its `vapor`. With neither, `failure` says why.

    `extrapolated` says how the result lies outside the measurements. `split_uncertain` marks a feed that
    lies so near the binodal that it may form one liquid or two.
    """

    feed: Feed
    phases: tuple[Phase, ...]
    failure: str = ""
    extrapolated: tuple[str, ...] = ()
    split_uncertain: bool = False
    vapor: Phase | None = None


@dataclass(frozen=True)
class NextFeed:
    """The mixture z at T [K] whose tie line would narrow the predictions most, and `grams` for 50 g of it.

    `grams` is None where a molar mass is unknown.
    """

    T: float
    z: Fractions
    grams: tuple[float, ...] | None


@dataclass(frozen=True)
class PairEvidence:
    """What decided a pair's parameters. `share` is the part that the data decided, from 0 to 1."""

    pair: Pair
    decided_by: Literal["data", "data and prior", "prior", "fixed"]
    share: float
    prior: str


@dataclass(frozen=True)
class Alternative:
    """Other parameters that the search met. `advice` says what to declare for them, or why they fail."""

    label: str
    rmsd: float
    parameter_set: ParameterSet
    split_pairs: tuple[Pair, ...]
    advice: str


@dataclass(frozen=True, kw_only=True)
class TieLineFit(Fit):
    """Any model's account of tie lines. `lines` are those in use; with none, `rmsd` is None.

    `leave_one_out` is the RMSD of each tie line as predicted from the others.
    """

    rmsd: float | None
    lines: tuple[FittedLine, ...]
    left_out: tuple[FittedLine, ...] = ()
    free_parameters: int = 0
    aicc: float | None = None
    leave_one_out: float | None = None


@dataclass(frozen=True, kw_only=True)
class LiquidFit(TieLineFit):
    """An activity model's fit, valid at `temperatures` [K].

    `objective_value` is in the objective's own terms, which `objective_meaning` states. `rivals` are
    the best consistent fits of other diagram types; `unchecked` is the false minimum, where it is much
    lower. `correlations` run over the parameters that are not fixed, with None where there is none.

    `tables` set each other kind of measurement beside its calculated values, fitted or not. `predictor` gives
    intervals. `wider_span` is the lowest and highest T of all fitted data, if beyond the tie lines.
    """

    parameter_set: ParameterSet
    temperatures: tuple[float, ...]
    split_pairs: tuple[Pair, ...]
    diagram_type: str
    how_checked: str = ""
    objective_value: float | None = None
    objective_meaning: str = ""
    rivals: tuple[Alternative, ...] = ()
    unchecked: Alternative | None = None
    correlations: tuple[tuple[float | None, ...], ...] = ()
    flashes: tuple[FlashedFeed, ...] = ()
    tables: tuple[DataTable, ...] = ()
    evidence: tuple[PairEvidence, ...] = ()
    predictor: Predictor | None = None
    next_feed: NextFeed | None = None
    pairs: PairResults = field(default_factory=PairResults)
    extractions: tuple[ExtractionDesign, ...] = ()
    wider_span: tuple[float, ...] = ()
    boiling: Boiling | None = None
