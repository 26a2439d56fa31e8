"""What a user should know beside the numbers: other fits that compete, and what was assumed."""

from collections.abc import Iterable, Iterator

from xlthermo.constraints.verdict import Verdict
from xlthermo.datasets.measured_tie_lines import MeasuredTieLines
from xlthermo.datasets.prior import with_groups
from xlthermo.domain import Pair, System, embedded
from xlthermo.fitting.liquid.objectives import Composition, Sorensen
from xlthermo.fitting.liquid.parameters.coefficients import LEAST_SPREAD
from xlthermo.fitting.liquid.results import Alternative
from xlthermo.fitting.liquid.search.regression import LiquidRegression

NONE_FOUND = (
    "No consistent fit was found within the bounds; these parameters come closest. Check the tie lines and "
    "the miscible pairs, widen the bounds, or try effort=thorough or another model."
)
# A lower RMSD than this share of the fit's would tempt a reader of another program's result.
_MUCH_LOWER = 0.85


def diagram_type(verdict: Verdict) -> str:
    if not verdict.split_pairs:
        return "island" if verdict.lines and verdict.lines.split.any() else "no pair splits"
    n = len(verdict.system.components)
    return {2: "binary", 3: f"type {len(verdict.split_pairs)}", 4: "quaternary"}.get(n, f"{n} components")


def _numbered(pairs: Iterable[Pair]) -> str:
    return ", ".join(f"{i + 1}-{j + 1}" for i, j in sorted(pairs))


def rivals(best: Verdict, others: Iterable[Verdict]) -> tuple[Alternative, ...]:
    """The first of the other consistent fits for each other set of pairs that split."""
    found: dict[tuple[Pair, ...], Alternative] = {}
    for other in others:
        pairs = other.split_pairs
        if other.lines is None or pairs == best.split_pairs or pairs in found:
            continue
        advice = []
        if mixing := _numbered(set(best.split_pairs) - set(pairs)):
            advice.append(f"If {mixing} mix in all proportions, type that under Miscible pairs.")
        if splitting := _numbered(set(pairs) - set(best.split_pairs)):
            advice.append(f"If {splitting} split, add their mutual solubility as a tie line.")
        label = diagram_type(other) + (f" ({_numbered(pairs)})" if pairs else "")
        found[pairs] = Alternative(label, other.lines.rmsd, other.parameters, pairs, " ".join(advice))
    return tuple(found.values())


def false_minimum(best: Verdict, lowest: Verdict) -> Alternative | None:
    """The unchecked minimum, if it is much lower than the best fit, with the reason why it is false."""
    lines, label = lowest.lines, "lowest RMSD met, unchecked"
    if best.lines and lines and lines.rmsd < _MUCH_LOWER * best.lines.rmsd and not lowest.consistent:
        return Alternative(label, lines.rmsd, lowest.parameters, lowest.split_pairs, lowest.reasons[0])
    return None


def notes(regression: LiquidRegression, position: int, verdict: Verdict) -> Iterator[str]:
    system, objective, jobs = verdict.system, regression.objective, regression.coefficients.jobs
    can_split = verdict.parameters.model.can_split
    if len(system.components) > 4:
        yield verdict.how_checked
    if objective.has_prior and len(regression.parameters):
        yield from _of_the_prior(system)
    if verdict.lines:
        yield from _of_tie_lines(regression, verdict, verdict.lines.lines)
    elif not objective.measured_temperatures(system):
        yield "With no tie lines, the parameters were checked only for three liquids and for miscible pairs."
    if jobs[position].objective in (Composition.name, Sorensen.name) and not can_split:
        yield f"{jobs[position].model} never splits, so no flash can guide it: it was fitted to k-value."
    others = ", ".join(f'"{jobs[k].system.name}"' for k in regression.members if k != position)
    if others and position in regression.members:
        yield f"Fitted jointly with {others}, with the settings of the first of these rows."
    elif others:
        yield f"Predicted from the fit of {others}; nothing was fitted to this system."


def _of_tie_lines(regression: LiquidRegression, verdict: Verdict, lines: MeasuredTieLines) -> Iterator[str]:
    system, has_prior, free = verdict.system, regression.objective.has_prior, len(regression.parameters)
    for pair in verdict.split_pairs if len(verdict.split_pairs) > 1 else ():
        if pair not in lines.split_pairs and pair not in system.miscible_pairs:
            yield (
                f"This fit splits the pair {system.pair_name(pair)}, which no tie line shows. "
                "If they mix in all proportions, type that under Miscible pairs."
            )
    if regression.coefficients.held_slopes:
        yield (
            f"The tie lines, at {verdict.temperatures[0]:g} to {verdict.temperatures[-1]:g} K, cannot "
            "determine how the parameters change with T, so every a is 0. That takes "
            f"{len(system.components) - 1} or more, at least {LEAST_SPREAD:g} K from the rest, or the "
            "likelihood objective."
        )
    if system.allows_three_liquids:
        cause = "declared" if system.three_liquids else "a tie triangle shows them"
        yield f"Three liquids were allowed, as {cause}."
    if not has_prior and not regression.settings["uncertainties"] and lines.stated.any():
        yield "The stated uncertainties do not weight this fit. For that, add the option uncertainties=yes."
    if not has_prior and system.has_pair_data and free:
        yield "Only the tie lines were fitted. The likelihood objective also fits the data on pairs."
    if not verdict.parameters.model.can_split and not has_prior:
        yield (
            "A low objective means nothing here: as every Λ tends to 0, γ tends to 1/x, "
            "which matches any tie lines exactly."
        )
    if verdict.parameters.a and not free:
        yield "Every parameter is fixed: they were judged against the tie lines, not fitted."


def _of_the_prior(system: System) -> Iterator[str]:
    for component in system.components:
        if (known := with_groups(component)).modified_unifac_groups:
            yield from (note for note in known.notes if note not in component.notes)
        else:
            yield (
                f'No groups are known for "{embedded(component.name)}", so its pairs have only a weak, '
                "generic prior. If it has any, type its CAS number or its modified UNIFAC groups."
            )
