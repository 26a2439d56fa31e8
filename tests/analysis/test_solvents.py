from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from xlthermo.analysis import analyse
from xlthermo.analysis.candidates import SOLVENT_RATIO
from xlthermo.domain import Component, Study, System, TieLine
from xlthermo.domain.composition import to_mole

WATER, ACID = Component("water", M=18), Component("acid", M=60)


def system(name, D2, wet, solutes=(0.1, 0.2, 0.3), loss=0.01, T=298.15, labels=(), solvent=None):
    lines = [((1 - w - loss, w, loss), (wet, D2 * w, 1 - wet - D2 * w)) for w in solutes]
    components = (WATER, ACID, Component(solvent or name, M=100))
    return System(name, components, T, "mass", tie_lines=tuple(TieLine(T, x) for x in lines), labels=labels)


def rankings(*systems, components=()):
    return analyse(Study(Path("book.xlsx"), components, systems)).rankings


def names(places):
    return [place.system.name for place in places]


def test_the_highest_maximum_need_not_win_at_the_same_content():
    dilute = system("dilute", 1, 0.02, solutes=(0.01, 0.3, 0.4), loss=0.03)
    (ranking,) = rankings(system("rich", 1.2, 0.02, (0.2, 0.3)), dilute, system("wet", 2, 0.2))
    assert names(ranking.solvents) == ["dilute", "rich", "wet"] and ranking.solute_content == 0.25
    assert [(place.rank_by_S, place.rank_by_D2) for place in ranking.solvents] == [(2, 3), (1, 2), (3, 1)]
    level = ranking.solvents[0].level
    assert (level.S, level.D2, level.loss) == pytest.approx((0.72 / 0.02, 1, 0.03))


def test_nothing_is_extrapolated():
    (ranking,) = rankings(system("a", 1, 0.02), system("b", 1, 0.03), system("c", 1, 0.01, (0.5, 0.6)))
    (outside,) = (place for place in ranking.solvents if place.level is None)
    assert outside.solvent == "c" and "0.5 to 0.6" in outside.reason


def test_mole_fractions_are_compared_as_mass_fractions():
    mass = system("mass", 1.5, 0.02)
    lines = [tuple(tuple(to_mole(x, [18, 60, 100])) for x in line.phases) for line in mass.tie_lines]
    mole = replace(mass, name="mole", basis="mole", tie_lines=tuple(TieLine(298.15, x) for x in lines))
    (ranking,) = rankings(mass, mole, system("other", 1, 0.1))
    assert [place.level.D2 for place in ranking.solvents] == pytest.approx([1.5, 1.5, 1])
    assert [place.rank for place in ranking.solvents] == [1, 1, 3]


def in_moles(mass, M=(18, 60, 100)):
    lines = [tuple(tuple(to_mole(x, M)) for x in line.phases) for line in mass.tie_lines]
    return replace(mass, basis="mole", tie_lines=tuple(TieLine(298.15, x) for x in lines))


def test_a_study_all_in_mole_fractions_is_ranked_by_mass_too():
    (ranking,) = rankings(in_moles(system("a", 1.5, 0.02)), in_moles(system("b", 0.7, 0.1)))
    assert [place.level.D2 for place in ranking.solvents] == pytest.approx([1.5, 0.7])


def test_mole_fractions_without_an_m_are_ranked_by_s_alone():
    known = system("a", 1.5, 0.02)
    unknown = replace(in_moles(known), name="b", components=(WATER, ACID, Component("b")))
    (ranking,) = rankings(known, unknown, system("c", 1, 0.1))
    place = next(place for place in ranking.solvents if place.solvent == "b")
    assert (place.rank, place.level, place.rank_by_D2, place.extractions) == (1, None, None, ())
    assert "Type every M" in place.reason


def test_only_systems_with_one_carrier_and_solute_are_compared():
    other = system("b", 1, 0.02)
    assert not rankings(system("a", 1, 0.02), replace(other, components=other.components[::-1]))


def test_each_isotherm_is_ranked_on_its_own():
    cold, warm = system("a", 1, 0.02), system("a", 1, 0.04, T=318.15)
    (ranking,) = rankings(replace(cold, tie_lines=cold.tie_lines + warm.tie_lines), system("b", 1, 0.03))
    assert names(ranking.solvents) == ["a", "b", "a"] and ranking.solvents[2].T == 318.15


def test_groups_by_temperature_and_by_the_users_columns():
    (ranking,) = rankings(
        system("a", 1, 0.02, labels=(("Field [T]", 0.0), ("Operator's mood", "fine"))),
        system("b", 2, 0.02, T=298.2, labels=(("Field [T]", 0.5), ("Operator's mood", "Fine")), solvent="a"),
        system("c", 3, 0.02, T=318.2, labels=(("Field [T]", 0.5), ("Operator's mood", "fine"))),
    )
    groups = {
        name: [(value, names(own)) for value, own in g.items()] for name, g in ranking.groupings.items()
    }
    assert groups == {
        "T [K]": [(298.2, ["b", "a"]), (318.2, ["c"])],
        "Field [T]": [(0, ["a"]), (0.5, ["c", "b"])],
    }


def test_groups_by_the_ratio_of_two_solvents():
    def mixed(share):
        base = system(str(share), 1, 0.02)
        lines = [[(a, b, share * c, (1 - share) * c) for a, b, c in line.phases] for line in base.tie_lines]
        components = (WATER, ACID, Component("DCM"), Component("DCE"))
        return replace(base, components=components, tie_lines=tuple(TieLine(298.15, x) for x in lines))

    ((condition, groups),) = rankings(mixed(0.75), mixed(0.25))[0].groupings.items()
    assert (condition, list(groups)) == (SOLVENT_RATIO, [0.25, 0.75])


def solvents(count, seed=0, **fixed):
    rng = np.random.default_rng(seed)
    ranges = {"pi_star": (0, 1), "delta": (0, 1), "alpha": (0, 1), "beta": (0, 1)}
    ranges |= {"ETN": (0, 0.6), "epsilon": (2, 30), "nD": (1.33, 1.55)}
    return [
        Component(f"solvent {k}", **{name: rng.uniform(*limits) for name, limits in ranges.items()} | fixed)
        for k in range(count)
    ]


def kamlet(c, T=None):
    return 1.2 - 0.8 * (c.pi_star + 0.3 * c.delta) + 0.5 * c.alpha - 1.1 * c.beta


def katritzky(c, T):
    dipolarity, polarisability = (c.epsilon - 1) / (2 * c.epsilon + 1), (c.nD**2 - 1) / (2 * c.nD**2 + 1)
    return 0.4 + 1.5 * c.ETN - 3 * dipolarity + 6 * polarisability - 0.7 * T / 298.2


def typed(solvent, log_S, T=298.2, *labels):
    return System(
        f"{solvent.name} {T} {labels}", (WATER, ACID, solvent), T, labels=(("Max S", 10**log_S), *labels)
    )


def values(fit):
    return {name: value for name, (value, _) in fit.coefficients.items()}


def test_kamlet_recovers_known_coefficients_and_predicts_a_new_solvent():
    *known, new = solvents(9)
    salted = typed(known[0], 3, 298.2, ("Salt", "NaCl"))
    fit = rankings(*(typed(c, kamlet(c)) for c in known), salted, components=(*known, new))[0].lser[0].fit
    assert values(fit) == pytest.approx(
        {"log S0": 1.2, "s": -0.8, "s·d": -0.24, "d": 0.3, "a": 0.5, "b": -1.1}
    )
    assert fit.leave_one_out < 1e-10
    assert [(p.solvent, p.log_S) for p in fit.predictions] == [(new.name, pytest.approx(kamlet(new)))]


def test_katritzky_recovers_known_coefficients_with_its_temperature_term():
    systems = [typed(c, katritzky(c, T), T) for c in solvents(6) for T in (298.2, 318.2)]
    fit = rankings(*systems)[0].lser[1].fit
    assert values(fit) == pytest.approx({"log S0": 0.4, "a": 1.5, "b": -3, "c": 6, "d": -0.7})


def test_standard_errors_and_the_leave_one_out_error_match_the_noise():
    rng, field = np.random.default_rng(1), solvents(25)
    fits = [
        rankings(*(typed(c, kamlet(c) + rng.normal(0, 0.05)) for c in field))[0].lser[0].fit
        for _ in range(100)
    ]
    for name in ("s", "d", "b"):
        estimates, errors = np.transpose([fit.coefficients[name] for fit in fits])
        assert errors.mean() == pytest.approx(estimates.std(), rel=0.2)
    assert np.mean([fit.leave_one_out for fit in fits]) == pytest.approx(0.05 / (1 - 5 / 25) ** 0.5, rel=0.1)


def test_a_solvent_at_three_temperatures_counts_once():
    rng = np.random.default_rng(2)
    measured = [(c, kamlet(c) + rng.normal(0, 0.1)) for c in solvents(8)]
    once = [typed(c, log_S) for c, log_S in measured]
    alone = rankings(*once)[0].lser[0].fit
    for repeated in (measured, measured[:2]):
        again = [typed(c, log_S, T) for c, log_S in repeated for T in (308.2, 318.2)]
        fit = rankings(*once, *again)[0].lser[0].fit
        assert np.array([*fit.coefficients.values()]) == pytest.approx(
            np.array([*alone.coefficients.values()])
        )
        assert (fit.R2, fit.leave_one_out) == pytest.approx((alone.R2, alone.leave_one_out))


def test_errors_match_the_scatter_between_solvents_and_between_temperatures():
    rng, field = np.random.default_rng(3), solvents(12)

    def fit():
        own = rng.normal(0, 0.2, len(field))
        systems = [
            typed(c, katritzky(c, T) + own[k] + rng.normal(0, 0.02), T)
            for k, c in enumerate(field)
            for T in (288.2, 298.2, 308.2)
        ]
        return rankings(*systems)[0].lser[1].fit

    fits = [fit() for _ in range(80)]
    for name in ("a", "c", "d"):
        estimates, errors = np.transpose([fit.coefficients[name] for fit in fits])
        assert errors.mean() == pytest.approx(estimates.std(), rel=0.2)


def test_too_few_solvents_are_named_however_many_temperatures():
    systems = [typed(c, kamlet(c), T) for c in solvents(4) for T in (298.2, 308.2, 318.2)]
    assert all("Too few solvents" in lser.fit.reason for lser in rankings(*systems)[0].lser)


def test_collinear_descriptors_are_named():
    field = [replace(c, beta=0.1 + 0.5 * c.alpha) for c in solvents(9)]
    assert (
        "collinear in alpha, beta:" in rankings(*(typed(c, kamlet(c)) for c in field))[0].lser[0].fit.reason
    )


def test_a_descriptor_that_never_varies_is_dropped_and_a_solvent_with_another_is_an_extrapolation():
    field = solvents(8, delta=0.0)
    aromatic = replace(field[0], name="aromatic", delta=1.0)
    lser = rankings(*(typed(c, kamlet(c)) for c in field), components=(aromatic,))[0].lser[0]
    assert "d" not in lser.fit.coefficients and "delta" in lser.notes[0]
    assert lser.fit.predictions[0].extrapolated
