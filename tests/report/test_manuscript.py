"""The Paper sheet and the Word file, and which sheets are written."""

import io
import json
import re
import shutil
import subprocess
from dataclasses import replace

import docx
import numpy as np
import openpyxl
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import books, office
from tests.known import DODECANE
from tests.report.handmade import judged, outcome_of
from tests.report.reading import charts_of, rows, text, written
from tests.solids import fitted, solid_system
from xlthermo.analysis import analyse
from xlthermo.domain import Finding, Job
from xlthermo.domain.composition import basis_masses, to_mole
from xlthermo.report import formats
from xlthermo.report.figures import word_files
from xlthermo.report.liquid.details import detail_sheets
from xlthermo.report.sheets import body_sheets
from xlthermo.report.write import write_results


@pytest.fixture(scope="module")
def fit():
    return judged()


@pytest.fixture(scope="module")
def book(fit, tmp_path_factory):
    asking = replace(fit, job=replace(fit.job, system=replace(DODECANE, all_sheets=True)))
    return written(analysed(tmp_path_factory.mktemp("paper"), asking))


@pytest.fixture(scope="module")
def sheet(book):
    return book["Paper"]


def analysed(folder, *fits):
    outcome = outcome_of(folder, *fits)
    return replace(outcome, analysis=analyse(outcome.study))


def test_the_table_of_tau_is_that_of_the_dodecane_paper(sheet):
    printed = {"1-2": [1.62, 1.73], "1-3": [7.19, 2.30], "2-3": [-1.21, 1.62]}
    for pair, tau in printed.items():
        own = next(own for own in rows(sheet) if pair in own)
        b, alpha, shown, energies = np.split(np.array(own[own.index(pair) + 1 :][:7]), [2, 3, 5])
        assert shown == pytest.approx(tau, abs=0.005)
        assert energies == pytest.approx(8.314463 * b) and alpha in (0.2, 0.3)


def test_the_printed_activity_coefficients_give_both_liquids_the_same_activities(book, fit):
    shown = {own[0]: own[1:] for own in rows(book["dodecane details"]) if own}  # γ comes after the deviations
    for line in fit.lines:
        gamma = np.transpose([shown[f"{line.number}, {phase}"] for phase in ("I", "II")])
        first, second = (gamma * to_mole(np.transpose(line.calculated), basis_masses(DODECANE))).T
        assert first == pytest.approx(second, rel=1e-6)
        assert gamma[2, 0] > 100


def test_the_methods_cite_each_reference_once_and_only_what_was_done(sheet):
    texts = [own[0] for own in rows(sheet) if own]
    paragraph, listed = texts[texts.index("Methods") + 1 :][:2]
    references = listed.splitlines()
    assert re.findall(r"\[\d+\]", paragraph) == [reference.split()[0] for reference in references]
    assert any("Renon" in reference for reference in references)
    assert "between 0.2 and 0.47" in paragraph
    assert "UNIQUAC" not in paragraph and "likelihood" not in paragraph


def test_the_distance_above_the_tangent_is_zero_at_both_liquids_and_nowhere_below(fit):
    charts = charts_of(detail_sheets(DODECANE, [fit]))
    curves = next(chart for chart in charts if chart.title == "Stability: NRTL").series[0]
    at_liquids = curves.y[np.isin(curves.x, (0, 1))]
    assert at_liquids == pytest.approx(np.zeros(2 * len(fit.lines)), abs=1e-7)
    assert np.nanmin(curves.y) > -1e-7 and np.nanmax(curves.y) > 0.05
    pairs = {one.labels[0]: (*one.x, *one.y) for one in charts[-1].series if len(one.labels) == 1}
    assert pairs["1-3"] == pytest.approx((2143.46 / 298.2, 686.93 / 298.2))


def in_word(outcome):
    """The paragraphs, and each table's rows."""
    document = docx.Document(io.BytesIO(word_files(outcome)["paper.docx"]))
    tables = [[[cell.text for cell in own.cells] for own in table.rows] for table in document.tables]
    return [paragraph.text for paragraph in document.paragraphs], tables


@pytest.fixture
def no_figures(monkeypatch):
    monkeypatch.setattr("xlthermo.report.document.drawable", lambda chart: None)


def test_stated_uncertainties_reach_the_caption_and_set_the_digits(tmp_path, no_figures):
    line = replace(DODECANE.tie_lines[0], phases=((0.91634, 0.08061, 0.00305), (0.00612, 0.15218, 0.8417)))
    lines = (replace(line, uncertainty=((0.002,) * 3,) * 2), replace(DODECANE.tie_lines[1], left_out=True))
    texts, tables = in_word(analysed(tmp_path, judged(replace(DODECANE, tie_lines=lines, T_uncertainty=0.1))))
    assert any(one.endswith("u(T) = 0.1 K and u(w) = 0.002.") for one in texts)
    assert not any("not given" in one for one in texts)
    _, header, first, second = tables[1]
    shown = dict(zip(header[7:], first[7:], strict=True))
    assert first[1:7] == ["0.916", "0.081", "0.003", "0.006", "0.152", "0.842"] and second[0] == "2"
    assert (shown["D2"], shown["u(D2)"]) == ("1.888", "0.053")  # 1.888 × hypot(0.002/0.152, 0.002/0.0806)
    assert any(one.endswith("Left out of the tests and the fits: tie line 2.") for one in texts)


def test_an_uncertainty_that_nobody_stated_is_left_open(sheet):
    assert "u(T) = [not given] K and u(w) = [not given]." in text(sheet)


def test_only_each_models_best_usable_fit_is_reported(tmp_path, fit, no_figures):
    worse = replace(fit, job=Job(DODECANE, "NRTL", "activity"), objective="activity", rmsd=0.5)
    unusable = replace(fit, job=Job(DODECANE, "UNIQUAC"), findings=(Finding("error", "No."),))
    texts, tables = in_word(analysed(tmp_path, worse, fit, unusable))
    assert not re.search("UNIQUAC|objective", " ".join(texts))
    assert [own[-1] for own in tables[-1]] == ["RMSD", f"{fit.rmsd:.5f}", "", ""]


def test_a_solid_gets_its_constants_points_parameters_and_methods(tmp_path, no_figures):
    fits = fitted(solid_system(), "SRK", fit="kij"), fitted(solid_system(), "Chrastil")
    texts, (substances, points, parameters) = in_word(analysed(tmp_path, *fits))
    assert "Tc [K]" in substances[0] and "r" not in substances[0]
    assert points[1][-1] == "9.75×10⁻³" and len(points) == len(fits[1].points) + 1
    values = {own[2]: float(own[3].replace("−", "-")) for own in parameters[-3:]}
    assert list(values.values()) == pytest.approx([one.value for one in fits[1].parameters], abs=5e-4)
    assert "correlated by Chrastil [" in " ".join(texts) and "Bartle" not in " ".join(texts)


def test_names_stay_text_in_word(tmp_path, no_figures):
    names = ("=1+1", "<w:p/>&\x07", "آب")
    components = tuple(replace(one, name=name) for one, name in zip(DODECANE.components, names, strict=True))
    _, tables = in_word(analysed(tmp_path, judged(replace(DODECANE, components=components))))
    assert [own[0] for own in tables[0][1:]] == ["=1+1", "<w:p/>& ", "آب"]


@given(st.floats(1e-6, 1e5), st.floats(1e-4, 0.5))
def test_rounding_a_result_moves_it_by_far_less_than_its_uncertainty(value, share):
    for cell in (
        formats.derived(value, share * value)[0],
        formats.with_exponent(value, share * value)[0],
    ):
        digits, _, power = formats.shown(cell.value, cell.format).partition("×10")
        read = float(digits) * 10.0 ** int(power.translate(str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")) or 0)
        assert abs(read - value) <= 0.51 * share * value


def test_the_word_file_is_valid_has_figures_and_never_replaces_an_edited_one(tmp_path):
    source, word = tmp_path / "a.xlsx", tmp_path / "a - paper.docx"
    shutil.copy(books.EXAMPLE.with_name("dodecane-published.xlsx"), source)
    assert books.fit(source, "--word")[1][0]["word"] == str(word)
    document = docx.Document(word)
    assert len(document.inline_shapes) >= 6
    document.add_paragraph("My own words.")
    document.save(word)
    edited = word.read_bytes()
    book = openpyxl.load_workbook(source)
    for number, value in enumerate(("Word file", "yes"), 1):
        book["Systems"].cell(number, 30, value)
    book.save(source)
    books.fit(source)
    assert (tmp_path / "a - paper (kept 1).docx").read_bytes() == edited != word.read_bytes()
    checked = subprocess.run([office.tool("ooxml-validator"), str(word)], capture_output=True, timeout=300)
    assert json.loads(checked.stdout)["errors"] == []


def test_a_study_of_many_gives_each_system_one_sheet_unless_it_asks_for_all(tmp_path):
    fits = [judged(replace(DODECANE, name=name, all_sheets=name == "c")) for name in "abc"]
    names = [f"{one.name} {one.suffix}".strip() for one in body_sheets(analysed(tmp_path, *fits))[0]]
    assert names[:4] == ["Solvents", "Comparison", "Paper", "Export"]
    assert names[4:] == ["a", "b", "c", "c analysis", "c details", "c live"]


def test_a_sheet_that_the_users_formula_points_at_is_still_written(tmp_path, fit):
    asking = replace(fit, job=replace(fit.job, system=replace(DODECANE, all_sheets=True)))
    book = written(analysed(tmp_path, asking))
    book["Tie lines"]["B1"], S = "='dodecane analysis'!J11", book["dodecane analysis"]["J11"].value
    book.save(tmp_path / "book.xlsx")
    write_results(analysed(tmp_path, fit), tmp_path / "book.xlsx")
    after = openpyxl.load_workbook(tmp_path / "book.xlsx")
    assert after["dodecane analysis"]["J11"].value == S > 100
    assert "dodecane details" not in after.sheetnames
