"""A ternary diagram as an x-y chart: component 1 at the left, 2 at the top, 3 at the right."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from xlthermo.domain.composition import Array
from xlthermo.report.chart import Axis, Chart, Series, curves, join_paths, texts
from xlthermo.report.text import shorten

HEIGHT = 3**0.5 / 2
_CORNERS = np.array([[0, 0.5, 1], [0, HEIGHT, 0]])
_TENTHS = np.arange(1, 10) / 10
_TICK = 0.016


def ternary_xy(fractions: ArrayLike) -> Array:
    """Chart coordinates [2, ...] of compositions [3, ...]."""
    fractions = np.asarray(fractions, float)
    return np.tensordot(_CORNERS, fractions / fractions.sum(0), 1)


def ternary_series(name: str, paths: Iterable[ArrayLike], **style: Any) -> Series:
    """One series through separate paths of compositions [3, m]; `style` is that of a Series."""
    x, y = ternary_xy(join_paths(paths, 3))
    return Series(name, x, y, **style)


def ternary_curves(name: str, paths: Iterable[ArrayLike], *look: Any, **named: Any) -> Series:
    """The same without markers, and with the look that `curves` takes."""
    return curves(name, [ternary_xy(join_paths(paths, 3))], *look, **named)


def ternary_chart(
    title: str, corners: Sequence[str], series: Sequence[Series], axes: Sequence[str] = ("", "", "")
) -> Chart:
    """The series over a triangle with its grid, and named corners. `axes` title the three scales."""
    names = [shorten(name, 34) for name in corners]
    # A long name moves inwards to stay on the chart, and so down below the scale and its title.
    left, _, right = (max(0.0105 * len(name) - 0.13, 0) for name in names)
    down = -0.175 if max(left, right) > 0.05 else -0.09
    words = [texts(_CORNERS + np.array([[left, 0, -right], [down, 0.04, down]]), names, 10)]
    grid, outline, numbers = [], [_CORNERS[:, [0, 1, 2, 0]]], []
    for k, angle in enumerate((60, -60, 0)):
        # A component's scale lies on the side that it shares with the next, along its own grid lines.
        own, following, opposite = np.roll(_CORNERS, -k, 1).T[..., None]
        starts, ends = (own * _TENTHS + other * (1 - _TENTHS) for other in (following, opposite))
        tick, middle = following - opposite, (own + following) / 2
        grid += [*np.transpose([starts, ends])]
        outline += [*np.transpose([starts, starts + _TICK * tick])]
        numbers.append(starts[:, 1::2] + 0.047 * tick)
        beside = middle + (0.13 if angle else 0.11) * (middle - opposite) / HEIGHT
        words.append(texts(beside, [shorten(axes[k], 32)], 9, angle))
    scales = texts(np.hstack(numbers), [f"{fraction:g}" for fraction in _TENTHS[1::2]] * 3, 8)
    frame = curves("", grid, "faint", width=0.5), curves("", outline, "ink", width=1), scales, *words
    x, y = Axis(min=-0.14, max=1.14), Axis(min=min(-0.15, down - 0.04), max=HEIGHT + 0.08)
    return Chart(title, x, y, (*frame, *series), equal_aspect=True, bare=True)
