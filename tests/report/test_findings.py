"""Every finding of a spoilt workbook reaches every output, and none is said twice."""

import contextlib
import io
import re
from dataclasses import replace
from html import unescape

import pytest

import xlthermo
from tests import books
from tests.known import PAPER_NRTL
from tests.report.handmade import judged, outcome_of
from tests.report.reading import charts_of, text, written
from xlthermo.analysis import analyse
from xlthermo.cli.listing import print_report
from xlthermo.domain import Finding
from xlthermo.report import findings
from xlthermo.report.export.files import export_files
from xlthermo.report.json_report import workbook_json
from xlthermo.report.sheets import body_sheets


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    """A wrong tie line, one typed the other way round, a mistyped model, and parameters that fail."""
    tables = books.dodecane(fits=[{"Model": "UNIQUAC"}, {"Model": "NRTL"}, {"Model": "Wilsn"}])
    tables["Bounds"] = books.fixed("NRTL", PAPER_NRTL)
    lines = tables["Tie lines"]
    lines[2] |= books.numbered("II", (0.007, 0.397, 0.596))
    lines[4] |= {f"{a} {i}": lines[4][f"{b} {i}"] for a, b in (("I", "II"), ("II", "I")) for i in (1, 2, 3)}
    return xlthermo.fit(books.save(tmp_path_factory.mktemp("spoilt") / "book.xlsx", tables))


@pytest.fixture(scope="module")
def sheets(outcome):
    """All that each sheet says, printed or not."""
    return {
        sheet.title: " ".join(str(value) for row in sheet.values for value in row if value is not None)
        for sheet in written(outcome)
    }


def of_fits(outcome):
    return {finding for fit in outcome.fits for finding in findings.beside_verdict(fit.findings)}


def letters(words):
    """Files wrap a sentence over comment lines, and escape or respell its signs."""
    return re.sub(r"[^A-Za-z0-9]", "", unescape(words))


def test_the_workbook_has_findings_of_every_sort(outcome):
    assert {problem.severity for problem in outcome.problems} == {"error", "warning"}
    assert all(problem.cell for problem in outcome.problems)
    assert "error" in {finding.severity for finding in of_fits(outcome)}


def test_the_terminal_says_each_once(outcome):
    with contextlib.redirect_stdout(io.StringIO()) as terminal:
        print_report(workbook_json(outcome))
    for finding in {*outcome.problems, *of_fits(outcome)}:
        assert terminal.getvalue().count(finding.message) == 1
    assert all(findings.line(problem) in terminal.getvalue() for problem in outcome.problems)


def test_the_json_holds_each_whole(outcome):
    book = workbook_json(outcome)
    assert tuple(Finding(**one) for one in book["problems"]) == outcome.problems
    for entry, fit in zip(book["fits"], outcome.fits, strict=True):
        assert tuple(Finding(**one) for one in entry["findings"]) == fit.findings
        assert entry["usable"] == fit.usable


def test_the_sheets_show_the_datas_among_the_problems_and_a_fits_beside_its_verdict(outcome, sheets):
    for problem in outcome.problems:
        assert [sheets[name].count(problem.message) for name in ("Problems", "Summary", "dodecane")] == [
            1,
            0,
            0,
        ]
    for finding in of_fits(outcome):
        assert [sheets[name].count(finding.message) for name in ("Problems", "Summary", "dodecane")] == [
            0,
            1,
            1,
        ]
    notes = (one for fit in outcome.fits for one in fit.findings if one.severity == "note" and not one.cell)
    assert all(note.message in sheets["dodecane"] for note in notes)


def test_what_leaves_the_workbook_carries_all_of_its_fits_findings(outcome, sheets):
    files = export_files(outcome)
    for fit in outcome.fits:
        own = [data.decode() for name, data in files.items() if f" - {fit.job.model}" in name]
        assert len(own) > 3
        for finding in findings.errors_and_warnings(fit):
            for output in (*own, sheets["Export"], sheets["dodecane live"]):
                assert letters(findings.line(finding)) in letters(output)


def test_nothing_says_to_use_a_fit_that_is_not_usable(outcome):
    unusable = [fit for fit in outcome.fits if not fit.usable]
    assert unusable and not any("Use it" in fit.use for fit in unusable)


@pytest.mark.parametrize("named", [(), (3,)])
def test_every_output_marks_the_outliers_that_findings_name_and_no_others(outcome, tmp_path, named):
    (system,) = outcome.study.systems
    found = tuple(Finding.at(system.tie_lines[n - 1], "phases", "warning", "Odd.", "outlier") for n in named)
    marked = outcome_of(tmp_path, judged(replace(system, findings=found)))
    marked = replace(marked, analysis=analyse(marked.study))
    book, report = written(marked), workbook_json(marked)
    assert report["analyses"][0]["hand"]["outliers"] == list(named)
    assert [line["number"] for line in report["fits"][0]["tie_lines"] if line["outlier"]] == list(named)
    assert ("Check tie line 3" in text(book["Summary"])) == bool(named)
    assert ("Red: out of line" in text(book["dodecane"])) == bool(named)
    hand = next(chart for chart in charts_of(body_sheets(marked)[0]) if chart.title == "Hand")
    assert [label for label in hand.series[1].labels if label] == [str(n) for n in named]
