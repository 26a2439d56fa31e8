"""A duty: the parts that it gives its components, whether it can be asked, and its figures in words."""

from math import floor, inf, log10, nextafter
from typing import get_args

import numpy as np

from xlthermo.domain import Duty, Scheme
from xlthermo.domain.composition import normalise

SOLUTE = 1
MOST_STAGES = 100
_MOST_DECIMALS = 6


def carrier_of(duty: Duty) -> int:
    """The feed's main component, the solute aside. The raffinate is the liquid that is richer in it."""
    feed = np.array(duty.feed_composition)
    return int(np.where(np.arange(len(feed)) == SOLUTE, 0, feed).argmax())


def solvents_of(duty: Duty) -> np.ndarray:
    """Which components, other than carrier and solute, the solvent has more of than the feed."""
    solvents = normalise(duty.solvent_composition) > normalise(duty.feed_composition)
    solvents[[carrier_of(duty), SOLUTE]] = False
    return solvents


def solute_fed(duty: Duty) -> float:
    """The solute's fraction in the feed, on the basis of the duty's raffinate."""
    return float(normalise(np.multiply(duty.feed_composition, duty.raffinate_weights or 1))[SOLUTE])


def fault_of(duty: Duty, n: int) -> str | None:
    """What is wrong with a duty for a mixture of n components, and the remedy."""
    if n < 3:
        return "an extraction needs a carrier, a solute and a solvent. Use three or more components."
    if duty.scheme not in get_args(Scheme):
        return f'there is no scheme "{duty.scheme}". Give "countercurrent" or "crosscurrent".'
    for name, amounts in (("feed", duty.feed_composition), ("solvent", duty.solvent_composition)):
        if len(amounts) != n or min(amounts) < 0 or not 0 < sum(amounts) < inf:
            return f"the composition of the {name} must be {n} amounts, none negative and not all zero."
    if not duty.feed_composition[SOLUTE]:
        return "the feed holds no solute, which is component 2. Give its fraction."
    if not any(np.delete(duty.feed_composition, SOLUTE)):
        return "the feed is pure solute. Give the fraction of the liquid that carries it."
    flows = 2 - [duty.solvent, duty.times_minimum].count(None)
    targets = 2 - [duty.recovery, duty.raffinate].count(None)
    if flows > 1 or targets > 1:
        return "give the solvent flow or its multiple of the minimum, and the recovery or the raffinate."
    if flows + (duty.stages is not None) not in ((0, 1) if targets else (2,)):
        return (
            "give exactly two of the solvent flow, the stages and the recovery, to get the third, "
            "or the recovery alone, to get the minimum solvent flow."
        )
    if duty.times_minimum is not None and not (targets and 1 < duty.times_minimum < inf):
        return "a multiple of the minimum solvent must be above 1, and go with a recovery or a raffinate."
    if duty.stages is not None and duty.stages not in range(1, MOST_STAGES + 1):
        return f"there cannot be {duty.stages:g} stages. Give a whole number from 1 to {MOST_STAGES}."
    fed = solute_fed(duty)
    for name, value, limit, remedy in (
        ("flow of feed", duty.feed, inf, "a flow above zero"),
        ("flow of solvent", duty.solvent, inf, "a flow above zero"),
        ("recovery", duty.recovery, 1, "a fraction between 0 and 1, such as 0.95"),
        ("solute in the raffinate", duty.raffinate, fed, f"less than the feed's {fed:.4g}"),
        ("efficiency", duty.efficiency, nextafter(1, inf), "a fraction up to 1, such as 0.7"),
    ):
        if value is not None and not 0 < value < limit:
            return f"the {name} cannot be {value:g}. Give {remedy}."
    return None


def percent(recovery: float) -> str:
    """With enough decimals to show how far from 100 % it is."""
    loss = max(1 - recovery, 1e-12)
    decimals = min(max(1, -floor(log10(100 * loss)) + 1), _MOST_DECIMALS)
    return f"{round(100 * recovery, decimals) + 0.0:.10g} %"


def significant(value: float, digits: int = 4) -> str:
    """Without an exponent, unless it is tiny."""
    return f"{float(f'{value:.{digits}g}'):.12g}"


def flow_in(unit: str, value: float) -> str:
    return f"{significant(value)} {unit}".strip()


def target(duty: Duty, recovery: float | None = None) -> str:
    if duty.raffinate:
        return f"a raffinate of {significant(100 * duty.raffinate)} %"
    return f"{percent(recovery or duty.recovery or 0)} recovery"
