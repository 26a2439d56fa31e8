"""Which fits share a diagram, under what name and colour, and at which temperatures they are shown."""

from collections.abc import Sequence
from dataclasses import dataclass
from statistics import median_low

from xlthermo.datasets.tie_lines import FittedLine
from xlthermo.domain import Fit
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.fitting.liquid.results import LiquidFit, NextFeed, TieLineFit
from xlthermo.report import wording
from xlthermo.report.choice import chosen, rank

ROOM_TEMPERATURE = 298.15  # K
NEXT_FEED = {"marker": "square", "colour": "attention", "size": 8}  # its look


@dataclass(frozen=True)
class DrawnModel:
    """A fit, or the isotherms of one that were fitted apart."""

    name: str
    colour: int
    fits: tuple[TieLineFit, ...]
    banded: bool = False
    next_feed: NextFeed | None = None

    @property
    def lines(self) -> list[FittedLine]:
        return [line for fit in self.fits for line in fit.lines]

    @property
    def liquids(self) -> list[LiquidFit]:
        return [fit for fit in self.fits if isinstance(fit, LiquidFit)]


def drawn_models(fits: Sequence[Fit]) -> list[DrawnModel]:
    """A system's models, the best first. Only the chosen fit gets a band and a next feed."""
    best, models = chosen(fit for fit in fits if isinstance(fit, LiquidFit)), []
    for colour, (name, own) in enumerate(wording.by_variant(fits).items()):
        if solved := tuple(fit for fit in own if isinstance(fit, TieLineFit)):
            taken = any(fit is best for fit in solved)
            models.append(DrawnModel(name, colour, solved, taken, best.next_feed if best and taken else None))
    return sorted(models, key=lambda model: min(map(rank, model.fits)))


def split_temperatures(fit: LiquidFit) -> list[float]:
    """Those of its measurements of two liquids. Bubble points lie far above them."""
    return [line.line.T for line in fit.lines] or [point.T for point in fit.job.system.cloud_points]


def main_temperature(fit: LiquidFit) -> float:
    """The system's T [K] if the fit holds there, or else the middle one of its tie lines or other data."""
    own, held = fit.job.system.T, fit.temperatures
    if own and (not held or min(held) - SAME_TEMPERATURE <= own <= max(held) + SAME_TEMPERATURE):
        return own
    return median_low(split_temperatures(fit) or held or [ROOM_TEMPERATURE])


def where_they_hold(fit: LiquidFit) -> str:
    """The end of a sentence on the parameters' temperatures."""
    words = f"hold at {wording.temperature_range(fit.temperatures)}"
    if fit.wider_span:
        words += f", and were fitted to other data at {wording.temperature_range(fit.wider_span)}"
    return words
