"""How far the screening's D lies from a published one, with no solvent measured and with three others.

Every ternary of water that UNIFAC can describe is predicted once, near 5 % of its component 2. The three
solvents are drawn from other papers on that solute. A factor is the larger of predicted over measured and
its inverse.
"""

import random
from collections import defaultdict
from dataclasses import replace

import numpy as np

from benchmarks import common, data
from xlthermo.domain.screenings import Screening
from xlthermo.screening.estimates import estimate
from xlthermo.screening.measured import Point, identity, nearest_point
from xlthermo.screening.prediction import is_predictable, with_groups
from xlthermo.screening.solvents import WATER

_RICHEST = 0.15  # of solute; a system with no leaner tie line is no target
_GIVEN = 3


def miss(screening: Screening, target: Point, given: list[Point]) -> tuple[float, bool, float]:
    """The factor, whether the interval holds the measurement, and the interval's span."""
    for one in estimate(screening, [target.solvent], given):
        if one.D and one.D_interval:
            (low, high), measured = one.D_interval, 1 / (np.exp(-target.logarithms[0]) + target.fraction)
            return max(one.D / measured, measured / one.D), low <= measured <= high, high / low
    return np.inf, False, np.inf


def main() -> None:
    args = common.parser(__doc__, 300, "the most systems to predict").parse_args()
    water, draw = with_groups(WATER), random.Random(0)
    by_solute, solutes, papers = defaultdict(dict), {}, data.sets(args.data)
    for system in data.systems(args.data):
        if len(system.components) == 3 and any(one.name == "water" for one in system.components[::2]):
            components = tuple(map(with_groups, system.components))
            if all(map(is_predictable, components)):
                solutes[key := identity(components[1])] = components[1]
                paper = papers.get(system.name, {}).get("doi") or system.source or system.name
                known = replace(system, components=components, name=paper)
                if point := nearest_point(known, Screening(water, components[1])):
                    by_solute[key].setdefault((point.source, identity(point.solvent)), point)
    cases = []
    for key, points in by_solute.items():
        for (paper, solvent), target in points.items():
            others = [point for (p, s), point in points.items() if p != paper and s != solvent]
            if len(others) >= _GIVEN and target.fraction <= _RICHEST:
                screening = Screening(water, solutes[key], target.T, target.fraction)
                cases.append((screening, target, draw.sample(others, _GIVEN)))
    if not (cases := common.spread(cases, args.size)):
        raise SystemExit(f"No solute in water has {_GIVEN + 1} solvents in these data.")
    rows = []
    for count in (0, _GIVEN):
        factor, inside, span = np.array([miss(*case[:2], case[2][:count]) for case in cases]).T
        figures = *np.quantile(factor, (0.5, 0.8), method="nearest"), inside.mean(), np.median(span)
        rows.append([count, *(f"{figure:.2f}" for figure in figures)])
    header = ["solvents measured", "median factor", "80th percentile", "inside", "high over low"]
    common.print_table(f"{len(cases)} systems", header, rows)


if __name__ == "__main__":
    main()
