"""The Summary: the answers in plain words, a row for each fit, and the way to every other sheet.

Its table always starts in the same row, so that the user's own formulas can point at it.
"""

import re
from collections import Counter
from collections.abc import Iterator, Sequence

from xlthermo.domain import Fit, Lookup, System
from xlthermo.domain.names import counted, quoted, some_of
from xlthermo.fitting.liquid.misfits import LARGE_CHI2
from xlthermo.fitting.liquid.results import LiquidFit
from xlthermo.literature import NO_LIBRARY
from xlthermo.report import document, findings, measures, wording
from xlthermo.report.choice import advice, chosen, recommended
from xlthermo.report.document import Answers, Cell, Column, Link, Paragraph, Sheet, Table, Tone
from xlthermo.report.manuscript.sheet import PAPER_KEY
from xlthermo.report.outcome import Outcome
from xlthermo.report.problems import tally
from xlthermo.report.text import shorten
from xlthermo.version import __version__

_MOST_HEADLINES = 4  # under one question; the others stand in the contents
_DOUBTS = ("warning", "bad")
_MISFITS = ("scatter", "misfit", "chi2")  # the codes of findings
_MORE_SHEETS = (
    "For a system's further sheets (such as the tests of its data and the details of its fits), type yes "
    "under All sheets on Systems. Each fit replaces these sheets; to keep one, make a copy of it."
)


def summary_sheet(outcome: Outcome, others: Sequence[Sheet]) -> Sheet:
    said: dict[str, list[str]] = {"result": [], "data": [], "next": []}
    contents = []
    for sheet in others:
        prominent, left = sheet.general or len(outcome.study.systems) == 1, []
        for headline in sheet.headlines:
            if prominent and len(said[headline.topic]) < _MOST_HEADLINES:
                said[headline.topic].append(headline.text)
            elif sheet.suffix or sheet.general or headline.topic != "result":  # else the ranking has it
                left.append(headline)
        name = Cell(f"{shorten(sheet.name, 80)} {sheet.suffix}".strip(), link=Link(sheet.key))
        words = " ".join(one.text for one in left) or wording.sentence(sheet.about)
        doubted = any(one.tone in _DOUBTS for one in left)
        contents.append([name, Cell(words, tone="warning" if doubted else "plain")])
    verdict, tone = _data(outcome, others)
    answers: dict[str, str | Cell] = {
        "What was found?": "\n".join(said["result"]),
        "Is my data good?": Cell("\n".join([verdict, *said["data"]]), tone=tone),
        "Which parameters do I take?": _parameters(outcome),
        "What do I do next?": "\n".join(_next_steps(outcome, others, said["next"])),
    }
    columns = [Column("Sheet", span=3), Column("Shows", span=9)]
    parts = (
        Answers([(question if own else "", own) for question, own in answers.items()]),
        _fits(outcome),
        document.section("Contents", Table(columns, contents, _MORE_SHEETS if outcome.fits else "")),
        document.section("Looked up", _lookups(outcome.study.lookups)),
        Paragraph(NO_LIBRARY if outcome.fits and outcome.study.literature is None else "", "muted"),
    )
    return Sheet("Summary", "Summary", parts, f"Results of xlthermo {__version__}", columns=14, general=True)


def _lookups(lookups: Sequence[Lookup]) -> Table:
    """A row for each component, which says once what it was taken for."""
    found: dict[str, list[str]] = {}
    for one in lookups:
        found.setdefault(one.component, []).extend(re.split(r"(?<=\d): |; ", one.message.removesuffix(".")))
    rows = [[name, f"{'; '.join(dict.fromkeys(parts))}."] for name, parts in found.items()]
    return Table([Column("Component", span=3), Column("What was found", span=9)], rows)


def _data(outcome: Outcome, sheets: Sequence[Sheet]) -> tuple[str, Tone]:
    """It says yes only where no check objects, and every system has a fit that follows its data."""
    taken = {system.name: chosen(fits) for system, fits in outcome.by_system()}
    doubted = [s.name for s in sheets for one in s.headlines if one.topic == "data" and one.tone in _DOUBTS]
    loose = [name for name, fit in taken.items() if not fit or _misses(fit)]
    if any(problem.severity == "error" for problem in outcome.problems):
        return f"Not all: something was left out. The Problems sheet lists {tally(outcome.problems)}.", "bad"
    if problems := [problem for problem in outcome.problems if problem.sheet]:
        return f"Check it: the Problems sheet lists {tally(problems)} about it.", "warning"
    if doubted:
        return f"Check it: there are doubts on {some_of([*map(quoted, dict.fromkeys(doubted))])}.", "warning"
    if not measures.held_by(outcome.fits, (*measures.DEVIATIONS, measures.CHI2)):
        return "No check found a mistake in what you typed.", "plain"
    if loose:
        which = some_of([*map(quoted, loose)]) if len(taken) > 1 else "it"
        return f"No check found a mistake, but no fit follows {which} within the uncertainties.", "warning"
    return "Yes, as far as checks can tell: they found no mistake, and a model follows it.", "good"


def _misses(fit: Fit) -> bool:
    return (fit.chi2 or 0) > LARGE_CHI2 or any(one.code in _MISFITS for one in fit.findings)


def _parameters(outcome: Outcome) -> Cell:
    systems = outcome.by_system()
    taken = Counter(fit.job.model for _, fits in systems if (fit := chosen(fits)))
    if not taken:
        return Cell("No fit is usable.", tone="bad") if systems else Cell("None: nothing was fitted.")
    if len(systems) == 1:
        where = f'The parameters are on the sheet "{systems[0][0].name}".'
        return Cell(f"{advice(wording.labelled(systems[0][1]))} {where}", tone="good")
    counts = wording.listing(f"{model} for {counted(n, 'system')}" for model, n in taken.most_common())
    words = f"The fits that are marked below: {counts}. Click a system for its parameters."
    if lacking := len(systems) - taken.total():
        return Cell(f"{words} No fit is usable for {lacking} of them.", tone="warning")
    return Cell(words, tone="good")


def _next_steps(outcome: Outcome, sheets: Sequence[Sheet], said: Sequence[str]) -> Iterator[str]:
    systems = outcome.by_system()
    if located := [problem for problem in outcome.problems if problem.cell]:
        first = min(located, key=lambda problem: problem.severity != "error")
        yield f"Look at cell {first.cell} of {first.sheet}, as the Problems sheet explains, and fit again."
    elif outcome.problems:
        yield "Read the Problems sheet."
    if not all(chosen(fits) for _, fits in systems):
        yield "Where no fit is usable, the table below says why."
    yield from said
    if len(systems) == 1 and isinstance(fit := chosen(systems[0][1]), LiquidFit):
        yield from _for_a_better_fit(systems[0][0], fit)
    if any(sheet.key == PAPER_KEY for sheet in sheets):
        yield "To publish, take the tables and the methods from the Paper sheet."


def _for_a_better_fit(system: System, fit: LiquidFit) -> Iterator[str]:
    undeclared = len(system.components) == 3 and fit.free_parameters and not system.miscible_pairs
    if undeclared and len(fit.split_pairs) > 1:
        pairs = wording.listing(map(system.pair_name, fit.split_pairs))
        yield (
            f"By this fit, the pairs {pairs} each form two liquids. If you know that one mixes in all "
            "proportions, type it under Miscible pairs on Systems and fit again."
        )
    elif (feed := fit.next_feed) and feed.grams:
        amounts = (f"{m:.3g} g of {one.name}" for m, one in zip(feed.grams, system.components, strict=True))
        yield f"To improve the fit most, measure the tie line of {wording.listing(amounts)} at {feed.T:g} K."


def _fits(outcome: Outcome) -> Table:
    held = measures.held_by(outcome.fits, measures.DEVIATIONS)
    columns = [Column("System", span=3), Column("Model", span=2), *(measure.column for measure in held)]
    rows = []
    for system, fits in outcome.by_system():
        taken = recommended(named := wording.labelled(fits))
        taken_last = sorted(named, key=lambda label: label in taken)  # so it gets the findings that it shares
        found = findings.each_once({label: named[label].findings for label in taken_last})
        for label, fit in named.items():
            words = ["Take this one.", fit.use] if label in taken else [] if fit.usable else [fit.use]
            text = " ".join(filter(None, [*words, *(one.message for one in found[label])]))
            meaning = Cell(text, tone=findings.TONES[found[label][0].severity] if found[label] else "plain")
            names = document.link_to(system.name), Cell(label, tone="good" if label in taken else "plain")
            rows.append([*names, *(measure.of(fit) for measure in held), findings.verdict_cell(fit), meaning])
    note = measures.meanings(held), findings.meanings(outcome.fits)
    return Table([*columns, Column("Verdict", span=2), Column("What that means", span=5)], rows, note)
