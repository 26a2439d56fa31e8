"""Boiling, through the sheets."""

import numpy as np
import pytest

import xlthermo
from tests import books
from tests.boiling.mixtures import ATMOSPHERE, COMPONENTS, KNOWN, known_book
from tests.books import numbered
from xlthermo.domain import BubblePoint
from xlthermo.equilibrium.bubble import BoilingMixture
from xlthermo.models.vapor import VaporModel
from xlthermo.report.boiling import boiling_sheets

AZEOTROPES = [
    (351.381, [0.12925, 0.87075, 0], None),
    (342.657, [0.30108, 0, 0.69892], [[0.99997, 0, 0.00003], [0.00186, 0, 0.99814]]),
    (338.539, [0, 0.44579, 0.55421], None),
    (335.636, [0.16126, 0.31607, 0.52266], [[0.35513, 0.59215, 0.05272], [0.00416, 0.09235, 0.90349]]),
]
MIXTURE = BoilingMixture(KNOWN, VaporModel.for_pressure(COMPONENTS, ATMOSPHERE))


def feed(z, T, P=ATMOSPHERE):
    return {"System": "s", "T": T, "P": P, **numbered("z", z)}


def fitted(tmp_path, tables):
    return books.fit(books.save(tmp_path / "book.xlsx", tables))[1][0]


def measured(count, seed=0):
    """Rows of the Bubble points sheet, of which about half boil as two liquids."""
    states = MIXTURE.at_pressure(ATMOSPHERE, np.random.default_rng(seed).dirichlet([1, 2, 1], count).T)
    rows = zip(states.T.tolist(), states.x.T.round(5).tolist(), states.y.T.round(5).tolist(), strict=True)
    return [
        {"System": "s", "T": T, "P": ATMOSPHERE, **numbered("x", x), **numbered("y", y)} for T, x, y in rows
    ]


def test_the_known_azeotropes_and_flashes(tmp_path):
    feeds = [feed([0.5, 0.4, 0.1], 348), feed([0.4, 0.1, 0.5], 338.5), feed([0.4, 0.1, 0.5], 330)]
    feeds += [feed([0.4, 0.1, 0.5], 330, None), feed([0.4, 0.1, 0.5], 380)]
    book = fitted(tmp_path, known_book(Feeds=feeds))
    assert book["problems"] == []
    boiling = book["fits"][0]["boiling"]
    assert boiling["P"] == ATMOSPHERE
    for found, (T, x, liquids) in zip(boiling["azeotropes"], AZEOTROPES, strict=True):
        assert found["T"] == pytest.approx(T, abs=1e-3)
        assert np.array([found["x"], *found["liquids"]]) == pytest.approx(
            np.array([x, *(liquids or [x])]), abs=1e-5
        )
    one, two, cool, no_P, hot = book["flashes"]
    for flashed, phases in (
        (one, [[0.31156, 0.47039, 0.21806], [0.65722, 0.34128, 0.00150]]),
        (two, [[0.23566, 0.16777, 0.59657], [0.92484, 0.07502, 0.00014], [0.00238, 0.02436, 0.97327]]),
    ):
        found = [flashed["vapor"], *flashed["phases"]]
        assert np.array([phase["x"] for phase in found]) == pytest.approx(np.array(phases), abs=1e-5)
        assert sum(phase["fraction"] for phase in found) == pytest.approx(1)
    assert one["vapor"]["fraction"] == pytest.approx(0.45484, abs=1e-5)
    assert cool["vapor"] is no_P["vapor"] is None
    assert cool["phases"][1]["x"] == pytest.approx(no_P["phases"][1]["x"])
    assert (hot["phases"], hot["failure"], hot["vapor"]["fraction"]) == ([], None, pytest.approx(1))


def test_the_sheet_draws_residue_curves_and_the_boiling_binodal(tmp_path):
    outcome = xlthermo.fit(books.save(tmp_path / "book.xlsx", known_book()))
    (sheet,) = boiling_sheets(outcome.study.systems[0], outcome.fits)
    said = sheet.headlines[0].text
    assert said.startswith("At 1.01325 bar, NRTL gives 4 azeotropes. With no bubble points of 1-2 (")
    assert said.endswith("that is a prediction, and may be wrong.")
    assert [chart.title[:5] for chart in sheet.charts] == ["Resid", "T-x-y", "T-x-y", "T-x-y"]
    boiling = outcome.fits[0].boiling
    for path in boiling.residue_curves[::5]:
        assert path[:, 0] == pytest.approx(AZEOTROPES[3][1], abs=0.02)
        assert np.diff(MIXTURE.at_pressure(ATMOSPHERE, path.clip(1e-12)).T).min() > -0.02
    (binodal,) = boiling.binodal
    assert (np.diff(binodal[2]) * np.sign(binodal[2, -1] - binodal[2, 0]) > -1e-4).all()
    for liquid in AZEOTROPES[3][2]:
        assert np.linalg.norm(binodal.T - liquid, axis=1).min() < 0.03


@pytest.mark.parametrize("fits", [[], [{"Model": "NRTL"}]])
def test_boiling_at_and_fixed_parameters_are_enough(tmp_path, fits):
    tables = known_book(Fits=fits)
    del tables["Systems"][0]["T"]
    book = fitted(tmp_path, tables)
    assert (book["problems"], len(book["fits"][0]["boiling"]["azeotropes"])) == ([], 4)


def test_a_mass_basis_holds_for_azeotropes_and_vapours(tmp_path):
    def by_mass(x):
        grams = np.multiply(x, [one.M for one in COMPONENTS])
        return (grams / grams.sum()).tolist()

    book = fitted(tmp_path, known_book("mass", Feeds=[feed(by_mass([0.5, 0.4, 0.1]), 348)]))
    assert book["fits"][0]["boiling"]["azeotropes"][3]["x"] == pytest.approx(
        by_mass(AZEOTROPES[3][1]), abs=1e-4
    )
    ((liquid,), vapor, z) = (book["flashes"][0][key] for key in ("phases", "vapor", "feed"))
    assert vapor["x"] == pytest.approx(by_mass([0.31156, 0.47039, 0.21806]), abs=1e-4)
    assert sum(one["fraction"] * np.array(one["x"]) for one in (liquid, vapor)) == pytest.approx(z)


def test_a_missing_curve_costs_only_the_boiling(tmp_path):
    tables = known_book(Feeds=[feed([0.4, 0.1, 0.5], 330, None), feed([0.4, 0.1, 0.5], 330)])
    tables["Components"][2], tables["Systems"][0]["Component 3"] = {"Name": "oil 7"}, "oil 7"
    book = fitted(tmp_path, tables)
    (problem,) = book["problems"]
    assert (problem["severity"], problem["sheet"], problem["cell"]) == ("warning", "Components", "C4")
    assert "Type its Antoine A" in problem["message"]
    assert book["fits"][0]["boiling"] is None and len(book["flashes"][0]["phases"]) == 2
    assert "oil 7" in book["flashes"][1]["failure"]


@pytest.fixture(scope="module")
def boiled(tmp_path_factory):
    tables = known_book("mass %", Bubble_points=measured(24), Bounds=[], Feeds=[])
    return xlthermo.fit(books.save(tmp_path_factory.mktemp("boiled") / "book.xlsx", tables)).fits[0]


def test_ternary_bubble_points_give_the_azeotrope_and_flashes_with_intervals(boiled):
    fit = boiled
    assert fit.usable
    P, ternary = fit.tables[0].quantities[0], fit.boiling.azeotropes[-1]
    assert np.median(np.abs(np.divide(P.calculated, P.measured) - 1)) < 0.005
    assert (ternary.T, len(ternary.liquids), ternary.unboiled_pairs) == (
        pytest.approx(335.636, abs=0.2),
        2,
        (),
    )
    M = np.array([one.M for one in COMPONENTS])
    liquid, vapor = xlthermo.flash(fit, M * [0.5, 0.4, 0.1], 348, P=ATMOSPHERE)
    assert (liquid.state, vapor.state) == ("liquid", "vapor")
    for phase, x in ((vapor, [0.31156, 0.47039, 0.21806]), (liquid, [0.65722, 0.34128, 0.00150])):
        assert (phase.low <= M * x / (M @ x)).all() and (phase.high >= M * x / (M @ x)).all()
        assert np.subtract(phase.high, phase.low).max() < 0.12


def test_an_azeotrope_that_rests_on_the_prior_says_so(tmp_path):
    states = MIXTURE.part([0, 1]).at_pressure(
        ATMOSPHERE, np.array([[0.1, 0.4, 0.7, 0.9], [0.9, 0.6, 0.3, 0.1]])
    )
    rows = zip(states.T.tolist(), states.x[0].tolist(), strict=True)
    rows = [{"System": "s", "T": T, "P": ATMOSPHERE, **numbered("x", [x, 1 - x, 0])} for T, x in rows]
    tables = known_book(Bubble_points=rows, Bounds=[])
    (fit,) = fitted(tmp_path, tables)["fits"]
    assert fit["bubble_points"][0]["components"] == ["water", "ethanol"]
    assert [one["prior_pairs"] for one in fit["boiling"]["azeotropes"][:3]] == [[], [[1, 3]], [[2, 3]]]


@pytest.mark.parametrize("headers", [("x", "y"), ("x1", "y1")])
def test_a_stored_tab_of_that_name_with_the_headers_of_pairs_is_still_theirs(tmp_path, headers):
    row = {"Component A": "ethanol", "Component B": "water", "T": 355.0, "P": 1.013, "System": "mine"}
    tables = known_book(Bubble_points=[row | dict(zip(headers, (0.3, 0.58), strict=True))])
    study = xlthermo.load(books.save(tmp_path / "book.xlsx", tables))
    assert study.problems == ()
    assert study.systems[0].rows(BubblePoint) == (BubblePoint((1, 0), 355.0, 1.013, 0.3, 0.58),)


@pytest.mark.parametrize(
    ("old", "new", "factor", "words"),
    [
        ("P", "P [kPa]", 1, "cannot be right"),
        ("x 1", "x 1 [mass %]", 100, "mole fraction"),
        ("y 2", "y 2", 0.5, "sum to"),
    ],
)
def test_a_slip_in_the_bubble_points_of_a_mixture_is_named(tmp_path, old, new, factor, words):
    rows = [
        {new if key == old else key: v * factor if key == old else v for key, v in row.items()}
        for row in measured(4)
    ]
    study = xlthermo.load(books.save(tmp_path / "book.xlsx", known_book(Bubble_points=rows)))
    assert not study.jobs
    assert (study.problems[0].sheet, words in study.problems[0].message) == ("Bubble points", True)


@pytest.mark.parametrize(("side", "state"), [(-1, "liquid"), (1, "vapor")])
def test_the_interval_of_a_feed_beside_its_bubble_or_dew_point_holds_the_missing_phase(boiled, side, state):
    both = xlthermo.flash(boiled, [50, 50, 0], 359, P=ATMOSPHERE)
    assert [phase.state for phase in both] == ["liquid", "vapor"]
    z = next(phase.x for phase in both if phase.state == state)
    (near,), (far,) = (xlthermo.flash(boiled, z, 359 + side * kelvin, P=ATMOSPHERE) for kelvin in (0.1, 8))
    assert near.state == far.state == state
    for phase in both:
        assert (np.array(near.low) <= phase.x).all() and (np.array(near.high) >= phase.x).all()
    assert np.subtract(far.high, far.low).max() < 0.05
