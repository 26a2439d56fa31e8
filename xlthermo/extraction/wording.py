"""Numbers as the messages of a design give them."""

from math import floor, log10

from xlthermo.domain import Duty

_MOST_DECIMALS = 6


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
