import json
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from tests import office
from tests.pair_data import AZEOTROPIC, SPLITTING, binary, isobar, isotherm, nrtl
from tests.report.handmade import judged, outcome_of
from tests.report.reading import points
from xlthermo.datasets.base import Condition, DataTable, Quantity
from xlthermo.datasets.bubble_points import BubblePoints
from xlthermo.datasets.heats_of_mixing import HeatOfMixing, HeatsOfMixing
from xlthermo.datasets.infinite_dilution import InfiniteDilution, InfiniteDilutions
from xlthermo.domain import BubblePoint, Job
from xlthermo.fitting.liquid.pair_results import pair_results
from xlthermo.report.document import Cell, Charts, Table, value_of
from xlthermo.report.json_report import workbook_json
from xlthermo.report.pairs import pair_sheets
from xlthermo.report.write import write_sheets

X = np.linspace(0.05, 0.95, 7)


@cache
def fits():
    """The true parameters, and others that split the pair."""
    system = binary(
        AZEOTROPIC,
        measurements=isobar(AZEOTROPIC, 1.0, X)
        + tuple(replace(p, y=None) for p in isotherm(AZEOTROPIC, 330.0, X))
        + (InfiniteDilution((0, 1), 320.0, 6.8),)
        + tuple(HeatOfMixing((1, 0), 300.0, x, 1800 * x * (1 - x)) for x in X),
    )
    return [
        replace(
            judged(),
            job=Job(system, "NRTL"),
            objective=objective,
            parameter_set=parameters,
            tables=tuple(
                kind(system).table(parameters) for kind in (BubblePoints, InfiniteDilutions, HeatsOfMixing)
            ),
            pairs=pair_results(system, parameters),
        )
        for objective, parameters in (("likelihood", AZEOTROPIC), ("composition", SPLITTING))
    ]


def test_the_sheet_tells_the_azeotropes_and_the_test(tmp_path):
    (sheet,) = pair_sheets(fits()[0].job.system, fits())
    rows = (row for block in sheet.blocks if isinstance(block, Table) for row in block.rows)
    lines = [" | ".join(str(one.value if isinstance(one, Cell) else one) for one in row) for row in rows]
    (minimum,) = (line for line in lines if "| 1 bar" in line and "minimum-boiling" in line)
    assert "| NRTL |" in minimum
    assert sum("A heterogeneous azeotrope" in line for line in lines) == 2
    assert sum(line.endswith("Passed.") for line in lines) == 1
    (charts,) = (block.charts for block in sheet.blocks if isinstance(block, Charts))
    kinds = [chart.title.split()[0] for chart in charts]
    assert kinds == ["T-x-y:", "y-x:", "P-x-y:", "y-x:", "Point", "γ∞:", "hE:"]
    write_sheets([sheet], tmp_path / "pairs.xlsx")
    office.assert_valid(tmp_path / "pairs.xlsx")


def test_a_new_kind_of_measurement_is_shown_from_its_table_alone():
    conditions = (
        Condition("components", "A, B", (("light", "heavy"),) * 3),
        Condition("T", "T [K]", (300.0, 300.1, 300.0)),
        Condition("x", "x of A", (0.7, 0.2, 0.5)),
    )
    volumes = Quantity("vE", "vE [cm³/mol]", (-0.7, -0.2, -0.5), (-0.75, -0.25, -0.55))
    fit = judged(tables=(DataTable("volumes", "Excess volumes", conditions, (volumes,)),))
    (sheet,) = pair_sheets(fit.job.system, [fit])
    assert list(map(value_of, sheet.blocks[-1].rows[0])) == ["light", "heavy", 300, 0.7, -0.7, -0.75]
    (chart,) = sheet.charts
    assert points(chart, "NRTL").tolist() == [[0.2, 0.5, 0.7], [-0.25, -0.55, -0.75]]


def test_tie_lines_alone_get_no_such_sheet():
    assert pair_sheets(judged().job.system, [judged()]) == []


def test_the_json(tmp_path):
    critical = nrtl(300.0, 600.0)
    third = replace(fits()[0], pairs=pair_results(fits()[0].job.system, critical))
    book = json.loads(json.dumps(workbook_json(outcome_of(tmp_path, *fits(), third)), allow_nan=False))
    true, splitting, third = book["fits"]
    assert book["problems"] == []
    first = fits()[0].job.system.rows(BubblePoint)[0]
    assert true["bubble_points"][0] == {
        "components": ["light", "heavy"],
        "T": first.T,
        "x": first.x,
        "P": [1.0, pytest.approx(1.0)],
        "y": [first.y, pytest.approx(first.y)],
    }
    assert [one["heterogeneous"] for one in true["azeotropes"] + splitting["azeotropes"]] == [0, 0, 1, 1]
    assert [(point["upper"], len(point["x"])) for point in third["critical_points"]] == [(True, 2)]
    assert [(test["T"], test["P"], test["passed"]) for test in book["consistency_tests"]] == [
        (None, 1.0, True)
    ]
