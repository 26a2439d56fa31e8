"""What a design reports. Flows are in the duty's unit, and compositions are fractions in its basis."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import cached_property
from math import inf
from typing import Literal

import numpy as np

from xlthermo.domain import Duty, Fractions, XlthermoError
from xlthermo.domain.composition import Array, normalise
from xlthermo.equilibrium.regeneration import Regeneration
from xlthermo.extraction.duties import SOLUTE, carrier_of, solvents_of

Interval = tuple[float, float]
_SAME_FLOW = 0.002  # a pinched design may lie so far below the extrapolated minimum

Cause = Literal[
    "invalid duty",
    "failed fit",
    "beyond the tie lines",
    "too little solvent",
    "too many stages",
    "one liquid",
    "impure solvent",
    "third liquid",
    "recovery exceeded",
    "recovery out of reach",
    "not converged",
]


class NoDesign(XlthermoError):
    """A duty has no answer. The message opens with the name of the cause, and ends with the remedy."""

    def __init__(self, cause: Cause, explanation: str) -> None:
        super().__init__(f"{cause.capitalize()}: {explanation}")
        self.cause: Cause = cause


@dataclass(frozen=True)
class Stream:
    flow: float
    x: Fractions

    @classmethod
    def of(cls, amounts: Array) -> "Stream":
        return cls(float(amounts.sum()), tuple(normalise(amounts).tolist()))

    @property
    def amounts(self) -> Array:
        return self.flow * normalise(self.x)


@dataclass(frozen=True)
class Stage:
    """The liquids that leave a stage. `extrapolated` says how they lie outside the measurements."""

    raffinate: Stream
    extract: Stream
    extrapolated: tuple[str, ...] = ()

    def distribution(self, component: int) -> float | None:
        """Its fraction in the extract over that in the raffinate, if the raffinate has any."""
        left = self.raffinate.x[component]
        return self.extract.x[component] / left if left else None


@dataclass(frozen=True)
class Pinch:
    """The tie line on which the stages crowd at the minimum solvent flow, and where in the cascade it is."""

    place: Literal["feed end", "inside", "solvent end"]
    raffinate: Fractions
    extract: Fractions


@dataclass(frozen=True)
class Minimum:
    """The `flow` of solvent with which endless stages reach the duty's raffinate, or else this `recovery`.

    There is no `pinch` if they lose a liquid first. `by_stages` holds (stages, flow) for the same target.
    """

    flow: float | None = None
    recovery: float | None = None
    pinch: Pinch | None = None
    by_stages: tuple[tuple[int, float], ...] = ()


class LazyMinimum:
    """It takes most of a design's time, so it is found when it is first read, or sent to another process."""

    def __init__(self, find: Callable[[], Minimum] = Minimum) -> None:
        self._find = find

    @cached_property
    def value(self) -> Minimum:
        found, self._find = self._find(), Minimum  # which frees its long cascades
        return found

    def __getstate__(self) -> dict[str, Minimum]:
        return {"value": self.value}


@dataclass(frozen=True)
class ExtractionDesign:
    """The answer to a duty. Without one, `cause` names the reason, and `failure` adds the remedy.

    `profile` starts at the stage where the feed enters. `recovery` is that of component 2.
    `stages` are whole, `theoretical_stages` count the last in part, and `real_stages` allow for the duty's
    efficiency. The intervals hold 95 %, and an end without a limit is infinite. The recovery's is at this
    flow and these stages; those of the solvent and of the theoretical stages are there if that was asked
    for. `next_feed` is the mixture whose tie line would narrow them most.

    A failure may have a `minimum` too. A design from tie lines is not `in_range` if its duty asks for more
    than they can tell.
    """

    duty: Duty
    cause: Cause | None = None
    failure: str = ""
    stages: int | None = None
    theoretical_stages: float | None = None
    stages_interval: Interval | None = None
    real_stages: int | None = None
    solvent: float | None = None
    solvent_interval: Interval | None = None
    recovery: float | None = None
    recovery_interval: Interval | None = None
    profile: tuple[Stage, ...] = ()
    extrapolated: tuple[str, ...] = ()
    next_feed: Fractions | None = None
    warnings: tuple[str, ...] = ()
    regeneration: Regeneration | None = None
    lazy_minimum: LazyMinimum = field(default_factory=LazyMinimum, repr=False, compare=False)
    in_range: bool = field(default=True, repr=False)

    @classmethod
    def failed(cls, duty: Duty, failure: NoDesign) -> "ExtractionDesign":
        return cls(duty, failure.cause, str(failure))

    @property
    def minimum(self) -> Minimum:
        """Where the recovery does not rise steadily with the flow, the search may end on another branch."""
        found, flow = self.lazy_minimum.value, self.solvent or inf
        if not found.flow or found.flow <= flow:
            return found
        return replace(found, flow=flow) if found.flow < flow * (1 + _SAME_FLOW) else Minimum()

    minimum_solvent = property(lambda self: self.minimum.flow)
    minimum_for = property(lambda self: self.minimum.recovery)
    pinch = property(lambda self: self.minimum.pinch)
    solvent_by_stages = property(lambda self: self.minimum.by_stages)

    @property
    def tie_lines(self) -> Array:
        """The stages' liquids [i, raffinate or extract, stage]."""
        return np.array([[stage.raffinate.x, stage.extract.x] for stage in self.profile]).T

    @property
    def raffinate(self) -> Stream | None:
        return self.profile[-1].raffinate if self.profile else None

    @property
    def extract(self) -> Stream | None:
        """The product: in cross flow, all the stages' extracts together."""
        leaving = self.profile if self.duty.scheme == "crosscurrent" else self.profile[:1]
        return Stream.of(np.sum([stage.extract.amounts for stage in leaving], 0)) if leaving else None

    @property
    def purity(self) -> float | None:
        """The solute's fraction of the extract, on a solvent-free basis."""
        extract = self.extract
        return float(extract.x[SOLUTE] / np.dot(extract.x, ~solvents_of(self.duty))) if extract else None

    @property
    def solvent_loss(self) -> float | None:
        """The flow of solvent in the raffinate."""
        return float(self.raffinate.amounts @ solvents_of(self.duty)) if self.raffinate else None

    @property
    def recoveries(self) -> tuple[float | None, ...]:
        """Every solute's, by component. The carrier, the solvents and what the feed lacks have None."""
        if not self.raffinate:
            return ()
        left, fed = self.raffinate.amounts, Stream(self.duty.feed, self.duty.feed_composition).amounts
        solutes = (fed > 0) & ~solvents_of(self.duty) & (np.arange(len(fed)) != carrier_of(self.duty))
        return tuple(float(1 - left[i] / fed[i]) if solute else None for i, solute in enumerate(solutes))
