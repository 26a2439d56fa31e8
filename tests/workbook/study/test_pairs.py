"""VLE, Infinite dilution and Heat of mixing."""

import pytest

from tests.workbook.sheets import (
    add_column,
    assert_dodecane,
    liquid,
    load,
    places,
    said,
    second_system,
    solid,
)
from xlthermo.datasets.heats_of_mixing import HeatOfMixing
from xlthermo.datasets.infinite_dilution import InfiniteDilution
from xlthermo.domain import BubblePoint
from xlthermo.workbook import limits

ACID, ALKANE = "butyric acid", "n-dodecane"


def with_pairs(**sheets):
    """Made-up data on the dodecane system's pairs, with made-up vapour pressures that suit them."""
    tables = liquid(
        VLE=[
            ["Component A", "Component B", "T", "P", "x", "y"],
            ["water", ACID, 373.0, 1.013, 0.9, 0.95],
            ["water", ACID, 380.0, 1.013, 0.5, None],
        ],
        Infinite_dilution=[["Solute", "Solvent", "T", "gamma"], [ACID, "water", 298.15, 50.0]],
        Heat_of_mixing=[["Component A", "Component B", "T", "x", "hE"], [ALKANE, ACID, 298.15, 0.4, 500.0]],
    )
    for letter, values in {"A": (5.08, 4.9), "B": (1663, 1794), "C": (-45.6, -70.6)}.items():
        add_column(tables["Components"], f"Antoine {letter}", *values)
    return tables | {name.replace("_", " "): rows for name, rows in sheets.items()}


def measured(study):
    assert not places(study), said(study)
    (system,) = study.systems
    return system.rows(BubblePoint), system.rows(InfiniteDilution), system.rows(HeatOfMixing)


CLEAN = (
    (BubblePoint((0, 1), 373, 1.013, 0.9, 0.95), BubblePoint((0, 1), 380, 1.013, 0.5)),
    (InfiniteDilution((1, 0), 298.15, 50),),
    (HeatOfMixing((2, 1), 298.15, 0.4, 500),),
)


def test_rows_reach_their_system_and_the_objective_stays_blank(tmp_path):
    study = load(tmp_path, with_pairs())
    assert measured(study) == CLEAN
    assert [(job.model, job.objective) for job in study.jobs] == [("NRTL", ""), ("UNIQUAC", "")]


def test_a_pair_serves_every_system_that_holds_it_in_either_order(tmp_path):
    tables = with_pairs()
    tables["Systems"] += [["backwards", ACID, "Water"], ["apart", "water", ALKANE]]
    study = load(tmp_path, tables)
    assert [[point.pair for point in system.rows(BubblePoint)] for system in study.systems] == [
        [(0, 1)] * 2,
        [(1, 0)] * 2,
        [],
    ]
    assert study.systems[1].rows(BubblePoint)[0].x == 0.9 and not study.systems[1].rows(HeatOfMixing)
    assert "apart" in said(study) and "Basis" not in said(study)


def test_units_and_names_typed_once(tmp_path):
    tables = with_pairs(
        VLE=[
            ["component a", "Component B", "t / °C", "P [kPa]", "x1 (mol %)", "y [%]"],
            ["water", ACID, 99.85, 101.3, 90, 95],
            [None, None, "380 K", "1013 mbar", 50, "-"],
        ],
        Infinite_dilution=[["Table 2"], ["Solvent", "Solute", "T [°C]", "γ∞"], ["water", ACID, 25, "50,0"]],
        Heat_of_mixing=[
            ["Component A", "Component B", "T", "x", "H^E / kJ·mol⁻¹"],
            [ALKANE, ACID],
            [None, None, 298.15, 0.4, 0.5],
        ],
    )
    assert measured(load(tmp_path, tables)) == CLEAN
    study = load(tmp_path, with_pairs(), {"VLE!D1": "P [mmHg]", "VLE!D2": 760, "VLE!D3": 760})
    assert pytest.approx(1.01325) == measured(study)[0][0].P


def test_a_systems_basis_does_not_reach_the_pairs(tmp_path):
    tables = with_pairs()
    tables["Tie lines"][1:] = [[row[0], *(100 * x for x in row[1:])] for row in tables["Tie lines"][1:]]
    assert measured(load(tmp_path, tables, {"Systems!F2": "mass %"})) == CLEAN


def test_uncertainties_are_in_the_unit_of_their_quantity_or_relative(tmp_path):
    tables = with_pairs(
        VLE=[
            ["Component A", "Component B", "T [°C]", "P [kPa]", "x [%]", "y", "u(T) [°C]", "u(P)", "u(x)"],
            ["water", ACID, 99.85, 101.3, 90, "0.95 ± 0.01", 0.1, 0.2, 0.5],
            [None, None, "106.85(5)", 101.3, 50, None, None, "1 %", 0],
        ]
    )
    add_column(tables["Infinite dilution"], "u(gamma) [%]", 10)
    add_column(tables["Heat of mixing"], "u(hE) [kJ/mol]", 0.02)
    (first, second), (dilute,), (heat,) = measured(load(tmp_path, tables))
    stated = [getattr(point, f"{name}_uncertainty") for point in (first, second) for name in "TPxy"]
    assert stated == pytest.approx([0.1, 0.002, 0.005, 0.01, 0.05, 0.01013, None, None])
    assert (dilute.uncertainty, heat.uncertainty) == pytest.approx((5, 20))


@pytest.mark.parametrize(
    ("cell", "value", "cause"),
    [
        ("VLE!B2", "butiric acid", 'Did you mean "butyric acid"'),
        ("VLE!B2", "water", "twice"),
        ("VLE!B2", None, "missing"),
        ("VLE!C2", 99, "°C"),
        ("VLE!D3", None, "missing"),
        ("VLE!D1", "P [inHg]", "unknown unit"),
        ("VLE!E2", 90, "mole %"),
        ("VLE!F2", "95 mass %", "mole fraction"),
        ("Infinite dilution!D2", -0.3, "above 0"),
        ("Heat of mixing!E2", "warm", "not a number"),
    ],
)
def test_one_slip_gives_one_error_and_holds_back_the_systems_of_the_pair(tmp_path, cell, value, cause):
    study = load(tmp_path, with_pairs(), {cell: value})
    assert places(study) == [cell], said(study)
    assert cause in said(study) and not study.jobs


def test_a_bad_row_leaves_the_systems_of_other_pairs(tmp_path):
    tables = second_system(with_pairs())
    tables["Components"].append(["kerosene", 170])
    study = load(tmp_path, tables, {"Systems!D3": "kerosene", "Heat of mixing!D2": 4})
    assert {job.system.name for job in study.jobs} == {"other"}


def test_a_pair_that_no_system_holds(tmp_path):
    tables = with_pairs()
    tables["Components"].append(["ethanol"])
    study = load(tmp_path, tables, {"Infinite dilution!A2": "ethanol"})
    assert (places(study), "Infinite dilution!A2" in places(study, "warning")) == ([], True)
    tables = solid(Infinite_dilution=[["Solute", "Solvent", "T", "gamma"], ["naphthalene", "CO2", 300, 9]])
    study = load(tmp_path, tables)
    assert "No system of liquids" in said(study) and [job.model for job in study.jobs] == ["PRSV"]


@pytest.mark.parametrize(
    "title", ["VLE", "Infinite dilution", "Heat of mixing", "Extraction", "Extraction 2"]
)
@pytest.mark.parametrize(
    "rows",
    [
        [["System", "T", "P", "x", "y"], ["run 1", 25, "1,5", "#DIV/0!", 7]],
        [["Date", "Solvent", "Feed", "Recovery"], ["May", "hexane", "broth", 140]],
        [["see the lab book"]],
    ],
)
def test_a_sheet_of_the_users_own_under_one_of_the_names(tmp_path, title, rows):
    assert_dodecane(load(tmp_path, liquid() | {title: rows}))


def test_the_users_own_sheet_may_be_past_the_limits(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "ROWS", limits.Limit("rows", 20, ""))
    assert_dodecane(load(tmp_path, {"VLE": [[k] for k in range(30)]} | liquid()), ["VLE!A1"])


@pytest.mark.parametrize("slips", [{"VLE!D1": None}, {"VLE!A1": "Component 1", "VLE!B1": "Component 2"}])
def test_a_sheet_that_is_nearly_ours_gets_a_warning(tmp_path, slips):
    study = load(tmp_path, with_pairs(), slips)
    assert not measured(study)[0] and "taken for one of your own" in said(study)


def test_our_headers_under_a_misspelled_title(tmp_path):
    tables = liquid(Heat_of_mixng=with_pairs()["Heat of mixing"])
    assert_dodecane(load(tmp_path, tables), ["Heat of mixng!A1"])


@pytest.mark.parametrize("title", ["VLE 2", "VLE (2)", "VLE water"])
def test_a_second_sheet_of_bubble_points_is_not_passed_over_in_silence(tmp_path, title):
    study = load(tmp_path, with_pairs() | {title: with_pairs()["VLE"]})
    assert f"{title}!A1" in places(study, "warning") and "move its rows there" in said(study)
    assert measured(study) == CLEAN


@pytest.mark.parametrize("header", ["y2", "yB", "y water", "y exp"])
def test_a_column_that_may_be_y_gets_a_warning(tmp_path, header):
    study = load(tmp_path, with_pairs(), {"VLE!F1": header})
    assert "VLE!F1" in places(study, "warning") and "y is the mole fraction of Component A" in said(study)


def test_a_logarithm_is_not_taken_for_gamma(tmp_path):
    study = load(tmp_path, with_pairs(), {"Infinite dilution!D1": "gamma (ln)"})
    assert not measured(study)[1] and 'no column "gamma"' in said(study)


def test_a_bad_row_brings_no_complaint_about_a_model_that_nobody_asked_for(tmp_path):
    tables = with_pairs(Tie_lines=[])
    tables["Components"] = [row[:2] for row in tables["Components"]]
    tables["Infinite dilution"] = tables["Heat of mixing"] = []
    assert places(load(tmp_path, tables, {"VLE!D1": "P [inHg]"})) == ["VLE!D1"]


@pytest.mark.parametrize("position", range(3))
def test_a_boiling_liquids_fraction_below_detection_counts_as_zero(tmp_path, position):
    x = [0.6, 0.4]
    x.insert(position, "n.d.")
    rows = [["System", "T", "P", "x 1", "x 2", "x 3"], ["dodecane", 400, 1, *x]]
    tables = with_pairs(VLE=[], Bubble_points=rows)
    tables["Components"][3][4:] = 4.1, 1626, -92.8  # the alkane's Antoine constants
    study = load(tmp_path, tables)
    (point,) = study.systems[0].rows(BubblePoint)
    assert (point.pair, point.x) == (tuple(k for k in range(3) if k != position), 0.6)
    assert "counts as 0" in said(study)


def test_bubble_points_are_by_mole_and_so_need_no_basis(tmp_path):
    tables = with_pairs()
    systems = [["System", "Component 1", "Component 2", "Component 3"], ["mix", "water", ACID, ALKANE]]
    points = [["System", "T", "P", "x 1", "x 2", "x 3"], ["mix", 380.0, 1.013, 0.5, 0.45, 0.05]]
    study = load(tmp_path, {"Components": tables["Components"], "Systems": systems, "Bubble points": points})
    assert len(study.systems[0].rows(BubblePoint)) == 1
    assert "Basis" not in said(study)
