"""What fits of one isotherm predict of measurements that they were not given.

Each ternary's coldest isotherm is fitted. It is then set against the bubble points and limiting activity
coefficients of its pairs, from any of the files, and against an isotherm at least 30 K warmer. The last
row also fits every other bubble point, and is judged on the rest.
"""

from dataclasses import replace

import numpy as np

from benchmarks import common, data
from xlthermo.datasets.bubble_points import BubblePoints
from xlthermo.datasets.infinite_dilution import InfiniteDilution
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.datasets.tie_lines import TieLines
from xlthermo.domain import BubblePoint, Job, System
from xlthermo.fitting.liquid.results import LiquidFit


def bubble_errors(fit: LiquidFit, system: System) -> list[float]:
    """The mean deviation of each pair's bubble pressures, in per cent."""
    if not system.rows(BubblePoint):
        return []
    points = BubblePoints(system)
    pressures = points.table(fit.parameter_set).quantities[0]
    misses = 100 * np.abs(np.divide(pressures.calculated, pressures.measured) - 1)
    return [float(misses[rows].mean()) for rows in points.rows.values()]


def dilute_errors(fit: LiquidFit, system: System) -> list[float]:
    return [
        abs(float(fit.parameter_set.at(row.T).ln_gamma(np.eye(3))[row.pair] - np.log(row.gamma)))
        for row in system.rows(InfiniteDilution)
    ]


def warmer_rmsd(fit: LiquidFit, case: data.Case) -> list[float]:
    if not case.warmer:
        return []
    with np.errstate(all="ignore"):
        return [TieLines(MeasuredTieLines(case.system, case.warmer)).table(fit.parameter_set).rmsd]


def row(label: str, cases: list[data.Case], fits: list[LiquidFit], plain: list[LiquidFit]) -> list[object]:
    each = list(zip(fits, cases, strict=True))
    columns = (
        [fit.rmsd / other.rmsd for fit, other in zip(fits, plain, strict=True)],
        [error for fit, case in each for error in bubble_errors(fit, case.system)],
        [error for fit, case in each for error in dilute_errors(fit, case.system)],
        [error for fit, case in each for error in warmer_rmsd(fit, case)],
    )
    spreads = ["{:.3g}, {:.3g}".format(*np.quantile(own, [0.5, 0.9])) if own else "" for own in columns]
    time = float(np.median([fit.seconds for fit in fits]) / np.median([fit.seconds for fit in plain]))
    return [label, len(fits), sum(fit.status == "consistent" for fit in fits), *spreads, time]


def main() -> None:
    parser = common.parser(__doc__, 70, "systems, at even steps through the data")
    parser.add_argument("--model", default="NRTL", choices=("NRTL", "UNIQUAC"))
    args = parser.parse_args()
    cases = common.spread(
        [c for c in data.cases(args.data) if args.model in data.models_for(c.system)], args.size
    )
    plain, likely = (
        common.fit_all([Job(case.tie_lines_alone, args.model, objective) for case in cases])
        for objective in ("composition", "likelihood")
    )
    rows = [row("`composition`", cases, plain, plain), row("`likelihood`", cases, likely, plain)]
    if boiling := [k for k, case in enumerate(cases) if len(case.system.rows(BubblePoint)) > 1]:
        given, kept = [], []
        for case in (cases[k] for k in boiling):
            points, dilute = case.system.rows(BubblePoint), case.system.rows(InfiniteDilution)
            given.append(replace(case.system, measurements=points[::2]))
            kept.append(replace(case, system=replace(case.system, measurements=points[1::2] + dilute)))
        joint = common.fit_all([Job(system, args.model, "likelihood") for system in given])
        rows.append(row("`likelihood`, with bubble points", kept, joint, [plain[k] for k in boiling]))
    common.print_machine()
    measures = ("RMSD over `composition`'s", "bubble pressure [%]", "error of ln γ∞", "RMSD when warmer")
    header = ("objective", "fits", "consistent", *measures, "time over `composition`'s")
    common.print_table(f"{args.model}. Two figures are the median and the 90th percentile.", header, rows)


if __name__ == "__main__":
    main()
