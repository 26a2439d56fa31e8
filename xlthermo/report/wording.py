"""How fits, components and temperatures are named, in the same words in every output."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from operator import itemgetter
from typing import TypeVar

from more_itertools import map_reduce

from xlthermo.domain import Fit, Pair, Parameter, System, embedded
from xlthermo.report.text import shorten

AnyFit = TypeVar("AnyFit", bound=Fit)

_DEFAULTS = ("", "auto", "likelihood", "aapd")  # a label names no objective or optimizer among these


def listing(words: Iterable[str]) -> str:
    *others, last = dict.fromkeys(words)
    return f"{', '.join(others)} and {last}" if others else last


def sentence(text: str) -> str:
    text = text.strip()
    return text if text.endswith((".", "?", "!", ":")) else f"{text}."


def pair_list(pairs: Iterable[Pair]) -> str:
    return ", ".join(f"{i + 1}-{j + 1}" for i, j in pairs) or "none"


def pair_title(system: System, pair: Pair) -> str:
    """Short enough for a chart's title."""
    return " + ".join(embedded(shorten(system.components[i].name, 24)) for i in pair)


def tie_lines(numbers: Iterable[int]) -> str:
    """As in "tie line 3" or "tie lines 2 and 5"."""
    listed = [str(number) for number in numbers]
    return f"{'tie lines' if len(listed) > 1 else 'tie line'} {listing(listed)}"


def kelvin(T: float) -> str:
    return f"{T:g} K"


def temperature_range(temperatures: Iterable[float]) -> str:
    low, high = min(listed := list(temperatures)), max(listed)
    return kelvin(low) if low == high else f"{low:g} to {kelvin(high)}"


def numbered_components(system: System) -> list[str]:
    return [f"{embedded(component.name)} ({i})" for i, component in enumerate(system.components, 1)]


def mixture(system: System) -> str:
    return " + ".join(numbered_components(system))


def conditions(system: System) -> str:
    """The user's own columns, such as a salt or a field, as the end of a sentence."""
    named = (f"{name}: {own if isinstance(own, str) else f'{own:g}'}" for name, own in system.labels)
    return f" ({'; '.join(named)})" if system.labels else ""


def describe(system: System) -> str:
    """The components by number, the temperature, the basis and the source."""
    temperatures = system.temperatures or [point.T for point in system.cloud_points]
    if not temperatures and system.T and not system.has_pair_data:
        temperatures = [system.T]
    at = f" at {temperature_range(temperatures)}" if temperatures else ""
    miscible = f"; declared miscible: {pair_list(system.miscible_pairs)}" if system.miscible_pairs else ""
    source = f" Source: {sentence(system.source)}" if system.source else ""
    return f"{mixture(system)}{at}{conditions(system)}; {system.basis} fractions{miscible}.{source}"


def name_with_unit(parameter: Parameter) -> str:
    return f"{parameter.name} [{parameter.unit}]" if parameter.unit else parameter.name


def told_apart(names: Sequence[str], details: Sequence[str]) -> list[str]:
    """Names with their details, wherever those differ among those of the same name."""
    variety = Counter(name for name, _ in set(zip(names, details, strict=True)))
    pairs = zip(names, details, strict=True)
    return [f"{name}, {detail}" if detail and variety[name] > 1 else name for name, detail in pairs]


def variants(fits: Sequence[Fit]) -> list[str]:
    """What each of one system's fits was asked to be. Isotherms that were fitted apart share theirs."""
    names = [
        ", ".join([job.model, *(word for word in (job.objective, job.optimizer) if word not in _DEFAULTS)])
        for job in (fit.job for fit in fits)
    ]
    names = told_apart(names, ["" if fit.objective in _DEFAULTS else fit.objective for fit in fits])
    options = (fit.job.options.items() for fit in fits)
    names = told_apart(names, ["; ".join(f"{name}={value}" for name, value in own) for own in options])
    return told_apart(names, [f"seed {fit.job.seed}" for fit in fits])


def by_variant(fits: Sequence[Fit]) -> dict[str, list[Fit]]:
    return map_reduce(zip(variants(fits), fits, strict=True), itemgetter(0), itemgetter(1))


def fitted_temperatures(fit: Fit) -> set[float]:
    """Those of its own tie lines, which tell apart the isotherms that were fitted separately."""
    return {line.line.T for line in getattr(fit, "lines", ())}


def labelled(fits: Sequence[AnyFit]) -> dict[str, AnyFit]:
    """One system's fits, each under the short name that it has in every output."""
    measured = map(fitted_temperatures, fits)
    names = told_apart(variants(fits), [temperature_range(T) if T else "" for T in measured])
    names = told_apart(names, [f"no. {names[: k + 1].count(name)}" for k, name in enumerate(names)])
    return dict(zip(names, fits, strict=True))


def of_type(fits: Mapping[str, Fit], kind: type[AnyFit]) -> dict[str, AnyFit]:
    return {label: fit for label, fit in fits.items() if isinstance(fit, kind)}
