import json
from xml.sax.saxutils import escape

import pytest

from tests.importing.written import assert_same, flat, sheets_of, written_rows
from xlthermo.datasets.heats_of_mixing import HeatOfMixing
from xlthermo.datasets.infinite_dilution import InfiniteDilution
from xlthermo.domain import BubblePoint
from xlthermo.importing.thermoml import read_paper
from xlthermo.properties.formulas import molar_mass
from xlthermo.workbook.loader import load_study

COMPOUNDS = {1: ("heptane", "C7H16"), 2: ("acetic acid", "C2H4O2"), 3: ("water", "H2O")}
COMPOUNDS |= {4: ("carbon dioxide", "CO2"), 5: ("naphthalene", "C10H8")}
L1, L2 = "Liquid mixture 1", "Liquid mixture 2"


def compound(number):
    return {"RegNum": {"nOrgNum": number}} if number else {}


def block(compounds, phases, variables, properties, rows, constraints=(("Temperature, K", 298.15),)):
    """Variables and properties are (name, phase, compound); a row lists the values of both."""
    return {
        "Component": [compound(number) for number in compounds],
        "PhaseID": [{"ePhase": phase} | compound(number) for phase, number in phases.items()],
        "Constraint": [
            {"ConstraintID": {"ConstraintType": {"eAny": name}}, "nConstraintValue": value}
            for name, value in constraints
        ],
        "Variable": [
            {
                "nVarNumber": k,
                "VariableID": {"VariableType": {"eAny": name}} | compound(n),
                "VarPhaseID": {"eVarPhase": phase},
            }
            for k, (name, phase, n) in enumerate(variables, 1)
        ],
        "Property": [
            {
                "nPropNumber": k,
                "Property-MethodID": {"PropertyGroup": {"Group": {"ePropName": name}}} | compound(n),
                "PropPhaseID": {"ePropPhase": phase},
            }
            for k, (name, phase, n) in enumerate(properties, 1)
        ],
        "NumValues": [
            {
                "VariableValue": [
                    {"nVarNumber": k, "nVarValue": v} for k, v in enumerate(row[: len(variables)], 1)
                ],
                "PropertyValue": [
                    {"nPropNumber": k, "nPropValue": v} for k, v in enumerate(row[len(variables) :], 1)
                ],
            }
            for row in rows
        ],
    }


def as_xml(name, node):
    if isinstance(node, list):
        return "".join(as_xml(name, member) for member in node)
    inner = "".join(as_xml(*item) for item in node.items()) if isinstance(node, dict) else escape(str(node))
    return f"<{name}>{inner}</{name}>"


@pytest.fixture(params=["json", "xml"])
def run_blocks(request, run_import):
    def run(*blocks):
        report = {
            "Citation": {"sTitle": "A test", "sDOI": "10.0000/test"},
            "Compound": [
                compound(n) | {"sCommonName": [name], "sFormulaMolec": f}
                for n, (name, f) in COMPOUNDS.items()
            ],
            "PureOrMixtureData": list(blocks),
        }
        text = json.dumps(report) if request.param == "json" else as_xml("DataReport", report)
        return run_import(text, name=f"paper.{request.param}")

    return run


def w(phase, number):
    return "Mass fraction", phase, number


def test_a_tie_line_is_joined_over_blocks_and_cloud_points_stay_apart(run_blocks):
    liquids = {L1: None, L2: None}
    run = run_blocks(
        block([1, 2, 3], liquids, [w(L1, 2)], [w(L1, 3)], [(0.1, 0.89), (0.2, 0.78), (0.3, 0.67)]),
        block([3, 2, 1], liquids, [w(L1, 2)], [w(L2, 1)], [(0.2, 0.95), (0.1, 0.98)]),
        block([3, 2, 1], liquids, [w(L1, 2)], [w(L2, 2)], [(0.1, 0.015), (0.2, 0.04)]),
        block([1, 2, 3], liquids, [w(L1, 3)], [w(L1, 2)], [(0.5, 0.45)]),
        block([1, 2, 3], liquids, [w(L1, 3)], [("Refractive index (Na D-line)", L1, None)], [(0.5, 1.35)]),
    )
    expected = {
        "components": ["water", "acetic acid", "heptane"],
        "T": 298.15,
        "basis": "mass",
        "tie_lines": [[(0.89, 0.1, 0.01), (0.005, 0.015, 0.98)], [(0.78, 0.2, 0.02), (0.01, 0.04, 0.95)]],
        "binodal": [(0.67, 0.3, 0.03), (0.5, 0.45, 0.05)],
    }
    assert_same(written_rows(run.out), list(flat(expected)), run.said)
    (system,) = load_study(run.out).systems
    assert [(c.name, round(c.M, 1)) for c in system.components] == [
        ("water", 18.0),
        ("acetic acid", 60.1),
        ("heptane", 100.2),
    ]
    assert system.tie_lines[0].phases[0][0] == pytest.approx(0.89)
    assert "doi:10.0000/test" in system.source


def test_blocks_that_give_one_name_to_two_liquids_are_not_joined(run_blocks):
    liquids, T = {L1: None, L2: None}, [("Temperature, K", L1, None)]
    run = run_blocks(
        block([1, 3], liquids, T, [w(L1, 1)], [(300, 0.001)], ()),
        block([1, 3], liquids, T, [w(L1, 3)], [(300, 0.002)], ()),
    )
    assert [row[0] for row in written_rows(run.out)] == ["cloud point"] * 2


def x(phase, number):
    return "Mole fraction", phase, number


BOILING = {"Liquid": None, "Gas": None}
TIE_LINES = [(0.1, 0.89, 0.015, 0.005), (0.2, 0.78, 0.04, 0.01), (0.3, 0.67, 0.07, 0.012)]


def tie_lines(rows, solvent=1):
    return block([solvent, 2, 3], {L1: None, L2: None}, [w(L1, 2)], [w(L1, 3), w(L2, 2), w(L2, 3)], rows)


def test_uncertainties_are_imported_as_standard_ones(run_blocks):
    data = tie_lines(TIE_LINES)
    for row in data["NumValues"]:
        row["VariableValue"][0]["VarUncertainty"] = {"nStdUncertValue": 0.003}
        row["PropertyValue"][0]["CombinedUncertainty"] = {"nCombExpandUncertValue": 0.008}
    line = load_study(run_blocks(data).out).systems[0].tie_lines[0]
    assert line.uncertainty[0] == pytest.approx((0.004, 0.003, 0.005))  # heptane's is that of a difference


@pytest.mark.parametrize(
    ("declared", "u"),
    [({}, 0.004), ({"nCombCoverageFactor": 4}, 0.002), ({"nCombUncertLevOfConfid": 68.27}, 0.008)],
)
def test_an_expanded_uncertainty_is_divided_by_its_own_factor(run_blocks, declared, u):
    data = tie_lines(TIE_LINES[:1])
    data["Property"][0]["CombinedUncertainty"] = declared
    data["NumValues"][0]["PropertyValue"][0]["CombinedUncertainty"] = {"nCombExpandUncertValue": 0.008}
    assert sheets_of(run_blocks(data).out)["Tie lines"][0]["u(I 1)"] == u


def test_vapour_pressures_come_along_with_bubble_points(run_blocks):
    pressure = [("Vapor or sublimation pressure, kPa", "Liquid", None)]
    pure = (block([n], BOILING, [], pressure, [(P,)]) for n, P in ((3, 3.17), (1, 6.1)))
    run = run_blocks(block([3, 2], BOILING, [x("Liquid", 3)], pressure, [(0.5, 2.8)]), *pure)
    (row,) = sheets_of(run.out)["Vapor pressure"]
    assert list(row.values()) == ["water", 298.15, 0.0317, "liquid"]


def test_one_fit_of_each_model_is_asked_for(run_blocks):
    study = load_study(run_blocks(tie_lines(TIE_LINES), tie_lines(TIE_LINES[:1], solvent=5)).out)
    assert not [problem for problem in study.problems if problem.severity == "error"]
    assert sorted((len(job.system.tie_lines), job.model, job.objective) for job in study.jobs) == [
        (count, model, "") for count in (1, 3) for model in ("NRTL", "UNIQUAC")
    ]


def test_a_paper_is_read_without_a_workbook():
    substance = compound(3) | {"sCommonName": "water", "sStandardInChIKey": "XLYOFNOQVPJJNP-UHFFFAOYSA-N"}
    report = {"Citation": {"sDOI": "10.0000/test"}, "Compound": [substance, compound(1), compound(2)]}
    paper = read_paper(as_xml("DataReport", report | {"PureOrMixtureData": tie_lines(TIE_LINES)}).encode())
    assert (paper.doi, paper.listed["3"]["sStandardInChIKey"][:14]) == ("10.0000/test", "XLYOFNOQVPJJNP")
    assert [len(system.tie_lines) for system in paper.systems] == [3]


def test_a_pairs_blocks_go_to_their_sheets(run_blocks):
    pressure = [("Pressure, kPa", 101.3)]
    boils, heat = (
        "Boiling temperature at pressure P, K",
        "Excess molar enthalpy (molar enthalpy of mixing), kJ/mol",
    )
    run = run_blocks(
        block(
            [3, 2], BOILING, [x("Liquid", 3)], [(boils, "Liquid", None)], [(0.2, 384), (0.6, 376)], pressure
        ),
        block([2, 3], BOILING, [x("Liquid", 3)], [x("Gas", 2)], [(0.6, 0.28), (0.2, 0.68)], pressure),
        block([2, 3], {"Liquid": None}, [x("Liquid", 2)], [(heat, "Liquid", None)], [(0.6, 0.33)]),
        block(
            [2, 3], {"Liquid": None}, [x("Liquid", 2)], [("Activity coefficient", "Liquid", 2)], [(0, 2.9)]
        ),
    )
    (system,) = load_study(run.out).systems
    assert [c.name for c in system.components] == ["water", "acetic acid"]
    assert [(p.pair, p.T, p.P, p.x, p.y) for p in system.rows(BubblePoint)] == [
        ((0, 1), 384, 1.013, 0.2, 0.32),
        ((0, 1), 376, 1.013, 0.6, 0.72),
    ]
    assert [(h.pair, h.x, h.hE) for h in system.rows(HeatOfMixing)] == [((0, 1), 0.4, 330)]
    assert [(g.pair, g.gamma) for g in system.rows(InfiniteDilution)] == [((1, 0), 2.9)]


def test_a_ternarys_bubble_points_are_joined_over_blocks(run_blocks):
    liquid, pressure = [x("Liquid", 1), x("Liquid", 2)], [("Pressure, kPa", 101.3)]
    boils = [("Boiling temperature at pressure P, K", "Liquid", None)]
    run = run_blocks(
        block([1, 2, 3], BOILING, liquid, boils, [(0.2, 0.7, 360), (0.1, 0.6, 355)], pressure),
        block([1, 2, 3], BOILING, liquid, [x("Gas", 1), x("Gas", 3)], [(0.1, 0.6, 0.5, 0.3)], pressure),
    )
    first, second = sheets_of(run.out)["Bubble points"]
    assert [first[name] for name in ("T", "P", "x 3", "y 1")] == [360, 1.013, 0.1, None]
    assert [second[name] for name in ("T", "x 1", "y 1", "y 2")] == [355, 0.1, 0.5, 0.2]


def test_a_binarys_cloud_points_and_a_triangle(run_blocks):
    clouding = [("Liquid-liquid equilibrium temperature, K", L1, None)]
    three = dict.fromkeys((L1, L2, "Liquid mixture 3"))
    corners = [w(phase, number) for phase in three for number in (3, 2)]
    run = run_blocks(
        block([2, 5], {L1: None, L2: None}, [x(L1, 2)], clouding, [(0.3, 301), (0.6, 309)], ()),
        block([1, 2, 3], three, [], corners, [(0.97, 0.02, 0.02, 0.95, 0.01, 0.03)]),
    )
    binary, ternary = load_study(run.out).systems
    assert [(point.T, point.x) for point in binary.cloud_points] == [(301, (0.3, 0.7)), (309, (0.6, 0.4))]
    (triangle,) = ternary.tie_lines
    assert sorted(map(max, (*triangle.phases, triangle.third))) == pytest.approx([0.95, 0.96, 0.97])


@pytest.mark.parametrize(
    ("phase", "crystal", "tagged", "value", "warns"),
    [("Gas", 5, 5, 0.01, False), ("Liquid", 4, 4, 0.01, True), ("Fluid", 5, 4, 0.99, False)],
)
def test_solubility(run_blocks, phase, crystal, tagged, value, warns):
    P, y = [("Pressure, kPa", phase, None)], [("Mole fraction", phase, tagged)]
    run = run_blocks(block([5, 4], {phase: None, "Crystal": crystal}, P, y, [(15000, value)]))
    expected = {"components": ["carbon dioxide", "naphthalene"], "solubility": [(298.15, 150, 0.01)]}
    assert_same(written_rows(run.out), list(flat(expected)), run.said)
    assert ("warning" in run.said) == warns


def test_a_solid_in_a_blend_of_liquids_is_converted_to_mole_fractions(run_blocks):
    blend, melts = (
        [("Solvent: Mass fraction", "Liquid", 2)],
        [("Normal melting temperature, K", "Crystal", None)],
    )
    run = run_blocks(
        block([5, 1, 2], {"Liquid": None, "Crystal": 5}, blend, [w("Liquid", 5)], [(0.25, 0.1)] * 3),
        block([5], {"Liquid": None, "Crystal": 5}, [], melts, [(353.4,)], ()),
    )
    sheets = sheets_of(run.out)
    heptane, acid, solid = 0.675 / 100.204, 0.225 / 60.052, 0.1 / 128.174
    row = sheets["Liquid solubility"][0]
    known = solid / (heptane + acid + solid), acid / (heptane + acid)
    assert (row["x"], row["Cosolvent"]) == pytest.approx(known, rel=1e-4)
    assert [row["Tm"] for row in sheets["Components"]] == [None, 353.4, None]


def test_a_solid_in_a_fluid_with_a_cosolvent(run_blocks):
    given = [("Pressure, kPa", "Fluid", None), ("Solvent: Mole fraction", "Fluid", 4)]
    run = run_blocks(
        block([5, 2, 4], {"Fluid": None, "Crystal": 5}, given, [x("Fluid", 5)], [(15e3, 0.97, 0.02)])
    )
    (row,) = sheets_of(run.out)["Solubility"]
    assert (row["System"], row["P"], row["y"]) == ("carbon dioxide + naphthalene + acetic acid", 150, 0.02)
    assert row["Cosolvent"] == pytest.approx(0.03)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_entities_are_never_expanded(run_import, encoding):
    text = '<!DOCTYPE a [<!ENTITY e "water">]><DataReport><Compound>&e;</Compound></DataReport>'
    run = run_import(text.encode(encoding), name="paper.xml")
    assert run.status == 1
    assert "entities" in run.said


@pytest.mark.parametrize(
    "text",
    [
        "<a><b></a>",
        "<a><p>x</p></a>",
        '{"a": 1',
        "[[1, 2]]",
        "[" * 5000,
        '{"Compound": 3, "PureOrMixtureData": [{"Constraint": [1]}]}',
    ],
    ids=range(6),
)
def test_other_xml_and_json_is_refused(run_import, text):
    run = run_import(text, name="paper.xml")
    assert run.status == 1
    assert "ThermoML" in run.said


def test_molar_mass():
    assert molar_mass("CH2Cl2") == pytest.approx(84.93, abs=0.01)
    assert molar_mass("D2O") == pytest.approx(20.03, abs=0.01)
    assert [molar_mass(formula) for formula in ("", "(C2H4O)n", "Xx2")] == [None] * 3


def test_two_isobars_of_the_same_liquids_keep_their_own_vapours(run_blocks):
    liquid, vapor = [x("Liquid", 1), x("Liquid", 3)], [x("Gas", 1), x("Gas", 3)]
    boils = [("Boiling temperature at pressure P, K", "Liquid", None)]
    blocks = [(boils, 40, 340), (boils, 101, 365), (vapor, 101, 0.5, 0.3), (vapor, 40, 0.6, 0.2)]
    run = run_blocks(
        *(
            block([1, 2, 3], BOILING, liquid, measured, [(0.1, 0.6, *values)], [("Pressure, kPa", P)])
            for measured, P, *values in blocks
        )
    )
    (system,) = load_study(run.out).systems
    heptane = [component.name for component in system.components].index("heptane")
    found = {(point.T, point.P, point.y[heptane]) for point in system.rows(BubblePoint)}
    assert found == {(340, 0.4, 0.6), (365, 1.01, 0.5)}
