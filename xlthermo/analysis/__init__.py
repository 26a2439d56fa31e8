"""What a workbook's data says without a model. `gibbs` draws on a fitted one, and loads apart."""

from collections.abc import Mapping
from dataclasses import dataclass

from xlthermo.analysis.binodal import PlaitPoint, distances, treybal
from xlthermo.analysis.lines import Missing, cloud_points_at, isotherm_numbers, phases_of
from xlthermo.analysis.ranking import Ranking, rankings
from xlthermo.analysis.reliability import StraightLine, straight_lines
from xlthermo.domain import Study, System


@dataclass(frozen=True)
class Isotherm:
    """The tie lines `numbers`, measured at T [K]. `tests` are by the keys of `reliability.TESTS`.

    `cloud_distances` give, by tie line, how far each end lies from the cloud-point curve, if there is one.
    """

    T: float
    numbers: tuple[int, ...]
    tests: Mapping[str, StraightLine | Missing]
    plait_point: PlaitPoint | Missing
    cloud_distances: Mapping[int, list[float | None]]


@dataclass(frozen=True)
class SystemAnalysis:
    """`tests` pool all the tie lines that are in use, whatever their T."""

    system: System
    isotherms: tuple[Isotherm, ...]
    tests: Mapping[str, StraightLine | Missing]
    plait_point: PlaitPoint | Missing


@dataclass(frozen=True)
class StudyAnalysis:
    """The systems that have tie lines, and a ranking for each carrier and solute that several share."""

    systems: tuple[SystemAnalysis, ...] = ()
    rankings: tuple[Ranking, ...] = ()


def analyse(study: Study) -> StudyAnalysis:
    systems = tuple(analyse_system(system) for system in study.systems if system.tie_lines)
    return StudyAnalysis(systems, rankings(study))


def analyse_system(system: System) -> SystemAnalysis:
    isotherms = tuple(_isotherm(system, T, numbers) for T, numbers in isotherm_numbers(system).items())
    if len(isotherms) == 1:
        tests, point = isotherms[0].tests, isotherms[0].plait_point
    else:
        tests = straight_lines(system, sorted(n for isotherm in isotherms for n in isotherm.numbers))
        point = Missing("A plait point belongs to the tie lines of one temperature.")
    return SystemAnalysis(system, isotherms, tests, point)


def _isotherm(system: System, T: float, numbers: tuple[int, ...]) -> Isotherm:
    tests = straight_lines(system, numbers)
    if len(system.components) != 3:
        return Isotherm(T, numbers, tests, Missing("Treybal's construction is for three components."), {})
    phases, clouds = phases_of(system, numbers), cloud_points_at(system, T)
    gaps = distances(phases.reshape(-1, 3), clouds)
    by_line = {number: gaps[2 * k : 2 * k + 2] for k, number in enumerate(numbers) if len(clouds) >= 3}
    return Isotherm(T, numbers, tests, treybal(phases, clouds, tests["hand"], system.miscible_pairs), by_line)
