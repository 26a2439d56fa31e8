"""Tables as laboratories and papers have them. Each gives its numbers or asks, and most give them."""

import pytest

from tests.importing import awkward, printed
from tests.importing.awkward import ALL, CLOUDS, HEAD, LINES, MASS, NAMED, NAMES, POINTS, SIX, T, points, rows
from tests.importing.printed import COLD, WARM
from tests.importing.written import assert_same, book_of, flat, imported, written_rows
from xlthermo.importing.proposer.titles import names_in

DODECANE = {"components": NAMES, "basis": "mass", "T": 298.15, "tie_lines": LINES}
NAPHTHALENE = {"components": ["CO2", "naphthalene"], "solubility": POINTS}
SOLID = ("--components", "CO2,naphthalene")


def two(first, second):
    return [DODECANE | {"tie_lines": COLD} | first, DODECANE | {"tie_lines": WARM} | second]


def flagged(texts, *flags):
    return {name: (text, flags) for name, text in texts.items()}


KINDS = {
    "tie lines": (awkward.TIE_LINES | printed.ONE_ISOTHERM, [DODECANE]),
    "with cloud points": (awkward.WITH_CLOUDS | printed.BOTH_KINDS, [DODECANE | {"binodal": CLOUDS}]),
    "isotherms": (printed.TWO_ISOTHERMS, two({"T": 293.15}, {"T": 313.15})),
    "titled isotherms": (flagged(awkward.TWO_ISOTHERMS, *NAMED, *MASS), two({}, {"T": 308.15})),
    "solvents": (printed.TWO_SOLVENTS, two({}, {"components": (*NAMES[:2], "decane")})),
    "titled solvents": (
        flagged(awkward.DODECANE_AND_OCTANE, *T, *MASS),
        two({}, {"components": (*NAMES[:2], "octane")}),
    ),
    "solubilities": (awkward.SOLUBILITIES, [NAPHTHALENE]),
    "solids": (printed.TWO_SOLIDS, [NAPHTHALENE, NAPHTHALENE | {"components": ["CO2", "biphenyl"]}]),
}


def assert_read(result, *systems):
    expected = [row for system in systems for row in flat(system)]
    assert_same(written_rows(book_of(result)), expected, result.entries, tolerance=2e-5)


@pytest.mark.parametrize("kind", KINDS)
def test_a_table_gives_its_systems_or_asks_and_its_map_gives_the_same(tmp_path, kind):
    cases, systems = KINDS[kind]
    asked = []
    for name, (text, flags) in cases.items():
        if (result := imported(tmp_path, text, *flags)).doubts:
            asked.append(name)
            continue
        assert_read(result, *systems)
        assert imported(tmp_path, text, entries=result.entries).tables == result.tables, name
    assert len(asked) <= 0.4 * len(cases), asked  # asking about everything would pass the above


@pytest.mark.parametrize("name", awkward.DOUBTS)
def test_a_flag_settles_a_doubt(tmp_path, name):
    text, flags, settling = awkward.DOUBTS[name]
    assert imported(tmp_path, text, *flags).doubts
    known = NAPHTHALENE if text.startswith(("T,P", "T;P")) else DODECANE
    assert_read(imported(tmp_path, text, *flags, *settling), known)


@pytest.mark.parametrize("name", printed.QUESTIONS)
def test_what_could_change_the_result_is_asked_about(tmp_path, name):
    text, settling = printed.QUESTIONS[name]
    assert imported(tmp_path, text, *T, *MASS).doubts
    assert_read(imported(tmp_path, text, *T, *MASS, *settling), DODECANE)


STATE, PAIR = "T (K),P (bar)", ("--components", "ethanol,water")
TXY = "0.1,0.44,86.5\n0.3,0.58,81.7\n"
NOT_WHAT_THEY_SEEM = {
    "a column of factors": (f"{STATE},y,scale\n" + points("{T},{P},{y},1e-3"), SOLID),
    "a column of units": (f"{STATE},y,P unit\n" + points("{T},{P},{y},MPa"), SOLID),
    "replicates": (f"{STATE},y run 1,y run 2\n" + points("{T},{P},{y},{y}"), SOLID),
    "gauge pressures": ("T (K),P (barg),y\n" + points("{T},{P},{y}"), SOLID),
    "scaled pressures": ("T (K),P x 10^-5 (Pa),y\n" + points("{T},{P},{y}"), SOLID),
    "exponents in brackets": (f"{STATE},y\n" + points("{T},{P},1.2(-5)"), SOLID),
    "per mole of fluid": (f"{STATE},solubility (mol/mol CO2)\n" + points("{T},{P},{y}"), SOLID),
    "a co-solvent": (f"{STATE},ethanol (mol%),y\n" + points("{T},{P},3,{y}"), SOLID),
    "reduced heats": ("T (K),x1,HE/x1x2 (J/mol)\n298.15,0.1,-7890\n298.15,0.3,-3050\n", PAIR),
    "scaled γ∞": ("solute,solvent,T (K),10^-3 γ∞\nhexane,water,298.15,410\nhexane,water,308.15,390\n", ()),
    "ratios": ("w2/w1 aq,w3/w1 aq,w1/w3 org,w2/w3 org\n" + rows("a2,a3,b1,b2"), ALL),
    "two bases in a liquid": (
        "w2 aq (mol%),w3 aq (wt%),w2 org (mol%),w3 org (wt%)\n" + rows("a2,a3,b2,b3", 99),
        ALL,
    ),
    "other fractions of each phase": ("w1 I,w2 I,w1 II\n" + rows("a1,a2,b1"), ALL),
    "the solute alone": ("acid in water layer,acid in ether layer\n" + rows("a2,b2"), ALL),
    "a distribution curve": ("x,y\n" + rows("a2,b2"), ALL),
    "a ternary that boils": ("T,x1,x2,x3,y1,y2,y3\n" + rows(f"n,{SIX}"), (*MASS, *NAMED)),
    "other substances than the flag's": ("water,ethanol,hexane," * 2 + "\n" + rows(SIX), ALL),
    "an oven's temperature": (f"GC oven at 120 °C\n{HEAD},{HEAD}\n" + rows(SIX), MASS),
    "a setting": ("NaCl (wt%),w1,w2,w3,w1,w2,w3\n" + rows(f"4,{SIX}") + rows(f"6,{SIX}"), ALL),
    "dew points": ("T (K),P (kPa),y1\n370,101.3,0.01\n364,101.3,0.03\n", PAIR),
    "a solid in a liquid": ("T (K),P (MPa),x1\n290,0.1,0.01\n300,0.1,0.02\n", PAIR),
    "a salt": ("x1,y1,T/K,P/kPa,CaCl2 (mol/kg)\n0.1,0.5,358,101,1\n0.3,0.62,354,101,1\n", PAIR),
    "two titles of one pair": (
        f"No salt\nx,y,T\n{TXY}\n10% NaCl\nx,y,T\n{TXY.replace('8', '7')}",
        (*PAIR, "--P=1atm"),
    ),
    "the second's fractions": (f"Mole fraction of water\nx,y,T\n{TXY}", (*PAIR, "--P=1atm")),
    "a heat's negative": ("x1,-HE (J/mol)\n0.1,710\n0.3,640\n", (*PAIR, *T)),
    "a logarithm to either base": ("T (K),log gamma inf\n298,1.36\n323,1.6\n", PAIR),
    "a curve in two bases": (
        f"{HEAD},{HEAD}\n50,30,20,80,14.4,5.6\n30,40,30,63.4,25.4,11.2\n10,30,60,33.8,30.4,35.8",
        ALL,
    ),
    "two runs of a curve": (f"{HEAD},{HEAD}\n50,30,20,51,30,19\n30,40,30,30,38,32\n", ALL),
    "unknown headings": (f"In,,,Out\n{HEAD},{HEAD}\n" + rows(SIX), (*T, *MASS)),
    "unknown suffixes": ("w1 before,w2 before,w3 before,w1 after,w2 after,w3 after\n" + rows(SIX), ALL),
    "unknown prefixes": ("in water,in acid,in oil,out water,out acid,out oil\n" + rows(SIX), (*T, *MASS)),
    "two branches": (f"Binodal\nAqueous branch,,,Organic branch\n{HEAD},{HEAD}\n" + rows(SIX), (*T, *MASS)),
}


@pytest.mark.parametrize("name", NOT_WHAT_THEY_SEEM)
def test_numbers_that_are_not_what_they_seem_are_asked_about(tmp_path, name):
    text, flags = NOT_WHAT_THEY_SEEM[name]
    assert imported(tmp_path, text, *flags).doubts


@pytest.mark.parametrize(
    ("above", "first", "second", "asks"),
    [
        ("", " at 25 °C", "", True),
        ("", "\nT = 298.15 K", "", True),
        ("", "", " at 25 °C", True),
        ("All at 25 °C\n", "", "", False),
        ("", " at 25 °C", " at 25 °C", False),
    ],
)
def test_a_table_does_not_take_the_temperature_of_anothers_title(tmp_path, above, first, second, asks):
    head, mixture = "w1,w2,w3,w1,w2,w3\n", "water + propanoic acid + "
    text = f"{above}{mixture}hexane{first}\n{head}{rows(SIX, lines=COLD)}\n"
    text += f"{mixture}octane{second}\n{head}{rows(SIX, lines=WARM)}"
    assert ["no T" in doubt for doubt in imported(tmp_path, text).doubts] == [True] * asks


def test_a_cell_that_disagrees_is_named_and_changes_no_other(tmp_path):
    text = "T/K,P/kPa,x1,y1\n363.9,101.3,0.05,0.32\n353.1,101.3,0.5,6.55\n351.4,101.3,0.9,0.898\n"
    (doubt,) = imported(tmp_path, text, *PAIR).doubts
    assert "D3" in doubt
    assert [row["y"] for row in imported(tmp_path, text, *PAIR, "--skip-rows", "3").tables["VLE"]] == [
        0.32,
        0.898,
    ]


def test_what_is_left_out_or_assumed_is_named(tmp_path):
    body = rows("n,aq,a1,a2,a3,K\nn,feed,z1,z2,z3,K\nn,org,b1,b2,b3,K").replace("0.115", "~0.115")
    said = " ".join(imported(tmp_path, f"No.,Layer,{HEAD},nD\n{body}", *T, *MASS).remarks)
    assert "Left out rows 3, 6, 9, 12, 15, 18 of A2:F19: a feed" in said
    assert 'Left out column F ("nD") of A2:F19: another quantity' in said
    assert 'warning: D5 is marked, as "~0.115". It is used as 0.115' in said


def test_a_column_of_the_users_choice_tells_systems_apart(tmp_path):
    text = "pH,w1,w2,w3,w1,w2,w3\n" + rows(f"4,{SIX}", lines=COLD) + rows(f"6,{SIX}", lines=WARM)
    book = book_of(imported(tmp_path, text, *T, *NAMED, "--system-column", "A"))
    assert [row["System"][-3:] for row in book["Tie lines"]] == ["ane"] * 3 + ["(6)"] * 3


def test_a_ternarys_bubble_points_stay_mole_fractions(tmp_path):
    text = "Bubble points\nT/K,P/kPa,x1,x2,y1,y2\n350,101,0.2,0.3,0.4,0.35\n345,101,0.4,0.3,0.6,0.25\n"
    first = imported(tmp_path, text, *NAMED).tables["Bubble points"][0]
    assert [first[name] for name in ("T", "P", "x 1", "x 3", "y 3")] == [350, 1.01, 0.2, 0.5, 0.25]


def test_nine_components(tmp_path):
    names = ["water", *(f"oil {letter}" for letter in "jklmnopq")]
    lines = [[(*x[:2], *[x[2] / 7] * 7) for x in line] for line in LINES]
    text = ",".join(names * 2) + "\n" + "".join(",".join(map(str, (*a, *b))) + "\n" for a, b in lines)
    assert_read(imported(tmp_path, text, *T, *MASS), DODECANE | {"components": names, "tie_lines": lines})


@pytest.mark.parametrize(
    ("title", "names"),
    [
        (
            "Table 3. LLE data for {water (2) + (R)-limonene (1) + ethanol (3)} at 293 K",
            "(R)-limonene|water|ethanol",
        ),
        ("methanol + glycerol + methyl (Z)-oleate (mass fractions)", "methanol|glycerol|methyl (Z)-oleate"),
        ("(water + 1-butanol + [bmim][PF6]) system", "water|1-butanol|[bmim][PF6]"),
        ("Sistema agua/ácido acético/tolueno a 25 °C", "agua|ácido acético|tolueno"),
        ("Sheet - copy - final", ""),
    ],
)
def test_names_in_a_title(title, names):
    assert "|".join(names_in(title)) == names


def test_a_range_of_rows_to_skip_may_be_typed_backwards(tmp_path):
    text = "water,acetic acid,toluene\n0.9,0.09,0.01\n0.8,0.18,0.02\n0.7,0.27,0.03\n0.6,0.36,0.04\n"
    result = imported(tmp_path, text, *T, *MASS, "--rows", "points", "--skip-rows", "4-3")
    assert [row["1"] for row in result.tables["Binodal"]] == [0.9, 0.6]


def test_a_lone_row_that_has_no_other_half_is_asked_about(tmp_path):
    cold = "T = 298 K\nwater,acetic acid,toluene\n0.9,0.09,0.01\n0.01,0.04,0.95\n"
    result = imported(tmp_path, f"{cold}T = 308 K\n0.7,0.28,0.02\n", *MASS, "--rows", "halves")
    assert "Does the map pair row 6 rightly?" in result.doubts[0]
