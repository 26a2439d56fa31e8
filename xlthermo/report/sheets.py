"""Which result sheets a workbook gets. A builder that fails costs only its own sheets."""

from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np

from xlthermo.report import boiling, comparison, literature, pairs, solubility
from xlthermo.report.analysis.ranking import solvent_sheets
from xlthermo.report.analysis.system import analysis_sheets
from xlthermo.report.document import Sheet, sheet_key
from xlthermo.report.export.sheet import export_sheets
from xlthermo.report.extraction.sheet import extraction_sheets
from xlthermo.report.liquid import details, main
from xlthermo.report.live.sheet import live_sheets
from xlthermo.report.manuscript.sheet import paper_sheets
from xlthermo.report.outcome import Outcome
from xlthermo.report.problems import noting_faults, problem_sheet
from xlthermo.report.screening import screening_sheets
from xlthermo.report.summary import summary_sheet

FEW_SYSTEMS = 2  # a study of more leads with its comparison, and gives each system only one sheet
Asked = Callable[[str], bool]  # whether the sheet of this key is wanted, even where it is left out by default
Builder = Callable[..., Sheet | Sequence[Sheet] | None]


def front_sheets(outcome: Outcome, body: Sequence[Sheet]) -> list[Sheet]:
    """The Summary, and the Problems if there are any. They are made last, as they tell of the others."""
    problems = [problem_sheet(outcome.problems)] if outcome.problems else []
    return [summary_sheet(outcome, [*problems, *body]), *problems]


def body_sheets(outcome: Outcome, asked: Asked = lambda key: False) -> tuple[list[Sheet], Outcome]:
    """All other sheets, and the outcome with a problem added for each builder that failed."""
    problems, few = list(outcome.problems), len(outcome.study.systems) <= FEW_SYSTEMS

    def built(what: str, builder: Builder, *arguments: object) -> list[Sheet]:
        with noting_faults(what, problems), np.errstate(all="ignore"):  # what overflows is left blank
            made = builder(*arguments) or []
            return [one for one in ([made] if isinstance(made, Sheet) else made) if one.blocks]
        return []

    leading = [
        *built("The comparison of solvents", solvent_sheets, outcome),
        *built("The screenings", screening_sheets, outcome.screenings),
        *built("The comparison of models", comparison.comparison_sheets, outcome, asked),
        *built("The comparison of solids", solubility.comparison_sheets, outcome.by_system("solubility")),
    ]
    own, analyses = [], {one.system.name: one for one in outcome.analyses}
    for system in outcome.study.systems:
        data, fits = analyses.get(system.name), outcome.fits_of(system)
        liquids, solids = ([fit for fit in fits if fit.kind == kind] for kind in ("lle", "solubility"))
        searched = any(len(fit.history) > 1 for fit in liquids)  # a named optimizer's course is wanted
        # Each sheet's suffix, what it cannot do without, whether it is written unasked, and its builder.
        kinds: tuple[tuple[str, object, bool, Builder, tuple], ...] = (
            ("", liquids, True, main.main_sheets, (system, liquids, data)),
            ("extraction", True, True, extraction_sheets, (outcome, system, few)),
            ("boiling", liquids, True, boiling.boiling_sheets, (system, liquids, few)),
            ("pairs", liquids, True, pairs.pair_sheets, (system, liquids)),
            ("analysis", data, not liquids, analysis_sheets, (data, liquids)),
            ("details", liquids, few and searched, details.detail_sheets, (system, liquids)),
            ("live", liquids, few, live_sheets, (system, liquids)),
            ("", solids, True, solubility.main_sheets, (system, solids)),
            ("points", solids, few, solubility.points_sheets, (system, solids)),
        )
        for suffix, needed, unasked, builder, arguments in kinds:
            if needed and (unasked or system.all_sheets or asked(sheet_key(system.name, suffix))):
                own += built(f'The {suffix or "main"} sheet of "{system.name}"', builder, *arguments)
    own += built("The comparison with other papers", literature.sheets, outcome)
    closing = built("The Paper sheet", paper_sheets, outcome, [*leading, *own], few)
    closing += built("The Export sheet", export_sheets, outcome)
    sheets = [*leading, *own, *closing] if few else [*leading, *closing, *own]
    return sheets, replace(outcome, problems=tuple(problems))
