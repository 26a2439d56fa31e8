import json
import runpy
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests import books, office
from tests.known import DODECANE
from tests.report.handmade import judged, made_up
from xlthermo.analysis import analyse
from xlthermo.domain import CloudPoint, Component, Study, System, TieLine
from xlthermo.report.analysis.json_report import analyses_json, rankings_json
from xlthermo.report.chart import BarChart
from xlthermo.report.document import Cell, Table, value_of
from xlthermo.report.outcome import Outcome
from xlthermo.report.sheets import body_sheets
from xlthermo.report.write import write_sheets
from xlthermo.workbook.loader import load_study

EXAMPLES = books.EXAMPLE.parent


def outcome_of(*systems, fits=()):
    study = Study(Path("book.xlsx"), systems=systems)
    return Outcome(study, fits, analyse(study))


def sheets(outcome):
    built, after = body_sheets(outcome, lambda key: "analysis" in key)
    assert not after.problems
    return built


def from_example(name):
    study = load_study(EXAMPLES / f"{name}.xlsx")
    assert not study.problems
    return Outcome(study, analysis=analyse(study))


def entries(sheet):
    rows = (row for block in sheet.blocks if isinstance(block, Table) for row in block.rows)
    return [entry.value if isinstance(entry, Cell) else entry for row in rows for entry in row]


def assert_finite(outcome):
    json.dumps([analyses_json(outcome), rankings_json(outcome)], allow_nan=False)
    for sheet in sheets(outcome):
        assert np.isfinite([value for value in entries(sheet) if isinstance(value, float)]).all()
        for chart in sheet.charts:
            for series in chart.series:
                numbers = series.values if isinstance(chart, BarChart) else [*series.x, *series.y]
                assert not np.isinf(np.array(numbers, float)).any()


def test_the_dodecane_example_in_its_sheet_and_its_json(tmp_path):
    status, (book,) = books.fit(EXAMPLES / "dodecane-published.xlsx", "--out", tmp_path)
    (analysis,) = book["analyses"]
    S = [343.78, 247.62, 247.02, 152.57, 123.66, 122.44]
    assert status == 0 and analysis["S"] == pytest.approx(S, abs=0.005)
    lines = {"othmer_tobias": [1.6321, 1.3991, 0.9979], "hand": [-1.1698, 0.7178, 0.9974]}
    for key, known in lines.items():
        assert [analysis[key][name] for name in ("A", "B", "R2")] == pytest.approx(known, abs=5e-5)
    assert 0.199 < analysis["plait_point"][0] < 0.270  # between two of the paper's cloud points
    assert list(analysis["isotherms"][0]["model_plait_points"].values()) == [[]]  # it is of type 2
    shown = [value for value in books.cells(book["output"])["Paper"] if isinstance(value, float)]
    assert set(S) <= {round(value, 2) for value in shown}
    assert {*lines["othmer_tobias"], *lines["hand"]} <= {round(value, 4) for value in shown}


def test_the_reviews_table_1():
    (analysis,) = analyses_json(from_example("phosphoric-acid"))
    D = [[0.087, 0.093], [0.097, 0.101], [0.113, 0.102], [0.133, 0.125], [0.149, 0.136]]
    assert np.array(analysis["D"]) == pytest.approx(np.array(D), abs=0.001)
    assert analysis["S"] == pytest.approx([1.071, 1.049, 0.896, 0.941, 0.915], abs=0.001)


def test_the_solvents_example_is_current_and_ranks_as_the_review_does(tmp_path):
    runpy.run_path(str(EXAMPLES / "solvents.py"))["main"](tmp_path)
    assert books.cells(tmp_path / "solvents.xlsx") == books.cells(EXAMPLES / "solvents.xlsx")
    (ranking,) = rankings_json(from_example("solvents"))
    order = [place["solvent"] for place in ranking["solvents"]]
    review = ["methylcyclohexane", "ethylbenzene", "isoamyl acetate", "n-pentane", "1-octanol"]
    assert [solvent for solvent in order if solvent in review] == review
    assert [len(lser["predictions"]) for lser in ranking["lser"]] == [6, 6]


def test_a_fit_adds_its_curve_to_the_measured_distribution():
    (sheet,) = (one for one in sheets(outcome_of(DODECANE, fits=(judged(),))) if one.name == "Paper")
    assert [series.name for series in sheet.charts[0].series if len(series.x)] == ["Measured", "NRTL"]


def test_binaries_quaternaries_and_isotherms_make_a_valid_workbook(tmp_path):
    water, acid, dodecane = DODECANE.components
    four = (water, acid, dodecane, Component("decane", M=142.3))
    fits = (
        made_up("two", (water, dodecane), [(0.5, 0.5)], (290, 300, 310), numbers=[0, 2]),
        made_up("three", four[:3], [(0.5 - w, 2 * w, 0.5 - w) for w in (0.05, 0.1, 0.15)], (290, 320)),
        made_up("four", four, [(0.5 - w, 2 * w, 0.25, 0.25 - w) for w in (0.05, 0.1, 0.15)], (300,)),
    )
    outcome = outcome_of(*(fit.job.system for fit in fits), fits=fits)
    assert_finite(outcome)
    write_sheets(sheets(outcome), tmp_path / "book.xlsx")
    names = list(books.cells(tmp_path / "book.xlsx"))
    assert names[:6] == ["Solvents", "Comparison", "Paper", "Export", "two", "two analysis"]
    office.assert_valid(tmp_path / "book.xlsx")


@st.composite
def odd_systems(draw):
    n = draw(st.sampled_from([2, 3, 3, 4, 6]))
    amounts = st.lists(st.sampled_from([0, 0, 1e-12, 1e-4, 0.1, 0.5, 1, 3]), min_size=n, max_size=n).filter(
        any
    )
    phase = amounts.map(lambda x: tuple(value / sum(x) for value in x))
    T = st.sampled_from([298.15, 298.15, 298.2, 310.0])
    line = st.builds(TieLine, T, st.tuples(phase, phase), uncertainty=st.none() | st.tuples(phase, phase))
    lines = draw(st.lists(line, min_size=1, max_size=7))
    M = draw(st.sampled_from([None, 50.0]))
    return System(
        draw(st.text(min_size=1, max_size=5)),
        tuple(Component(str(i), M=M, pi_star=0.5, ETN=0.1) for i in range(n)),
        basis=draw(st.sampled_from(["mass", "mole"])),
        miscible_pairs=draw(st.sampled_from([(), ((0, 1), (1, 2))])),
        tie_lines=tuple(replace(line, left_out=draw(st.integers(0, 5)) == 5) for line in lines),
        cloud_points=tuple(draw(st.lists(st.builds(CloudPoint, T, phase), max_size=6))),
        labels=draw(st.sampled_from([(), (("Salt", "NaCl"),), (("Salt", 1.0),), (("S", 3.0),)])),
    )


@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")  # another test's file may be collected here
@given(st.lists(odd_systems(), min_size=1, max_size=4, unique_by=lambda system: system.name))
def test_odd_data_gives_blanks_and_never_an_error(systems):
    outcome = outcome_of(*systems)
    assert_finite(outcome)
    assert [len(analysis["S"]) for analysis in analyses_json(outcome)] == [len(s.tie_lines) for s in systems]


@pytest.fixture(scope="module")
def archive(shared):
    systems = []
    for data in json.loads((shared / "data" / "tie-lines.json").read_text(encoding="utf-8")):
        temperatures = np.broadcast_to(data["T"], len(data["phase1"])).tolist()
        rows = zip(temperatures, data["phase1"], data["phase2"], strict=True)
        lines = tuple(TieLine(T, (tuple(first), tuple(second))) for T, first, second in rows)
        components = tuple(
            Component(name, M=M) for name, M in zip(data["components"], data["M"], strict=True)
        )
        systems.append(System(data["id"], components, basis=data["basis"], tie_lines=lines))
    return systems


@pytest.mark.filterwarnings("error", "ignore::ResourceWarning")  # another test's file may be collected here
def test_every_archived_set_is_analysed(archive):
    outcome = outcome_of(*archive)
    assert len(outcome.analysis.systems) == len(archive) > 2000
    assert_finite(outcome)


def test_the_archives_phosphoric_acid_systems_rank_as_in_the_reviews_table_2(archive):
    systems = [s for s in archive if [c.name for c in s.components[:2]] == ["water", "phosphoric acid"]]
    (ranking,) = rankings_json(outcome_of(*systems))
    assert len(ranking["solvents"]) == len(systems)
    found = {(place["solvent"], place["T"]): place["max_S"] for place in ranking["solvents"]}
    review = {
        ("ethylbenzene", 298.15): 32.7,
        ("3-methylbutyl ethanoate", 298.2): 19.7,
        ("1-dodecanethiol", 303.2): 18.2,
        ("2-methylpropyl ethanoate", 298.2): 7.46,
    }
    assert {key: found[key] for key in review} == pytest.approx(review, abs=0.05)
    assert ranking["solvents"][0]["solvent"] == "ethylbenzene"


def test_one_table_ranks_the_solvents_and_tells_namesakes_apart():
    hot = tuple(replace(line, T=320.0) for line in DODECANE.tie_lines)
    systems = DODECANE, replace(DODECANE, name="again"), replace(DODECANE, name="hot", tie_lines=hot)
    (sheet,) = (one for one in sheets(outcome_of(*systems)) if one.name == "Solvents")
    table = sheet.exhibits[0].content
    columns = zip(table.columns, zip(*table.rows, strict=True), strict=True)
    found = {column.header: [*map(value_of, own)] for column, own in columns}
    assert table in sheet.blocks and found["By S"] == found["By D2"] == found["By max S"] == [1, 1, 1]
    assert found["Maximum S"] == pytest.approx([343.78] * 3, abs=0.005) and 122 < found["S"][0] < 343
    ends = [name.rpartition(", ")[2] for name in found["Solvent"]]
    assert ends == [DODECANE.name, "again", "320 K"]
