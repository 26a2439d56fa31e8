"""Rows of one Sample as one tie line: their mean, and its standard uncertainty.

A sample's readings are [reading, phase, component]. They are too few to give their own variance, so it is
pooled over the samples. Each column (a component in a phase) has a scale of its own, times [x(1 − x)]^p:
p is 0 for errors of one size, and 2 for errors in proportion to the fraction.
"""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

import numpy as np
from more_itertools import map_reduce

from xlthermo.analysis.lines import nominal_temperatures
from xlthermo.datasets.tie_lines import last_digit
from xlthermo.domain import TieLine
from xlthermo.domain.composition import Array, Mask
from xlthermo.domain.names import name_key, quoted, some_of
from xlthermo.workbook.reading.tables import Row

_WIDEST = 0.03  # range of a fraction among replicates: fifteen times the usual standard deviation
_SERIES_STEP = 0.1  # a fraction that rises by this share of itself in both liquids marks another tie line
_POWERS = np.linspace(0, 2, 5)
_LEAST_DOF = 4  # a column with fewer degrees of freedom borrows the rest from the other columns
_FALSE_ALARM = 0.01  # the chance that a system of sound replicates has one taken for a stray

Lines = Mapping[Row, TieLine]


def with_replicates_averaged(lines: Lines) -> tuple[TieLine, ...]:
    """One system's tie lines, with each sample's mean in the place of its first row in use."""
    samples = _samples(lines)
    if all(len(rows) == 1 for rows in samples.values()):
        return tuple(lines.values())
    sampled = {row for rows in samples for row in rows}
    used = [*samples.values(), *([row] for row in lines if row not in sampled)]
    readings = [np.array([lines[row].phases for row in rows]) for rows in used]
    typed = np.concatenate(readings)
    # The step in which each column was typed. Traces often have more decimals than the rest.
    in_hundredths = np.allclose(typed, typed.round(2), rtol=0, atol=1e-12)
    step = np.full(typed.shape[1:], 0.01) if in_hundredths else last_digit(typed.T).T
    stray = strays(readings, step)
    for k in np.flatnonzero(stray):
        _warn(used[k], lines, "scatter far more than the other samples, so their mean is uncertain")
    variances = pooled_variances(readings, stray)
    means = {rows[0]: _mean([lines[row] for row in rows], variances[k], step) for k, rows in enumerate(used)}
    return tuple(means[row] for row in lines if row in means)


def averaging_notes(lines: Sequence[TieLine], rows: Iterable[Row]) -> Iterable[str]:
    if counts := [len(line.replicates) for line in lines if line.replicates]:
        each = " to ".join(map(str, sorted({min(counts), max(counts)})))
        yield (
            f"A sample's tie line is the mean of {each} replicates. Its standard uncertainty comes from "
            "their scatter, pooled over the samples, and from their rounding."
        )
    kept = {own.place.cell("") for line in lines for own in line.replicates or (line,) if own.place}
    if dropped := [str(row.number) for row in rows if row.place.cell("") not in kept]:
        yield f"Replicates left out of their means, by row of Tie lines: {some_of(dropped)}."


def _samples(lines: Lines) -> dict[tuple[Row, ...], list[Row]]:
    """Rows that share a label and an isotherm, unless they are different tie lines, with those in use."""
    nominal = nominal_temperatures(line.T for line in lines.values())
    keys = {row: (name_key(line.sample), nominal[line.T], bool(line.third)) for row, line in lines.items()}
    labelled = map_reduce((row for row in lines if lines[row].sample), keys.get)
    used = {tuple(rows): [row for row in rows if not lines[row].left_out] for rows in labelled.values()}
    readings = {rows: _liquids(own, lines) for rows, own in used.items() if own and len(rows) > 1}
    apart = {rows: x for rows, x in readings.items() if np.ptp(x, axis=0).max() > _WIDEST}
    series = [rows for rows, x in readings.items() if rows in apart or _is_series(x)]
    # Noise makes one sample look like a series now and then, so all of them vote.
    if 2 * len(series) > len(readings):
        message = (
            "Rows of one Sample hold different tie lines here, so the column is taken for your own, and "
            "nothing is averaged. Replicates need a label that no other tie line at their temperature has."
        )
        series[0][0].warn("Sample", message)
        return {}
    for rows in apart:
        _warn(used[rows], lines, f"differ by more than {_WIDEST} in a fraction, so they are not averaged")
    return {rows: used[rows] for rows in readings if rows not in apart}


def _liquids(rows: Iterable[Row], lines: Lines) -> Array:
    """As [row, liquid, component]."""
    return np.array([[*lines[row].phases, *filter(None, [lines[row].third])] for row in rows])


def _is_series(x: Array) -> bool:
    """Whether some component rises in every liquid from one row to another."""
    order, components = x.sum(1).argsort(0), np.arange(x.shape[2])
    low, high = x[order[0], :, components], x[order[-1], :, components]
    return bool((high - low > _SERIES_STEP * high).all(1).any())


def _warn(rows: Sequence[Row], lines: Lines, fault: str) -> None:
    """At the fraction that is farthest from the median."""
    x = _liquids(rows, lines)
    k, liquid, i = map(int, np.unravel_index(np.abs(x - np.median(x, 0)).argmax(), x.shape))
    rows[k].warn(
        f"{rows[k].compositions[liquid]} {i + 1}",
        f"The rows of sample {quoted(lines[rows[k]].sample)} ({some_of([str(row.number) for row in rows])}) "
        f"{fault}. Correct the wrong one, give it another Sample, or type yes under Leave out.",
    )


def _mean(rows: Sequence[TieLine], variance: Array, step: Array) -> TieLine:
    """Averaging lessens neither the rounding nor a typed uncertainty, which may be that of the method."""
    shares = np.array([row.weight for row in rows]) / sum(row.weight for row in rows)

    def mean(values: Sequence[object]) -> Array:
        return np.tensordot(shares, np.array(values), 1).round(14)

    x = mean([row.phases for row in rows])
    u = np.sqrt(variance * (shares @ shares) + step**2 / 12) * x.any(0)
    if typed := [row.uncertainty for row in rows if row.uncertainty]:
        u = np.maximum(u, np.mean(typed, 0)) if len(rows) > 1 else np.array(typed[0])
    return replace(
        rows[0],
        T=round(fmean(row.T for row in rows), 10),
        phases=(tuple(x[0].tolist()), tuple(x[1].tolist())),
        third=rows[0].third and tuple(mean([row.third for row in rows]).tolist()),
        weight=fmean(row.weight for row in rows),
        uncertainty=(tuple(u[0].tolist()), tuple(u[1].tolist())) if u.any() else None,
        replicates=tuple(rows) if len(rows) > 1 else (),
    )


def pooled_variances(samples: Sequence[Array], stray: Mask) -> Array:
    """As [sample, phase, component]. A stray sample is kept out of the pool, and has at least its own.

    The factor ν/(ν − 2) is the variance of Student's t (JCGM 101, 6.4.9). With it, twice the standard
    uncertainty covers about 95 %, however few the readings.
    """
    level, squares, dof = _sums(samples)
    variance, nu = _pool(level, squares, dof * ~stray[:, None, None])
    return np.maximum(variance * nu / (nu - 2), squares / np.maximum(dof, 1) * stray[:, None, None])


def strays(samples: Sequence[Array], step: Array) -> Mask:
    """Which samples scatter more than the others allow, by an F test. Readings are rounded to `step`."""
    from scipy.special import fdtrc

    level, squares, dof = _sums(samples)
    expected, nu = _pool(level, squares, dof, without_own=True)[0] + step**2 / 12, dof.sum(0) - dof
    tested, chances = dof * expected * nu > 0, np.ones(dof.shape)
    chances[tested] = fdtrc(dof[tested], nu[tested], squares[tested] / (dof * expected)[tested])
    return chances.min((1, 2)) < _FALSE_ALARM / (np.count_nonzero(dof) or 1)


def _sums(samples: Sequence[Array]) -> tuple[Array, Array, Array]:
    """Each sample's x(1 − x), sum of squares and degrees of freedom. A zero tells nothing of the scatter."""
    means = np.array([x.mean(0) for x in samples])
    squares = np.array([len(x) * (x - x[0]).var(0) for x in samples])
    level = means * (1 - means)
    return level, squares, np.array([len(x) - 1.0 for x in samples])[:, None, None] * (level > 0)


def _pool(level: Array, squares: Array, dof: Array, without_own: bool = False) -> tuple[Array, Array]:
    """The variance at each sample's level, and its degrees of freedom, from all samples or the others."""

    def pooled(terms: Array) -> Array:
        return terms.sum(-3, keepdims=True) - terms * without_own

    squares, safe = squares * (dof > 0), np.where(level > 0, level, 1)
    varies = pooled(np.sign(squares)) > 0  # a column that never varies is hidden by its rounding
    nu, powers = pooled(dof) * varies, safe ** _POWERS[:, None, None, None]
    ln_scales = np.log(np.where(varies, pooled(squares / powers), 1).clip(1e-300))
    deviances = (nu * ln_scales + varies * pooled(dof * np.log(powers))).sum((2, 3), keepdims=True)
    weights = np.exp((deviances.min(0) - deviances) / 2)  # the likelihood of each power
    own = varies * np.exp((weights * (ln_scales + np.log(powers))).sum(0) / weights.sum(0))
    scale = pooled(squares / safe).sum((1, 2)) / nu.sum((1, 2)).clip(1)
    full = np.maximum(nu, _LEAST_DOF)
    return (own + (full - nu) * scale[:, None, None] * level) / full, full
