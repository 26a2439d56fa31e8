"""The sheet that answers "which solvent?"."""

from collections import Counter
from collections.abc import Sequence
from itertools import starmap

from more_itertools import map_reduce

from xlthermo.analysis.candidates import NEEDS_M, TEMPERATURE, Candidate
from xlthermo.analysis.ranking import Groups, Ranking, family
from xlthermo.report.analysis import lser
from xlthermo.report.chart import Axis, BarChart, Bars, Chart, Series
from xlthermo.report.document import (
    Cell,
    Charts,
    Column,
    Exhibit,
    Facts,
    Headline,
    Paragraph,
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
from xlthermo.report.wording import kelvin, sentence

Named = dict[str, Candidate]
_MOST_CURVES, _MOST_LISTED = 8, 20
_MEANINGS = (
    "The raffinate is the carrier's liquid after extraction. D2 is the solute's fraction in the solvent's "
    "liquid over that in the raffinate, and S is D2 over the same ratio for the carrier."
)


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
        charts, maxima = _curves(ranking, named), {n: p.max_S for n, p in named.items() if p.rank}
        if ranking.solute_content:
            at = f"{100 * ranking.solute_content:g} mass % of {ranking.solute.name} in the raffinate"
            blocks.append(section(f"Ranking at {at}", table := _level_table(named)))
            exhibits = [Exhibit(f"The solvents at {at}.", table), Exhibit("The solvents compared.", charts)]
        bars = None if ranking.solute_content else by_duty.bars("Maximum separation factor", "S", maxima)
        blocks += [charts, section("Ranking by the maximum of S", _table(ranking), bars)]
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
    rivals, names = map_reduce(field, lambda candidate: candidate.solvent), []
    for candidate in field:
        differing = [
            value if isinstance(value, str) else kelvin(value) if name == TEMPERATURE else f"{name} {value:g}"
            for name, value in candidate.conditions.items()
            if any(rival.conditions.get(name) != value for rival in rivals[candidate.solvent])
        ]
        names.append(", ".join([candidate.solvent, *differing]))
    counts = Counter(names)
    return [
        name if counts[name] == 1 else f"{name} ({c.system.name})"
        for name, c in zip(names, field, strict=True)
    ]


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


def _table(ranking: Ranking) -> Table:
    columns = [Column("Rank", "0"), Column("Solvent", span=3), Column("System", span=3)]
    columns += [Column("T [K]", "0.00"), Column("Maximum S", span=2), Column("Lowest S")]
    columns += [Column(name, FRACTION, group="At the maximum of S") for name in ("Solute", "D2", "Loss")]
    rows = []
    for own in ranking.solvents:
        known, name = [one for one in own.extractions if one.S is not None], own.system.name
        best = max(known, key=lambda one: one.S or 0, default=None)
        system = link_to(name) if own.system.tie_lines else None if name == own.solvent else name
        at_maximum = [best.solute, figure(best.D2), best.loss] if best else []
        row = [own.rank, own.solvent, system, own.T, figure(own.max_S), figure(own.min_S), *at_maximum]
        rows += [row, Paragraph(NEEDS_M if own.reason == NEEDS_M else "", "warning")]
    note = "D2 is by mass. Solute and loss are mass fractions of solute and of solvent in the raffinate. "
    note += "S often peaks in the most dilute tie line, so its maximum favours the most dilute measurements."
    measured = any(one.system.tie_lines for one in ranking.solvents)
    return Table(columns, rows, note if measured else "S is as typed in the Systems sheet.")


def _level_table(named: Named) -> Table:
    columns = [Column("By S", group="Rank"), Column("By D2", group="Rank"), Column("Solvent", span=4)]
    rows = []
    for name, one in sorted(named.items(), key=lambda item: item[1].rank_by_S or len(named) + 1):
        level = one.level
        figures = [derived(level.S, None)[0], derived(level.D2, None)[0], level.loss] if level else [None] * 3
        rows.append([one.rank_by_S, one.rank_by_D2, name, *figures, one.reason])
    note = "Interpolated between tie lines, never beyond them, at the content that the most systems cover. "
    note += "D2 is by mass, and loss is the solvent's mass fraction in the raffinate."
    return Table([*columns, "S", "D2", Column("Loss", FRACTION), Column("Remark", span=3)], rows, note)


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
        if len(listed) > _MOST_LISTED:
            listed[_MOST_LISTED:] = [f"and {len(listed) - _MOST_LISTED} more"]
        rows.append([Cell(label, tone="strong"), len(own), figure(own[0].max_S), "; ".join(listed)])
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
