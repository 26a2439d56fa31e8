"""Duties and designs in words."""

from collections.abc import Callable, Sequence
from math import inf

from xlthermo.domain import Duty, System, embedded
from xlthermo.domain.names import counted
from xlthermo.extraction.duties import flow_in, percent, significant, target
from xlthermo.extraction.results import ExtractionDesign, Interval

SUFFIX = "extraction"


def with_unit(header: str, duty: Duty) -> str:
    return f"{header} [{duty.unit}]" if duty.unit else header


def mixture(system: System, amounts: Sequence[float], digits: int = 4) -> str:
    """As in "80 % water + 20 % butyric acid", or "pure n-dodecane"."""
    named = zip(amounts, system.components, strict=True)
    parts = [(amount / sum(amounts), embedded(component.name)) for amount, component in named if amount]
    if len(parts) == 1:
        return f"pure {parts[0][1]}"
    return " + ".join(f"{significant(100 * share, digits)} % {name}" for share, name in parts)


def task(duty: Duty) -> str:
    """The scheme, and what was given of the target, the stages and the solvent."""
    given = [
        duty.has_target and target(duty),
        duty.stages and counted(duty.stages, "stage"),
        duty.solvent and f"solvent flow {flow_in(duty.unit, duty.solvent)}",
        duty.times_minimum and f"{duty.times_minimum:g} times the minimum solvent",
    ]
    return ", ".join([duty.scheme, *(part for part in given if part)])


def feed(system: System, duty: Duty) -> str:
    composition = mixture(system, duty.feed_composition)
    return f"The feed is {composition} by {system.basis}, and its flow is {flow_in(duty.unit, duty.feed)}."


def _interval(interval: Interval | None, shown: Callable[[float], str]) -> str:
    if not interval:
        return ""
    low, high = interval
    return f" (95 % interval: {shown(low)} {f'to {shown(high)}' if high < inf else 'or more'})"


def answer(design: ExtractionDesign) -> str:
    """What the duty asks for, with its interval."""
    if design.failure:
        return design.failure
    duty, recovery = design.duty, percent(design.recovery or 0)
    flow = flow_in(duty.unit, design.solvent or design.minimum_solvent or 0)
    flow += _interval(design.solvent_interval, lambda end: significant(end, digits=3))
    stages = f"{design.theoretical_stages or 0:.1f} theoretical stages"
    stages += _interval(design.stages_interval, "{:.1f}".format)
    words = {
        "recovery": f"The recovery is {recovery}{_interval(design.recovery_interval, percent)}.",
        "solvent": f"It takes a solvent flow of {flow}.",
        "minimum": f"The minimum solvent flow is {flow}.",
        "stages": f"It takes {counted(design.stages or 0, 'stage')}, and the recovery is then {recovery}. "
        f"The target is just met by {stages}, at a solvent flow of {flow}.",
    }[duty.asks]
    if not (design.real_stages and duty.efficiency):
        return words
    built = counted(design.real_stages, "stage")
    return f"{words} At an efficiency of {100 * duty.efficiency:.3g} %, build {built}."


def next_tie_line(system: System, design: ExtractionDesign) -> str:
    if not design.next_feed:
        return ""
    mixed = mixture(system, design.next_feed, digits=2)
    return f"To narrow the interval, measure the tie line of a mixture of about {mixed}, by {system.basis}."


def minimum(design: ExtractionDesign) -> str:
    """The minimum solvent flow, and what sets it."""
    duty, least, pinch = design.duty, design.minimum_solvent, design.pinch
    if least is None:
        return "No minimum solvent flow was found for this target." if design.profile else ""
    if not least:
        return "The feed splits by itself, and gives this recovery with no solvent."
    wanted, flow = target(duty, design.minimum_for), flow_in(duty.unit, least)
    words = [] if duty.asks == "minimum" else [f"For {wanted} the minimum solvent flow is {flow}."]
    if design.solvent:
        words.append(f"This design has {design.solvent / least:.3g} times that.")
    if pinch:
        where = "inside the cascade" if pinch.place == "inside" else f"at the {pinch.place}"
        words.append(f"The pinch lies {where}, in a raffinate of {100 * pinch.raffinate[1]:.3g} % solute.")
    elif duty.scheme == "countercurrent":
        words.append("The minimum is a guide. There is no pinch: more stages lose a liquid or do not help.")
    return " ".join(words)


def regeneration(design: ExtractionDesign) -> str:
    if not (own := design.regeneration) or own.obstacle:
        return ""
    heat = f"about {own.heat:.3g} MJ for each kg of solute"
    return f"By estimate, plain distillation parts the extract, with the {own.overhead} overhead, for {heat}."


def cautions(design: ExtractionDesign, brief: bool = False) -> list[str]:
    """They are `brief` in a table of several designs, each of which is told in full elsewhere."""
    words = list(design.warnings)
    if design.regeneration and design.regeneration.obstacle:
        words.append(f"Distilling the extract: {design.regeneration.obstacle}")
    if brief and (outside := sum(bool(stage.extrapolated) for stage in design.profile)):
        words.append(f"Outside the measurements: {outside} of {counted(len(design.profile), 'stage')}.")
    elif design.extrapolated:
        words.append(f"The design is extrapolated. {'. '.join(design.extrapolated)}.")
    return words


def in_brief(design: ExtractionDesign) -> str:
    return " ".join(filter(None, (answer(design), regeneration(design), *cautions(design, brief=True))))
