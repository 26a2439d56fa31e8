"""The sheet that answers "which solvent?"."""

from collections.abc import Sequence
from itertools import starmap

from more_itertools import map_reduce

from xlthermo.analysis.candidates import NEEDS_M, TEMPERATURE, Candidate
from xlthermo.analysis.ranking import Groups, Ranking, family
from xlthermo.domain.names import some_of
from xlthermo.report.analysis import lser
from xlthermo.report.chart import Axis, BarChart, Bars, Chart, Series
from xlthermo.report.document import (
    Cell,
    Charts,
    Column,
    Exhibit,
    Facts,
    Headline,
    Parts,
    Sheet,
    Table,
    Tone,
    link_to,
    section,
)
from xlthermo.report.extraction import ranking as by_duty
from xlthermo.report.extraction.answers import questions
from xlthermo.report.formats import FRACTION, derived, figure, rounded
from xlthermo.report.outcome import Outcome
from xlthermo.report.text import shorten
from xlthermo.report.wording import kelvin, sentence, told_apart

Named = dict[str, Candidate]
_MOST_CURVES, _MOST_LISTED = 8, 20
_MEANINGS = (
    "The raffinate is the carrier's liquid after extraction. D2 is the solute's fraction in the solvent's "
    "liquid over that in the raffinate, and S is D2 over the same ratio for the carrier."
)
_INTERPOLATED = "Interpolated between tie lines, never beyond them, at the content that most systems cover."
_FIGURES = (
    "D2 is by mass, and loss is the solvent's mass fraction in the raffinate. "
    "S often peaks in the most dilute tie line, so its maximum favours the most dilute measurements."
)
_TYPED = "S is as typed in the Systems sheet."


def solvent_sheets(outcome: Outcome) -> list[Sheet]:
    """A sheet for each carrier and solute. Solvents without tie lines are ranked by duty alone."""
    rankings = outcome.analysis.rankings if outcome.analysis else ()
    measured = {family(one.carrier, one.solute): one for one in rankings}
    ranked = by_duty.duty_rankings(questions(outcome, *outcome.study.systems))
    duties = map_reduce(ranked, lambda places: family(*by_duty.carrier_and_solute(places[0].question)))
    families = measured | duties
    return [_sheet(measured.get(key), duties.get(key, []), len(families) == 1) for key in families]


def _sheet(ranking: Ranking | None, duties: Sequence[Sequence[by_duty.Place]], alone: bool) -> Sheet:
    verdicts, blocks, exhibits = [*map(by_duty.verdict, duties)], [*map(by_duty.blocks, duties)], []
    if ranking:
        named = dict(zip(_names(ranking.solvents), ranking.solvents, strict=True))
        verdicts += [*_verdicts(ranking, named).items(), *map(lser.verdict, ranking.lser)]
        charts, table = _curves(ranking, named), _table(ranking, named)
        if ranking.solute_content:
            at = f"{100 * ranking.solute_content:g} mass % of {ranking.solute.name} in the raffinate"
            blocks.append(section(f"Ranking at {at}", table, charts))
            exhibits = [Exhibit(f"The solvents at {at}.", table), Exhibit("The solvents compared.", charts)]
        else:
            maxima = {name: one.max_S for name, one in named.items() if one.rank}
            bars = by_duty.bars("Maximum separation factor", "S", maxima)
            blocks.append(section("Ranking by the maximum of S", table, charts, bars))
        blocks += [*starmap(_grouped, ranking.groupings.items()), *map(lser.blocks, ranking.lser)]
    pair = (ranking.carrier, ranking.solute) if ranking else by_duty.carrier_and_solute(duties[0][0].question)
    carrier, solute = (component.name for component in pair)
    count = f"{len(ranking.solvents)} sets of measurements" if ranking else f"{len(duties[0])} systems"
    answers = "".join("\n" + sentence(f"{key}: {one.value}") for key, one in verdicts if one.tone == "strong")
    return Sheet(
        "Solvents" if alone else f"{solute} from {carrier}",
        f"Which solvent takes {solute} from {carrier}?",
        [Facts(verdicts, span=4), blocks],
        subtitle=f"{count} compared. {_MEANINGS}",
        suffix="" if alone else "solvents",
        general=True,
        pages=4,
        about=f"The solvents for {solute}, ranked",
        headlines=[Headline(f"The best solvents for {solute} in {carrier}:{answers}" if answers else "")],
        exhibits=exhibits,
    )


def _names(field: Sequence[Candidate]) -> list[str]:
    """The shortest names that tell candidates apart: the solvent, then its conditions, then the system."""
    names = [candidate.solvent for candidate in field]
    for condition in dict.fromkeys(name for candidate in field for name in candidate.conditions):
        names = told_apart(names, [_stated(condition, one.conditions.get(condition, "")) for one in field])
    return told_apart(names, [candidate.system.name for candidate in field])


def _stated(name: str, value: str | float) -> str:
    return value if isinstance(value, str) else kelvin(value) if name == TEMPERATURE else f"{name} {value:g}"


def _verdicts(ranking: Ranking, named: Named) -> dict[str, Cell]:
    """Those at one solute content come first: a maximum of S depends on how dilute the measurements were."""
    verdicts = {}
    if levels := {name: one.level for name, one in named.items() if one.level}:
        at = f"at {100 * (ranking.solute_content or 0):g} mass % solute"
        D2 = {name: level.D2 for name, level in levels.items() if named[name].rank_by_D2 == 1}
        S = {name: level.S for name, level in levels.items() if named[name].rank_by_S == 1}
        verdicts[f"Highest capacity {at}"] = _winners(D2, "distribution coefficient D2", "strong")
        verdicts[f"Highest selectivity {at}"] = _winners(S, "separation factor S", "strong")
        name, least = min(levels.items(), key=lambda item: item[1].loss)
        loss = f"{least.loss:.2g} of the raffinate by mass" if least.loss else "none was measured"
        verdicts[f"Least loss {at}"] = Cell(f"{name}: {loss}")
    elif any(one.extractions for one in ranking.solvents):
        verdicts["At one solute content"] = Cell("No two ranges by mass overlap.", tone="muted")
    best = {name: one.max_S for name, one in named.items() if one.rank == 1}
    return verdicts | {"Highest separation factor": _winners(best, "S", "plain" if levels else "strong")}


def _winners(values: dict[str, float | None], symbol: str, tone: Tone) -> Cell:
    text = "; ".join(f"{name} ({symbol} = {rounded(value or 0)})" for name, value in values.items())
    return Cell(text, tone=tone) if text else Cell("none, as zeros leave S undefined")


def _table(ranking: Ranking, named: Named) -> Table:
    """The figures are at the common solute content or, where there is none, at each one's maximum of S."""
    content, rows = ranking.solute_content, []
    columns = [Column(f"By {name}", "0", group="Rank") for name in ("S", "D2", "max S")]
    columns += [Column("Solvent", span=3), Column("T [K]", "0.00"), Column("Maximum S"), Column("Lowest S")]
    at = f"At {100 * content:g} mass % solute" if content else "At the maximum of S"
    columns += [Column(name, FRACTION, group=at) for name in ("S" if content else "Solute", "D2", "Loss")]
    for name, one in sorted(named.items(), key=lambda item: item[1].rank_by_S or len(named) + 1):
        solvent = link_to(one.system.name, text=name) if one.system.tie_lines else name
        row = [one.rank_by_S, one.rank_by_D2, one.rank, solvent, one.T, *map(_shown, (one.max_S, one.min_S))]
        known = [line for line in one.extractions if line.S is not None]
        own = one.level if content else max(known, key=lambda line: line.S or 0, default=None)
        row += [_shown(own.S) if content else own.solute, _shown(own.D2), own.loss] if own else [None] * 3
        rows.append([*row, one.reason if content or one.reason == NEEDS_M else ""])
    notes = [_INTERPOLATED if content else "", _FIGURES]
    measured = any(one.system.tie_lines for one in ranking.solvents)
    return Table([*columns, Column("Remark", span=3)], rows, notes if measured else _TYPED)


def _shown(ratio: float | None) -> Cell | None:
    return derived(ratio, None)[0]


def _curves(ranking: Ranking, named: Named) -> Charts:
    measured = [name for name, one in named.items() if one.rank and one.extractions]
    which = f": the best {_MOST_CURVES} by maximum S" if len(measured) > _MOST_CURVES else ""
    across, charts = Axis(f"{ranking.solute.name} in phase I, mass fraction"), []
    for key, title in (("S", "Separation factor"), ("D2", "Distribution coefficient by mass")):
        series = []
        for k, name in enumerate(measured[:_MOST_CURVES]):
            known = [one for one in named[name].extractions if getattr(one, key) is not None]
            x, y = [one.solute for one in known], [getattr(one, key) for one in known]
            series.append(Series(shorten(name, 34), x, y, "solid", k, k, width=1, size=5))
        charts.append(Chart(title + which, across, Axis(key, log=None), series))
    return Charts(charts)


def _grouped(condition: str, groups: Groups) -> Parts:
    """A row for each group, and what the condition does to each solvent that was measured under several."""
    labels, rows = [], []
    highest: dict[str, dict[str, float]] = {}
    for value, own in groups.items():
        label = "not given" if value is None else value if isinstance(value, str) else f"{value:g}"
        labels.append(label)
        listed = [f"{n} ({c.max_S:.3g})" if c.max_S else n for c, n in zip(own, _names(own), strict=True)]
        rows.append(
            [Cell(label, tone="strong"), len(own), figure(own[0].max_S), some_of(listed, _MOST_LISTED)]
        )
        for candidate in own:  # the highest comes first
            if candidate.max_S is not None:
                highest.setdefault(candidate.solvent, {}).setdefault(label, candidate.max_S)
    repeated = [name for name, S in highest.items() if len(S) > 1]
    shown = sorted(repeated, key=lambda name: -max(highest[name].values()))[:_MOST_CURVES]
    which = f": the best {len(shown)} solvents" if len(shown) < len(repeated) else ""
    labels = [label for label in labels if any(label in highest[name] for name in shown)]
    bars = [Bars(shorten(name, 34), [*map(highest[name].get, labels)], k) for k, name in enumerate(shown)]
    categories = [shorten(label, 34) for label in labels]
    chart = BarChart(f"Maximum S by {condition}{which}", categories, Axis("S", log=None), bars)
    columns = [Column(condition, span=2), "Sets", "Highest S", Column("Solvents, by their maximum S", span=8)]
    return section(f"Grouped by {condition}", Table(columns, rows), Charts([chart], 1))
