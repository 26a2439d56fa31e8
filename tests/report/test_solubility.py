import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from tests import office
from tests.known import held
from tests.solids import CO2, MEASURED, fitted, liquid_system, solid_system
from xlthermo.domain import Conditions, Job, Study, VaporPressure
from xlthermo.fitting.catalog import failed
from xlthermo.models.eos import PRSV
from xlthermo.report.document import Beside, Table, value_of
from xlthermo.report.json_report import workbook_json
from xlthermo.report.outcome import Outcome
from xlthermo.report.solubility import comparison_sheets, main_sheets, points_sheets
from xlthermo.report.write import write_sheets


def sheets(outcome):
    systems = outcome.by_system()
    return [
        *comparison_sheets(systems),
        *(sheet for own in systems for sheet in (*main_sheets(*own), *points_sheets(*own))),
    ]


def outcome_of(*fits):
    systems = tuple({fit.job.system.name: fit.job.system for fit in fits}.values())
    return Outcome(Study(Path("book.xlsx"), systems=systems), fits)


@pytest.fixture(scope="module")
def outcome():
    first = replace(solid_system(), predictions=(Conditions(313, 150), Conditions(340, 150)))
    second = solid_system(MEASURED[:9], "=short")
    return outcome_of(
        fitted(first, "PRSV", held({"kij": 0.095})),
        fitted(first, "SRK", fit="kij", plausible="no"),
        fitted(first, "Chrastil"),
        failed(Job(first, "PR"), "It broke."),
        fitted(second, "Chrastil", optimizer="auto"),
    )


def table(sheet, header):
    """The rows of the first table with this header, each by its columns' groups and headers."""
    blocks = [inner for b in sheet.blocks for inner in (b.blocks if isinstance(b, Beside) else [b])]
    found = next(b for b in blocks if isinstance(b, Table) and header in [c.header for c in b.columns])
    names = [f"{column.group} {column.header}".strip() for column in found.columns]
    return [dict(zip(names, map(value_of, row), strict=False)) for row in found.rows]


def charts(sheet):
    return {chart.title: chart for chart in sheet.charts}


def test_the_sheets_hold_the_fits_figures(outcome):
    overview, main, points, *_ = sheets(outcome)
    prsv, srk, chrastil, _, short = outcome.fits
    assert [list(row.values()) for row in table(main, "Verdict")] == [
        ["PRSV", prsv.aapd, 0, None, "inconsistent"],
        ["SRK", srk.aapd, 3, srk.held_out_aapd, srk.status],
        ["Chrastil", chrastil.aapd, 3, chrastil.held_out_aapd, "consistent"],
        ["PR", None, None, None, "failed"],
    ]
    inside, outside = table(main, "P [bar]")
    own = srk.predictions[0]
    assert [inside[f"SRK {name}"] for name in ("Low", "y", "High")] == [own.low, own.y, own.high]
    assert "PRSV Low" not in inside and not inside["Remark"] and "Extrapolated" in outside["Remark"]
    last = table(points, "y measured")[29]
    assert list(last.values())[:5] == [30, 328, 268.7, 0.05139, None]
    assert "PRSV: no dilute solution" in last["Remark"]
    assert any("SRK: the solid would melt" in row["Remark"] for row in table(points, "y measured"))
    assert 90 < table(points, "Measured")[0]["Crossover pressure [bar] Measured"] < 125
    assert table(overview, "Systems")[2]["AAPD [%]"] == pytest.approx((chrastil.aapd + short.aapd) / 2)
    pooled = table(overview, "Points")[0]
    assert pooled["AAPD [%]"] == pytest.approx((30 * chrastil.aapd + 9 * short.aapd) / 39)


def test_each_isotherm_has_its_points_and_a_smooth_curve(outcome):
    drawn = charts(sheets(outcome)[1]) | charts(sheets(outcome)[2])
    assert [name for name in drawn if name != "Parity"][:5] == [
        "Chrastil: y against pressure",
        "Chrastil: y against density",
        "308 K",
        "318 K",
        "328 K",
    ]
    points, _, curve, *_ = drawn["308 K"].series
    assert curve.name == "SRK" and len(curve.x) > 50
    expected = [point.calculated for point in outcome.fits[1].points[:9]]
    assert np.interp(points.x, curve.x, curve.y) == pytest.approx(expected, rel=2e-3)


def test_the_vapour_pressures_behind_kappa1_are_drawn():
    T = np.linspace(220, 300, 5)
    P = PRSV.vapor_pressure(CO2, T, 0.3)
    fluid = replace(CO2, kappa1=None, vapor_pressures=tuple(map(VaporPressure, T, P)))
    fit = fitted(solid_system(MEASURED[:9], fluid=fluid), "PRSV")
    given, tuned, plain = charts(sheets(outcome_of(fit))[1])["Vapour pressure of carbon dioxide"].series
    assert given.y == pytest.approx(P) and tuned.name == "PRSV, κ1 = 0.30000"
    assert np.interp(T, tuned.x, tuned.y) == pytest.approx(P, rel=1e-3)
    assert np.interp(T, plain.x, plain.y) != pytest.approx(P, rel=1e-2)


def test_the_json_keeps_the_order_of_rows_and_has_no_nan(outcome):
    book = json.loads(json.dumps(workbook_json(outcome), allow_nan=False))
    prsv, srk, *_ = book["fits"]
    assert not book["problems"] and prsv["points"][-1]["calculated"] is None
    assert [(p["T"], p["P"], p["measured"]) for p in srk["points"]] == MEASURED
    assert srk["aapd"] == pytest.approx(
        100 * np.mean([abs(p["calculated"] / p["measured"] - 1) for p in srk["points"]])
    )
    assert prsv["parameters"] == {"kij": 0.095, "lij": 0, "kappa1": 0.03297}
    assert srk["parameters"]["kij"] == [isotherm["kij"] for isotherm in srk["isotherms"]]
    assert [(p["extrapolated"], p["low"] < p["high"]) for p in srk["predictions"]] == [
        (False, True),
        (True, True),
    ]


def test_a_fluid_with_no_reference_density_loses_only_the_density_charts():
    fit = fitted(solid_system(fluid=replace(CO2, name="mystery")), "SRK", fit="kij")
    assert [list(charts(sheet)) for sheet in sheets(outcome_of(fit))] == [
        ["SRK: y against pressure"],
        ["Parity"],
    ]


def test_the_workbook_is_valid(outcome, tmp_path):
    write_sheets(sheets(outcome), tmp_path / "solids.xlsx")
    office.assert_valid(tmp_path / "solids.xlsx")


def test_papers_figures_reach_the_sheets_and_the_json():
    fluid = solid_system()
    chrastil, bartle = (fitted(fluid, model) for model in ("Chrastil", "Bartle"))
    liquid = liquid_system(
        [(T, np.exp(5 - 2 * f - 3000 / T), f) for f in (0, 0.5) for T in range(280, 330, 10)]
    )
    outcome = outcome_of(chrastil, bartle, fitted(liquid, "van't Hoff"), fitted(liquid, "NRTL"))
    book = json.loads(json.dumps(workbook_json(outcome), allow_nan=False))
    in_fluid, in_liquid = book["solids"]
    assert in_fluid["solvation"][0]["value"] == chrastil.implied[0].value - bartle.implied[0].value
    assert [own["enthalpy"] for own in in_liquid["dissolution"]] == pytest.approx([24.9434] * 2)
    point = book["fits"][0]["points"][0]
    assert point["g_per_L"] == pytest.approx(point["density"] * 128.17 / 44.01 * 0.00975 / 0.99025)
    point = book["fits"][3]["points"][5]
    assert point["g_per_kg"] == pytest.approx(206.3e3 * point["measured"] / (1 - point["measured"]) / 32.0425)
    assert point["cosolvent"] == 0.5 and np.shape(book["fits"][3]["parameters"]["b"]) == (3, 3)
    _, _, points, main, liquid_points = sheets(outcome)
    assert table(points, "R²")[0]["AICc"] == chrastil.aicc
    assert table(main, "ΔH [kJ/mol]")[1]["ΔG [kJ/mol]"] == in_liquid["dissolution"][1]["gibbs_energy"]
    assert list(charts(main)) == ["van't Hoff: x against temperature"]
    assert {"co-solvent 0", "co-solvent 0.5"} <= set(charts(liquid_points))


def test_densities_and_grams_per_litre_need_no_fit(outcome):
    system = solid_system()
    [alone] = points_sheets(system, [failed(Job(system, "PR"), "It broke.")])
    [solved] = points_sheets(*outcome.by_system()[0])
    for header in ("Density [kg/m³]", "g/L of solvent"):
        values = [[row[header] for row in table(sheet, header)] for sheet in (alone, solved)]
        assert values[0] == values[1] and len(values[0]) == len(MEASURED) and min(values[0]) > 0
