"""How the optimizers' best value fell as they searched."""

from collections.abc import Mapping

import numpy as np

from xlthermo.domain import Fit
from xlthermo.report.chart import Axis, Chart, Series, curve

_MOST_POINTS = 200


def convergence_charts(fits: Mapping[str, Fit]) -> list[Chart]:
    """A chart for each objective, as their values do not compare. `fits` are keyed by their labels."""
    courses: dict[str, list[Series]] = {}
    for label, fit in fits.items():
        if len(fit.history) > 1:
            # Most of the fall comes early, so that is where the points are kept dense.
            kept = np.unique(np.geomspace(1, len(fit.history), _MOST_POINTS).round().astype(int)) - 1
            (evaluations, best), own = np.array(fit.history)[kept].T, courses.setdefault(fit.objective, [])
            own.append(curve(label, evaluations, best, len(own)))
    charts = []
    for objective, own in courses.items():
        title = f"Convergence ({objective})" if own[1:] else f"Convergence of {own[0].name}"
        y = Axis("Best value so far", log=all(np.array(one.y).min() > 0 for one in own))
        charts.append(Chart(title, Axis("Evaluations", min=0), y, own))
    return charts
