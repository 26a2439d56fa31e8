"""Bubble points, against their components' vapour pressures.

Margules' equation with two constants follows any real mixture roughly. If it cannot follow the rows as they
were typed, but can follow them as read in another way, that reading names the slip.
"""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial

import numpy as np
from more_itertools import map_reduce
from numpy.typing import ArrayLike

from xlthermo.analysis.point_test import PASS_MARK, PointTest, point_tests
from xlthermo.checks.slips import IN_CELSIUS, Tolerance, pressure_mix_ups
from xlthermo.domain import BubblePoint, Finding, Pair, System, XlthermoError, embedded
from xlthermo.domain.composition import Array, to_mole
from xlthermo.models.activity.parameter_set import ZERO_CELSIUS
from xlthermo.models.vapor import HIGHEST_PRESSURE, VaporModel
from xlthermo.properties import fill_in

_FEWEST = 4  # two constants can follow fewer points in any reading
_FOLLOWED = 0.03  # the mean misfit in ln P plus that in y below which no other reading is tried
_BETTER = Tolerance(2.5, 8)  # by what factor another reading must lower the misfit
_NOISE = 0.01  # is added to the lower misfit
_LN_GAMMA_CENTRE, _LN_GAMMA_REACH = 1.5, 5.0  # the limiting ln γ that are tried
_IMPOSSIBLE = 0.7  # a misfit that no liquid explains: a factor of two in P
_LEAST_ACTIVITY = 0.15  # of the pressure by Raoult's law; a mixture must react to boil lower
_PURE_MISS = 0.03  # relative, in a pure liquid's P: more than a kelvin explains
_INCONSISTENT = 3 * PASS_MARK  # a quarter of published series miss the mark itself, and are still of use


def check_bubble_points(system: System) -> list[Finding]:
    by_pair = map_reduce(system.rows(BubblePoint), lambda row: row.pair)
    found = []
    for pair, rows in by_pair.items():
        with np.errstate(all="ignore"), suppress(XlthermoError):  # the fit says what it lacks
            found.append(_check_pair(system, pair, rows) if pair else _check_mixture(system, rows))
    return [finding for finding in found if finding]


def _check_mixture(system: System, rows: list[BubblePoint]) -> Finding | None:
    """Rows of three or more components. No liquid boils above the sum of its components' pressures."""
    T, P, x = (np.array([getattr(row, name) for row in rows]).T for name in "TPx")
    pure = VaporModel.for_temperatures(system.components, T).at(T).pressure
    raoult = (x * pure).sum(0)
    impossible = (np.log(P / (pure * (x > 0)).sum(0)) > _IMPOSSIBLE) | (P / raoult < _LEAST_ACTIVITY)
    return _impossible(rows, impossible & (P <= HIGHEST_PRESSURE), raoult, "bubble points")


def _impossible(rows: list[BubblePoint], wrong: Array, raoult: Array, subject: str) -> Finding | None:
    """`raoult` has each row's pressure by Raoult's law."""
    if not wrong.any():
        return None
    k = wrong.argmax()
    message = (
        f"{wrong.sum()} of the {len(rows)} {subject} cannot be right. This one boils at {rows[k].P:.4g} bar "
        f"and {rows[k].T:g} K, where an ideal mixture would boil at {raoult[k]:.4g} bar. Check the units of "
        "P and T, which component each x belongs to, and any Antoine form."
    )
    return Finding.at(rows[k], "P", "error" if wrong.mean() > 0.5 else "warning", message, "bubble points")


def _misfits(model: VaporModel, T: Array, P: Array, x: Array, y: Array, ln_factors: ArrayLike = 0) -> Array:
    """Of each row, by the best constants on a grid that closes in. Factors scale the vapour pressures."""
    pure, x = model.at(T[None]), np.array([x, 1 - x])[:, None].clip(1e-12)
    steps = np.array(np.meshgrid(*[np.linspace(-1, 1, 11)] * 2)).reshape(2, -1, 1)
    best = np.full((2, 1, 1), _LN_GAMMA_CENTRE)
    for reach in _LN_GAMMA_REACH / 4.0 ** np.arange(4):
        A = best + reach * steps
        ln_activity = np.minimum(np.log(x) + x[::-1] ** 2 * (A + 2 * (A[::-1] - A) * x), 0)
        vapor = pure.vapor(ln_activity + np.reshape(ln_factors, (-1, 1, 1)))
        misfits = np.nan_to_num(abs(np.log(vapor.P / P)) + np.nan_to_num(abs(vapor.y - y)), nan=np.inf)
        k = misfits.mean(1).argmin()
        best = A[:, k, None]
    return misfits[k]


def _check_pair(system: System, pair: Pair, rows: list[BubblePoint]) -> Finding | None:
    T, P, x, y = np.array([(row.T, row.P, row.x, row.y) for row in rows], float).T
    model = VaporModel.of(system, pair)
    misfits_with = partial(_misfits, model, T=T, P=P, x=x, y=y)
    subject = f"bubble points of {' + '.join(embedded(system.components[i].name) for i in pair)}"
    misfits = misfits_with()
    if len(rows) >= _FEWEST and misfits.mean() > _FOLLOWED:
        slips = [(misfits_with(**read).mean(), *slip) for read, *slip in _slips(system, rows[0], T, P, x, y)]
        least, record, field, cause = min(slips, key=lambda slip: slip[0])
        if severity := _BETTER.judge(misfits.mean() / (least + _NOISE)):
            message = f"The {subject} do not suit their vapour pressures. {cause}"
            return Finding.at(record, field, severity, message, "bubble points")
    if (P > HIGHEST_PRESSURE).any():
        return None  # the fit refuses these, as its vapour is an ideal gas
    pure = model.at(T).pressure
    raoult = x * pure[0] + (1 - x) * pure[1]
    # Between Raoult's law and the sum of both pressures, it may be Margules' equation that fails.
    wrong = (misfits > _IMPOSSIBLE) & ~((raoult < P) & (pure.sum(0) > P))
    return (
        _impossible(rows, wrong, raoult, subject)
        or _check_pure_liquids(system, rows, pure)
        or _check_consistency(system, rows, subject)
    )


def _check_pure_liquids(system: System, rows: list[BubblePoint], pressures: Array) -> Finding | None:
    for row, both in zip(rows, pressures.T, strict=True):
        side = int(row.x <= 0)
        if not 0 < row.x < 1 and abs(both[side] / row.P - 1) > _PURE_MISS:
            message = (
                f"Pure {embedded(system.components[row.pair[side]].name)} was measured to boil at "
                f"{row.P:.4g} bar and {row.T:g} K, where its vapour pressure curve gives {both[side]:.4g} "
                "bar. No activity coefficient can mend that. Check that row, or give the vapour pressures "
                "of your own sample on the Vapor pressure sheet."
            )
            return Finding.at(row, "P", "warning", message, "vapor pressure")
    return None


def _check_consistency(system: System, rows: list[BubblePoint], subject: str) -> Finding | None:
    for series, test in point_tests(replace(system, measurements=tuple(rows))):
        if isinstance(test, PointTest) and test.in_y > _INCONSISTENT:
            message = (
                f"The {subject} fail the point test by far: their y differ by {test.in_y:.3f} on average "
                f"from those that T, P and x imply, where {PASS_MARK} passes. Check y, or clear it to fit "
                "P alone."
            )
            first = next((row for row in rows if row.T in series.T and row.P in series.P), rows[0])
            return Finding.at(first, "y", "warning", message, "point test")
    return None


def _slips(system: System, row: BubblePoint, T: Array, P: Array, x: Array, y: Array) -> Iterator[tuple]:
    """What would be read otherwise, the record and the field that would be mistyped, and what to say."""
    components = [system.components[i] for i in row.pair]
    first, second = (f'"{component.name}"' for component in components)
    for factor, cause in pressure_mix_ups():
        yield {"P": P * factor}, row, "P", cause
    yield {"T": T + ZERO_CELSIUS}, row, "T", IN_CELSIUS
    cause = f"The fractions seem to be those of {second}, which is Component B. Swap the two names."
    yield {"x": 1 - x, "y": 1 - y}, row, "x", cause
    if not np.isnan(y).all():
        swapped = {"x": np.where(np.isnan(y), x, y), "y": x + 0 * y}
        yield swapped, row, "x", "x and y seem to be swapped. Swap their headers."
        yield {"y": 1 - y}, row, "y", f"y seems to be that of {second}. Type that of {first}."
    if all(M := [fill_in(component, ["M"]).M or 0 for component in components]):
        cause = "The fractions seem to be by mass. Convert them to mole fractions."
        yield {"x": to_mole([x, 1 - x], M)[0], "y": to_mole([y, 1 - y], M)[0]}, row, "x", cause
    for component, own in zip(components, np.eye(2), strict=True):
        for factor in (10, 100, 750.06, 1e3, 1e5) if component.antoine and not component.checked else ():
            for sign, too in ((-1, "high"), (1, "low")):
                cause = (
                    f'The Antoine constants of "{component.name}" seem to give a pressure {factor:.3g} times '
                    f"too {too}. Check the unit of P in their Antoine form."
                )
                yield {"ln_factors": sign * np.log(factor) * own}, component, "antoine", cause
