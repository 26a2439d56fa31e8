"""What the sheets say about which fit to take, how far to trust it, and what to measure next."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import xlthermo
from tests import office
from tests.known import DODECANE
from tests.report.handmade import judged, made_up, outcome_of
from tests.report.reading import charts_of, points, row, rows, text, written
from xlthermo.cli import main
from xlthermo.domain import Feed, Finding, Job
from xlthermo.domain.findings import Lookup
from xlthermo.fitting.liquid.results import FlashedFeed, NextFeed, PairEvidence, Phase
from xlthermo.report import wording
from xlthermo.report.choice import advice, chosen
from xlthermo.report.comparison import aicc_differences
from xlthermo.report.json_report import workbook_json
from xlthermo.report.liquid.band import band_edges
from xlthermo.report.liquid.main import main_sheets
from xlthermo.report.measures import OBJECTIVE
from xlthermo.report.sheets import front_sheets
from xlthermo.report.ternary import ternary_xy
from xlthermo.report.write import render_results


@pytest.fixture(scope="module")
def fit():
    return judged()


def like(fit, model="NRTL", objective="composition", system=DODECANE, **changes):
    return replace(fit, job=Job(system, model, objective), objective=objective, **changes)


def test_the_summary_names_one_fit_and_keeps_its_table_in_row_8(tmp_path, fit):
    far_off, splits = Finding("warning", "γ∞ is far off."), Finding("error", "It splits 1-2.")
    fits = [
        like(fit, rmsd=0.002),
        like(fit, "UNIQUAC", rmsd=0.001, use="Use it at 298 K.", findings=(far_off,)),
        like(fit, objective="likelihood", chi2=1.5, use="Use it at 300 K."),
        like(fit, "UNIQUAC", "likelihood", chi2=1.0, status="inconsistent", findings=(splits,)),
    ]
    workbook = written(outcome_of(tmp_path, *fits))
    summary, sheet = workbook["Summary"], workbook["dodecane"]
    assert summary["D5"].value.startswith('Take "NRTL".') and sheet["A4"].value == 'Take "NRTL".'
    cells = [summary[cell].value for cell in ("A8", "F8", "G8", "F9")]
    assert cells == ["dodecane", 0.002, "consistent", 0.001]
    assert row(summary, "dodecane", "NRTL")[4:] == ["Take this one. Use it at 300 K."]
    assert row(summary, "dodecane", "UNIQUAC, composition")[4:] == ["γ∞ is far off."]
    verdict = rows(sheet).index(row(sheet, "UNIQUAC, composition", 0.001))
    assert rows(sheet)[verdict + 1 : verdict + 3] == [["Use it at 298 K."], ["γ∞ is far off."]]
    assert 1.5 in row(sheet, "NRTL")


@pytest.mark.parametrize(
    ("changes", "start"),
    [
        ({"chi2": 1.0}, "Yes"),
        ({"chi2": 60.0}, "No check found a mistake, but"),
        (
            {"findings": (Finding("warning", "It scatters.", code="scatter"),)},
            "No check found a mistake, but",
        ),
        ({"status": "inconsistent"}, "No check found a mistake, but"),
    ],
)
def test_the_summary_calls_data_good_only_if_a_usable_fit_follows_it(tmp_path, fit, changes, start):
    answers = dict(front_sheets(outcome_of(tmp_path, replace(fit, **changes)), [])[0].blocks[0].rows)
    assert answers["Is my data good?"].value.startswith(start)


def test_the_summary_has_one_row_for_each_component_that_was_looked_up(tmp_path, fit):
    found = ("M = 18 g/mol", "groups H2O:1", "r = 0.92; q = 1.4", "M = 18 g/mol; Tc = 647 K")
    lookups = tuple(Lookup("aq", f"It is water, CAS 7732-18-5: {one}.") for one in found)
    outcome = outcome_of(tmp_path, fit)
    summary = written(replace(outcome, study=replace(outcome.study, lookups=lookups)))["Summary"]
    words = "It is water, CAS 7732-18-5; M = 18 g/mol; groups H2O:1; r = 0.92; q = 1.4; Tc = 647 K."
    assert [one for one in rows(summary) if one[:1] == ["aq"]] == [["aq", words]]


def test_a_warning_that_fits_share_stands_beside_the_one_to_take(tmp_path, fit):
    shared = (Finding("warning", "Vs is estimated."),)
    fits = like(fit, rmsd=0.001, findings=shared), like(fit, "UNIQUAC", rmsd=0.002, findings=shared)
    summary = written(outcome_of(tmp_path, *fits))["Summary"]
    words = row(summary, "dodecane", "NRTL, composition")[-1]
    assert words.startswith("Take this one.") and words.endswith("Vs is estimated.")


def test_a_consistent_fit_with_an_error_is_never_recommended(tmp_path, fit):
    closest = like(fit, objective="likelihood", chi2=0.1, findings=(Finding("error", "It misses by far."),))
    other = like(fit, "UNIQUAC")
    assert chosen([closest, other]) is other and chosen([closest]) is None
    outcome = outcome_of(tmp_path, closest)
    summary, book = written(outcome)["Summary"], workbook_json(outcome)
    assert summary["D5"].value == book["advice"] == "No fit is usable."
    assert row(summary, "dodecane", "NRTL")[3:] == ["unusable", "It misses by far."]
    assert [book["fits"][0][key] for key in ("status", "usable", "recommended")] == [
        "consistent",
        False,
        False,
    ]


def test_isotherms_that_were_fitted_apart_each_get_their_best_fit():
    joint = made_up("s", DODECANE.components, [(0.5, 0.1, 0.4)], [283.15, 303.15])
    fits = [
        like(joint, model, "likelihood", lines=(line,), rmsd=rmsd)
        for model, deviations in (("NRTL", (0.001, 0.004)), ("UNIQUAC", (0.002, 0.003)))
        for line, rmsd in zip(joint.lines, deviations, strict=True)
    ]
    assert advice(wording.labelled(fits)) == 'Take "NRTL, 283.15 K" and "UNIQUAC, 303.15 K".'


def test_aicc_is_compared_only_between_fits_of_the_same_data_by_the_same_objective(fit):
    fits = {
        "NRTL": like(fit, aicc=-100.0),
        "UNIQUAC": like(fit, "UNIQUAC", aicc=-104.0),
        "fewer lines": like(fit, aicc=-900.0, lines=fit.lines[:4]),
        "other objective": like(fit, objective="activity", aicc=-900.0),
        "with cloud points": like(fit, aicc=-900.0, settings={"cloud_weight": 1.0}),
    }
    assert aicc_differences(fits) == {"NRTL": (4, "UNIQUAC"), "UNIQUAC": (0, "UNIQUAC")}


def test_the_objectives_value_is_shown_only_where_it_is_not_the_rmsd(fit):
    valued = replace(fit, objective_value=0.5)
    assert OBJECTIVE.of(valued) is None
    assert OBJECTIVE.of(replace(valued, objective="activity")) == 0.5
    assert OBJECTIVE.of(replace(valued, settings={"uncertainties": True})) == 0.5


def test_the_sheet_shows_intervals_doubtful_splits_the_evidence_and_the_next_feed(tmp_path, fit):
    phase = Phase(1.0, (0.2, 0.7, 0.1), (0.15, 0.6, 0.05), (0.3, 0.8, 0.2))
    rich = like(
        fit,
        objective="likelihood",
        evidence=(PairEvidence((0, 1), "data", 0.9, "UNIFAC"), PairEvidence((1, 2), "prior", 0.1, "UNIFAC")),
        next_feed=NextFeed(298.2, (0.4, 0.4, 0.2), (20, 20, 10)),
        flashes=(FlashedFeed(Feed(330, phase.x), (phase,), "", ("32 K warmer", "richer"), True),),
    )
    sheet = written(outcome_of(tmp_path, rich))["dodecane"]
    assert row(sheet, "NRTL", 1)[1:] == [1, *phase.x, *phase.low, *phase.high]
    assert "Extrapolated: 32 K warmer; richer." in text(sheet)
    assert "uncertain whether this feed splits" in text(sheet)
    assert ["NRTL", "1-2: 90 %; 2-3: 10 %"] in rows(sheet)
    assert row(sheet, "Feed at 330 K")[1:] == list(phase.x)
    assert row(sheet, "n-dodecane")[1:] == [10, 0.2]
    (chart,) = charts_of(main_sheets(DODECANE, [rich]))
    assert points(chart, "Measure next") == pytest.approx(ternary_xy([[0.4], [0.4], [0.2]]))


@given(st.floats(0.002, 0.04))
def test_a_band_lies_on_both_sides_of_a_branch_as_far_as_the_intervals_reach(width):
    solute = np.linspace(0.1, 0.4, 8)
    first = np.array([0.9 - solute, solute, np.full(8, 0.1)])
    ends = np.stack([first, first[::-1]], 1)
    edges = band_edges(ends, ends - width, ends + width)
    assert sorted(edge[2].mean() for edge in edges[:2]) == pytest.approx([0.1 - width, 0.1 + width])
    assert sorted(edge[0].mean() for edge in edges[2:]) == pytest.approx([0.1 - width, 0.1 + width])


def test_a_band_breaks_off_where_it_is_too_wide_to_follow_the_binodal():
    solute = np.linspace(0.1, 0.4, 8)
    ends = np.array([0.7 - solute, solute, np.full(8, 0.3)])[:, None]
    width = np.where(solute > 0.35, 0.2, 0.01)
    for edge in band_edges(ends, ends - width, ends + width):
        assert np.isnan(edge[:, solute > 0.35]).all() and np.isfinite(edge[:, solute < 0.3]).all()


def test_a_single_fit_is_compared_only_if_it_has_another_rmsd_to_stand_beside(tmp_path, fit):
    assert "Comparison" not in written(outcome_of(tmp_path, fit)).sheetnames
    sheet = written(outcome_of(tmp_path, replace(fit, leave_one_out=0.004)))["Comparison"]
    assert row(sheet, "dodecane")[2:] == [pytest.approx(fit.rmsd), 9, 0.004, "consistent"]


def test_the_templates_tie_lines_get_bands_and_print_on_at_most_eight_pages(tmp_path):
    assert main(["new", str(tmp_path / "book.xlsx")]) == 0
    outcome = xlthermo.fit(tmp_path / "book.xlsx")
    for chart in charts_of(main_sheets(*outcome.by_system()[0])):
        band = points(chart, next(one.name for one in chart.series if one.name.endswith("95 % band")))
        measured = points(chart, "Measured tie lines")
        assert np.linalg.norm(measured[:, :, None] - band[:, None], axis=0).min(1).max() < 0.04
    (tmp_path / "results.xlsx").write_bytes(render_results(outcome, outcome.study.path))
    pages = office.printed_pages(tmp_path / "results.xlsx", tmp_path)
    assert sum(not page.startswith("Problems") for page in pages) <= 8
    assert not any("###" in page for page in pages)
