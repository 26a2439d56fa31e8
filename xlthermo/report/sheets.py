"""Which result sheets a workbook gets. A builder that fails costs only its own sheets."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace
from functools import partial

from xlthermo.report import analysis, export, liquid, literature, live, solubility
from xlthermo.report.analysis.system import analysis_sheets
from xlthermo.report.boiling import boiling_sheets
from xlthermo.report.comparison import comparison_sheets
from xlthermo.report.document import Sheet, sheet_key
from xlthermo.report.extraction.sheet import extraction_sheets
from xlthermo.report.manuscript.sheet import paper_sheets
from xlthermo.report.outcome import Outcome
from xlthermo.report.pairs.sheet import pair_sheets
from xlthermo.report.problems import fault, problem_sheets
from xlthermo.report.screening import screening_sheets
from xlthermo.report.summary import summary_sheet

FEW_SYSTEMS = 2  # a study of more leads with its comparison, and gives each system only one sheet
Asked = Callable[[str], bool]  # whether the sheet of this key is wanted, even where it is left out by default
Builder = Callable[[], Sheet | Sequence[Sheet] | None]


def front_sheets(outcome: Outcome, body: Sequence[Sheet]) -> list[Sheet]:
    """The Summary, and the Problems if there are any. They are made last, as they tell of the others."""
    problems = problem_sheets(outcome.problems)
    return [summary_sheet(outcome, [*problems, *body]), *problems]


def body_sheets(outcome: Outcome, asked: Asked = lambda key: False) -> tuple[list[Sheet], Outcome]:
    """All other sheets, and the outcome with a problem added for each builder that failed."""
    problems, few = list(outcome.problems), len(outcome.study.systems) <= FEW_SYSTEMS

    def built(*builders: tuple[str, Builder]) -> list[Sheet]:
        sheets = []
        for what, build in builders:
            try:
                made = build() or []
                sheets += [one for one in ([made] if isinstance(made, Sheet) else made) if one.blocks]
            except Exception as error:
                problems.append(fault(what, error))
        return sheets

    leading = built(
        ("The comparison of solvents", partial(analysis.solvent_sheets, outcome)),
        ("The screenings", partial(screening_sheets, outcome.screenings)),
        ("The comparison of models", partial(comparison_sheets, outcome, asked)),
        ("The comparison of solids", partial(solubility.comparison_sheets, outcome.by_system("solubility"))),
    )
    own = built(*_of_systems(outcome, few, asked))
    own += built(("The comparison with other papers", partial(literature.sheets, outcome)))
    closing = built(
        ("The Paper sheet", partial(paper_sheets, outcome, [*leading, *own], charted=few)),
        ("The Export sheet", partial(export.sheets, outcome)),
    )
    sheets = [*leading, *own, *closing] if few else [*leading, *closing, *own]
    return sheets, replace(outcome, problems=tuple(problems))


def _of_systems(outcome: Outcome, few: bool, asked: Asked) -> Iterator[tuple[str, Builder]]:
    analyses = {one.system.name: one for one in (outcome.analysis.systems if outcome.analysis else ())}
    for system in outcome.study.systems:
        data, own = analyses.get(system.name), outcome.fits_of(system)
        liquids, solids = ([fit for fit in own if fit.kind == kind] for kind in ("lle", "solubility"))
        searched = any(len(fit.history) > 1 for fit in liquids)  # a named optimizer's course is wanted
        # Each sheet's suffix and builder, what it cannot do without, and whether it is written unasked.
        kinds: tuple[tuple[str, Builder, object, bool], ...] = (
            ("", partial(liquid.main_sheets, system, liquids, data), liquids, True),
            ("extraction", partial(extraction_sheets, outcome, system, few), True, True),
            ("boiling", partial(boiling_sheets, system, liquids, few), liquids, True),
            ("pairs", partial(pair_sheets, system, liquids), liquids, True),
            ("analysis", partial(analysis_sheets, data, liquids) if data else list, data, not liquids),
            ("details", partial(liquid.detail_sheets, system, liquids), liquids, few and searched),
            ("live", partial(live.sheets, system, liquids), liquids, few),
            ("", partial(solubility.main_sheets, system, solids), solids, True),
            ("points", partial(solubility.points_sheets, system, solids), solids, few),
        )
        for suffix, build, needed, unasked in kinds:
            if needed and (unasked or system.all_sheets or asked(sheet_key(system.name, suffix))):
                yield f'The {suffix or "main"} sheet of "{system.name}"', build
