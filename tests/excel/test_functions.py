"""Worksheet functions, called through xlwings' converters with the values that Excel sends."""

import io
import re
from dataclasses import replace
from datetime import datetime
from decimal import Decimal
from types import SimpleNamespace

import numpy as np
import pytest
from anyascii import anyascii
from hypothesis import given
from hypothesis import strategies as st

from tests.excel.windows import DIV0, MISSING, SPILL, udf_server
from tests.extraction.duties import BEST_NRTL, KNOWN
from tests.known import DODECANE, PAPER_NRTL
from tests.models.drawn import drawn
from tests.report.export.fits import ERROR, FINDINGS, NINE, NOTE, WARNING, some_fit
from tests.report.handmade import nrtl
from xlthermo.domain.composition import to_mole
from xlthermo.excel.parameters import parameter_rows
from xlthermo.excel.project import vba_modules
from xlthermo.excel.registry import worksheet_functions
from xlthermo.excel.worksheet import FAULT
from xlthermo.models.activity import MODELS
from xlthermo.models.activity.nrtl import Nrtl

MODULE = "xlthermo.excel.udfs"
T, PAPER, LIQUID = 298.2, tuple(PAPER_NRTL.items()), nrtl(DODECANE.components).at(298.2)
MASSES = tuple(component.M for component in DODECANE.components)
LINES = tuple(line.phases[0] + line.phases[1] for line in DODECANE.tie_lines)
X = ((0.5, 0.2, 0.3),)
BEST, FEED, SOLVENT = tuple(BEST_NRTL.items()), ((0.8, 0.2, 0.0),), ((0.0, 0.0, 1.0),)
SOUND = {
    "XT_GAMMA": ("NRTL", PAPER, T, X),
    "XT_FLASH": ("NRTL", PAPER, T, X, (MASSES,)),
    "XT_BINODAL": ("NRTL", PAPER, T, MISSING),
    "XT_MOLE": (X, (MASSES,)),
    "XT_MASS": (X, (MASSES,)),
    "XT_TERNARY": (X,),
    "XT_FIT": ("NRTL", ((0.9, 0.1, 0.2, 0.8),), 300.0, MISSING, MISSING, MISSING, MISSING, 0.2, MISSING),
    "XT_EXTRACT": ("NRTL", BEST, T, 100.0, FEED, SOLVENT, 60.0, 3.0, MISSING, (MASSES,), MISSING),
    "XT_DENSITY": (308.0, 150.0, MISSING),
    "XT_SOLUBILITY": ("PR", 308.0, 150.0, ((748.4, 40.5, 0.302, 110.0),), 3e-4, 0.1, MISSING, MISSING),
}


@pytest.fixture(scope="module")
def server():
    with udf_server() as udfs:
        yield udfs


@pytest.fixture(scope="module")
def call(server):
    def call(name, *arguments):
        rows = server.call_udf(MODULE, name, arguments)
        assert all(type(value) in (float, str) for row in rows for value in row)
        return rows

    return call


def column(values):
    return tuple((value,) for value in values)


def test_our_wrappers_pass_what_xlwings_own_would_and_each_argument_has_help(server):
    module, theirs = SimpleNamespace(), io.StringIO()
    for function in worksheet_functions():
        arguments = (f"{name}=None" if name in function.optional else name for name in function.arguments)
        exec(f"def {function.name}({', '.join(arguments)}): ...", namespace := {})
        setattr(module, function.name, server.xlfunc(namespace[function.name]))
    server.generate_vba_wrapper(MODULE, module, theirs, SimpleNamespace(Name="Book.xlsm"))
    ours = vba_modules()["XlthermoFunctions"].replace(" As Variant", "")
    for pattern in (r"Function (XT_\w+\(.*\))", r'("XT_\w+", Array\([^)]*\))'):
        assert sorted(re.findall(pattern, ours)) == sorted(set(re.findall(pattern, theirs.getvalue())))
    assert [function.name for function in worksheet_functions()] == list(SOUND)
    for function in worksheet_functions():
        assert all(anyascii(text).replace('"', '""') in ours for text in function.arguments.values())
        assert len({name.lower() for name in function.arguments}) == len(function.arguments)


def test_a_function_of_another_version_says_what_to_do(server):
    assert "xlthermo excel upgrade" in str(server.call_udf(MODULE, "XT_FUTURE", (1.0, MISSING)))


@pytest.mark.parametrize("name", SOUND)
def test_each_function_gives_numbers_and_a_message_for_any_bad_argument(call, name):
    assert any(isinstance(value, float) for row in call(name, *SOUND[name]) for value in row)
    [function] = [function for function in worksheet_functions() if function.name == name]
    for place, argument in enumerate(function.arguments):
        wrong = [DIV0, SPILL, ((1.0, DIV0),), "nonsense", True, datetime(2026, 1, 2)]
        for value in wrong + [None, MISSING] * (argument not in function.optional):
            [[message]] = call(name, *SOUND[name][:place], value, *SOUND[name][place + 1 :])
            assert message.startswith(FAULT) and "of its own" not in message, (argument, value)


CELL = st.one_of(st.none(), st.sampled_from([0.0, 0.5, 1.0, -1.0, 1e300, 300.0, "NRTL", "b12", "", DIV0]))
RANGE = st.integers(1, 4).flatmap(
    lambda n: st.lists(st.tuples(*[CELL] * n), min_size=1, max_size=3).map(tuple)
)


@pytest.mark.parametrize("name", SOUND)
@given(st.integers(0, 7), st.one_of(CELL, RANGE))
def test_no_range_at_all_is_a_fault_of_our_own(call, name, place, value):
    arguments = list(SOUND[name])
    arguments[place % len(arguments)] = value
    assert "of its own" not in str(call(name, *arguments))


def test_gamma_takes_rows_a_column_per_cent_text_and_blank_rows(call):
    expected = np.exp(LIQUID.ln_gamma(np.array(X[0]))).tolist()
    assert call("XT_GAMMA", "nrtl", PAPER, T, X) == [pytest.approx(expected, rel=1e-12)]
    assert np.ravel(call("XT_GAMMA", "NRTL", PAPER, ((T,),), column(X[0]))) == pytest.approx(expected)
    rows = ((Decimal(50), "۲۰", "30,0"), (None, None, None), (1.0, 0.0, 0.0))
    first, blank, pure = call("XT_GAMMA", "NRTL", (*PAPER, (None, None)), T, rows)
    assert first == pytest.approx(expected) and blank == ["", "", ""] and pure[0] == pytest.approx(1)


@pytest.mark.parametrize("model", [model for model in MODELS if model.terms], ids=lambda model: model.name)
def test_every_models_parameters_read_back(call, model):
    parameters = drawn(model, DODECANE.components, parts="befd")
    x = np.full(len(parameters.components), 1 / len(parameters.components))
    shown = call("XT_GAMMA", model.name, tuple(parameter_rows(parameters)), T, (tuple(x.tolist()),))
    assert shown[0] == pytest.approx(np.exp(parameters.at(T).ln_gamma(x)), rel=1e-12)


def test_aspen_s_terms_are_taken_by_their_names(call):
    aspen = (("a12", -3.0), ("e12", 0.5), ("b21", 300.0), ("f21", 0.002), ("c21", 0.2), ("d12", 0.001))
    at_300 = (("tau12", -3 + 0.5 * np.log(300).item()), ("tau21", 1.6), ("alpha12", 0.22685))
    [by_terms], [whole] = (call("XT_GAMMA", "NRTL", rows, 300.0, ((0.4, 0.6),)) for rows in (aspen, at_300))
    assert by_terms == pytest.approx(whole, rel=1e-12)


def test_tau_and_one_alpha_for_all_pairs_can_be_typed(call):
    by_b = call("XT_GAMMA", "NRTL", (("b12", 600.0), ("b21", 300.0), ("alpha12", 0.2)), 300.0, ((0.4, 0.6),))
    assert call("XT_GAMMA", "NRTL", (("τ12", 2.0), ("tau21", 1.0), ("α", 0.2)), 300.0, ((0.4, 0.6),)) == by_b


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (("NRLT", PAPER, T, X), 'Did you mean "NRTL"'),
        (("NRTL", PAPER[1:], T, X), "b12 is missing"),
        (("NRTL", (*PAPER, ("b14", 1.0)), T, X), 'no parameter "b14"'),
        (("NRTL", (*PAPER, PAPER[0]), T, X), "b12 twice"),
        (("UNIQUAC", PAPER[:6], T, X), "needs r1 to r3"),
        (("NRTL", (*PAPER, ("alpha21", 0.47)), T, X), "are one parameter, but differ"),
        (("NRTL", (("A", 900.0), ("alpha", 0.2)), T, X), "looks like an energy"),
        (("van Laar", (("A12", 1.0), ("A21", 2.0)), T, ((0.2, 0.3, 0.5),)), "two components, not 3"),
        (("VanLaar", (("A12", 1.0), ("A21", -2.0)), T, ((0.5, 0.5),)), "differ in sign"),
        (("NRTL", PAPER, 25.0, X), "looks like °C"),
        (("NRTL", PAPER, 1e308, X), "at most 2000 K"),
        (("NRTL", PAPER, T, ((0.5, 0.2, 0.1),)), "sums to 0.8"),
        (("NRTL", PAPER, T, ((0.5, None, 0.5),)), "empty cell"),
        (("NRTL", PAPER, T, ((0.5, DIV0, 0.5),)), "x holds #DIV/0!"),
        (("NRTL", PAPER, "1,234", X), "not a plain number"),
        (("NRTL", (("b", -1e9), ("alpha", 0.3)), T, X), "too large"),
    ],
)
def test_a_message_names_the_cause(call, arguments, cause):
    assert cause in call("XT_GAMMA", *arguments)[0][0]


def test_a_flash_in_mass_fractions_balances_and_has_equal_activities(call):
    feed = (0.46, 0.12, 0.42)
    liquids = np.array(call("XT_FLASH", "NRTL", PAPER, T, (feed,), column(MASSES)))
    assert liquids.shape == (2, 4) and liquids[:, 0] @ liquids[:, 1:] == pytest.approx(feed)
    first, second = LIQUID.ln_activity(to_mole(liquids[:, 1:].T, MASSES)).T
    assert first == pytest.approx(second, abs=1e-8)


def test_the_binodal_is_a_table_of_true_tie_lines(call):
    lines = np.array([row for row in call("XT_BINODAL", "NRTL", PAPER, T, MISSING) if row[0] != ""])
    inner = lines[lines.min(1) > 1e-9]
    assert len(inner) > 10
    assert LIQUID.ln_activity(inner[:, :3].T) == pytest.approx(LIQUID.ln_activity(inner[:, 3:].T), abs=1e-6)
    assert "no binodal" in call("XT_BINODAL", "NRTL", (("b", 0.0), ("alpha", 0.2)), T, MISSING)[0][0]


def test_conversions_and_coordinates(call):
    assert call("XT_MOLE", ((0.5, 0.5),), ((1.0, 3.0),)) == [[0.75, 0.25]]
    assert call("XT_MASS", column((0.75, 0.25)), ((1.0, 3.0),)) == [[0.5], [0.5]]
    corners = call("XT_TERNARY", ((1.0, 0.0, 0.0), (0.0, 100.0, 0.0), (0.0, 0.0, 1.0)))
    assert np.array(corners) == pytest.approx(np.array([[0, 0], [0.5, 3**0.5 / 2], [1, 0]]))


def test_a_fit_of_a_range_feeds_the_other_functions(call):
    r, q = ([getattr(component, name) for component in DODECANE.components] for name in "rq")
    ranges = ((*LINES, (None,) * 6), T, (MASSES,), "1-2, 2-3", column(r), (tuple(q),), MISSING, "Composition")
    spilled = call("XT_FIT", "UNIQUAC", *ranges)
    assert spilled[0] == ["verdict", "consistent"] and spilled[1][1] <= 0.0018
    middle = np.reshape(LINES[2], (2, 3)).mean(0).tolist()
    liquids = np.array(call("XT_FLASH", "UNIQUAC", tuple(map(tuple, spilled)), T, (middle,), (MASSES,)))
    assert liquids[:, 1:].ravel() == pytest.approx(LINES[2], abs=0.006)


def test_a_fit_s_findings_come_whole_and_follow_its_parameters_into_a_design(call, monkeypatch):
    def unusable(jobs):
        assert jobs[0].objective == ""  # the default of every fit
        return [replace(some_fit(Nrtl), parameter_set=nrtl(DODECANE.components), findings=FINDINGS)]

    monkeypatch.setattr("xlthermo.excel.liquid_functions.run_jobs", unusable)
    spilled = call("XT_FIT", "NRTL", LINES, T, (MASSES,), *[MISSING] * 5)
    assert spilled[0] == ["verdict", "unusable"] and NOTE.message not in str(spilled)
    designed = call("XT_EXTRACT", "NRTL", tuple(map(tuple, spilled)), *SOUND["XT_EXTRACT"][2:])
    for rows in (spilled, designed):
        for finding in (ERROR, WARNING):
            assert finding.message in " ".join(row[1] for row in rows if row[0] == finding.severity)


def test_nine_components_give_gamma_and_a_flash_and_ten_are_refused(call):
    immiscible = (*((f"b{pair}", 1000.0) for k in range(2, 10) for pair in (f"1{k}", f"{k}1")), ("b", 50.0))
    parameters, z = (*immiscible, ("alpha", 0.2)), (0.6, *[0.05] * 8)
    liquids = np.array(call("XT_FLASH", "NRTL", parameters, T, (z,), MISSING))
    assert liquids.shape == (2, 10) and liquids[:, 0] @ liquids[:, 1:] == pytest.approx(z)
    x = tuple(map(tuple, liquids[:, 1:].tolist()))
    first, second = liquids[:, 1:] * call("XT_GAMMA", "NRTL", parameters, T, x)
    assert first == pytest.approx(second, rel=1e-7)
    known = drawn(Nrtl, tuple(NINE))
    [gamma] = call("XT_GAMMA", "NRTL", tuple(parameter_rows(known)), T, (z,))
    assert gamma == pytest.approx(np.exp(known.at(T).ln_gamma(np.array(z))), rel=1e-12)
    assert "2 to 9 components, not 10" in call("XT_GAMMA", "NRTL", parameters, T, ((0.1,) * 10,))[0][0]


def test_five_components_are_fitted_back_from_their_own_flashes(call):
    immiscible = ((f"b{pair}", 1000.0) for k in range(2, 6) for pair in (f"1{k}", f"{k}1"))
    parameters = (*immiscible, ("b", 50.0), ("alpha", 0.2))
    feeds = ((0.5, *z) for z in (np.random.default_rng(0).dirichlet([3] * 4, 6) / 2).tolist())
    splits = (call("XT_FLASH", "NRTL", parameters, T, (z,), MISSING) for z in feeds)
    lines = tuple((*first[1:], *second[1:]) for first, second in splits)
    verdict, (_, rmsd), *_ = call("XT_FIT", "NRTL", lines, T, *[MISSING] * 6)
    assert verdict == ["verdict", "consistent"] and rmsd < 1e-4


def test_extract_designs_from_tie_lines_and_as_textbooks_ask(call):
    lines = tuple((*line.phases[0], *line.phases[1]) for line in DODECANE.tie_lines)
    inlets = ("Tie lines", lines, 298.2, 100.0, ((80.0, 20.0, 0.0),), ((0.0, 0.0, 1.0),), *[MISSING] * 5)
    least, sized = (
        {label: values for label, *values in call("XT_EXTRACT", *inlets, 9.0, *more)}
        for more in ((), (1.5, 50.0))
    )
    assert sized["solvent"][0] == pytest.approx(1.5 * least["minimum solvent"][0])
    assert sized["raffinate"][2] < 0.09 and sized["real stages"][0] == np.ceil(
        2 * sized["theoretical stages"][0]
    )
    assert sized["stages interval"][0] < sized["theoretical stages"][0] < sized["stages interval"][1]


def test_extract_gives_the_third_of_solvent_stages_and_recovery(call):
    def rows(solvent, stages, recovery, scheme=MISSING):
        given = (*SOUND["XT_EXTRACT"][:6], solvent, stages, recovery, (MASSES,), scheme)
        return {label: values for label, *values in call("XT_EXTRACT", *given)}

    _, stages, recovery, flow, w = KNOWN[-1]
    crossed = rows(60.0, float(stages), None, "Crosscurrent")
    assert crossed["recovery"][0] == pytest.approx(recovery, abs=1e-6)
    assert crossed["raffinate"] == pytest.approx([flow, *w], rel=1e-6, abs=1e-6)
    assert rows(60.0, None, 0.95)["stages"][0] == 5
    assert rows(MISSING, 4.0, 95.0)["solvent"][0] == pytest.approx(70.0098, abs=1e-4)
    assert next(iter(rows(20.0, None, 0.95))).startswith(f"{FAULT}Too little solvent")
