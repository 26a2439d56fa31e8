"""A solid's sublimation pressure, from what the user gave."""

from dataclasses import dataclass

import numpy as np

from xlthermo.domain import Component, Refusal, VaporPressure, XlthermoError
from xlthermo.domain.composition import Array
from xlthermo.domain.temperature import SAME_TEMPERATURE
from xlthermo.models.antoine import AntoineCurve, read_antoine

_SOLID_PRESSURES_END = 0.02  # bar; few solids reach this before they melt
_SCATTER = 0.15  # a dip in ln P that measurement error can explain


@dataclass(frozen=True)
class TabulatedCurve:
    """ln(P/bar) through measured points, straight in 1/T between them, and at the slope −B beyond them."""

    T: tuple[float, ...]
    ln_P: tuple[float, ...]
    B: float

    def ln_pressure(self, T: Array) -> Array:
        inside = np.clip(T, self.T[0], self.T[-1])
        return np.interp(-1 / inside, -1 / np.array(self.T), self.ln_P) - self.B * (1 / T - 1 / inside)


Curve = AntoineCurve | TabulatedCurve


def sort_by_phase(component: Component, hottest: float) -> tuple[list[VaporPressure], list[VaporPressure]]:
    """The solid's rows and the liquid's, for a substance known to be solid up to `hottest` [K].

    Rows with no phase are the solid's up to there, and beyond it too if all their pressures are low.
    """
    rows = component.vapor_pressures
    all_low = all(row.P <= _SOLID_PRESSURES_END for row in rows if row.phase is None)
    solid = [r for r in rows if r.phase == "solid" or (r.phase is None and (all_low or hottest + 1 >= r.T))]
    return solid, [row for row in rows if row not in solid]


def given_sublimation(solid: Component, T: Array) -> tuple[Curve | None, str]:
    """The curve for use at T [K], and its source: the solid's rows, or else its Antoine constants."""
    rows = sorted(sort_by_phase(solid, T.max())[0], key=lambda row: row.T)
    if rows and (rows[-1].T - rows[0].T > SAME_TEMPERATURE or max(abs(T - rows[0].T)) <= SAME_TEMPERATURE):
        return _from_rows(solid, rows, T)
    if solid.antoine is None:
        return None, ""
    try:
        curve = read_antoine(solid.antoine)
    except XlthermoError as error:
        raise Refusal(solid, "antoine", str(error)) from None
    if fault := _impossible(curve, T):
        message = (
            f'Read as {solid.antoine.form}, the Antoine constants of "{solid.name}" give a sublimation '
            f"pressure that {fault}. The form is probably not theirs: check log10 or ln, the units of P and "
            "T, and the signs of B and C, and spell it out under Antoine form. Or clear them, "
            "and the sublimation pressure is fitted."
        )
        raise Refusal(solid, "antoine", message)
    return curve, f"Antoine constants, {solid.antoine.form}"


def _from_rows(solid: Component, rows: list[VaporPressure], T: Array) -> tuple[Curve, str]:
    def refusal(row: VaporPressure, fault: str) -> Refusal:
        message = (
            f'The sublimation pressure of "{solid.name}" {fault}. Check the value and the unit in the '
            "header of P, such as P [Pa]; for a liquid's vapour pressure, type liquid under Phase."
        )
        return Refusal(row, "P", message)

    for last, row in zip([rows[0], *rows], rows, strict=False):
        if row.P > 1:
            raise refusal(row, f"is {row.P:.4g} bar at {row.T:g} K, above 1 bar")
        if np.log(last.P / row.P) > _SCATTER and row.T > last.T + SAME_TEMPERATURE:
            raise refusal(row, f"falls with T, from {last.T:g} K to {row.T:g} K")
    nodes, node_of = np.unique([row.T for row in rows], return_inverse=True)
    ln_P = np.bincount(node_of, np.log([row.P for row in rows])) / np.bincount(node_of)
    if np.ptp(nodes) <= SAME_TEMPERATURE:
        return AntoineCurve(float(ln_P.mean()), 0.0), "its one value on the Vapor pressure sheet"
    (B, A), rising = np.polyfit(-1 / nodes, ln_P, 1).tolist(), (np.diff(ln_P) > 0).all()
    curve = TabulatedCurve(tuple(nodes), tuple(ln_P), B) if rising else AntoineCurve(A, B)
    if fault := _impossible(curve, T):
        raise refusal(rows[-1], fault)
    how = f"{'interpolated' if rising else 'smoothed'} as ln P against 1/T"
    beyond = ", and extrapolated" if T.min() < nodes[0] - 1 or T.max() > nodes[-1] + 1 else ""
    return curve, f"{len(rows)} rows of the Vapor pressure sheet, {how}{beyond}"


def _impossible(curve: Curve, T: Array) -> str:
    coldest, hottest = curve.ln_pressure(np.array([T.min(), T.max()]))
    if np.isnan(coldest):
        return f"does not exist at {T.min():g} K, where T + C is not positive"
    if curve.B <= 0:
        return "falls with T" if curve.B else "does not rise with T"
    if hottest > 0:
        size = f"{np.exp(hottest):.3g} bar" if hottest < 700 else "immense"
        return f"is {size} at {T.max():g} K, above 1 bar"
    return f"is below 1e-40 bar at {T.min():g} K" if coldest < np.log(1e-40) else ""
