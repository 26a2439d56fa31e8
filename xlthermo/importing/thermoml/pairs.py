"""Bubble points, limiting activity coefficients and heats of mixing, from the blocks of one mixture."""

from collections import defaultdict
from collections.abc import Sequence
from math import isclose

from xlthermo.datasets.heats_of_mixing import HeatOfMixing
from xlthermo.datasets.infinite_dilution import InfiniteDilution
from xlthermo.domain import BubblePoint, Placed
from xlthermo.importing.thermoml.document import COMPOSITIONS, CONDITIONS, Block, Paper, Point
from xlthermo.importing.thermoml.liquids import joined, phases_of
from xlthermo.models.vapor import HIGHEST_PRESSURE

HEAT, GAMMA = "Excess molar enthalpy (molar enthalpy of mixing), kJ/mol", "Activity coefficient"
_SAME_PRESSURE = 0.005  # relative: one block says 101 kPa where another says 101.325
_NO_BUBBLES = f"Left out points with no T, P or x, or above {HIGHEST_PRESSURE:g} bar."
# By T [K], P [bar], and x and y, which are the first compound's mole fractions: each with its uncertainty.
State = dict[str, tuple[float, float | None]]


def boils(block: Block) -> bool:
    return block.phases.keys() == {*block.liquids[:1], "Gas"} and block.measures(*CONDITIONS, *COMPOSITIONS)


def read_pair(paper: Paper, blocks: Sequence[Block]) -> list[Placed]:
    keys, boiling, found = blocks[0].compounds, [], list[Placed]()
    masses = [paper.components[key].M for key in keys]
    for block in blocks:
        states, before = [_state(point, keys, masses) for point in block.points], len(found)
        for quantity in (own for own in block.measured if own.name in (HEAT, GAMMA)):
            for point, state in zip(block.points, states, strict=True):
                if quantity not in point.values or not state.keys() >= set("Tx"):
                    continue
                (T, _), (x, _) = state["T"], state["x"]
                value, u = point.values[quantity], point.uncertainties[quantity]
                if quantity.name == HEAT:
                    found.append(HeatOfMixing((0, 1), T, x, *_rounded(1e3 * value, 1e3 * u)))
                elif value > 0 and x == (quantity.compound != keys[0]):
                    found.append(InfiniteDilution((1, 0) if x else (0, 1), T, value, u or None))
        if boils(block):
            boiling += states
        elif len(found) - before < len(states):
            paper.say(blocks, "Left out points that lack T or x, or are not at infinite dilution.")
    for state in _completed(boiling):
        if state.keys() >= set("TPx") and 0 < state["P"][0] <= HIGHEST_PRESSURE:
            values, spreads = zip(*(state.get(key, (None, None)) for key in "TPxy"), strict=True)
            found.append(BubblePoint((0, 1), *values, *spreads))
        else:
            paper.say(blocks, _NO_BUBBLES)
    return found


def read_bubbles(paper: Paper, blocks: Sequence[Block]) -> list[Placed]:
    """Those of three or more components."""
    found = list[Placed]()
    for record in joined(paper, blocks):
        (T, P), phases = record.conditions, phases_of(record, blocks[0].compounds)
        both = (phases.get(("Mole fraction", phase)) for phase in ("Liquid", "Gas"))
        x, y = (own and tuple(fraction for fraction, _ in own.values()) for own in both)
        if T and x and 0 < P <= HIGHEST_PRESSURE and sum(map(bool, x)) > 2:
            found.append(BubblePoint((), T, P, x, y))
        else:
            paper.say(blocks, _NO_BUBBLES)
    return found


def _rounded(value: float, uncertainty: float) -> tuple[float, float | None]:
    return float(f"{value:.10g}"), float(f"{uncertainty:.3g}") if uncertainty else None


def _state(point: Point, keys: Sequence[str], masses: Sequence[float | None]) -> State:
    state = {}
    for quantity, value in point.values.items():
        u = point.uncertainties[quantity]
        if quantity.name in CONDITIONS:
            key, unit = ("T", 1) if quantity.name == CONDITIONS[0] else ("P", 100)
            state[key] = _rounded(value / unit, u / unit)
        elif quantity.name in COMPOSITIONS and quantity.compound in keys:
            own = keys.index(quantity.compound)
            M = masses[own], masses[1 - own]
            x = mole_fraction(quantity.name, value, *M)
            shifted = mole_fraction(quantity.name, value + u, *M) if u else x
            if x is not None and shifted is not None and 0 <= x <= 1:
                state["y" if quantity.phase == "Gas" else "x"] = _rounded(1 - x if own else x, shifted - x)
    return state


def mole_fraction(name: str, value: float, own: float | None, other: float | None) -> float | None:
    """From a mole fraction, a mass fraction or a molality. `own` and `other` are the molar masses."""
    if name.endswith("Mole fraction") or value == 0:
        return value
    if not other or value < 0:
        return None
    if name.endswith("Mass fraction"):
        return value / own / (value / own + max(1 - value, 0) / other) if own else None
    return value / (value + 1e3 / other)


def _completed(states: Sequence[State]) -> list[State]:
    """The parts of a point, such as its T in one block and its y in another, share two of T, P, x and y."""
    whole: list[State] = []
    by_value: dict[tuple[str, float], list[State]] = defaultdict(list)
    for state in states:
        near = (other for key in "xyT" if key in state for other in by_value[key, state[key][0]])
        if (partner := next((other for other in near if _completes(state, other)), None)) is None:
            whole.append(partner := {})
        for key in state.keys() - partner.keys():
            partner[key] = state[key]
            by_value[key, state[key][0]].append(partner)
    return whole


def _completes(state: State, other: State) -> bool:
    if not 2 <= len(shared := state.keys() & other.keys()) < len(state):
        return False
    return all(isclose(state[k][0], other[k][0], rel_tol=_SAME_PRESSURE if k == "P" else 0) for k in shared)
