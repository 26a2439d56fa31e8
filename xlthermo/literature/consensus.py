"""The user's values against those of papers that agree among themselves."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from xlthermo.domain import Finding, System, embedded
from xlthermo.domain.composition import Array, basis_masses, to_mass
from xlthermo.domain.literature import Measured, Published, Row
from xlthermo.literature.rows import Reading, by_topic, subject


class Reach(NamedTuple):
    """A row speaks for those within `T` [K] and within `condition`, in ln P or ln(x/(1 − x)).

    Sound values that near each other differ by less than the `factor`, once the `floor` is added to both.
    """

    T: float
    condition: float
    factor: float
    floor: float = 0.0


REACHES: dict[Measured, Reach] = {
    "mutual solubilities": Reach(12, 1, 2.5, 1e-4),  # tie lines are seldom printed to more than four decimals
    "infinite dilution": Reach(12, 1, 2.5),
    "bubble points": Reach(10, 0.25, 1.3),
    "solubilities": Reach(3, 0.05, 4),
    "liquid solubilities": Reach(3, 1, 2.5),
}
_LN_P_SLOPE = 13.0  # d ln P / d ln T of an ordinary liquid near its boiling point
_MAJORITY = 2 / 3
_MOST_NAMED = 4  # papers in one message


def disagreements(system: System, found: Sequence[Published]) -> Iterator[Finding]:
    """One warning for each kind and pair, at the value that lies furthest off."""
    for topic, own in () if system.checked else by_topic(system).items():
        papers = [one for one in found if (one.kind, one.components) == topic]
        typed = [one for one in own if one.column]
        if topic[0] not in REACHES or not typed or len(papers) < 2:
            continue
        if doubts := dissent(topic[0], [one.row for one in typed], [one.rows for one in papers]):
            _, k, expected, agreeing = max(doubts)
            names = [papers[position].paper for position in agreeing]
            yield _warning(system, typed[k], expected, names, len(doubts) - 1)


def dissent(
    kind: Measured, rows: Sequence[Row], papers: Sequence[Sequence[Row]]
) -> list[tuple[float, int, float, list[int]]]:
    """For each row that the papers contradict: |ln ratio|, its position, their value, and their positions."""
    reach, doubts = REACHES[kind], []
    limit = np.log(reach.factor)
    for k, values in enumerate(estimates(kind, rows, papers)):
        (near,) = np.isfinite(values).nonzero()
        levels = np.log(values[near] + reach.floor)
        middle = np.median(levels) if len(near) else 0
        agreeing = near[np.abs(levels - middle) < limit / 4]
        miss = abs(np.log(rows[k][2] + reach.floor) - middle)
        if len(agreeing) >= max(2, _MAJORITY * len(near)) and miss > limit:
            doubts.append((float(miss), k, float(np.median(values[agreeing])), agreeing.tolist()))
    return doubts


def estimates(kind: Measured, rows: Sequence[Row], papers: Sequence[Sequence[Row]]) -> Array:
    """Values [row, paper], each from the paper's nearest row; NaN where none is near."""
    reach, typed, found = REACHES[kind], np.array(rows), []

    def coordinates(rows: Array) -> Array:
        condition = rows[:, 1] / (1 - rows[:, 1]) if kind == "bubble points" else rows[:, 1]
        return np.array([rows[:, 0] / reach.T, np.log(condition + 1e-30) / reach.condition])

    for paper in map(np.array, papers):
        distances = np.abs(coordinates(typed)[:, :, None] - coordinates(paper)[:, None]).max(0)
        T, _, values = paper[distances.argmin(1)].T
        if kind == "bubble points":
            values = values * (typed[:, 0] / T) ** _LN_P_SLOPE
        found.append(np.where(distances.min(1) <= 1, values, np.nan))
    return np.transpose(found)


def _warning(system: System, typed: Reading, expected: float, papers: Sequence[str], others: int) -> Finding:
    values, unit = np.array([typed.row[2], expected]), " bar" if typed.kind == "bubble points" else ""
    if typed.kind == "mutual solubilities":
        values = to_mass([values, 1 - values], basis_masses(system)[list(typed.components)])[0]
        unit = f" as a {system.basis} fraction"
    names = [embedded(system.components[i].name) for i in typed.components]
    message = (
        f"The {subject(typed.kind, names)} is {values[0]:.3g}{unit} here, but {len(papers)} papers agree on "
        f"about {values[1]:.3g} near {typed.row[0]:g} K ({'; '.join(papers[:_MOST_NAMED])}). "
    )
    if others:
        message += f"They differ from {others} more of your values too. "
    message += "Check the value, its unit and its column. If it is right, type yes under Checked on Systems."
    return Finding.at(typed.record, typed.column, "warning", message, "literature")
