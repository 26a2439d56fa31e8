"""Regeneration in designs and in their ranking. The tie lines are Treybal's (Mass-Transfer Operations)."""

import pytest

from tests import books

# Mass %: acid and ether in the water-rich liquid, then acid and water in the ether-rich one.
LINES = [(0.69, 1.2, 0.18, 0.5), (1.41, 1.5, 0.37, 0.7), (2.89, 1.6, 0.79, 0.8), (6.42, 1.9, 1.93, 1.0)]
LINES += [(13.3, 2.3, 4.82, 1.9), (25.5, 3.4, 11.4, 3.9), (36.7, 4.4, 21.6, 6.9), (44.3, 10.6, 31.1, 10.8)]
DUTY = {"Feed": 8000, "F 1": 70, "F 2": 30, "F 3": 0, "S 1": 0, "S 2": 0, "S 3": 100, "Raffinate": 2}


def designs(tmp_path, solvents, duty, boiling_at=1.01325):
    """`solvents` give a factor on the extract's acid, for made-up tie lines beside the ether's."""
    common = {"Component 1": "water", "Component 2": "acetic acid", "T": 293.15, "Basis": "mass %"}
    tables = {
        "Systems": [{"System": s, "Component 3": s, "Boiling at": boiling_at, **common} for s in solvents],
        "Tie lines": [
            {"System": s, "I 1": None, "I 2": a, "I 3": b, "II 1": d, "II 2": factor * c, "II 3": None}
            for s, factor in solvents.items()
            for a, b, c, d in LINES
        ],
        "Fits": [{"Model": "NRTL", "Options": "effort=quick"}],
        "Extraction": [DUTY | duty],
    }
    return books.fit(books.save(tmp_path / "book.xlsx", tables))[1][0]["extractions"]


def test_treybals_ether_goes_overhead_for_a_little_more_than_evaporating_it(tmp_path):
    by_tie_lines, *_ = designs(tmp_path, {"diisopropyl ether": 1}, {"Solvent": 20000})
    found = by_tie_lines["regeneration"]
    assert (by_tie_lines["model"], found["overhead"], found["obstacle"]) == ("tie lines", "solvent", None)
    assert 3.2 < found["heat"] < 4.5


@pytest.mark.parametrize(("boiling_at", "first"), [(None, "toluene"), (1.01325, "diisopropyl ether")])
def test_the_first_choice_can_be_recovered(tmp_path, boiling_at, first):
    found = designs(tmp_path, {"diisopropyl ether": 1, "toluene": 1.2}, {"Stages": 6}, boiling_at)
    assert [one["system"] for one in found if one["rank"] == 1] == [first]


def test_an_obstacle_that_no_bubble_points_show_is_not_stated_as_fact(tmp_path):
    by_tie_lines, *_ = designs(tmp_path, {"toluene": 1.2}, {"Stages": 6})
    obstacle = by_tie_lines["regeneration"]["obstacle"]
    assert (
        obstacle.startswith("NRTL predicts an obstacle that may not be real") and "An azeotrope" in obstacle
    )
    assert "may not be real" in str(books.cells(tmp_path / "book.fit.xlsx")["Summary"])
