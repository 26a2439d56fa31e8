"""The Summary, Problems, Comparison and system sheets, the JSON and the figures."""

import io
import json
import math
import os
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from tests import office
from tests.known import DODECANE
from tests.report.handmade import eventful, judged, made_up, outcome_of
from tests.report.reading import charts_of, points, row, rows, text, written
from xlthermo.datasets.base import Condition, DataTable, Quantity
from xlthermo.domain import CloudPoint, Component, Feed, Finding, Fit, Job
from xlthermo.fitting.liquid.results import FlashedFeed, NextFeed, PairEvidence, Phase, TieLineFit
from xlthermo.report import wording
from xlthermo.report.comparison import comparison_sheets
from xlthermo.report.document import Cell, Facts, Sheet, Table
from xlthermo.report.figures import figure_files
from xlthermo.report.json_report import workbook_json
from xlthermo.report.liquid.details import detail_sheets
from xlthermo.report.liquid.main import main_sheets
from xlthermo.report.ternary import ternary_xy
from xlthermo.report.write import render_results, write_results
from xlthermo.run.extras import write_extras

COMPONENTS = DODECANE.components
FAILED = Fit(
    job=Job(DODECANE, "UNIQUAC"),
    kind="lle",
    objective="composition",
    status="failed",
    findings=(Finding("error", "No r."),),
)


@pytest.fixture(autouse=True)
def only_these_sheets(monkeypatch):
    for kind in ("live", "export"):
        monkeypatch.setattr(f"xlthermo.report.sheets.{kind}_sheets", lambda *_: [])


@pytest.fixture(scope="module")
def fit():
    return eventful()


def test_the_summary_has_a_row_for_each_fit_with_its_verdict_and_link(tmp_path, fit):
    workbook = written(outcome_of(tmp_path, fit, FAILED))
    summary = workbook["Summary"]
    assert workbook.sheetnames == ["Tie lines", "Summary", "Comparison", "dodecane", "dodecane details"]
    assert summary["D5"].value == 'Take "NRTL, pso". The parameters are on the sheet "dodecane".'
    assert row(summary, "dodecane", "NRTL, pso")[2:4] == [pytest.approx(fit.rmsd), "consistent"]
    assert "tie line 4" in row(summary, "dodecane", "NRTL, pso")[-1]
    assert row(summary, "dodecane", "UNIQUAC")[2:] == ["failed", "No r."]
    assert summary["A8"].hyperlink.location == "'dodecane'!A1"


def test_problems_link_to_their_cells_and_do_not_move_the_summarys_table(tmp_path, fit):
    problems = [Finding("warning", "Swapped.", "Bob's data", "C7"), Finding("error", "No sheet.")]
    workbook = written(outcome_of(tmp_path, fit, problems=problems, sheets=["Bob's data"]))
    assert rows(workbook["Problems"])[4:] == [
        ["error", "No sheet."],
        ["warning", "Bob's data", "C7", "Swapped."],
    ]
    assert workbook["Problems"]["D6"].hyperlink.location == "'Bob''s data'!C7"
    assert workbook["Summary"]["D4"].value.startswith("Not all: something was left out.")
    assert "cell C7 of Bob's data" in workbook["Summary"]["D6"].value
    assert workbook["Summary"]["F8"].value == pytest.approx(fit.rmsd)


def test_a_system_called_summary_gives_way(tmp_path):
    outcome = outcome_of(tmp_path, judged(replace(DODECANE, name="Summary")))
    workbook = written(outcome)
    assert workbook["Summary"]["A8"].hyperlink.location == "'Summary (2)'!A1"
    assert workbook["Summary"]["A1"].value == "Summary"
    alone = openpyxl.load_workbook(io.BytesIO(render_results(outcome, outcome.study.path)))
    assert alone.sheetnames == workbook.sheetnames[1:]


def test_the_system_sheet_shows_all_that_the_fit_found(tmp_path, fit):
    workbook = written(outcome_of(tmp_path, fit))
    main, details = workbook["dodecane"], workbook["dodecane details"]
    assert row(workbook["Comparison"], "dodecane")[3:6] == [9, 0.00456, 0.0111]
    assert row(main, "NRTL, pso")[1:] == [pytest.approx(fit.rmsd), 9, "consistent"]
    assert "Pairs that form two liquids: 1-2, 1-3 (type 2)." in text(main)
    assert row(main, "b13 [K]") == ["b13 [K]", 2143.46, 12.5]
    line = fit.lines[0]
    assert row(main, "1, I")[1:] == pytest.approx([*line.measured[0], *line.calculated[0]])
    assert row(main, "NRTL, pso", "type 1")[2:] == [0.00421, "1-3", "Declare 1-2 miscible."]
    assert row(main, 0.5)[1:] == pytest.approx(line.calculated[1])
    for words in (fit.equation, "At a bound: alpha13.", "did not converge", "(grey): tie line 6"):
        assert words in text(main)
    assert text(main).count("Check tie line 4.") == 1
    assert row(details, "1, II")[1:] == pytest.approx(np.subtract(line.calculated[1], line.measured[1]))
    assert row(details, "RMSD") == ["RMSD", 0.00421, 0.00048]
    assert row(details, "b12") == ["b12", 481.95, 481.95]
    for words in ("seed=7; particles=200; polish=no", "b12 with b21 (−0.97)", "Three liquids coexist."):
        assert words in text(details)


def test_two_models_print_on_one_page_and_pass_the_validator(tmp_path, fit):
    written(outcome_of(tmp_path, fit, replace(fit, job=replace(fit.job, optimizer="auto"))))
    office.assert_valid(tmp_path / "out.xlsx")
    pages = office.printed_pages(tmp_path / "out.xlsx", tmp_path)
    (page,) = [page for page in pages if "Measured and calculated tie lines" in page]
    assert all(words in page for words in ("Verdict", "butyric acid (2)", "Measured tie lines", "Notes"))
    assert not any("###" in page for page in pages)


def test_the_diagram_is_drawn_in_the_systems_basis():
    system = replace(DODECANE, cloud_points=(CloudPoint(298.2, (0.5, 0.49, 0.01)),))
    fit = judged(system)
    (chart,) = charts_of(main_sheets(system, [fit]))
    measured = np.array([line.phases for line in system.tie_lines]).reshape(-1, 3).T
    assert points(chart, "Measured tie lines") == pytest.approx(ternary_xy(measured))
    assert points(chart, "Cloud points") == pytest.approx(ternary_xy([[0.5], [0.49], [0.01]]))
    ends, binodal = points(chart, "NRTL tie lines"), points(chart, "NRTL binodal")
    assert np.linalg.norm(ends[:, :, None] - binodal[:, None], axis=0).min(1).max() < 0.03


def test_each_isotherm_has_its_own_triangle_whether_fitted_as_one_or_apart():
    joint = made_up("s", COMPONENTS, [(0.5, 0.1, 0.4)], [283.15, 303.15, 303.2])
    system = joint.job.system
    apart = [
        judged(replace(system, tie_lines=lines)) for lines in (system.tie_lines[:1], system.tie_lines[1:])
    ]
    assert list(wording.labelled(apart)) == ["NRTL, 283.15 K", "NRTL, 303.15 to 303.2 K"]
    for fits in ([joint], apart):
        cool, warm = charts_of(main_sheets(system, fits))
        assert (cool.title, warm.title) == ("Phase diagram at 283.15 K", "Phase diagram at 303.15 to 303.2 K")
        for chart, count in ((cool, 2), (warm, 4)):
            ends, binodal = points(chart, "NRTL tie lines"), points(chart, "NRTL binodal")
            assert points(chart, "Measured tie lines").shape == ends.shape == (2, count)
            assert np.linalg.norm(ends[:, :, None] - binodal[:, None], axis=0).min(1).max() < 0.03


def test_isotherms_that_were_fitted_apart_share_one_table_of_tie_lines():
    joint = made_up("s", COMPONENTS, [(0.5, 0.1, 0.4)], [283.15, 303.15])
    (sheet,) = main_sheets(joint.job.system, [replace(joint, lines=(line,)) for line in joint.lines[::-1]])
    (table,) = [block for block in sheet.blocks if isinstance(block, Table)]
    for line, cells in zip(joint.lines, table.rows[::2], strict=True):
        expected = [f"{line.number}, I", line.line.T, *line.measured[0], *line.calculated[0]]
        assert [cell.value for cell in cells] == expected


def test_a_binary_gets_a_t_x_chart_whose_curve_meets_the_calculated_liquids():
    fit = made_up("s", COMPONENTS[::2], [(0.6, 0.4)], [280, 320], [0, 2])
    linear, logarithmic = charts_of(main_sheets(fit.job.system, [fit]))
    x, T = points(linear, "NRTL")
    assert sorted(x[T == 320]) == pytest.approx([phase[1] for phase in fit.lines[1].calculated])
    assert points(logarithmic, "NRTL: 1 in 2")[0, -1] == pytest.approx(fit.lines[1].calculated[1][0])


def test_a_quaternary_is_projected_with_its_solvents_as_one():
    fit = made_up("s", (*COMPONENTS, Component("toluene", M=92.1)), [(0.5, 0.1, 0.25, 0.15)], [298.15])
    first, second = charts_of(main_sheets(fit.job.system, [fit]))
    a, b, c, d = np.transpose(fit.lines[0].measured)
    assert points(first, "Measured tie lines") == pytest.approx(ternary_xy([a, b, c + d]))
    assert points(second, "Measured tie lines") == pytest.approx(ternary_xy([a + b, c, d]))


def test_the_convergence_chart_runs_from_the_first_evaluation_to_the_last(fit):
    charts = charts_of(detail_sheets(DODECANE, [fit]))
    course = points(next(chart for chart in charts if "Convergence" in chart.title), "NRTL, pso")
    assert pytest.approx(np.array([fit.history[0], fit.history[-1]])) == course[:, [0, -1]].T


def test_an_empirical_fit_is_called_so_and_shows_its_equations(tmp_path, fit):
    shared = {name: getattr(fit, name) for name in ("kind", "objective", "rmsd", "lines")}
    job = replace(fit.job, model="GMDH", optimizer="auto")
    empirical = TieLineFit(job=job, status="inconsistent", equation="I_1 = 2 z1\nI_2 = 3 z2", **shared)
    outcome = outcome_of(tmp_path, empirical)
    workbook = written(outcome)
    assert row(workbook["Summary"], "dodecane", "GMDH")[3] == "empirical"
    assert [own for own in rows(workbook["dodecane"]) if "z" in str(own)[6:12]] == [
        ["I_1 = 2 z1"],
        ["I_2 = 3 z2"],
    ]
    assert workbook_json(outcome)["fits"][0]["empirical"] is True


def test_means_are_over_systems_and_say_which_are_shared(tmp_path, fit):
    def like(system, model, rmsd, **changes):
        return replace(fit, job=Job(replace(DODECANE, name=system), model), rmsd=rmsd, **changes)

    fits = [
        like("a", "NRTL", 0.001),
        like("a", "UNIQUAC", 0.002),
        like("b", "NRTL", 0.005, status="inconsistent"),
        like("c", "NRTL", 0.006),
    ]
    outcome = outcome_of(tmp_path, *fits)
    sheet = written(outcome)["Comparison"]
    assert row(sheet, "NRTL")[1:] == pytest.approx([3, 2, 0.004, 9, 0.00456, 0.001])
    assert row(sheet, "a", "UNIQUAC")[2:] == [0.002, 9, 0.00456, 0, "consistent", "NRTL"]
    (chart,) = charts_of(comparison_sheets(outcome, bool))
    expected = [[0.001, 0.005, 0.006, 0.004], [0.002, math.nan, math.nan, 0.002]]
    np.testing.assert_allclose([bars.values for bars in chart.series], expected)


def test_no_two_fits_of_a_system_share_a_label(fit):
    jobs = [Job(DODECANE, "NRTL", **own) for own in ({}, {}, {"seed": 1}, {"options": {"effort": "quick"}})]
    labels = list(wording.labelled([replace(fit, job=job) for job in jobs]))
    assert labels == ["NRTL, seed 0, no. 1", "NRTL, seed 0, no. 2", "NRTL, seed 1", "NRTL, effort=quick"]


def broken_builder(*_):
    raise ZeroDivisionError("oops")


def undrawable(system, _):
    return [Sheet(system.name, "Broken", [Facts([("a", Cell(formula="={missing}"))])], suffix="details")]


def too_wide_a_row(system, _):
    return [Sheet(system.name, "Broken", [Table([], [[1]])], suffix="details")]


@pytest.mark.parametrize("builder", [broken_builder, undrawable, too_wide_a_row])
def test_a_faulty_sheet_costs_only_itself_and_is_reported(tmp_path, fit, monkeypatch, builder):
    monkeypatch.setattr("xlthermo.report.liquid.details.detail_sheets", builder)
    (problem,) = write_results(outcome_of(tmp_path, fit), tmp_path / "out.xlsx").problems
    workbook = openpyxl.load_workbook(tmp_path / "out.xlsx")
    assert workbook.sheetnames == ["Tie lines", "Summary", "Problems", "Comparison", "dodecane"]
    assert problem.severity == "error"
    assert problem.message in text(workbook["Problems"])


def test_the_json_holds_the_contracts_keys_and_no_nan(tmp_path, fit):
    problem = Finding("warning", "Swapped.", "Tie lines", "C7")
    outcome = outcome_of(
        tmp_path, replace(fit, aicc=np.float64("nan"), seconds=np.float32(0.5)), FAILED, problems=[problem]
    )
    book = json.loads(json.dumps(workbook_json(outcome, tmp_path / "out.xlsx"), allow_nan=False))
    entry, failed = book["fits"]
    assert (book["path"], book["output"], book["analyses"]) == (
        str(outcome.study.path),
        str(tmp_path / "out.xlsx"),
        [],
    )
    assert book["problems"] == [
        {"severity": "warning", "sheet": "Tie lines", "cell": "C7", "message": "Swapped.", "code": ""}
    ]
    expected = {
        "system": "dodecane",
        "kind": "lle",
        "model": "NRTL",
        "objective": "composition",
        "optimizer": "pso",
        "status": "consistent",
        "reasons": [],
        "seconds": 0.5,
        "components": ["water", "butyric acid", "n-dodecane"],
        "M": [18.015, 88.106, 170.335],
        "basis": "mass",
        "miscible_pairs": [[1, 2], [2, 3]],
        "split_pairs": [[1, 2], [1, 3]],
        "aicc": None,
    }
    assert {key: entry[key] for key in expected} == expected
    assert entry["parameters"]["b"][0] == [0, 481.95, 2143.46]
    assert [line["number"] for line in entry["tie_lines"] + entry["left_out_tie_lines"]] == [1, 2, 3, 4, 5, 6]
    squares = [np.subtract(line["measured"], line["calculated"]) ** 2 for line in entry["tie_lines"]]
    assert entry["rmsd"] == pytest.approx(np.mean(squares) ** 0.5)
    assert (failed["status"], failed["rmsd"], failed["tie_lines"], failed["parameters"]) == (
        "failed",
        None,
        [],
        {},
    )
    flashed, unflashed = book["flashes"]
    assert (flashed["model"], flashed["T"], flashed["feed"]) == ("NRTL", 298.2, [0.46, 0.12, 0.42])
    assert flashed["phases"][0] == {
        "fraction": 0.5,
        "x": list(fit.lines[0].calculated[0]),
        "low": None,
        "high": None,
        "state": "liquid",
    }
    assert (unflashed["phases"], unflashed["failure"]) == ([], "The flash did not converge.")


def test_the_json_holds_intervals_the_next_feed_and_other_measurements(tmp_path, fit):
    def bubbles(T):
        conditions = Condition("components", "Pair", (("a", "b"),)), Condition("T", "T [K]", (T,))
        quantities = Quantity("P", "P [bar]", (1.0,), (1.01,)), Quantity("y", "y", (None,), (math.nan,))
        return DataTable("bubble_points", "Bubble points", conditions, quantities)

    phase = Phase(1.0, (0.2, 0.7, 0.1), (0.1, 0.6, 0.0), (0.3, 0.8, 0.2))
    rich = replace(
        fit,
        chi2=1.2,
        use="Use it at 298 K.",
        findings=(Finding("warning", "Far off."),),
        tables=(bubbles(350), bubbles(360)),
        evidence=(PairEvidence((0, 2), "prior", 0.1, "modified UNIFAC"),),
        next_feed=NextFeed(298.2, (0.4, 0.4, 0.2), (20, 20, 10)),
        flashes=(FlashedFeed(Feed(330, phase.x), (phase,), "", ("Warmer.",), True),),
    )
    book = json.loads(json.dumps(workbook_json(outcome_of(tmp_path, rich, fit, FAILED)), allow_nan=False))
    entry, *others = book["fits"]
    assert (entry["chi2"], entry["use"], entry["warnings"]) == (1.2, "Use it at 298 K.", ["Far off."])
    assert entry["next_feed"] == {"T": 298.2, "z": [0.4, 0.4, 0.2], "grams": [20, 20, 10]}
    assert entry["evidence"] == [
        {"pair": [1, 3], "decided_by": "prior", "share": 0.1, "prior": "modified UNIFAC"}
    ]
    assert entry["bubble_points"] == [
        {"components": ["a", "b"], "T": T, "P": [1.0, 1.01], "y": [None, None]} for T in (350, 360)
    ]
    for other in others:
        keys = ("chi2", "next_feed", "bubble_points", "critical_points")
        assert [other[key] for key in keys] == [None, None, [], []]
    flashed = book["flashes"][0]
    keys = ("objective", "extrapolated", "split_uncertain")
    assert [flashed[key] for key in keys] == ["composition", ["Warmer."], True]
    assert (flashed["phases"][0]["low"], flashed["phases"][0]["high"]) == ([0.1, 0.6, 0], [0.3, 0.8, 0.2])


@pytest.mark.parametrize(("format", "start"), [("svg", b"<?xml"), ("pdf", b"%PDF"), ("png", b"\x89PNG")])
def test_each_chart_becomes_a_figure(tmp_path, fit, monkeypatch, format, start):
    if format != "svg":  # one chart is enough to show the format
        monkeypatch.setattr("xlthermo.report.liquid.details.detail_sheets", lambda *_: [])
    outcome = outcome_of(tmp_path, replace(fit, rivals=(), unchecked=None))
    files, _ = figure_files(outcome, format)
    assert len(files) == sum(len(sheet._charts) for sheet in written(outcome))
    assert f"dodecane - Phase diagram.{format}" in files
    assert all(content.startswith(start) for content in files.values())


def test_names_stay_text_in_figures_and_their_files(tmp_path, monkeypatch):
    monkeypatch.setattr("xlthermo.report.liquid.details.detail_sheets", lambda *_: [])
    components = tuple(
        replace(one, name=name) for one, name in zip(COMPONENTS, ("$x^$", "<&>\x07", "آب"), strict=True)
    )
    names = ("../a/b:c", "../A/B:C", "آ" * 200)
    outcome = outcome_of(
        tmp_path, *(judged(replace(DODECANE, name=name, components=components)) for name in names)
    )
    files, _ = write_extras(figure_files(outcome, "svg")[0], "svg", outcome.study.path, tmp_path / "figures")
    assert sorted(files) == sorted((tmp_path / "figures").iterdir())
    assert len({file.name.lower() for file in files}) == 4
    assert all(len(os.fsencode(file.name)) < 255 and ":" not in file.name for file in files)
    assert all(
        words in files[-1].read_text("utf-8") for words in ("$x^$ (1)", "&lt;&amp;&gt; (2)", "آب\u200e (3)")
    )


def test_numbers_after_a_persian_name_keep_their_order():
    system = replace(DODECANE, components=(replace(COMPONENTS[0], name="آب"), *COMPONENTS[1:]))
    assert wording.numbered_components(system)[:2] == ["آب\u200e (1)", "butyric acid (2)"]


def test_isotherms_fitted_apart_are_drawn_at_the_temperature_of_a_joint_fit():
    joint = made_up("s", COMPONENTS, [(0.5, 0.1, 0.4)], [298.0, 308.0])
    system, job = joint.job.system, replace(joint.job, options={"isotherms": "separate"})
    apart = [replace(joint, job=job, lines=(line,), temperatures=(line.line.T,)) for line in joint.lines]
    titles = [chart.title for chart in charts_of(detail_sheets(system, [*apart, joint]))]
    assert "Pair 1-3, 298 K" in titles
