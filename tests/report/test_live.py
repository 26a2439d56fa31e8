import re
from dataclasses import replace

import numpy as np
import openpyxl
import pytest

from tests import office
from tests.known import DODECANE
from tests.models.drawn import drawn
from tests.report.export.fits import ERROR, FINDINGS, NINE, NOTE, WARNING
from tests.report.handmade import judged, outcome_of
from xlthermo.domain import Component, Job, System
from xlthermo.domain.composition import basis_masses, to_mole
from xlthermo.fitting.catalog import failed
from xlthermo.models.activity import MODELS
from xlthermo.models.activity.margules import Margules2
from xlthermo.models.activity.nrtl import Nrtl
from xlthermo.models.activity.uniquac import Uniquac
from xlthermo.properties import fill_in
from xlthermo.report.live.sheet import live_sheets
from xlthermo.report.write import write_sheets


def sheets(outcome):
    return [sheet for own in outcome.by_system() for sheet in live_sheets(*own)]


WATER, ACID, ALKANE = (fill_in(c, ["unifac_groups", "modified_unifac_groups"]) for c in DODECANE.components)
SYSTEMS = (
    replace(DODECANE, components=(WATER, ACID, ALKANE)),
    System("binary", (replace(WATER, q_prime=1.0), ACID)),
    System("=1+1", (WATER, ACID, ALKANE, Component("{x1}", M=92.14, r=3.9228, q=2.968)), basis="mass"),
    System("nine", tuple(NINE)),
)


@pytest.fixture(scope="module")
def fits():
    base = judged()
    return [
        replace(base, job=Job(system, model.name), parameter_set=drawn(model, system.components, 1, parts))
        for system, parts in zip(SYSTEMS, ("befd", "bf", "b", "b"), strict=True)
        for model in MODELS
        if not model.objections(system.components) and (system.name != "nine" or model in (Nrtl, Uniquac))
    ]


@pytest.fixture(scope="module")
def book(fits, tmp_path_factory):
    folder = tmp_path_factory.mktemp("live")
    write_sheets(sheets(outcome_of(folder, *fits)), folder / "live.xlsx")
    return folder / "live.xlsx"


def below(sheet, header, count):
    """The cells under each header of this text."""
    found = [cell for row in sheet.iter_rows() for cell in row if cell.value == header]
    return [[cell.offset(k + 1, 0) for k in range(count)] for cell in found]


def temperatures(sheet):
    return [next(c for c in row[1:] if c.value) for row in sheet.iter_rows() if row[0].value == "T [K]"]


def assert_equals_library(path, fits):
    for sheet, system in zip(openpyxl.load_workbook(path, data_only=True), SYSTEMS, strict=True):
        n = len(system.components)
        [typed] = below(sheet, f"{system.basis.capitalize()} fraction", n)
        x = to_mole([cell.value for cell in typed], basis_masses(system))
        own = [fit for fit in fits if fit.job.system is system]
        [T] = temperatures(sheet)
        shown = zip(own, below(sheet, "γ", n), below(sheet, "Activity x·γ", n), strict=True)
        for fit, gammas, activities in shown:
            gamma = np.exp(fit.parameter_set.at(T.value).ln_gamma(x))
            assert [cell.value for cell in gammas] == pytest.approx(gamma, rel=1e-9, abs=0), fit.job.model
            assert [cell.value for cell in activities] == pytest.approx(x * gamma, rel=1e-9, abs=0), (
                fit.job.model
            )


def test_the_stored_values_equal_the_librarys(book, fits):
    assert_equals_library(book, fits)
    office.assert_valid(book)


def test_recalculated_at_a_typed_composition_the_formulas_equal_the_librarys(book, fits, tmp_path):
    workbook = openpyxl.load_workbook(book)
    for sheet, system, amounts in zip(
        workbook, SYSTEMS, [(30, 0, 70), (0.2, 0.8), (1, 2, 3, 4), range(1, 10)], strict=True
    ):
        [typed] = below(sheet, f"{system.basis.capitalize()} fraction", len(amounts))
        for cell, amount in zip(typed, amounts, strict=True):
            cell.value = amount
        for cell in temperatures(sheet):
            cell.value = 321.5
    workbook.save(tmp_path / "typed.xlsx")
    recalculated = office.recalculate(tmp_path / "typed.xlsx", tmp_path)
    assert_equals_library(recalculated, fits)
    texts = [
        value for row in openpyxl.load_workbook(recalculated, data_only=True).active.values for value in row
    ]
    assert texts.count("Extrapolated: the parameters hold at 298.2 K.") == 1


def test_a_system_with_no_parameters_has_no_sheet(tmp_path):
    assert sheets(outcome_of(tmp_path, failed(Job(DODECANE, "NRTL"), "No."))) == []


def test_an_unusable_fit_is_marked_and_comes_last_and_each_finding_is_said_once(tmp_path):
    unusable = replace(judged(), objective="likelihood", findings=FINDINGS)
    usable = replace(judged(), objective="composition", findings=(WARNING,))
    shown = repr(sheets(outcome_of(tmp_path, unusable, usable)))
    assert 'Take "NRTL, composition' in shown
    assert re.search(r"group='NRTL, composition[^']*'.*group='NRTL[^']* \(unusable\)'", shown)
    assert [shown.count(finding.message) for finding in (ERROR, WARNING, NOTE)] == [1, 1, 0]


def test_a_model_that_branches_is_named_and_not_given_formulas_that_hold_at_one_point(tmp_path):
    class Branching(Margules2):
        def ln_gamma(self, x):
            return np.where(x > 0.5, super().ln_gamma(x), 0)

    fit = replace(judged(), parameter_set=drawn(Branching, DODECANE.components))
    assert "cannot be written as plain formulas" in repr(sheets(outcome_of(tmp_path, fit)))


def test_the_range_reaches_as_far_as_the_other_data_that_was_fitted(tmp_path):
    [sheet] = sheets(outcome_of(tmp_path, replace(judged(), wider_span=(298.2, 380.0))))
    assert "hold at 298.2 K, and were fitted to other data at 298.2 to 380 K." in repr(sheet)
    assert "<=380.5" in repr(sheet)
