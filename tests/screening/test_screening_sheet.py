"""The Screening sheet, through the command and the API."""

import pytest
from openpyxl import load_workbook

import xlthermo
from tests import books
from xlthermo.cli import main
from xlthermo.excel.answers import check

ROW = {"Carrier": "water", "Solute": "butyric acid"}


def fitted(tmp_path, *rows, **tables):
    status, (report,) = books.run(
        "fit", books.save(tmp_path / "b.xlsx", tables | {"Screening": rows}), "--jobs", 1
    )
    return status, report


def test_a_screening_alone_gives_its_result_and_no_problem(tmp_path):
    status, report = fitted(tmp_path, ROW)
    assert (status, report["problems"]) == (0, [])
    (screening,) = report["screenings"]
    assert (screening["T"], screening["fraction"]) == (298.15, 0.05)
    solvents = {one["name"]: one for one in screening["solvents"]}
    assert len(solvents) > 80
    assert "ethanol" in set(screening["one_liquid"]) - set(solvents)
    assert [name for name in solvents if name.endswith("-xylene")] == ["o-xylene", "m-xylene", "p-xylene"]
    toluene = solvents["toluene"]
    assert (toluene["CAS"], toluene["evidence"]) == ("108-88-3", "predicted")
    assert (toluene["boiling_point"], toluene["density_difference"]) == pytest.approx((383.8, -135), abs=3)
    first = screening["solvents"][0]
    assert first["name"] == screening["first_choice"] == screening["measure_next"]
    assert first["regeneration"]["heat"] > 0
    sheet = load_workbook(report["output"])["butyric acid screening"]
    assert set(solvents) <= {cell for row in sheet.values for cell in row}
    assert len(sheet._charts) == 1


def test_the_workbooks_tie_lines_are_learned_from_as_in_the_api(tmp_path):
    _, report = fitted(
        tmp_path,
        ROW | {"T [°C]": 25, "Fraction": 0.115, "Solvents": "112-40-3; Hexane; hexane;"},
        **books.dodecane(),
    )
    (screening,) = report["screenings"]
    D = {one["name"]: one["D"] for one in screening["solvents"]}
    assert D["dodecane"] == pytest.approx(0.226 / 0.115, rel=0.01)
    assert screening["measure_next"] == "hexane"
    study = xlthermo.load(tmp_path / "b.xlsx")
    result = xlthermo.screen_solvents("water", "butyric acid", ["hexane"], fraction=0.115, study=study)
    assert [one.D for one in result.solvents] == [pytest.approx(D["hexane"], rel=1e-3)]


def test_an_unknown_solvent_costs_only_its_own_prediction(tmp_path):
    status, report = fitted(tmp_path, ROW | {"Solvents": "no such liquid; toluene"})
    assert status == 0
    assert [(one["severity"], one["cell"]) for one in report["problems"]] == [("warning", "C2")]
    assert [one["D"] is None for one in report["screenings"][0]["solvents"]] == [False, True]


def test_a_screening_alone_is_taken_by_the_drop_shortcut_and_the_check_button(tmp_path, monkeypatch):
    opened = []
    monkeypatch.setattr("xlthermo.cli.desktop.show", lambda path: opened.append(path) or "")
    monkeypatch.setattr("xlthermo.run.runner.usable_cores", lambda: 1)
    path = books.save(tmp_path / "b.xlsx", {"Screening": [ROW | {"Solvents": "toluene"}]})
    assert (main(["drop", str(path)]), opened) == (0, [tmp_path / "b.fit.xlsx"])
    assert check(path).message == "No mistakes were found. Click Fit for the results."


def test_a_row_on_components_wins(tmp_path):
    components = [
        {"Name": "hexane", "CAS": "108-88-3"},
        {"Name": "ours", "M": 92.14, "modified UNIFAC groups": "ACH:5, ACCH3:1"},
    ]
    _, report = fitted(tmp_path, ROW | {"Solvents": "hexane; ours; toluene"}, Components=components)
    first, *others = (one["D"] for one in report["screenings"][0]["solvents"])
    assert others == [pytest.approx(first, rel=1e-3)] * 2


@pytest.mark.parametrize(
    ("slip", "cell"),
    [
        ({"Solute": "butiric acyd"}, "B2"),
        ({"Solute": "H2O"}, "B2"),
        ({"T": 25}, "D2"),
        ({"Fraction": 5}, "D2"),
        ({"Solvents": ";".join(f"s{k}" for k in range(301))}, "C2"),
    ],
)
def test_a_slip_is_named_and_stops_only_its_row(tmp_path, slip, cell):
    good = ROW | {"Solvents": "toluene"}
    status, report = fitted(tmp_path, good | slip, good)
    assert (status, len(report["screenings"])) == (1, 1)
    assert [(one["sheet"], one["cell"]) for one in report["problems"]] == [("Screening", cell)]


@pytest.mark.parametrize("wrong", [{"T": 25}, {"fraction": 5}, {"solvents": [3]}, {"study": "b.xlsx"}])
def test_the_api_refuses_what_it_cannot_use(wrong):
    with pytest.raises(xlthermo.XlthermoError, match="must"):
        xlthermo.screen_solvents("water", "ethanol", **wrong)


def test_line_breaks_part_solvents_too(tmp_path):
    _, report = fitted(tmp_path, ROW | {"Solvents": "toluene\nbutyl acetate;\r\n\n1-octanol; hexane"})
    names = {one["name"] for one in report["screenings"][0]["solvents"]}
    assert (names, report["problems"]) == ({"toluene", "butyl acetate", "1-octanol", "hexane"}, [])


def test_a_lone_sheet_without_rows_asks_for_one(tmp_path):
    status, report = fitted(tmp_path, dict.fromkeys(ROW))
    (problem,) = report["problems"]
    assert (status, problem["sheet"]) == (1, "Screening") and "Carrier" in problem["message"]
