"""How many held-out solubilities lie within their 95 % prediction intervals, and how wide those are.

Each solid is fitted without some of its points, which are then predicted. Solids count equally, and a point
with no interval counts as missed. Where a solid's critical constants are not known, PRSV gets typical
ones, for which its fitted kij and sublimation curve make up.
"""

from dataclasses import replace
from statistics import fmean, median

import numpy as np

from benchmarks import common, data
from xlthermo.datasets.solubilities import Solubilities
from xlthermo.domain import Conditions, Job, System
from xlthermo.fitting import run_jobs, vet
from xlthermo.fitting.solid.results import SolubilityFit

MODELS = ("Chrastil", "MST", "PRSV")
_TYPICAL = {"Tc": 800.0, "Pc": 25.0, "omega": 0.7, "Vs": 200.0}


def held_out(system: System, warmest: bool) -> dict[str, np.ndarray]:
    isotherms = Solubilities(system).series()
    points = {
        "every third inner point": np.concatenate([own[1:-1][k % 3 :: 3] for k, own in enumerate(isotherms)]),
        "the highest quarter of pressures": np.concatenate([own[::-1][: len(own) // 4] for own in isotherms]),
        "the lowest quarter of pressures": np.concatenate([own[: len(own) // 4] for own in isotherms]),
    }
    if len(isotherms) >= 3:
        points |= {
            "an inner isotherm": isotherms[len(isotherms) // 2],
            "an outer isotherm": isotherms[-warmest],
        }
    if len(isotherms) >= 2:
        points["all but one isotherm"] = np.concatenate(isotherms[:-1] if warmest else isotherms[1:])
    return {name: own for name, own in points.items() if len(own)}


def coverage(system: System, model: str, unseen: np.ndarray) -> tuple[float, float] | None:
    """The share of points inside, and the median of high over y. None if the rest cannot be fitted."""
    points, (fluid, solid) = system.solubilities, system.components
    rest = replace(
        system,
        components=(fluid, replace(solid, **{k: getattr(solid, k) or v for k, v in _TYPICAL.items()})),
        solubilities=tuple(point for k, point in enumerate(points) if k not in unseen),
        predictions=tuple(Conditions(points[k].T, points[k].P) for k in unseen),
    )
    job = Job(rest, model)
    if any(objection.severity == "error" for objection in vet(job)):
        return None
    if not isinstance(fit := run_jobs([job])[0], SolubilityFit):
        return None
    low, y, high = np.array([(p.low, p.y, p.high) for p in fit.predictions], float).T
    if np.isnan(y).all():  # a correlation of one isotherm declines to predict another
        return None
    measured = np.array([points[k].y for k in unseen])
    return float(np.mean((low <= measured) & (measured <= high))), float(
        np.median(np.nan_to_num(high / y, nan=np.inf))
    )


def main() -> None:
    args = common.parser(__doc__, 100, "solids").parse_args()
    systems = common.spread([system for system in data.systems(args.data) if system.solubilities], args.size)
    rows = []
    for model in MODELS:
        results: dict[str, list[tuple[float, float]]] = {}
        for k, system in enumerate(systems):
            for name, unseen in held_out(system, k % 2 == 1).items():
                if result := coverage(system, model, unseen):
                    results.setdefault(name, []).append(result)
        for name, own in results.items():
            inside, factors = zip(*own, strict=True)
            rows.append((model, name, len(own), f"{100 * fmean(inside):.1f}", f"{median(factors):.2f}"))
    common.print_table(
        "Held-out solubilities", ("Model", "Held out", "Solids", "Inside [%]", "High over y"), rows
    )


if __name__ == "__main__":
    main()
