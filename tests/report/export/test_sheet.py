"""The exported values, read back from the written sheet and put into each program's equations."""

from dataclasses import replace
from itertools import takewhile

import numpy as np
import pytest
from openpyxl import load_workbook

from tests.known import DODECANE
from tests.report.export.fits import (
    COMPOSITIONS,
    ERROR,
    FINDINGS,
    NAMES,
    NINE,
    TEMPERATURES,
    WARNING,
    aspen_equation,
    assert_same_gamma,
    chemsep_equation,
    dwsim_equation,
    outcome,
    some_fit,
)
from xlthermo.datasets.tie_lines import FittedLine
from xlthermo.models.activity.margules import Margules2, Margules3
from xlthermo.models.activity.nrtl import Nrtl
from xlthermo.models.activity.uniquac import Uniquac
from xlthermo.models.activity.wilson import Wilson
from xlthermo.report.export.sheet import export_sheets
from xlthermo.report.write import write_sheets


def exported(fit, folder, *others):
    write_sheets(export_sheets(outcome(fit, *others)), folder / "export.xlsx")
    sheet = load_workbook(folder / "export.xlsx")["Export"]
    return [cells for row in sheet.values if (cells := [cell for cell in row if cell is not None])]


def pasted(rows, program):
    """What the program's lines define when they are run."""
    lines = (row[0] for row in rows[rows.index([program]) + 1 :])
    names = {}
    exec(
        "\n".join(
            takewhile(lambda line: "=" in line or line.startswith(("#", "from", "import", "def")), lines)
        ),
        names,
    )
    return names


def tables(rows):
    """Each table of pairs: the values by header, for each (i, j)."""
    for start in (k for k, row in enumerate(rows) if row[0] == "Component i"):
        yield {
            (NAMES.index(i), NAMES.index(j)): dict(zip(rows[start][2:], values, strict=True))
            for i, j, *values in takewhile(lambda row: len(row) > 1, rows[start + 1 :])
        }


@pytest.mark.parametrize("model", [Nrtl, Uniquac, Wilson, Margules2])
def test_thermo_gives_the_same_gamma(model, tmp_path):
    fit = some_fit(model, parts="befd")
    theirs = pasted(exported(fit, tmp_path), "thermo")["model"]
    for T in TEMPERATURES:
        for x in COMPOSITIONS:
            ours = np.exp(fit.parameter_set.at(T).ln_gamma(x))
            np.testing.assert_allclose(theirs.to_T_xs(T, x.tolist()).gammas(), ours, rtol=1e-11)


def test_the_code_for_nine_components_is_whole(tmp_path):
    fit, x = some_fit(Nrtl, tuple(NINE), parts="befd"), np.arange(1, 10) / 45
    theirs = pasted(exported(fit, tmp_path), "thermo")["model"].to_T_xs(300.0, x.tolist())
    np.testing.assert_allclose(theirs.gammas(), np.exp(fit.parameter_set.at(300.0).ln_gamma(x)), rtol=1e-11)


@pytest.mark.parametrize("model", [Nrtl, Uniquac, Margules2])
def test_phasepy_gives_the_same_gamma(model, tmp_path):
    pytest.importorskip("phasepy")
    fit = some_fit(model)
    ln_gamma = pasted(exported(fit, tmp_path), "phasepy")["ln_gamma"]
    for T in TEMPERATURES:
        for x in COMPOSITIONS:
            np.testing.assert_allclose(
                ln_gamma(x, T), fit.parameter_set.at(T).ln_gamma(x), rtol=0, atol=1e-12
            )


@pytest.mark.parametrize("model", [Nrtl, Uniquac])
@pytest.mark.parametrize("parts", ["b", "befd"])
def test_each_simulators_table_gives_the_same_gamma(model, parts, tmp_path):
    fit, T = some_fit(model, parts=parts), DODECANE.T
    aspen, dwsim, chemsep = tables(exported(fit, tmp_path))
    elements = {}
    for (i, j), row in aspen.items():
        for header in (header for header in row if header.endswith("IJ")):
            matrix = elements.setdefault(header[0].lower(), np.zeros((3, 3)))
            matrix[i, j], matrix[j, i] = row[header], row.get(f"{header[0]}JI", row[header])
    assert_same_gamma(fit, 320.0, model.name, *aspen_equation(model.name, elements, 320.0))
    assert_same_gamma(fit, T, model.name, *dwsim_equation(model.name, dwsim, T))
    assert_same_gamma(fit, T, model.name, *chemsep_equation(model.name, chemsep, T))


def test_dwsim_s_columns_are_those_of_its_editor(tmp_path):
    _, dwsim, _ = tables(exported(some_fit(Nrtl), tmp_path))
    assert list(dwsim[1, 0]) == ["A12", "A21", "B12", "B21", "C12", "C21", "alpha12"]


def test_chemsep_gets_a_table_for_each_isotherm(tmp_path):
    line = DODECANE.tie_lines[0]
    lines = tuple(FittedLine(1, replace(line, T=T), line.phases, line.phases) for T in TEMPERATURES)
    fit = some_fit(Nrtl, lines=lines)
    for T, table in zip(TEMPERATURES, list(tables(exported(fit, tmp_path)))[2:], strict=True):
        assert_same_gamma(fit, T, "NRTL", *chemsep_equation("NRTL", table, T))


def test_the_fit_to_take_comes_first_and_is_never_an_unusable_one(tmp_path):
    unusable = some_fit(Nrtl, objective="likelihood", findings=FINDINGS)
    texts = [row[0] for row in exported(unusable, tmp_path, some_fit(Uniquac))]
    first, second = (text for text in texts if text.startswith(f"{DODECANE.name}: "))
    assert "UNIQUAC" in first and "NRTL" in second and texts[2].startswith('Take "UNIQUAC')


@pytest.mark.parametrize(("status", "mark"), [("inconsistent", "inconsistent"), ("consistent", "unusable")])
def test_an_unusable_fit_is_marked_at_every_block_and_shows_its_findings(status, mark, tmp_path):
    texts = [row[0] for row in exported(some_fit(Nrtl, status=status, findings=FINDINGS), tmp_path)]
    assert {f"error: {ERROR.message}", f"warning in Tie lines C4: {WARNING.message}"} < set(texts)
    assert sum(text.endswith(f" ({mark})") for text in texts) == 5
    assert sum(text.startswith(f"# {mark.upper()}") for text in texts) == 2  # the code, which is copied away


def test_the_vapour_is_said_for_the_tables_and_in_the_code(tmp_path):
    texts = [row[0] for row in exported(some_fit(Nrtl), tmp_path)]
    assert sum("butyric acid holds dimers" in text for text in texts) == 3
    assert any("Choose the method NRTL-HOC." in text for text in texts)


def test_a_q_prime_goes_only_where_it_is_known(tmp_path):
    water, *others = DODECANE.components
    rows = exported(some_fit(Uniquac, (replace(water, q_prime=1.0), *others)), tmp_path)
    assert ["Aspen Plus"] in rows
    assert ["thermo"] not in rows
    assert ["water", 0.92, 1.4, 1.0] in rows


def test_no_sheet_without_a_model_that_programs_have():
    assert export_sheets(outcome(some_fit(Margules3))) == []
